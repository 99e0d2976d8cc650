"""A parton state: a ring of colour chains or of gluons, and the colour singlets.

Flavours are crossed: an incoming quark counts as an outgoing antiquark. Following `next`, each chain
runs antiquark, gluons, quark; then comes a junction, and the next chain. Slots 0 and 1 hold the incoming
particles, along +z and -z. In e+e- these are the leptons, and stand outside the ring.
"""

import math
from enum import IntEnum

import numpy as np

from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.records import copy_record
from mess.kernels.vectors import Vector

GLUON, BOTTOM, TOP = 0, 5, 6
PHOTON = 22
FIRST_FINAL = 2
MAX_PARTONS = 1024
MAX_SINGLETS = 32

PARTON = record_type(
    e=np.float64,
    x=np.float64,
    y=np.float64,
    z=np.float64,
    mass=np.float64,  # of a final quark
    flavour=np.int64,
    previous=np.int64,
    next=np.int64,
    protection=np.int32,  # of a quark's junction
    place=np.int32,  # in the hard event, so that decay products can follow; 0 for the shower's own partons
)
# The fields of `mess.events.born.Born`.
BORN = record_type(partons=np.int64, junctions=np.int64, quark_pairs=np.int64, heavy_flavour=np.int64)
STATE = record_type(
    slots=np.int64,  # in use
    first_coloured=np.int64,  # 0 with incoming partons, else FIRST_FINAL
    spare=np.int64,  # how many clusterings on the way to the Born process need not remove a quark pair
    massive=np.bool_,  # whether any branching can involve a mass
    b_mass=np.float64,
    born=BORN,
    singlet_size=np.int64,
    singlet=(PARTON, MAX_SINGLETS),  # `flavour` is the PDG code
    partons=(PARTON, MAX_PARTONS),
)


class Kind(IntEnum):
    EMISSION = 0  # E: a gluon is emitted
    SPLITTING = 1  # S: a final gluon becomes a quark pair
    QUARK_CONVERSION = 2  # Q: an incoming quark is traced back to a gluon
    GLUON_CONVERSION = 3  # G: an incoming gluon is traced back to a quark


class Protection(IntEnum):
    NONE = 0
    JUNCTION = 1  # the quark's line belongs to the Born process: no branching made it
    HEAVY = 2  # and the quark is final there, so no clustering removes it


class Topology(IntEnum):
    """An antenna's class: how many of its two ends are incoming."""

    FF = 0
    IF = 1
    II = 2


@inline_kernel
def is_incoming(slot: int) -> bool:
    return slot < FIRST_FINAL


@inline_kernel
def topology_of(first: int, second: int) -> Topology:
    """Everywhere, an incoming parent comes first."""
    if is_incoming(second):
        return Topology.II
    return Topology.IF if is_incoming(first) else Topology.FF


@inline_kernel
def momentum(parton: Record) -> Vector:
    return Vector(parton.e, parton.x, parton.y, parton.z)


@inline_kernel
def set_momentum(parton: Record, p: Vector) -> None:
    parton.e, parton.x, parton.y, parton.z = p.e, p.x, p.y, p.z


@inline_kernel
def on_shell(p: Vector, mass: float) -> Vector:
    """The vector of this mass with the three-momentum of p."""
    return Vector(math.sqrt(p.x * p.x + p.y * p.y + p.z * p.z + mass * mass), p.x, p.y, p.z)


@inline_kernel
def invariant(a: Record, b: Record) -> float:
    """s_ab = 2 p_a.p_b."""
    return 2.0 * (a.e * b.e - a.x * b.x - a.y * b.y - a.z * b.z)


@inline_kernel
def colour_partner(quark: Record) -> int:
    """The neighbour in the chain of a quark or antiquark."""
    return quark.previous if quark.flavour > 0 else quark.next


@inline_kernel
def junction_partner(quark: Record) -> int:
    """The neighbour across the junction of a quark or antiquark."""
    return quark.next if quark.flavour > 0 else quark.previous


@inline_kernel
def is_jet(parton: Record) -> bool:
    """For a final parton."""
    return abs(parton.flavour) != TOP


@kernel
def has_jet_or_photon(state: Record) -> bool:
    """Whether the final state holds something that a shower might have made."""
    found = False
    for slot in range(FIRST_FINAL, state.slots):
        found |= is_jet(state.partons[slot])
    for index in range(state.singlet_size):
        found |= state.singlet[index].flavour == PHOTON
    return found


@inline_kernel
def quark_pairs(state: Record) -> int:
    pairs = 0
    for slot in range(state.first_coloured, state.slots):
        pairs += int(state.partons[slot].flavour > 0)
    return pairs


@kernel
def set_born(state: Record, partons: int, junctions: int, most_pairs: int, heavy_flavour: int) -> None:
    born = state.born
    born.partons, born.junctions, born.quark_pairs = partons, junctions, most_pairs
    born.heavy_flavour = heavy_flavour
    state.spare = max(most_pairs + state.slots - state.first_coloured - partons - quark_pairs(state), 0)


@inline_kernel
def link(state: Record, left: int, right: int) -> None:
    state.partons[left].next = right
    state.partons[right].previous = left


@inline_kernel
def insert_after(state: Record, left: int) -> int:
    """Put a new slot into the ring, and return it."""
    slot = state.slots
    state.slots += 1
    link(state, slot, state.partons[left].next)
    link(state, left, slot)
    return slot


@inline_kernel
def remove(state: Record, slot: int) -> None:
    """Take a final parton out of the ring; the last parton moves into its slot."""
    link(state, state.partons[slot].previous, state.partons[slot].next)
    state.slots -= 1
    if slot != state.slots:
        copy_record(state.partons[state.slots], state.partons[slot])
        link(state, state.partons[slot].previous, slot)
        link(state, slot, state.partons[slot].next)


@kernel
def copy_state(source: Record, target: Record) -> None:
    target.slots = source.slots
    target.first_coloured = source.first_coloured
    target.spare, target.massive, target.b_mass = source.spare, source.massive, source.b_mass
    target.born = source.born
    target.singlet_size = source.singlet_size
    for index in range(source.singlet_size):
        copy_record(source.singlet[index], target.singlet[index])
    for slot in range(source.slots):
        copy_record(source.partons[slot], target.partons[slot])


def ring_slots(state: Record) -> list[int]:
    """The ring in order: from a protected junction if there is one, else from any junction."""
    coloured = range(state.first_coloured, state.slots)
    if not coloured:
        return []
    slots = [
        max(coloured, key=lambda slot: (state.partons[slot].flavour < 0, state.partons[slot].protection))
    ]
    while len(slots) < len(coloured):
        slots.append(int(state.partons[slots[-1]].next))
    return slots
