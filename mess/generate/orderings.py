"""Random rings of an event's edges, and random colours, with their exact probabilities.

A ring is drawn in proportion to its Parke-Taylor product, and each of its colour lines gets a random colour.
Sums over all rings take a table over the sets of edges, in place of a factorial number of terms.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mess.generate.edges import MAX_EDGES, NO_COLOUR, SETS, add_charges, colour_after
from mess.generate.ring import copy, momentum
from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.random import uniform
from mess.kernels.records import copy_record
from mess.kernels.vectors import Vector, dot

# An edge that keeps its colour gets each of the other two this often. Colour-suppressed flows need that:
# without it, no ring would give their colours.
STRAY = 0.04
_TRACELESS = -1 / 3  # the same for amplitudes: the U(1) part is subtracted

_LINKS = (MAX_EDGES, MAX_EDGES)  # [to, from]
# [set, edge]: the sum of products over the walks from edge 0 through the set that end in this edge.
# Edge 0 is in no set, so sets are shifted down by one bit.
_WALKS = (SETS // 2, MAX_EDGES)
ORDERINGS = record_type(
    link=(np.float64, _LINKS),  # 1 / |s|
    spinor_link=(np.complex128, _LINKS),  # 1 / <a b>, but for phases that all rings share
    walks=(np.float64, _WALKS),
    coloured_walks=(np.float64, _WALKS),
    spinor_walks=(np.complex128, _WALKS),
    total=np.float64,  # over all rings
    order=(np.int64, MAX_EDGES),  # the ring last drawn, from edge 0
)

Table: TypeAlias = NDArray[np.float64] | NDArray[np.complex128]


@inline_kernel
def _arriving(link: Table, walks: Table, before: int, edge: int) -> complex:
    total = walks[before, 0] * link[edge, 0]
    for last in range(1, MAX_EDGES):
        total += walks[before, last] * link[edge, last]
    return total


@inline_kernel
def _fit(edge: Record, colour: int, stray: float) -> float:
    """The factor for an edge's colours, if the ring brings this colour to it."""
    if edge.colour_in != edge.colour_out:
        return 1.0 if edge.colour_in == colour else 0.0
    return stray if edge.colour_in != colour else 1 + (stray if stray < 0 else -2 * stray)


@kernel
def _sum_walks(link: Table, walks: Table, graph: Record, start: int, stray: float) -> complex:
    """Sum over the rings that leave edge 0 with the colour `start`, or over all if that is NO_COLOUR."""
    sets = 1 << graph.count - 1
    for last in range(MAX_EDGES):
        walks[0, last] = last == 0
    for edges in range(1, sets):
        if start != NO_COLOUR and colour_after(start, graph.charge[edges << 1]) == NO_COLOUR:
            continue
        for last in range(MAX_EDGES):
            walks[edges, last] = 0.0
        for last in range(1, graph.count):
            before, fit = edges ^ 1 << last - 1, 1.0
            if before < edges:
                if start != NO_COLOUR:
                    colour = colour_after(start, graph.charge[before << 1])
                    fit = _fit(graph.edges[last], colour, stray) if colour != NO_COLOUR else 0.0
                if fit:
                    walks[edges, last] = fit * _arriving(link, walks, before, last)
    return _arriving(link, walks, sets - 1, 0)


@inline_kernel
def _direction(p: Vector) -> complex:
    """A point of the celestial sphere, whose pole lies off the beams."""
    return complex(p.y, p.z) / (p.e + p.x)


@kernel
def prepare_orderings(orderings: Record, graph: Record, ring: Record) -> None:
    for to in range(graph.count):
        head = momentum(ring.partons[graph.edges[to].head])
        for start in range(graph.count):
            if start != to:
                tail = momentum(ring.partons[graph.edges[start].tail])
                link, gap = 1 / abs(2 * dot(head, tail)), _direction(head) - _direction(tail)
                orderings.link[to, start], orderings.spinor_link[to, start] = (
                    link,
                    gap * (link**0.5 / abs(gap)),
                )
        orderings.order[to] = to
    orderings.total = _sum_walks(orderings.link, orderings.walks, graph, NO_COLOUR, 0.0).real


@kernel
def draw_order(orderings: Record, graph: Record, stream: Record) -> None:
    """From the last edge back to the first."""
    left, following = (1 << graph.count - 1) - 1, 0
    for place in range(graph.count - 1, 0, -1):
        rest, chosen = uniform(stream) * _arriving(orderings.link, orderings.walks, left, following).real, 0
        for last in range(1, graph.count):
            chance = orderings.walks[left, last] * orderings.link[following, last]
            chosen = last if chance > 0 and rest > 0 else chosen
            rest -= chance
        orderings.order[place], left, following = chosen, left ^ 1 << chosen - 1, chosen


@kernel
def order_ring(orderings: Record, graph: Record, ring: Record, ordered: Record) -> float:
    """Lay the partons out in the present order, and return the chance of drawing it."""
    copy(ring, ordered)
    place, chance = 1, 1 / orderings.total
    for n in range(graph.count):
        chance *= orderings.link[orderings.order[(n + 1) % graph.count], orderings.order[n]]
        edge = graph.edges[orderings.order[n]]
        if n > 0:
            copy_record(ring.partons[edge.head], ordered.partons[place])
            place += edge.head != edge.tail
            copy_record(ring.partons[edge.tail], ordered.partons[place])
            place += 1
    return chance


@kernel
def draw_colours(orderings: Record, graph: Record, stream: Record) -> float:
    """Colour the graph by a random ring, and return the chance of these colours from any ring."""
    draw_order(orderings, graph, stream)
    first = colour = int(3 * uniform(stream))
    for n in range(graph.count):
        edge = graph.edges[orderings.order[n]]
        following = int(3 * uniform(stream)) if n + 1 < graph.count else first
        edge.colour_in, edge.colour_out = colour, following
        choice = uniform(stream)
        if colour == following and choice < 2 * STRAY:
            edge.colour_in = edge.colour_out = (colour + 1 + int(choice < STRAY)) % 3
        colour = following
    add_charges(graph)
    total, root = 0.0, graph.edges[0]
    for colour in range(3):
        fit = _fit(root, colour, STRAY)
        if fit > 0:
            start = colour_after(colour, graph.charge[1])
            total += fit * _sum_walks(orderings.link, orderings.coloured_walks, graph, start, STRAY).real
    return total / (orderings.total * 3.0**graph.count)


@kernel
def coherent_guess(orderings: Record, graph: Record) -> float:
    """The square of the rings' Parke-Taylor amplitudes at the graph's colours, on the scale of their chance.

    It has the soft and collinear interferences of the true square, at a small part of its cost.
    """
    start = graph.edges[0].colour_out
    total = _sum_walks(orderings.spinor_link, orderings.spinor_walks, graph, start, _TRACELESS)
    return abs(total) ** 2 / (orderings.total * 3.0**graph.count)
