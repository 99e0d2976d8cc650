"""Making, taking back and clustering a branching in a state: momenta, flavours and the ring."""

import math
from typing import NamedTuple

from mess.kernels.jit import Record, inline_kernel, kernel
from mess.kernels.vectors import Vector, add, boost_from_rest, boost_to_rest, dot, massless, subtract
from mess.shower.antennae import antenna_function, colour_factor
from mess.shower.maps import map_ff, map_if, map_ii, unmap_ff, unmap_if, unmap_ii
from mess.shower.sectors import Clustering, invariants, resolution
from mess.shower.state import (
    FIRST_FINAL,
    GLUON,
    Kind,
    Topology,
    copy_state,
    insert_after,
    momentum,
    remove,
    set_momentum,
    topology_of,
)


class Branching(NamedTuple):
    kind: Kind
    first: int  # the parents' slots, ordered as in `mess.shower.antennae`
    second: int
    left: int  # the one of them that comes first in their chain
    flavour: int  # of the new parton
    u: float
    v: float
    t: float  # the evolution variable u v S


@inline_kernel
def branching_resolution(branching: Branching) -> float:
    u, v, total = branching.u, branching.v, branching.t / (branching.u * branching.v)
    topology = topology_of(branching.first, branching.second)
    return resolution(branching.kind, topology, u * total, v * total, total)


@inline_kernel
def coloured_antenna(state: Record, branching: Branching) -> float:
    """C A, in the state before the branching."""
    kind, u, v = branching.kind, branching.u, branching.v
    first_gluon = state.partons[branching.first].flavour == GLUON
    second_gluon = state.partons[branching.second].flavour == GLUON
    topology = topology_of(branching.first, branching.second)
    value = antenna_function(kind, topology, first_gluon, second_gluon, u, v)
    return value * colour_factor(kind, first_gluon, second_gluon, u, v)


@inline_kernel
def changed_parent(kind: Kind, first: int, second: int) -> int:
    """The parent whose flavour an S, Q or G branching changes."""
    return second if kind == Kind.SPLITTING and topology_of(first, second) == Topology.IF else first


@inline_kernel
def splitting_sign(first: int, second: int, left: int) -> int:
    """In a splitting, j is the recoiler's colour partner: an antiquark if it begins their chain."""
    return -1 if changed_parent(Kind.SPLITTING, first, second) == left else 1


@kernel
def _recoil(state: Record, old: Vector, new: Vector, mass: float) -> None:
    """Boost the final state, whose momentum is `old`, to rest and from there to `new`."""
    for slot in range(FIRST_FINAL, state.slots):
        parton = state.partons[slot]
        set_momentum(parton, massless(boost_from_rest(boost_to_rest(momentum(parton), old, mass), new, mass)))
    for index in range(state.singlet_size):
        particle = state.singlet[index]
        set_momentum(particle, boost_from_rest(boost_to_rest(momentum(particle), old, mass), new, mass))


@inline_kernel
def _add_parton(state: Record, branching: Branching) -> int:
    """Give the new parton its place in the ring, and the partons their flavours."""
    kind, flavour = branching.kind, branching.flavour
    changed = changed_parent(kind, branching.first, branching.second)
    parent = state.partons[changed]
    if kind == Kind.QUARK_CONVERSION:
        j = insert_after(state, changed if flavour > 0 else parent.previous)
        parent.flavour = GLUON
        if state.born_quark == changed:
            state.born_quark = j
    elif kind == Kind.EMISSION:
        j = insert_after(state, branching.left)
    else:
        j = insert_after(state, parent.previous if flavour > 0 else changed)
        parent.flavour = -flavour
    state.partons[j].flavour = flavour
    return j


@kernel
def branch(state: Record, branching: Branching, phi: float, backup: Record) -> None:
    """Make a branching; the new parton takes the last slot. `backup` gets what `take_back` needs."""
    first, second = state.partons[branching.first], state.partons[branching.second]
    p, q, u, v = momentum(first), momentum(second), branching.u, branching.v
    topology = topology_of(branching.first, branching.second)
    if topology == Topology.II:
        copy_state(state, backup)
        a, j, b = map_ii(p, q, u, v, phi)
        _recoil(state, add(p, q), subtract(add(a, b), j), math.sqrt(2 * dot(p, q)))
    else:
        backup.partons[0], backup.partons[1], backup.born_quark = first, second, state.born_quark
        if topology == Topology.IF:
            a, j, b = map_if(p, q, u, v, phi)
        else:
            a, j, b = map_ff(p, q, u, v, phi, branching.kind == Kind.SPLITTING)
    set_momentum(first, a)
    set_momentum(second, b)
    set_momentum(state.partons[_add_parton(state, branching)], j)


@kernel
def take_back(state: Record, branching: Branching, backup: Record) -> None:
    """Restore, bit for bit, the state before the last `branch`."""
    if topology_of(branching.first, branching.second) == Topology.II:
        copy_state(backup, state)
        return
    remove(state, state.slots - 1)
    state.partons[branching.first], state.partons[branching.second] = backup.partons[0], backup.partons[1]
    state.born_quark = backup.born_quark


@kernel
def cluster(state: Record, clustering: Clustering) -> tuple[float, float]:
    """The exact inverse of `branch`. Returns t and the colour-stripped antenna A / s_0."""
    kind, topology = clustering.kind, topology_of(clustering.first, clustering.second)
    first, second = state.partons[clustering.first], state.partons[clustering.second]
    removed = state.partons[clustering.j]
    a, j, b = momentum(first), momentum(removed), momentum(second)
    s_first, s_second, total, s_0 = invariants(state, clustering.first, clustering.j, clustering.second)
    u, v = abs(s_first) / total, abs(s_second) / total
    if topology == Topology.FF:
        p, q = unmap_ff(a, j, b, u, v, kind == Kind.SPLITTING)
    elif topology == Topology.IF:
        p, q = unmap_if(a, j, b, v)
    else:
        p, q = unmap_ii(a, b, u, v)
        _recoil(state, subtract(add(a, b), j), add(p, q), math.sqrt(s_0))
    set_momentum(first, p)
    set_momentum(second, q)
    if kind != Kind.EMISSION:
        changed = changed_parent(kind, clustering.first, clustering.second)
        state.partons[changed].flavour = removed.flavour if kind == Kind.QUARK_CONVERSION else GLUON
        if state.born_quark == clustering.j:
            state.born_quark = changed
    value = antenna_function(kind, topology, first.flavour == GLUON, second.flavour == GLUON, u, v)
    remove(state, clustering.j)
    return u * v * total, value / s_0
