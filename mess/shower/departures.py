"""All the places where Vincia (Pythia 8.317) departs from the default, so that it can check this code.

docs/physics.md gives the size of each.
"""

import math
from enum import IntFlag

from mess.kernels.jit import Record, inline_kernel, kernel
from mess.shower.branching import Branching, converts_in_gluon_pair
from mess.shower.sectors import (
    Clustering,
    conversion_clustering,
    emission_clustering,
    no_clustering,
    pair_clustering,
    softer,
)
from mess.shower.state import (
    FIRST_FINAL,
    GLUON,
    TOP,
    Kind,
    Protection,
    Topology,
    colour_partner,
    has_jet_or_photon,
    invariant,
    is_jet,
    junction_partner,
    momentum,
    quark_pairs,
    set_momentum,
    topology_of,
)

PROTON_MASS = 0.938


class Departure(IntFlag):
    NONE = 0
    SWAPPED_SPLITTING = 1  # FF splitting on a gluon's colour side has its invariants exchanged
    RARE_SPLITTING = 2  # IF splitting is too rare by the number of flavours
    ENHANCED_EMISSION = 4  # IF emission beside a final gluon is enhanced
    HALF_CONVERSION = 8  # G reaches half of its DGLAP kernel
    SECTOR_LIST = 16  # any pair of one flavour competes; the starting state's counts are protected
    UNPROTECTED_TRIALS = 32  # in trial showers even the Born pair competes
    HISTORY = 64  # no Born junction, one Q missing, and a choice by the cut and the antennae alone
    UNORDERED_WEIGHT = 128  # an unordered step has no coupling or density factor
    SCALE_CAP = 256  # beside partons, IF and II antennae start no higher than mu_F; so does an e+e- Born
    PT_SCALE = 512  # with the evolution pT as merging scale, other quantities are cut and vetoed on
    TOP_VETO = 1024  # a first emission from a top's IF antenna is vetoed, however soft
    ALL = 2047


# Kernels cannot read an IntFlag.
SWAPPED_SPLITTING = Departure.SWAPPED_SPLITTING.value
RARE_SPLITTING = Departure.RARE_SPLITTING.value
ENHANCED_EMISSION = Departure.ENHANCED_EMISSION.value
HALF_CONVERSION = Departure.HALF_CONVERSION.value
SECTOR_LIST = Departure.SECTOR_LIST.value
UNPROTECTED_TRIALS = Departure.UNPROTECTED_TRIALS.value
HISTORY = Departure.HISTORY.value
UNORDERED_WEIGHT = Departure.UNORDERED_WEIGHT.value
SCALE_CAP = Departure.SCALE_CAP.value
PT_SCALE = Departure.PT_SCALE.value
TOP_VETO = Departure.TOP_VETO.value


def for_real_shower(departures: Departure) -> int:
    return (departures & ~Departure.UNPROTECTED_TRIALS).value


def for_trial_shower(departures: Departure) -> int:
    return departures.value | (SECTOR_LIST if Departure.UNPROTECTED_TRIALS in departures else 0)


@inline_kernel
def departs(model: Record, departure: int) -> bool:
    return model.departures & departure != 0


@inline_kernel
def _is_swapped(model: Record, branching: Branching) -> bool:
    return (
        departs(model, SWAPPED_SPLITTING)
        and branching.kind == Kind.SPLITTING
        and topology_of(branching.first, branching.second) == Topology.FF
        and branching.flavour > 0
    )


@inline_kernel
def relabelled(model: Record, branching: Branching) -> Branching:
    """A trial with u and v exchanged, so that its overestimate follows the pole to 1/v."""
    kind, first, second, left, flavour, u, v, t = branching
    return (
        Branching(kind, first, second, left, flavour, v, u, t) if _is_swapped(model, branching) else branching
    )


@inline_kernel
def relabel_daughters(model: Record, state: Record, branching: Branching) -> None:
    if _is_swapped(model, branching):
        i, j = state.partons[branching.first], state.partons[state.slots - 1]
        p, q = momentum(i), momentum(j)
        set_momentum(i, q)
        set_momentum(j, p)


@kernel
def rate_factor(model: Record, state: Record, branching: Branching) -> float:
    """What multiplies the antenna function."""
    kind, u, v = branching.kind, branching.u, branching.v
    if _is_swapped(model, branching):
        return u / v
    if kind == Kind.GLUON_CONVERSION and departs(model, HALF_CONVERSION):
        return 1.0 if converts_in_gluon_pair(state, branching) else 0.5
    if topology_of(branching.first, branching.second) != Topology.IF:
        return 1.0
    if kind == Kind.SPLITTING and departs(model, RARE_SPLITTING):
        return 1 / 5 if branching.t > 4.8**2 else 1 / 4
    if kind == Kind.EMISSION and departs(model, ENHANCED_EMISSION):
        final = 1 / (v * (1 - u)) if state.partons[branching.second].flavour == GLUON else 0.0
        incoming = 1.3 / (u * (1 - v)) if state.partons[branching.first].flavour == GLUON else 0.0
        return 1 + v / (1 - v) * final / (1.3 / (u * v) + incoming + final)
    return 1.0


@inline_kernel
def emission_headroom(model: Record, highest_ratio: float) -> float:
    """A bound on `rate_factor` for IF emission beside a gluon, up to t / s_0 = `highest_ratio`."""
    return 1 + highest_ratio if departs(model, ENHANCED_EMISSION) else 1.0


@kernel
def count_species(state: Record, counts: Record, sign: int) -> None:
    for slot in range(state.first_coloured, state.slots):
        counts[state.partons[slot].flavour + TOP] += sign


@kernel
def protect_species(model: Record, state: Record, excess: Record) -> None:
    """Start `excess`, to which adding a state's counts gives N_f - B_f."""
    for row in range(len(excess)):
        excess[row] = 0
    pure_qcd = state.first_coloured == 0 and state.singlet_size == 0
    if not pure_qcd and not departs(model, UNPROTECTED_TRIALS):
        count_species(state, excess, -1)


@kernel
def _softest_listed(state: Record, j: int, excess: Record) -> float:
    parton = state.partons[j]
    if not is_jet(parton):
        return math.inf
    unprotected = excess[parton.flavour + TOP] > 0
    if parton.flavour == GLUON:
        return emission_clustering(state, j).resolution if unprotected else math.inf
    lowest = conversion_clustering(state, j).resolution
    for merger in range(state.first_coloured, state.slots):
        if (
            unprotected
            and state.partons[merger].flavour == -parton.flavour
            and merger != colour_partner(parton)
        ):
            lowest = min(lowest, pair_clustering(state, j, merger).resolution)
    return lowest


@kernel
def lists_softer_clustering(state: Record, limit: float, excess: Record) -> bool:
    """Vincia's sector veto."""
    count_species(state, excess, 1)
    j = FIRST_FINAL
    while j < state.slots and _softest_listed(state, j, excess) >= limit:
        j += 1
    count_species(state, excess, -1)
    return j < state.slots


@inline_kernel
def _offers_conversion(state: Record, j: Record, recoiler: Record) -> bool:
    """Beside a gluon, or in a ring of three. To Vincia, each strand of vector-boson fusion is a ring."""
    strand = j.protection == Protection.JUNCTION and recoiler.protection == Protection.JUNCTION
    return recoiler.flavour == GLUON or state.slots == 3 or strand


@kernel
def history_clustering(state: Record) -> Clustering:
    """Vincia's next clustering, which may take the Born junction away."""
    best, junctions = no_clustering(), state.born.junctions
    may_move = junctions == 1 and quark_pairs(state) > 1
    for j in range(FIRST_FINAL, state.slots):
        parton = state.partons[j]
        if parton.flavour == GLUON:
            best = softer(best, emission_clustering(state, j))
            continue
        if parton.protection == Protection.HEAVY:
            continue
        free = may_move or parton.protection == Protection.NONE
        if free and state.partons[junction_partner(parton)].flavour == -parton.flavour:
            best = softer(best, pair_clustering(state, j, junction_partner(parton)))
        conversion = conversion_clustering(state, j)
        if conversion.j == j and _offers_conversion(state, parton, state.partons[conversion.second]):
            best = softer(best, conversion)
    return best


@inline_kernel
def incoming_cap(model: Record, state: Record, mu_f: float) -> float:
    """The highest t of the IF and II antennae in a shower that starts from this state."""
    capped = departs(model, SCALE_CAP) and (state.slots > FIRST_FINAL or has_jet_or_photon(state))
    return mu_f * mu_f if capped else math.inf


@inline_kernel
def always_vetoes(model: Record, state: Record, branching: Branching) -> bool:
    """Vincia's record gives such a gluon the top as a mother, and its veto then does not see it."""
    emitted = (
        branching.kind == Kind.EMISSION and topology_of(branching.first, branching.second) == Topology.IF
    )
    return departs(model, TOP_VETO) and emitted and not is_jet(state.partons[branching.second])


@kernel
def veto_t(model: Record, state: Record, branching: Branching) -> float:
    """What the veto in the evolution pT takes for the t of the branching just made."""
    topology = topology_of(branching.first, branching.second)
    if not departs(model, PT_SCALE) or topology == Topology.FF:
        return branching.t
    j = state.partons[state.slots - 1]
    incoming, other = state.partons[branching.first], state.partons[branching.second]
    if topology == Topology.II:
        incoming = state.partons[1]
        other = state.partons[state.slots - 2] if state.slots > 3 else state.singlet[state.singlet_size - 1]
    s_incoming = invariant(incoming, j)
    return (s_incoming + PROTON_MASS**2) * invariant(j, other) / (s_incoming + invariant(incoming, other))
