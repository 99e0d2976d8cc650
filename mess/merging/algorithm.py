"""The merging of a batch of events, step by step as in the paper's section 2.4."""

import math

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch
from mess.kernels.clock import nanoseconds
from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.random import start_stream
from mess.merging.decays import MAX_EVENT_ROWS as MAX_EVENT_ROWS
from mess.merging.history import SEARCH, extra_partons, find_history
from mess.merging.result import Outcome
from mess.merging.scales import Definition, jets_t
from mess.merging.showers import SHOWERS, event_factor, shower_history
from mess.merging.weight import has_density, start_variations, trial_branches
from mess.shower.conversion import load_event
from mess.shower.evolution import EVOLUTION

# A thread's scratch space, and how far it has come in its batch.
WORKSPACE = record_type(
    seed=np.int64,
    first_stream=np.int64,  # a hard event's showers use this stream and those after it
    showers_done=np.int64,
    incomplete=np.int64,
    unordered=np.int64,
    forced=np.int64,
    history_nanoseconds=np.int64,
    total_nanoseconds=np.int64,
    search=SEARCH,
    evolution=EVOLUTION,
    showers=SHOWERS,
)


@inline_kernel
def _event_history(work: Record, model: Record, scales: Record, events: EventBatch, event: int) -> Outcome:
    """The verdict is that at the nominal merging scale."""
    state, showers = work.search.event, work.showers
    load_event(events, event, model, state)
    showers.event, showers.mu_f, showers.high_t, showers.history_factor = event, events.scale[event], 0.0, 0.0
    if (
        scales.definition != Definition.PT
        and extra_partons(state) > 0
        and jets_t(scales, state) <= scales.lowest_t
    ):
        return Outcome.BELOW_MERGING_SCALE
    verdict = find_history(work.search, model, scales, showers.mu_f)
    showers.high_t = work.search.cut_t
    return verdict


@inline_kernel
def _trials(work: Record, model: Record, pdf: Record, history: Record) -> Outcome:
    index, mu_f = history.steps, work.showers.mu_f
    if index > 0 and not has_density(model, pdf, work.search.event, mu_f):
        return Outcome.VANISHING_DENSITY
    work.evolution.sudakov = 1.0
    start_variations(model, history, work.evolution.weights)
    while index > 0 and not trial_branches(work.evolution, model, pdf, history, index, mu_f):
        index -= 1
    return Outcome.KEPT if index == 0 else Outcome.TRIAL_BRANCHING


@inline_kernel
def _nominal(showers: Record, scales: Record, verdict: Outcome, result: Outcome) -> Outcome:
    if verdict != Outcome.KEPT:
        return verdict
    vetoed = result == Outcome.KEPT and not scales.unitarised and showers.low_t > scales.merging_t
    return Outcome.VETOED_BRANCHING if vetoed else result


@inline_kernel
def _count(work: Record, history: Record, verdict: Outcome, repeat: int) -> None:
    work.forced += work.showers.forced
    if verdict == Outcome.KEPT and repeat == 0:
        work.incomplete += int(history.missing > 0)
        work.unordered += int(not history.ordered)


@kernel
def merge_batch(
    work: Record,
    model: Record,
    trial_model: Record,
    pdf: Record,
    scales: Record,
    events: EventBatch,
    factor: NDArray[np.float64],
    outcome: NDArray[np.int8],
    showered: EventBatch,
    windows: NDArray[np.float64] | None = None,
) -> None:
    """Go on from `work.showers_done`, until the batch is finished or `showered` is full.

    `windows`, unless empty, gets the weight without the veto, k_low, k_high and the history's steps.
    """
    repeats, started, loaded = factor.shape[1], nanoseconds(), -1
    showers, verdict = work.showers, Outcome.KEPT
    while work.showers_done < factor.size:
        event, repeat = work.showers_done // repeats, work.showers_done % repeats
        if event != loaded:
            before = nanoseconds()
            loaded, verdict = event, _event_history(work, model, scales, events, event)
            work.history_nanoseconds += nanoseconds() - before
        history, result = work.search.histories[work.search.best], Outcome.BELOW_MERGING_SCALE
        showers.forced = showers.full = 0
        if showers.high_t > scales.lowest_t:
            start_stream(work.evolution.stream, work.seed, events.number[event], work.first_stream + repeat)
            result = _trials(work, trial_model, pdf, history)
        if result == Outcome.KEPT:
            result = shower_history(showers, work.evolution, model, pdf, scales, history, events, showered)
        if showers.full:
            break
        if windows is not None and len(windows) > 0 and result == Outcome.KEPT:
            windows[event, repeat, 0] = (
                event_factor(showers, model, pdf, history, events) * work.evolution.sudakov
            )
            windows[event, repeat, 1] = math.sqrt(showers.low_t)
            windows[event, repeat, 2] = math.sqrt(showers.high_t)
            windows[event, repeat, 3] = history.steps
        result = _nominal(showers, scales, verdict, result)
        if result == Outcome.KEPT and not (scales.unitarised and history.steps > 0):
            factor[event, repeat] = showers.history_factor * work.evolution.sudakov
        outcome[event, repeat] = result.value
        _count(work, history, verdict, repeat)
        work.showers_done += 1
    work.total_nanoseconds += nanoseconds() - started


@kernel
def cluster_batch(
    search: Record, model: Record, scales: Record, events: EventBatch, complete: NDArray[np.bool_]
) -> None:
    """Find the histories and nothing more."""
    for event in range(len(complete)):
        load_event(events, event, model, search.event)
        find_history(search, model, scales, events.scale[event])
        complete[event] = search.best >= 0 and search.histories[search.best].missing == 0
