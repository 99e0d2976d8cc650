"""`--colour full`: an unbiased estimate of an event's exact colour sum over its leading-colour sum.

The exact sum is estimated from random colours, and the leading one from random rings. The event's own ring
is one of these, and was drawn in proportion to its square: that makes the inverse of the estimate unbiased.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mess.generate.amplitudes import (
    COLOURS,
    HELICITIES,
    LANE_BITS,
    abs2,
    couple_boson,
    diagonal_factor,
    flow_square,
    new_work,
)
from mess.generate.currents import RIGHT_HANDED, join_leptons
from mess.generate.dressed import DRESSED, MAX_LINES, boson_current, dress
from mess.generate.edges import EDGE, GRAPH, MAX_EDGES, add_charges, find_edges, is_line
from mess.generate.lanes import LANES
from mess.generate.model import build_model
from mess.generate.orderings import (
    ORDERINGS,
    coherent_guess,
    draw_colours,
    draw_order,
    order_ring,
    prepare_orderings,
)
from mess.generate.ring import RING, copy
from mess.generate.settings import GenerateSettings
from mess.kernels.jit import Record, kernel, new_record, record_type
from mess.kernels.random import STREAM, start_stream, uniform

# For an event, by its number of jets: colourings, and rings. Together they cost about as much as the event.
DRAWS = {3: (12, 16), 4: (8, 16), 5: (4, 12), 6: (2, 8), 7: (1, 8), 8: (1, 6), 9: (1, 6)}
CANDIDATES = 6  # for each colouring
_FACTORIALS = tuple(math.factorial(lines) for lines in range(MAX_LINES + 1))

CORRECTION = record_type(
    stream=STREAM,
    colourings=np.int64,  # drawn for each event
    rings=np.int64,
    event=RING,
    ordered=RING,
    graph=GRAPH,
    chosen=(EDGE, MAX_EDGES),  # with the colours at which the square is taken
    paired=GRAPH,  # with the quarks given to other antiquarks
    orderings=ORDERINGS,
    amplitude=(np.complex128, HELICITIES),  # summed over the pairings
    own=(np.float64, HELICITIES),  # the square with the event's own pairing
    incoherent=(np.float64, HELICITIES),  # the squares, summed over the pairings
)


@kernel
def _redraw_helicities(correction: Record, work: Record, model: Record) -> None:
    """A pass's lanes depend on the ring. Keep one, by its square, and build a pass that does not."""
    event, graph, stream = correction.event, correction.graph, correction.stream
    flow_square(work, model, event)
    total, lane = 0.0, 0
    for n in range(HELICITIES):
        if work.first[n] > 0:
            square = abs2(work.flow[n]) * work.first[n] / work.incoherent[n]
            total += square
            lane = n % LANES if uniform(stream) * total < square else lane
    order = correction.orderings.order
    for n in range(graph.count):
        other = int(uniform(stream) * (n + 1))
        order[n] = order[other]
        order[other] = n
    for n in range(graph.count):
        edge = graph.edges[order[n]]
        kept = RIGHT_HANDED * (event.partons[edge.tail].helicity >> lane & 1)
        varied = LANE_BITS[(n - 1) % len(LANE_BITS)] if n else 0
        event.partons[edge.head].helicity = event.partons[edge.tail].helicity = kept ^ varied


@kernel
def leading_sum(correction: Record, work: Record, model: Record) -> float:
    """The sum of the rings' squares, estimated from the event's own and some random ones."""
    event, graph, orderings, total = correction.event, correction.graph, correction.orderings, 0.0
    for n in range(correction.rings):
        if n > 0:
            draw_order(orderings, graph, correction.stream)
        chance = order_ring(orderings, graph, event, correction.ordered)
        total += flow_square(work, model, correction.ordered) / chance
    return total / correction.rings * diagonal_factor(event.length) * COLOURS**graph.count


@kernel
def _pair(correction: Record, number: int) -> float:
    """Give the quarks to the antiquarks by the permutation with this number, and return its sign."""
    graph, paired, sign = correction.graph, correction.paired, 1.0
    paired.count, lines = graph.count, 0
    for n in range(graph.count):
        paired.edges[n] = correction.chosen[n]
        if is_line(graph.edges[n]):
            lines += 1
            steps, number, other = number % lines, number // lines, n
            while steps:
                other -= 1
                steps -= is_line(graph.edges[other])
            a, b = paired.edges[n], paired.edges[other]
            a.tail, a.colour_out, b.tail, b.colour_out = b.tail, b.colour_out, a.tail, a.colour_out
            sign = sign if other == n else -sign
    return sign


@kernel
def _couplings(model: Record, graph: Record, event: Record) -> tuple[int, int]:
    """The set of lines that the boson can couple to, and the lanes in which each line keeps its helicity."""
    able, changing, lanes = 0, 0, RIGHT_HANDED
    for n in range(graph.count):
        antiquark, quark = event.partons[graph.edges[n].head], event.partons[graph.edges[n].tail]
        if is_line(graph.edges[n]):
            able |= int(model.partner[quark.flavour] == antiquark.flavour) << n
            changing |= int(quark.flavour != -antiquark.flavour) << n
            lanes &= ~(quark.helicity ^ antiquark.helicity)
    if changing:
        able &= changing if changing & (changing - 1) == 0 else 0
    return able, lanes


@kernel
def _pairing_amplitude(correction: Record, dressed: Record, work: Record, model: Record, lines: int) -> None:
    """Fill `work.flow`, with the boson on each of these lines."""
    event, graph = correction.event, correction.paired
    add_charges(graph)
    dress(dressed, graph, event, lines)
    copy(event, work.turned)
    for n in range(HELICITIES):
        work.flow[n] = 0.0
    for line in range(dressed.lines):
        if lines >> dressed.line[line] & 1:
            join_leptons(work.table, event, boson_current(dressed, graph, event, line))
            work.turned.partons[0] = event.partons[graph.edges[dressed.line[line]].tail]
            couple_boson(work, model, work.turned)
            for n in range(HELICITIES):
                work.flow[n] += work.line[n]


@kernel
def coloured_square(correction: Record, dressed: Record, work: Record, model: Record) -> float:
    """The square at the graph's colours. Pairings of identical quarks share it by their own squares."""
    for n in range(HELICITIES):
        correction.amplitude[n] = correction.incoherent[n] = 0.0
    for number in range(_FACTORIALS[correction.event.length - correction.graph.count]):
        sign = _pair(correction, number)
        lines, lanes = _couplings(model, correction.paired, correction.event)
        if lines and lanes:
            _pairing_amplitude(correction, dressed, work, model, lines)
            for n in range(HELICITIES):
                value = sign * work.flow[n] if lanes >> n % LANES & 1 else 0j
                correction.amplitude[n] += value
                correction.incoherent[n] += abs2(value)
                correction.own[n] = correction.own[n] if number else abs2(value)
    total = 0.0
    for n in range(HELICITIES):
        if correction.own[n] > 0:
            total += abs2(correction.amplitude[n]) * correction.own[n] / correction.incoherent[n]
    return total


@kernel
def _choose_colours(correction: Record) -> float:
    """Choose one of several random colourings by its guessed square, and return its weight."""
    graph, total, chosen_guess = correction.graph, 0.0, 0.0
    for _ in range(CANDIDATES):
        chance = draw_colours(correction.orderings, graph, correction.stream)
        appeal = (coherent_guess(correction.orderings, graph) / chance) ** 0.7 + 0.15  # The guess is rough.
        total += appeal
        if uniform(correction.stream) * total <= appeal:
            chosen_guess = appeal * chance
            for n in range(graph.count):
                correction.chosen[n] = graph.edges[n]
    return total / (CANDIDATES * chosen_guess)


@kernel
def exact_sum(correction: Record, dressed: Record, work: Record, model: Record) -> float:
    """The pairing's share of the exact colour sum, estimated from some random colours."""
    total = 0.0
    for _ in range(correction.colourings):
        weight = _choose_colours(correction)
        total += weight * coloured_square(correction, dressed, work, model)
    return total / correction.colourings


@kernel
def colour_factors(
    correction: Record,
    dressed: Record,
    work: Record,
    model: Record,
    rings: NDArray[np.void],
    factors: NDArray[np.float64],
) -> None:
    """The factors that take these events, each with the helicities that it was drawn with, to full colour."""
    for n in range(len(rings)):
        copy(rings[n], correction.event)
        find_edges(correction.graph, correction.event)
        _redraw_helicities(correction, work, model)
        prepare_orderings(correction.orderings, correction.graph, correction.event)
        leading = leading_sum(correction, work, model)
        factors[n] = exact_sum(correction, dressed, work, model) / leading


class ColourCorrection:
    """For events of one multiplicity. It has its own random numbers, so it changes only their weights."""

    def __init__(self, settings: GenerateSettings) -> None:
        self.settings, self.model = settings, build_model(settings)
        self.correction, self.dressed, self.work = new_record(CORRECTION), new_work(DRESSED), new_work()
        self.correction.colourings, self.correction.rings = DRAWS[settings.jets]

    def factors(self, rings: NDArray[np.void], population: int) -> NDArray[np.float64]:
        start_stream(self.correction.stream, self.settings.seed, population, self.settings.jets)
        factors = np.zeros(len(rings))
        colour_factors(self.correction, self.dressed, self.work, self.model, rings, factors)
        return factors
