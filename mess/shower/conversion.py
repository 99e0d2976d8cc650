"""Between the rows of an event batch and a parton state."""

from mess.events.batch import EventBatch, Status
from mess.kernels.jit import Record, inline_kernel, kernel
from mess.kernels.vectors import Vector
from mess.shower.limits import FLAVOURS
from mess.shower.state import FIRST_FINAL, GLUON, is_incoming, link, set_momentum

PDG_GLUON = 21
FIRST_TAG = 501


@inline_kernel
def _is_parton(pdg: int) -> bool:
    return pdg == PDG_GLUON or abs(pdg) <= FLAVOURS


@kernel
def load_state(events: EventBatch, event: int, state: Record) -> None:
    """Read a canonical event. The chains are linked, but not yet joined into a ring."""
    begin = events.offsets[event]
    state.slots = state.singlet_size = 0
    state.first_coloured = 0 if _is_parton(events.pdg[begin]) else FIRST_FINAL
    for row in range(begin, events.offsets[event + 1]):
        pdg, p, incoming = events.pdg[row], events.momentum, is_incoming(row - begin)
        if incoming or _is_parton(pdg):
            particle = state.partons[state.slots]
            state.slots += 1
        else:
            particle = state.singlet[state.singlet_size]
            state.singlet_size += 1
        set_momentum(particle, Vector(p[row, 0], p[row, 1], p[row, 2], p[row, 3]))
        particle.flavour = GLUON if pdg == PDG_GLUON else -pdg if incoming else pdg
        # Until the loop below, the links hold the crossed colour tags, negated.
        particle.previous = -(events.anticolour[row] if incoming else events.colour[row])
        particle.next = -(events.colour[row] if incoming else events.anticolour[row])
    for left in range(state.first_coloured, state.slots):
        for right in range(state.first_coloured, state.slots):
            tag = state.partons[left].next
            if tag < 0 and state.partons[right].previous == tag:
                link(state, left, right)


@inline_kernel
def _store_particle(events: EventBatch, row: int, particle: Record, incoming: bool) -> None:
    flavour = particle.flavour
    events.pdg[row] = PDG_GLUON if flavour == GLUON else -flavour if incoming else flavour
    events.status[row] = Status.INCOMING.value if incoming else Status.FINAL.value
    events.colour[row] = events.anticolour[row] = 0
    for column, value in enumerate((particle.e, particle.x, particle.y, particle.z)):
        events.momentum[row, column] = value


@kernel
def store_state(state: Record, events: EventBatch, event: int) -> None:
    """Write a state's particles as a canonical event: incoming, singlet, final partons."""
    begin = events.offsets[event]
    for index in range(state.singlet_size):
        _store_particle(events, begin + FIRST_FINAL + index, state.singlet[index], False)
    for slot in range(state.slots):
        parton, incoming = state.partons[slot], is_incoming(slot)
        row = begin + slot + (0 if incoming else state.singlet_size)
        _store_particle(events, row, parton, incoming)
        if slot >= state.first_coloured:
            colour = FIRST_TAG + parton.previous if parton.flavour >= 0 else 0
            anticolour = FIRST_TAG + slot if parton.flavour <= 0 else 0
            events.colour[row], events.anticolour[row] = (
                (anticolour, colour) if incoming else (colour, anticolour)
            )
    events.offsets[event + 1] = begin + state.slots + state.singlet_size
