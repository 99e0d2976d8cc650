"""Parton states made by hand, and the branchings that the shower offers from a fixed state."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import Beams
from mess.events.born import Born
from mess.kernels.jit import Record, kernel, new_record, record_type
from mess.kernels.random import start_stream
from mess.merging.merger import Merger
from mess.shower.branching import changed_parent
from mess.shower.evolution import EVOLUTION, next_branching, skip_branching, start_evolution
from mess.shower.state import FIRST_FINAL, STATE, Protection, set_born, topology_of

LHC = Beams((2212, 2212), (7000.0, 7000.0))
_DEFAULT_BORN = Born()
OFFER = record_type(kind=np.int64, topology=np.int64, leg=np.int64, t=np.float64, v=np.float64)


def ring_state(
    flavours: Sequence[int], momenta: NDArray[np.float64], ring: Sequence[int], born: Born = _DEFAULT_BORN
) -> Record:
    """Slots with these crossed flavours and momenta, joined in the order of `ring`.

    The ring begins with the Born antiquark, if any. Further flavours and momenta are the singlets'.
    """
    state = new_record(STATE)
    state.first_coloured = 0 if 0 in ring else FIRST_FINAL
    state.slots = state.first_coloured + len(ring)
    state.singlet_size = len(flavours) - state.slots
    for index, (flavour, p) in enumerate(zip(flavours, momenta, strict=True)):
        particle = state.partons[index] if index < state.slots else state.singlet[index - state.slots]
        particle.flavour = flavour
        particle.e, particle.x, particle.y, particle.z = p
    for left, right in zip(ring, np.roll(ring, -1), strict=True):
        state.partons[left].next, state.partons[right].previous = right, left
    for end in (ring[0], ring[-1]):
        state.partons[end].protection = Protection.JUNCTION if flavours[end] else Protection.NONE
    set_born(state, *born)
    return state


def boson_and_jet(pt: float, rapidity: float, mass: float = 91.0) -> NDArray[np.float64]:
    """Momenta of two incoming partons, a jet at this rapidity, and a central boson."""
    jet = pt * np.array([math.cosh(rapidity), 1, 0, math.sinh(rapidity)])
    boson = np.array([math.hypot(pt, mass), -pt, 0, 0])
    energy, _, _, pz = jet + boson
    return np.array(
        [
            np.multiply((energy + pz) / 2, [1, 0, 0, 1]),
            np.multiply((energy - pz) / 2, [1, 0, 0, -1]),
            jet,
            boson,
        ]
    )


@kernel
def _collect(
    evolution: Record,
    model: Record,
    pdf: Record,
    state: Record,
    seed: int,
    passes: int,
    highest_t: float,
    lowest_t: float,
    offers: Record,
) -> int:
    found = 0
    for number in range(passes):
        start_stream(evolution.stream, seed, number, seed)
        start_evolution(evolution, model, state, highest_t, lowest_t, math.inf)
        branching = next_branching(evolution, model, pdf, state)
        while branching.t > 0:
            if found < len(offers):
                offer = offers[found]
                offer.kind, offer.t, offer.v = branching.kind.value, branching.t, branching.v
                offer.topology = topology_of(branching.first, branching.second).value
                offer.leg = changed_parent(branching.kind, branching.first, branching.second)
            found += 1
            skip_branching(evolution, model, state, branching)
            branching = next_branching(evolution, model, pdf, state)
    return found


def offered_branchings(
    merger: Merger, state: Record, highest_t: float, lowest_t: float, passes: int
) -> Record:
    """Evolve so many times, taking every branching back: their counts are Poissonian in the rates."""
    offers, found = np.zeros(0, OFFER), 4 * passes
    while found > len(offers):
        offers = np.zeros(found, OFFER)
        setup = (new_record(EVOLUTION), merger.model, merger.pdf, state, merger.settings.seed)
        found = _collect(*setup, passes, float(highest_t), float(lowest_t), offers)
    return offers[:found]
