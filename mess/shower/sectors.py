"""The one sector rule that the shower, the trial showers and the history share.

See docs/physics.md, "Sectors", and equation (7) of the paper.
"""

import math
from typing import NamedTuple

from mess.kernels.jit import Record, inline_kernel, kernel
from mess.shower.state import (
    FIRST_FINAL,
    GLUON,
    Kind,
    Protection,
    Topology,
    colour_partner,
    invariant,
    is_incoming,
    junction_partner,
    topology_of,
)


class Clustering(NamedTuple):
    """Removes the final parton j; `first` and `second` become its parents."""

    resolution: float  # Q_res^2; infinite if there is no such clustering
    kind: Kind
    first: int
    j: int
    second: int


@inline_kernel
def no_clustering() -> Clustering:
    return Clustering(math.inf, Kind.EMISSION, -1, -1, -1)


@inline_kernel
def softer(one: Clustering, other: Clustering) -> Clustering:
    return other if other.resolution < one.resolution else one


@inline_kernel
def invariants(state: Record, first: int, j: int, second: int) -> tuple[float, float, float, float]:
    """u S, v S, S and the parents' invariant s_0."""
    a, b, c = state.partons[first], state.partons[j], state.partons[second]
    s_first, s_second, s_outer = invariant(a, b), invariant(b, c), invariant(a, c)
    topology = topology_of(first, second)
    if topology == Topology.FF:
        total = s_first + s_second + s_outer
        return s_first, s_second, total, total
    if topology == Topology.IF:
        return s_first, s_second, s_first + s_outer, s_first + s_outer - s_second
    return s_first, s_second, s_outer, s_outer - s_first - s_second


@inline_kernel
def massive_invariants(
    state: Record, kind: Kind, first: int, j: int, second: int
) -> tuple[float, float, float, float]:
    """`invariants`, also if j has a mass: see `mess.shower.masses`."""
    s_first, s_second, total, s_0 = invariants(state, first, j, second)
    if kind == Kind.EMISSION or not state.massive:
        return s_first, s_second, total, s_0
    topology, m2 = topology_of(first, second), state.partons[j].mass ** 2
    if topology == Topology.FF:
        return s_first + 2 * m2, s_second + m2, total + 2 * m2, s_0 + 2 * m2
    shift = -m2 if topology == Topology.II else 2 * m2 if kind == Kind.SPLITTING else m2
    return s_first, s_second + shift, total, s_0 - shift


@inline_kernel
def resolution(kind: Kind, topology: Topology, s_first: float, s_second: float, total: float) -> float:
    if kind == Kind.EMISSION:
        return s_first * s_second / total
    if kind == Kind.SPLITTING and topology == Topology.IF:
        s_first, s_second = s_second, s_first
    return s_first * math.sqrt(s_second / total)


@inline_kernel
def clustering(state: Record, kind: Kind, merger: int, j: int, recoiler: int) -> Clustering:
    swap = is_incoming(recoiler) and not is_incoming(merger)
    first, second = (recoiler, merger) if swap else (merger, recoiler)
    s_first, s_second, total, s_0 = massive_invariants(state, kind, first, j, second)
    if s_0 <= 0:
        return no_clustering()
    # Rounding can make the invariant of a collinear pair negative.
    value = resolution(kind, topology_of(first, second), abs(s_first), abs(s_second), total)
    return Clustering(value, kind, first, j, second)


@inline_kernel
def emission_clustering(state: Record, j: int) -> Clustering:
    return clustering(state, Kind.EMISSION, state.partons[j].previous, j, state.partons[j].next)


@kernel
def pair_clustering(state: Record, j: int, merger: int) -> Clustering:
    """The quark j and its antiparticle come from a gluon: S, or G with the better of two recoilers."""
    recoiler = colour_partner(state.partons[j])
    if not is_incoming(merger):
        return clustering(state, Kind.SPLITTING, merger, j, recoiler)
    return softer(
        clustering(state, Kind.GLUON_CONVERSION, merger, j, recoiler),
        clustering(state, Kind.GLUON_CONVERSION, merger, j, colour_partner(state.partons[merger])),
    )


@inline_kernel
def conversion_clustering(state: Record, j: int) -> Clustering:
    """Q, if the colour partner of the quark j is an incoming gluon."""
    merger = colour_partner(state.partons[j])
    gluon = state.partons[merger]
    if not is_incoming(merger) or gluon.flavour != GLUON:
        return no_clustering()
    recoiler = gluon.next if gluon.previous == j else gluon.previous
    return clustering(state, Kind.QUARK_CONVERSION, merger, j, recoiler)


@inline_kernel
def at_born_junction(state: Record, quark: int) -> bool:
    return state.partons[quark].protection != Protection.NONE


@inline_kernel
def softest_of(state: Record, j: int) -> Clustering:
    """The softest way to remove the final parton j that leaves the Born process within reach."""
    parton = state.partons[j]
    if parton.flavour == GLUON:
        return emission_clustering(state, j) if state.spare > 0 else no_clustering()
    converts = state.spare > 0 and parton.protection != Protection.HEAVY
    best = conversion_clustering(state, j) if converts else no_clustering()
    if at_born_junction(state, j):
        return best
    return softer(best, pair_clustering(state, j, junction_partner(parton)))


@inline_kernel
def _gluon_resolution(state: Record, j: int) -> tuple[float, float]:
    """That of `emission_clustering` as a fraction, with no branch. The denominator is 0 if there is none."""
    gluon = state.partons[j]
    left, right = state.partons[gluon.previous], state.partons[gluon.next]
    s_left, s_right, outer = invariant(left, gluon), invariant(gluon, right), invariant(left, right)
    left_in, right_in = 1.0 * is_incoming(gluon.previous), 1.0 * is_incoming(gluon.next)
    total = outer + (1 - right_in) * s_left + (1 - left_in) * s_right
    exists = (total > right_in * s_left + left_in * s_right) & (state.spare > 0)
    return abs(s_left * s_right), total if exists else 0.0


@kernel
def softest_clustering(state: Record) -> Clustering:
    best, gluon, lowest = no_clustering(), -1, math.inf
    for j in range(FIRST_FINAL, state.slots):
        if state.partons[j].flavour == GLUON:
            product, total = _gluon_resolution(state, j)
            value = product / total
            gluon += (j - gluon) * (value < lowest)  # as arithmetic, since a branch would be mispredicted
            lowest = min(lowest, value)
        else:
            best = softer(best, softest_of(state, j))
    return emission_clustering(state, gluon) if lowest < best.resolution else best


@kernel
def _is_softer_quark(state: Record, j: int, limit: float) -> bool:
    return softest_of(state, j).resolution < limit


@inline_kernel
def _is_softer(state: Record, j: int, limit: float) -> bool:
    if state.partons[j].flavour != GLUON:
        return _is_softer_quark(state, j, limit)
    product, total = _gluon_resolution(state, j)
    return product < limit * total


@kernel
def has_softer_clustering(state: Record, limit: float, near: int) -> bool:
    """Whether `softest_clustering` is below a limit. The neighbours of a new parton are tried first."""
    for j in (state.partons[near].previous, state.partons[near].next):
        if not is_incoming(j) and _is_softer(state, j, limit):
            return True
    found = False
    for j in range(FIRST_FINAL, state.slots):
        found |= _is_softer(state, j, limit)
    return found
