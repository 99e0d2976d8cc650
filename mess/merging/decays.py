"""Decays in the file: products follow their resonance, and a singlet's partons shower by themselves."""

import numpy as np

from mess.events.batch import MAX_HARD_PARTONS, EventBatch, Status
from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.vectors import Vector, add, combine, dot, load, store
from mess.merging.result import Outcome
from mess.merging.rings import CHAINS, find_chains, next_ring
from mess.shower.conversion import (
    FIRST_TAG,
    is_coloured,
    is_decay_product,
    link_chains,
    load_particle,
    set_b_mass,
    store_parton,
)
from mess.shower.evolution import finish_shower, next_branching, start_evolution
from mess.shower.state import (
    FIRST_FINAL,
    MAX_PARTONS,
    MAX_SINGLETS,
    momentum,
    on_shell,
    quark_pairs,
    set_born,
    set_momentum,
)

MAX_HARD_ROWS = FIRST_FINAL + MAX_HARD_PARTONS + MAX_SINGLETS
MAX_EVENT_ROWS = 2 * MAX_PARTONS + MAX_HARD_ROWS

# A place counts a hard event's particles from 0. A row is one of a batch.
DECAYS = record_type(
    hard_begin=np.int64,  # the first row of the hard event
    begin=np.int64,  # and of the showered one
    end=np.int64,
    next_tag=np.int64,
    row=(np.int64, MAX_HARD_ROWS),  # where each place went in the showered batch; -1 until it has
    leader=(np.int64, MAX_HARD_ROWS),  # the place whose boost it shares
    chains=CHAINS,
)


@inline_kernel
def has_decays(events: EventBatch, event: int) -> bool:
    return is_decay_product(events, events.offsets[event + 1] - 1)


@kernel
def _follow(decays: Record, hard: EventBatch, showered: EventBatch, mother: int, p: Vector) -> Vector:
    """Apply the pure boost that takes the leader's old momentum to its new one."""
    leader = decays.leader[mother]
    old, new = load(hard.momentum, decays.hard_begin + leader), load(showered.momentum, decays.row[leader])
    both = add(old, new)
    return add(p, combine(2 * dot(old, p) / dot(old, old), new, -2 * dot(both, p) / dot(both, both), both))


@kernel
def _new_tag(decays: Record, hard: EventBatch, showered: EventBatch, place: int, tag: int) -> int:
    """A colour line of a decay keeps the tag that it has at the mother or at an earlier sister."""
    if tag == 0:
        return 0
    mother = hard.mother[decays.hard_begin + place] - 1
    for other in range(mother, place):
        row = decays.hard_begin + other
        if other == mother or hard.mother[row] - 1 == mother:
            if hard.colour[row] == tag:
                return int(showered.colour[decays.row[other]])
            if hard.anticolour[row] == tag:
                return int(showered.anticolour[decays.row[other]])
    decays.next_tag += 1
    return decays.next_tag - 1


@inline_kernel
def _note(decays: Record, place: int, row: int, leader: int) -> None:
    decays.row[place], decays.leader[place] = row, leader


@inline_kernel
def _add_daughter(decays: Record, showered: EventBatch, mother: int) -> None:
    showered.status[decays.row[mother]] = Status.INTERMEDIATE.value
    showered.mother[decays.end] = decays.row[mother] - decays.begin + 1
    decays.end += 1


@kernel
def _carry(decays: Record, hard: EventBatch, showered: EventBatch, place: int, mother: int) -> None:
    old, new = decays.hard_begin + place, decays.end
    showered.pdg[new], showered.status[new] = hard.pdg[old], Status.FINAL.value
    showered.colour[new] = _new_tag(decays, hard, showered, place, hard.colour[old])
    showered.anticolour[new] = _new_tag(decays, hard, showered, place, hard.anticolour[old])
    store(showered.momentum, new, _follow(decays, hard, showered, mother, load(hard.momentum, old)))
    _note(decays, place, new, decays.leader[mother])
    _add_daughter(decays, showered, mother)


@kernel
def _load_system(
    decays: Record,
    hard: EventBatch,
    event: int,
    showered: EventBatch,
    mother: int,
    b_mass: float,
    state: Record,
) -> bool:
    """A singlet's partons, as a Born state of their own. False if they form no ring."""
    state.slots = state.first_coloured = FIRST_FINAL
    state.singlet_size = 0
    for row in range(decays.hard_begin + mother, hard.offsets[event + 1]):
        if hard.mother[row] - 1 == mother and is_coloured(hard.pdg[row]):
            load_particle(hard, event, row - decays.hard_begin, state)
    link_chains(state)
    set_b_mass(state, b_mass)
    set_born(state, state.slots - FIRST_FINAL, quark_pairs(state), quark_pairs(state), 0)
    for slot in range(FIRST_FINAL, state.slots):
        parton = state.partons[slot]
        set_momentum(parton, on_shell(_follow(decays, hard, showered, mother, momentum(parton)), parton.mass))
    return find_chains(state, decays.chains) and next_ring(state, decays.chains)


@inline_kernel
def _store_system(decays: Record, state: Record, showered: EventBatch, mother: int) -> None:
    for slot in range(FIRST_FINAL, state.slots):
        store_parton(showered, decays.end, state, slot, decays.next_tag)
        _note(decays, state.partons[slot].place, decays.end, state.partons[slot].place)
        _add_daughter(decays, showered, mother)
    decays.next_tag += state.slots


@inline_kernel
def _start(decays: Record, state: Record, hard_begin: int, showered: EventBatch, index: int) -> None:
    """Note where `store_state` has put the hard system's particles."""
    decays.hard_begin, decays.next_tag = hard_begin, FIRST_TAG + state.slots
    decays.begin, decays.end = showered.offsets[index], showered.offsets[index + 1]
    for place in range(MAX_HARD_ROWS):
        decays.row[place] = -1
    for number in range(state.singlet_size):
        place = state.singlet[number].place
        _note(decays, place, decays.begin + FIRST_FINAL + number, place)
    for slot in range(FIRST_FINAL, state.slots):
        place = state.partons[slot].place
        _note(decays, place, decays.begin + state.singlet_size + slot, place)


@kernel
def add_decays(
    decays: Record,
    evolution: Record,
    model: Record,
    pdf: Record,
    state: Record,
    hard: EventBatch,
    event: int,
    showered: EventBatch,
    index: int,
) -> Outcome:
    """Extend the showered event that was just stored from `state`, which is then used as scratch."""
    _start(decays, state, hard.offsets[event], showered, index)
    for row in range(hard.offsets[event], hard.offsets[event + 1]):
        place, mother = row - decays.hard_begin, hard.mother[row] - 1
        if not is_decay_product(hard, row) or decays.row[place] >= 0:
            continue
        if not is_coloured(hard.pdg[row]) or is_coloured(hard.pdg[decays.hard_begin + mother]):
            _carry(decays, hard, showered, place, mother)
            continue
        if not _load_system(decays, hard, event, showered, mother, model.b_mass, state):
            return Outcome.NO_COLOUR_RING
        resonance = load(hard.momentum, decays.hard_begin + mother)
        start_evolution(evolution, model, state, dot(resonance, resonance), 0.0, 1.0)
        fits = finish_shower(evolution, model, pdf, state, next_branching(evolution, model, pdf, state))
        if not fits or decays.end - decays.begin + state.slots > MAX_EVENT_ROWS - MAX_HARD_ROWS:
            return Outcome.TOO_MANY_PARTONS
        _store_system(decays, state, showered, mother)
    showered.offsets[index + 1] = decays.end
    return Outcome.KEPT
