"""Between the rows of an event batch and a parton state."""

import math

from mess.events.batch import EventBatch, Status
from mess.kernels.jit import Record, inline_kernel, kernel
from mess.kernels.vectors import dot, load, store
from mess.shower.state import (
    BOTTOM,
    FIRST_FINAL,
    GLUON,
    TOP,
    Protection,
    is_incoming,
    link,
    momentum,
    set_born,
    set_momentum,
)

PDG_GLUON = 21
FIRST_TAG = 501


@inline_kernel
def is_coloured(pdg: int) -> bool:
    return pdg == PDG_GLUON or abs(pdg) <= TOP


@inline_kernel
def is_decay_product(events: EventBatch, row: int) -> bool:
    return len(events.mother) > 0 and events.mother[row] > FIRST_FINAL


@kernel
def load_particle(events: EventBatch, event: int, place: int, state: Record) -> None:
    """Until `link_chains`, the links hold the crossed colour tags, negated."""
    row, incoming = events.offsets[event] + place, is_incoming(place)
    pdg, p = events.pdg[row], load(events.momentum, row)
    if incoming or is_coloured(pdg):
        particle = state.partons[state.slots]
        state.slots += 1
    else:
        particle = state.singlet[state.singlet_size]
        state.singlet_size += 1
    set_momentum(particle, p)
    particle.flavour = GLUON if pdg == PDG_GLUON else -pdg if incoming else pdg
    particle.mass = math.sqrt(max(dot(p, p), 0.0)) if abs(pdg) == TOP else 0.0
    particle.place, particle.protection = place, Protection.NONE.value
    particle.previous = -(events.anticolour[row] if incoming else events.colour[row])
    particle.next = -(events.colour[row] if incoming else events.anticolour[row])


@kernel
def link_chains(state: Record) -> None:
    for left in range(state.first_coloured, state.slots):
        tag, right = state.partons[left].next, -1
        for other in range(state.first_coloured, state.slots):
            right = other if state.partons[other].previous == tag else right
        if tag < 0 <= right:
            link(state, left, right)


@kernel
def set_b_mass(state: Record, b_mass: float) -> None:
    state.b_mass, state.massive = b_mass, b_mass > 0
    for slot in range(FIRST_FINAL, state.slots):
        parton = state.partons[slot]
        if abs(parton.flavour) == BOTTOM:
            parton.mass = b_mass
        state.massive |= parton.mass > 0


@kernel
def load_state(events: EventBatch, event: int, state: Record) -> None:
    """Read a canonical event's hard system, as one of the default Born process with massless b quarks.

    The chains are linked, but not yet joined into a ring.
    """
    begin = events.offsets[event]
    state.slots = state.singlet_size = 0
    state.first_coloured = 0 if is_coloured(events.pdg[begin]) else FIRST_FINAL
    for row in range(begin, events.offsets[event + 1]):
        if not is_decay_product(events, row):
            load_particle(events, event, row - begin, state)
    link_chains(state)
    set_born(state, 2, 1, 1, 0)
    set_b_mass(state, 0.0)


@kernel
def load_event(events: EventBatch, event: int, model: Record, state: Record) -> None:
    """`load_state`, with the model's Born process and b mass."""
    load_state(events, event, state)
    born = model.born
    set_born(state, born.partons, born.junctions, born.quark_pairs, born.heavy_flavour)
    set_b_mass(state, model.b_mass)


@inline_kernel
def _store_particle(events: EventBatch, row: int, particle: Record, incoming: bool) -> None:
    flavour = particle.flavour
    events.pdg[row] = PDG_GLUON if flavour == GLUON else -flavour if incoming else flavour
    events.status[row] = Status.INCOMING.value if incoming else Status.FINAL.value
    events.colour[row] = events.anticolour[row] = 0
    if len(events.mother) > 0:
        events.mother[row] = 0
    store(events.momentum, row, momentum(particle))


@inline_kernel
def store_parton(events: EventBatch, row: int, state: Record, slot: int, first_tag: int) -> None:
    """The state's colour lines take one tag a slot, from `first_tag` on."""
    parton, incoming = state.partons[slot], is_incoming(slot)
    _store_particle(events, row, parton, incoming)
    if slot >= state.first_coloured:
        colour = first_tag + parton.previous if parton.flavour >= 0 else 0
        anticolour = first_tag + slot if parton.flavour <= 0 else 0
        events.colour[row], events.anticolour[row] = (
            (anticolour, colour) if incoming else (colour, anticolour)
        )


@kernel
def store_state(state: Record, events: EventBatch, event: int) -> None:
    """Write a state's particles as a canonical event: incoming, singlets, final partons."""
    begin = events.offsets[event]
    for index in range(state.singlet_size):
        _store_particle(events, begin + FIRST_FINAL + index, state.singlet[index], False)
    for slot in range(state.slots):
        row = begin + slot + (0 if is_incoming(slot) else state.singlet_size)
        store_parton(events, row, state, slot, FIRST_TAG)
    events.offsets[event + 1] = begin + state.slots + state.singlet_size
