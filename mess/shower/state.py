"""A parton state: a ring of colour chains with one Born junction, and the colour singlet.

Flavours are crossed: an incoming quark counts as an outgoing antiquark. Following `next`, each chain
runs antiquark, gluons, quark; then comes a junction, and the next chain. Slots 0 and 1 hold the incoming
particles, along +z and -z. In e+e- these are the leptons, and stand outside the ring.
"""

from enum import IntEnum

import numpy as np

from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.vectors import Vector

GLUON = 0
FIRST_FINAL = 2
MAX_PARTONS = 1024

PARTON = record_type(
    e=np.float64,
    x=np.float64,
    y=np.float64,
    z=np.float64,
    flavour=np.int64,
    previous=np.int64,
    next=np.int64,
)
STATE = record_type(
    slots=np.int64,  # in use
    first_coloured=np.int64,  # 0 with incoming partons, else FIRST_FINAL
    born_quark=np.int64,  # the slot just before the Born junction
    singlet_size=np.int64,
    singlet=(PARTON, 2),  # two leptons or one boson; `flavour` is the PDG code
    partons=(PARTON, MAX_PARTONS),
)


class Kind(IntEnum):
    EMISSION = 0  # E: a gluon is emitted
    SPLITTING = 1  # S: a final gluon becomes a quark pair
    QUARK_CONVERSION = 2  # Q: an incoming quark is traced back to a gluon
    GLUON_CONVERSION = 3  # G: an incoming gluon is traced back to a quark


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


@kernel
def remove(state: Record, slot: int) -> None:
    """Take a final parton out of the ring; the last parton moves into its slot."""
    link(state, state.partons[slot].previous, state.partons[slot].next)
    state.slots -= 1
    if slot != state.slots:
        state.partons[slot] = state.partons[state.slots]
        link(state, state.partons[slot].previous, slot)
        link(state, slot, state.partons[slot].next)
        if state.born_quark == state.slots:
            state.born_quark = slot


@kernel
def copy_state(source: Record, target: Record) -> None:
    target.slots = source.slots
    target.first_coloured = source.first_coloured
    target.born_quark = source.born_quark
    target.singlet_size = source.singlet_size
    for index in range(source.singlet_size):
        target.singlet[index] = source.singlet[index]
    for slot in range(source.slots):
        target.partons[slot] = source.partons[slot]
