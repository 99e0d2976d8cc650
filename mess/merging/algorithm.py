"""The merging of a batch of events, step by step as in the paper's section 2.4."""

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch
from mess.kernels.clock import nanoseconds
from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.random import start_stream
from mess.merging.decays import DECAYS, add_decays, has_decays
from mess.merging.decays import MAX_EVENT_ROWS as MAX_EVENT_ROWS
from mess.merging.history import SEARCH, extra_partons, find_history
from mess.merging.result import Outcome
from mess.merging.scales import Definition, is_resolved
from mess.merging.weight import has_density, history_factor, trial_branches
from mess.shower import departures
from mess.shower.conversion import load_event, store_state
from mess.shower.evolution import EVOLUTION, finish_shower, next_branching, start_evolution
from mess.shower.state import STATE, copy_state

# A thread's scratch space, and how far it has come in its batch.
WORKSPACE = record_type(
    seed=np.int64,
    first_stream=np.int64,  # a hard event's showers use this stream and those after it
    showers_done=np.int64,
    showers_kept=np.int64,
    incomplete=np.int64,
    unordered=np.int64,
    history_nanoseconds=np.int64,
    total_nanoseconds=np.int64,
    search=SEARCH,
    evolution=EVOLUTION,
    state=STATE,
    decays=DECAYS,
)


@inline_kernel
def _event_history(work: Record, model: Record, scales: Record, events: EventBatch, event: int) -> Outcome:
    state = work.search.event
    load_event(events, event, model, state)
    if (
        scales.definition != Definition.PT
        and extra_partons(state) > 0
        and not is_resolved(scales, state, 0.0)
    ):
        return Outcome.BELOW_MERGING_SCALE
    return find_history(work.search, model, scales, events.scale[event])


@inline_kernel
def _shower(
    work: Record, model: Record, pdf: Record, scales: Record, history: Record, mu_f: float
) -> Outcome:
    """Shower the hard event into `work.state`. Below the highest multiplicity, test the first branching."""
    state, evolution = work.state, work.evolution
    copy_state(history.nodes[0].state, state)
    jets = history.steps if departures.departs(model, departures.HISTORY) else extra_partons(state)
    start_evolution(evolution, model, state, history.nodes[0].t, 0.0, mu_f)
    branching = next_branching(evolution, model, pdf, state)
    tested = branching.t > 0 and jets < scales.max_jets
    if tested and is_resolved(scales, state, departures.veto_t(model, state, branching)):
        return Outcome.VETOED_BRANCHING
    if tested and departures.always_vetoes(model, state, branching):
        return Outcome.VETOED_BRANCHING
    return (
        Outcome.KEPT if finish_shower(evolution, model, pdf, state, branching) else Outcome.TOO_MANY_PARTONS
    )


@inline_kernel
def _store(
    work: Record, model: Record, pdf: Record, events: EventBatch, event: int, showered: EventBatch
) -> Outcome:
    """Write `work.state` as the next showered event, with the hard event's decays."""
    state, index = work.state, work.showers_kept
    store_state(state, showered, index)
    if not has_decays(events, event):
        return Outcome.KEPT
    return add_decays(work.decays, work.evolution, model, pdf, state, events, event, showered, index)


@inline_kernel
def _survives_trials(evolution: Record, model: Record, pdf: Record, history: Record, mu_f: float) -> bool:
    index = history.steps
    while index > 0 and not trial_branches(evolution, model, pdf, history, index, mu_f):
        index -= 1
    return index == 0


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
) -> None:
    """Go on from `work.showers_done`, until the batch is finished or `showered` is full."""
    repeats, started, loaded = factor.shape[1], nanoseconds(), -1
    verdict, weight = Outcome.KEPT, 0.0
    while work.showers_done < factor.size:
        if showered.offsets[work.showers_kept] + MAX_EVENT_ROWS > len(showered.pdg):
            break
        event, repeat = work.showers_done // repeats, work.showers_done % repeats
        mu_f = events.scale[event]
        if event != loaded:
            before = nanoseconds()
            loaded, verdict, weight = event, _event_history(work, model, scales, events, event), 0.0
            work.history_nanoseconds += nanoseconds() - before
        history, result = work.search.histories[work.search.best], verdict
        if result == Outcome.KEPT:
            if repeat == 0:
                work.incomplete += int(history.missing > 0)
                work.unordered += int(not history.ordered)
            start_stream(work.evolution.stream, work.seed, events.number[event], work.first_stream + repeat)
            if history.steps > 0 and not has_density(model, pdf, work.search.event, mu_f):
                result = Outcome.VANISHING_DENSITY
            elif not _survives_trials(work.evolution, trial_model, pdf, history, mu_f):
                result = Outcome.TRIAL_BRANCHING
            else:
                result = _shower(work, model, pdf, scales, history, mu_f)
        if result == Outcome.KEPT:
            result = _store(work, model, pdf, events, event, showered)
        if result == Outcome.KEPT:
            if weight == 0:
                weight = history_factor(model, pdf, history, mu_f, events.alpha_s[event])
            factor[event, repeat] = weight
            work.showers_kept += 1
        outcome[event, repeat] = result.value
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
