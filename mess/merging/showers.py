"""The real showers of a history, with their factors at every merging scale and k_R.

One shower serves each merging scale between k_low, that of the state after its first branching, and k_high,
the lowest of the history's states. Scales here are squares. A k_R whose weight grows too large in a shower
gets a fork: the same shower up to there, and then one with its own coupling.
"""

import math

import numpy as np

from mess.events.batch import EventBatch
from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.random import start_stream, uniform
from mess.merging.decays import DECAYS, MAX_EVENT_ROWS, add_decays, has_decays
from mess.merging.history import extra_partons
from mess.merging.result import Outcome
from mess.merging.scales import highest_between, state_t
from mess.merging.weight import history_factor
from mess.shower import departures
from mess.shower.branching import Branching
from mess.shower.conversion import store_state
from mess.shower.evolution import finish_shower, next_branching, skip_branching, start_evolution
from mess.shower.parameters import MAX_VARIATIONS
from mess.shower.state import STATE, copy_state
from mess.shower.variations import NOMINAL, copy_weights, has_left, watch_weights

MAX_TRIES = 1000  # for an unresolved first branching; after them, resolved ones are skipped

SHOWERS = record_type(
    # Of the hard event.
    event=np.int64,
    mu_f=np.float64,
    high_t=np.float64,
    history_factor=np.float64,  # 0 until it is needed
    # Of its present repeat.
    low_t=np.float64,  # of the first try
    key=np.int64,  # for the streams of the tries
    forced=np.int64,  # how many of its showers ran out of tries
    trial_weights=(np.float64, MAX_VARIATIONS),  # of the history and its trial showers
    try_weights=(np.float64, MAX_VARIATIONS),  # and of the tries so far
    # Of the showered batch.
    stored=np.int64,
    full=np.int64,  # 1 if it has no room for another event
    state=STATE,
    decays=DECAYS,
)


@inline_kernel
def event_factor(showers: Record, model: Record, pdf: Record, history: Record, events: EventBatch) -> float:
    if showers.history_factor == 0:
        showers.history_factor = history_factor(
            model, pdf, history, showers.mu_f, events.alpha_s[showers.event]
        )
    return showers.history_factor


@inline_kernel
def _store_factors(
    showers: Record,
    evolution: Record,
    model: Record,
    scales: Record,
    factor: float,
    low_t: float,
    high_t: float,
    showered: EventBatch,
) -> None:
    """`showered.variations` gets the nominal factor, those of the merging scales, and those of k_R."""
    row, factors, forks = showers.stored, showered.variations, evolution.forks
    showered.number[row] = showers.event
    if len(factors) > 0:
        for column in range(scales.count):
            served = forks.followed == NOMINAL and low_t <= scales.all_t[column] < high_t
            factors[row, column] = factor if served else 0.0
        for index in range(model.variations):
            owner = index if has_left(forks.left, index) else NOMINAL
            served = forks.followed == owner and low_t <= scales.merging_t < high_t
            factors[row, scales.count + index] = factor * evolution.weights[index] if served else 0.0
    showers.stored += 1


@inline_kernel
def _finish(
    showers: Record,
    evolution: Record,
    model: Record,
    pdf: Record,
    branching: Branching,
    events: EventBatch,
    showered: EventBatch,
) -> Outcome:
    """Finish the shower, and write it as the next showered event, with the hard event's decays."""
    state, event, index = showers.state, showers.event, showers.stored
    showers.full = int(showered.offsets[index] + MAX_EVENT_ROWS > len(showered.pdg))
    if showers.full or not finish_shower(evolution, model, pdf, state, branching):
        return Outcome.TOO_MANY_PARTONS
    store_state(state, showered, index)
    if not has_decays(events, event):
        return Outcome.KEPT
    return add_decays(showers.decays, evolution, model, pdf, state, events, event, showered, index)


@inline_kernel
def _is_tested(model: Record, scales: Record, history: Record, node: int) -> bool:
    """Whether a node lies below the highest multiplicity."""
    vincia = departures.departs(model, departures.HISTORY)
    return (history.steps - node if vincia else extra_partons(history.nodes[node].state)) < scales.max_jets


@kernel
def _first_branching(
    showers: Record,
    evolution: Record,
    model: Record,
    pdf: Record,
    scales: Record,
    history: Record,
    node: int,
    skipped_t: float,
) -> tuple[Branching, float]:
    """Begin a node's shower, skipping branchings whose k_low is above `skipped_t`. Returns k_low too."""
    state, tested = showers.state, _is_tested(model, scales, history, node)
    copy_state(history.nodes[node].state, state)
    start_evolution(evolution, model, state, history.nodes[node].t, 0.0, showers.mu_f)
    while True:
        branching, low_t = next_branching(evolution, model, pdf, state), 0.0
        if tested and branching.t > 0:
            low_t = state_t(scales, state, departures.veto_t(model, state, branching))
            low_t = math.inf if departures.always_vetoes(model, state, branching) else low_t
        if low_t <= skipped_t:
            return branching, low_t
        skip_branching(evolution, model, state, branching)


@kernel
def _shower_node(
    showers: Record,
    evolution: Record,
    model: Record,
    pdf: Record,
    scales: Record,
    history: Record,
    node: int,
    events: EventBatch,
    showered: EventBatch,
) -> Outcome:
    """CKKW-L tries once. The unitarised scheme goes on until every merging scale has a shower."""
    high_t, tries = showers.high_t, 0
    copy_weights(model, showers.trial_weights, showers.try_weights)
    while high_t > scales.lowest_t and (tries == 0 or scales.unitarised):
        forced = tries == MAX_TRIES
        if scales.unitarised:  # A try's numbers must not depend on which earlier tries were finished.
            start_stream(evolution.stream, showers.key, tries, node)
        copy_weights(model, showers.try_weights, evolution.weights)
        skipped_t = highest_between(scales, 0.0, high_t) if forced else math.inf
        counter = evolution.stream.counter
        branching, low_t = _first_branching(showers, evolution, model, pdf, scales, history, node, skipped_t)
        if tries + node == 0:
            showers.low_t = low_t
        if not forced:
            copy_weights(model, evolution.weights, showers.try_weights)
        if highest_between(scales, low_t, high_t) > 0:
            factor = (1 - 2 * node) * event_factor(showers, model, pdf, history, events) * evolution.sudakov
            left = 0
            for followed in range(NOMINAL, model.variations if low_t <= scales.merging_t < high_t else 0):
                if has_left(left, followed):
                    evolution.stream.counter = counter
                    branching, _ = _first_branching(
                        showers, evolution, model, pdf, scales, history, node, skipped_t
                    )
                elif followed != NOMINAL:
                    continue
                watch_weights(evolution, model, followed)
                result = _finish(showers, evolution, model, pdf, branching, events, showered)
                evolution.forks.watched = False
                if result != Outcome.KEPT:
                    return result
                _store_factors(showers, evolution, model, scales, factor, low_t, high_t, showered)
                left = evolution.forks.left if followed == NOMINAL else left
        high_t, tries = min(high_t, low_t), tries + int(not forced)
        showers.forced += int(forced)
    return Outcome.KEPT


@inline_kernel
def shower_history(
    showers: Record,
    evolution: Record,
    model: Record,
    pdf: Record,
    scales: Record,
    history: Record,
    events: EventBatch,
    showered: EventBatch,
) -> Outcome:
    """Store the showers of the event and, if unitarised, of its counter-event: all of them, or none."""
    stored, result = showers.stored, Outcome.KEPT
    copy_weights(model, evolution.weights, showers.trial_weights)
    if scales.unitarised:
        showers.key = int(uniform(evolution.stream) * 2.0**52)
    for node in range(2 if scales.unitarised and history.steps > 0 else 1):
        result = _shower_node(showers, evolution, model, pdf, scales, history, node, events, showered)
        if result != Outcome.KEPT:
            showers.stored = stored
            break
    return result
