"""An event's colours, as a graph: the nodes are the three colours, and each gluon or quark line is an edge.

An edge takes one colour in and gives one out. A line takes it in at its antiquark, and gives it out at its
quark. A ring is a walk along all edges. Sets of edges are bit masks, and edge 0 is the ring's first line.
"""

import numpy as np

from mess.generate.ring import GLUON, MAX_PARTONS
from mess.kernels.jit import Record, inline_kernel, kernel, record_type

MAX_EDGES = MAX_PARTONS - 1
SETS = 2**MAX_EDGES
NO_COLOUR = -1

EDGE = record_type(
    head=np.int64,  # the place in the ring of the gluon, or of the line's antiquark
    tail=np.int64,  # of the same gluon, or of the line's quark
    colour_in=np.int64,
    colour_out=np.int64,
)
GRAPH = record_type(
    count=np.int64,
    edges=(EDGE, MAX_EDGES),
    charge=(np.int16, SETS),  # of each set: the sum of `charge_of` its edges
)


@inline_kernel
def charge_of(colour_in: int, colour_out: int) -> int:
    """A number for the change of colour. Sums of these are equal only if the net changes are."""
    return (1 << 5 * colour_in) - (1 << 5 * colour_out)


@inline_kernel
def colour_after(colour: int, charge: int) -> int:
    """What a set of edges with this charge turns a colour into, if it can."""
    after = NO_COLOUR
    for other in range(3):
        after = other if charge_of(colour, other) == charge else after
    return after


@inline_kernel
def is_line(edge: Record) -> bool:
    return edge.head != edge.tail


@kernel
def find_edges(graph: Record, ring: Record) -> None:
    graph.count = 0
    for k in range(ring.length):
        if ring.partons[k].flavour >= 0:
            edge = graph.edges[graph.count]
            edge.head, edge.tail = k if ring.partons[k].flavour == GLUON else (k - 1) % ring.length, k
            graph.count += 1


@kernel
def add_charges(graph: Record) -> None:
    graph.charge[0] = 0
    for n in range(graph.count):
        own = charge_of(graph.edges[n].colour_in, graph.edges[n].colour_out)
        for others in range(1 << n):
            graph.charge[others | 1 << n] = graph.charge[others] + own
