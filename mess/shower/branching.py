"""Making, taking back and clustering a branching in a state: momenta, flavours and the ring."""

import math
from typing import NamedTuple

from mess.kernels.jit import Record, inline_kernel, kernel
from mess.kernels.records import copy_record
from mess.kernels.vectors import Vector, add, boost_from_rest, boost_to_rest, dot, subtract
from mess.shower import massive_maps
from mess.shower.antennae import antenna_function, colour_factor
from mess.shower.maps import Triple, map_ff, map_if, map_ii, unmap_ff, unmap_if, unmap_ii
from mess.shower.masses import Masses, flux, has_mass, is_physical, massive_antenna, total_invariant
from mess.shower.sectors import Clustering, massive_invariants, resolution
from mess.shower.state import (
    BOTTOM,
    FIRST_FINAL,
    GLUON,
    Kind,
    Protection,
    Topology,
    copy_state,
    insert_after,
    invariant,
    is_incoming,
    momentum,
    on_shell,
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
def changed_parent(kind: Kind, first: int, second: int) -> int:
    """The parent whose flavour an S, Q or G branching changes."""
    return second if kind == Kind.SPLITTING and topology_of(first, second) == Topology.IF else first


@inline_kernel
def splitting_sign(first: int, second: int, left: int) -> int:
    """In a splitting, j is the recoiler's colour partner: an antiquark if it begins their chain."""
    return -1 if changed_parent(Kind.SPLITTING, first, second) == left else 1


@inline_kernel
def new_mass(state: Record, flavour: int) -> float:
    return state.b_mass if abs(flavour) == BOTTOM else 0.0


@inline_kernel
def branching_masses(state: Record, branching: Branching) -> Masses:
    """In the state before the branching."""
    first, second = state.partons[branching.first].mass, state.partons[branching.second].mass
    j = new_mass(state, branching.flavour)
    if branching.kind != Kind.SPLITTING:
        return Masses(first, j, second, first, second)
    if is_incoming(branching.first):
        return Masses(first, j, j, first, second)
    return Masses(j, j, second, first, second)


@kernel
def masses_fit(state: Record, branching: Branching) -> bool:
    """Whether a point of the massless phase space leaves room for the daughters' masses."""
    topology, u, v = topology_of(branching.first, branching.second), branching.u, branching.v
    s_0 = invariant(state.partons[branching.first], state.partons[branching.second])
    return is_physical(
        topology, branching_masses(state, branching), u, v, total_invariant(topology, u, v, s_0)
    )


@kernel
def _massive_rate(state: Record, branching: Branching) -> float:
    if not masses_fit(state, branching):
        return 0.0
    first, second = state.partons[branching.first], state.partons[branching.second]
    topology, u, v = topology_of(branching.first, branching.second), branching.u, branching.v
    masses, s_0 = branching_masses(state, branching), invariant(first, second)
    total = total_invariant(topology, u, v, s_0)
    first_gluon, second_gluon = first.flavour == GLUON, second.flavour == GLUON
    value = massive_antenna(branching.kind, topology, first_gluon, second_gluon, masses, u, v, total)
    return value * flux(first.mass, second.mass, s_0)


@inline_kernel
def converts_in_gluon_pair(state: Record, branching: Branching) -> bool:
    """G in a ring of two gluons: both antennae make the same state, so no sector chooses between them."""
    first = state.partons[branching.first]
    return branching.kind == Kind.GLUON_CONVERSION and first.previous == first.next


@inline_kernel
def coloured_antenna(state: Record, branching: Branching) -> float:
    """C A, in the state before the branching. With masses it includes their phase space."""
    kind, u, v = branching.kind, branching.u, branching.v
    first_gluon = state.partons[branching.first].flavour == GLUON
    second_gluon = state.partons[branching.second].flavour == GLUON
    topology = topology_of(branching.first, branching.second)
    if state.massive and has_mass(branching_masses(state, branching)):
        value = _massive_rate(state, branching)
    else:
        value = antenna_function(kind, topology, first_gluon, second_gluon, u, v)
    if converts_in_gluon_pair(state, branching):
        value /= 2
    return value * colour_factor(kind, first_gluon, second_gluon, u, v)


@inline_kernel
def _keeps_pairs(kind: Kind) -> bool:
    return kind in (Kind.EMISSION, Kind.QUARK_CONVERSION)


@kernel
def _recoil(state: Record, old: Vector, new: Vector, mass: float) -> None:
    """Boost the final state, whose momentum is `old`, to rest and from there to `new`."""
    for slot in range(FIRST_FINAL, state.slots):
        parton = state.partons[slot]
        boosted = boost_from_rest(boost_to_rest(momentum(parton), old, mass), new, mass)
        set_momentum(parton, on_shell(boosted, parton.mass))
    for index in range(state.singlet_size):
        particle = state.singlet[index]
        set_momentum(particle, boost_from_rest(boost_to_rest(momentum(particle), old, mass), new, mass))


@inline_kernel
def _add_parton(state: Record, branching: Branching) -> int:
    """Give the new parton its place in the ring, and the partons their flavours."""
    kind, flavour = branching.kind, branching.flavour
    changed = changed_parent(kind, branching.first, branching.second)
    parent = state.partons[changed]
    mass, protection = new_mass(state, flavour), Protection.NONE.value
    if kind == Kind.QUARK_CONVERSION:
        j = insert_after(state, changed if flavour > 0 else parent.previous)
        parent.flavour, parent.protection, protection = GLUON, protection, parent.protection
    elif kind == Kind.EMISSION:
        j = insert_after(state, branching.left)
    else:
        j = insert_after(state, parent.previous if flavour > 0 else changed)
        parent.flavour, parent.mass = -flavour, 0.0 if is_incoming(changed) else mass
    new = state.partons[j]
    new.flavour, new.mass, new.protection, new.place = flavour, mass, protection, 0
    state.spare += int(_keeps_pairs(kind))
    return j


@kernel
def _massive_daughters(state: Record, branching: Branching, phi: float) -> Triple:
    p, q = momentum(state.partons[branching.first]), momentum(state.partons[branching.second])
    topology, masses = topology_of(branching.first, branching.second), branching_masses(state, branching)
    if topology == Topology.II:
        return massive_maps.map_ii(p, q, masses, branching.u, branching.v, phi)
    if topology == Topology.IF:
        return massive_maps.map_if(p, q, masses, branching.u, branching.v, phi)
    return massive_maps.map_ff(p, q, masses, branching.u, branching.v, phi)


@kernel
def branch(state: Record, branching: Branching, phi: float, backup: Record) -> None:
    """Make a branching; the new parton takes the last slot. `backup` gets what `take_back` needs."""
    first, second = state.partons[branching.first], state.partons[branching.second]
    p, q, u, v = momentum(first), momentum(second), branching.u, branching.v
    topology = topology_of(branching.first, branching.second)
    if state.massive and has_mass(branching_masses(state, branching)):
        a, j, b = _massive_daughters(state, branching, phi)
    elif topology == Topology.II:
        a, j, b = map_ii(p, q, u, v, phi)
    elif topology == Topology.IF:
        a, j, b = map_if(p, q, u, v, phi)
    else:
        a, j, b = map_ff(p, q, u, v, phi, branching.kind == Kind.SPLITTING)
    if topology == Topology.II:
        copy_state(state, backup)
        _recoil(state, add(p, q), subtract(add(a, b), j), math.sqrt(2 * dot(p, q)))
    else:
        copy_record(first, backup.partons[0])
        copy_record(second, backup.partons[1])
        backup.spare = state.spare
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
    copy_record(backup.partons[0], state.partons[branching.first])
    copy_record(backup.partons[1], state.partons[branching.second])
    state.spare = backup.spare


@inline_kernel
def _restore_parents(state: Record, clustering: Clustering) -> Masses:
    """Give the parents their flavours and masses."""
    kind, removed = clustering.kind, state.partons[clustering.j]
    first, second = state.partons[clustering.first], state.partons[clustering.second]
    first_mass, second_mass = first.mass, second.mass
    if kind != Kind.EMISSION:
        parent = state.partons[changed_parent(kind, clustering.first, clustering.second)]
        parent.flavour = removed.flavour if kind == Kind.QUARK_CONVERSION else GLUON
        parent.protection = removed.protection if kind == Kind.QUARK_CONVERSION else Protection.NONE.value
        parent.mass = 0.0
    state.spare -= int(_keeps_pairs(kind))
    return Masses(first_mass, removed.mass, second_mass, first.mass, second.mass)


@kernel
def cluster(state: Record, clustering: Clustering) -> tuple[float, float]:
    """The exact inverse of `branch`. Returns t and the colour-stripped antenna A / s_0."""
    kind, topology = clustering.kind, topology_of(clustering.first, clustering.second)
    first, second = state.partons[clustering.first], state.partons[clustering.second]
    a, j, b = momentum(first), momentum(state.partons[clustering.j]), momentum(second)
    s_first, s_second, total, s_0 = massive_invariants(
        state, kind, clustering.first, clustering.j, clustering.second
    )
    u, v, masses = abs(s_first) / total, abs(s_second) / total, _restore_parents(state, clustering)
    if topology == Topology.II:
        p, q = unmap_ii(a, b, u, v)
        _recoil(state, subtract(add(a, b), j), add(p, q), math.sqrt(s_0))
    elif topology == Topology.IF:
        p, q = massive_maps.unmap_if(a, j, b, masses, v) if has_mass(masses) else unmap_if(a, j, b, v)
    elif has_mass(masses):
        p, q = massive_maps.unmap_ff(a, j, b, masses, u, v, total)
    else:
        p, q = unmap_ff(a, j, b, u, v, kind == Kind.SPLITTING)
    set_momentum(first, p)
    set_momentum(second, q)
    first_gluon, second_gluon = first.flavour == GLUON, second.flavour == GLUON
    if has_mass(masses):
        value = massive_antenna(kind, topology, first_gluon, second_gluon, masses, u, v, total)
    else:
        value = antenna_function(kind, topology, first_gluon, second_gluon, u, v)
    remove(state, clustering.j)
    return u * v * total, value / s_0
