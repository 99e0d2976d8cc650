"""An event's shower history: one for each ring, of which the best is kept (the paper's section 2.3)."""

import math

import numpy as np

from mess.events.batch import MAX_HARD_PARTONS
from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.merging.born import born_weight
from mess.merging.result import Outcome
from mess.merging.rings import CHAINS, find_chains, next_ring
from mess.merging.scales import Definition, jets_t, lower_jets_t
from mess.shower import departures
from mess.shower.branching import cluster
from mess.shower.sectors import at_born_junction, softest_clustering
from mess.shower.state import STATE, Kind, copy_state, has_jet_or_photon, topology_of

BORN_PARTONS = 2  # of the default Born process

NODE = record_type(
    t=np.float64,  # of the branching that made this state; the starting scale for the last node
    kind=np.int64,
    topology=np.int64,
    resolution=np.float64,
    state=STATE,
)
HISTORY = record_type(
    steps=np.int64,  # clusterings made
    missing=np.int64,  # clusterings that could not be made; 0 if complete
    ordered=np.bool_,
    log_weight=np.float64,  # of the product of antennae
    nodes=(NODE, MAX_HARD_PARTONS),  # node 0 is the hard event, node `steps` the Born state
)
SEARCH = record_type(
    best=np.int64,  # which of the two histories is the best so far
    candidates=np.int64,
    cut_t=np.float64,  # of the best; 0 if there is none
    chains=CHAINS,
    event=STATE,
    histories=(HISTORY, 2),
)


@inline_kernel
def extra_partons(state: Record) -> int:
    return state.slots - state.first_coloured - state.born.partons


@inline_kernel
def starting_t(model: Record, scales: Record, state: Record, mu_f: float) -> float:
    """Where a history's last state starts. Above mu_F, a shower would repeat a hadronic Born's jets."""
    hadronic = state.first_coloured == 0
    capped = (hadronic or departures.departs(model, departures.SCALE_CAP)) and has_jet_or_photon(state)
    return mu_f * mu_f if scales.start_at_mu_f or extra_partons(state) > 0 or capped else scales.kinematic_t


@kernel
def cluster_ring(
    model: Record, scales: Record, event: Record, mu_f: float, history: Record, must_be_ordered: bool
) -> bool:
    """Cluster a ring as far as it goes. False if it was given up."""
    vincia = departures.departs(model, departures.HISTORY)
    copy_state(event, history.nodes[0].state)
    history.steps, history.missing, history.ordered = 0, extra_partons(event), True
    product, previous_t = 1.0, 0.0
    while history.missing > 0:
        node = history.nodes[history.steps]
        step = departures.history_clustering(node.state) if vincia else softest_clustering(node.state)
        if step.resolution == math.inf:
            break
        if step.kind in (Kind.SPLITTING, Kind.GLUON_CONVERSION) and at_born_junction(node.state, step.j):
            return False  # Vincia's rule: this ring comes again, with the junction that survives.
        history.steps += 1
        history.missing -= 1
        copy_state(node.state, history.nodes[history.steps].state)
        node.t, antenna = cluster(history.nodes[history.steps].state, step)
        node.kind, node.topology = step.kind.value, topology_of(step.first, step.second).value
        node.resolution = step.resolution
        history.ordered &= node.t > previous_t
        if must_be_ordered and not history.ordered:
            return False
        product, previous_t = product * antenna, node.t
    history.nodes[history.steps].t = starting_t(model, scales, history.nodes[history.steps].state, mu_f)
    history.ordered &= history.nodes[history.steps].t > previous_t
    history.log_weight = math.log(product)
    return True


@kernel
def cut_t(model: Record, scales: Record, history: Record) -> float:
    """The square of the merging scale below which a history passes: the lowest of all its states'.

    A Born state counts only in a hadron collision, where its jets have a cross section that diverges.
    """
    born, lowest = history.nodes[history.steps].state, math.inf
    if scales.max_jets > 0 and history.missing == 0 and born.first_coloured == 0:
        lowest = jets_t(scales, born)
    if scales.definition == Definition.PT:
        only_last = departures.departs(model, departures.PT_SCALE)
        first, stop = max(history.steps - 1, 0) if only_last else 0, history.steps
    else:
        first, stop = 0, history.steps + int(history.missing > 0)
    for index in range(first, stop):
        node = history.nodes[index]
        by_pt = scales.definition == Definition.PT
        lowest = min(lowest, node.t) if by_pt else lower_jets_t(scales, node.state, lowest)
    return lowest


@inline_kernel
def passes_cut(model: Record, scales: Record, history: Record) -> bool:
    return cut_t(model, scales, history) > scales.merging_t


@inline_kernel
def _likelihood(history: Record, with_born: bool) -> float:
    if with_born and history.missing == 0:
        return history.log_weight + math.log(born_weight(history.nodes[history.steps].state))
    return history.log_weight


@kernel
def _is_better(model: Record, new: Record, best: Record) -> bool:
    """More complete, else ordered, else with the larger equation (12) of the paper."""
    if new.missing != best.missing:
        return new.missing < best.missing
    default = not departures.departs(model, departures.HISTORY)
    if default and new.ordered != best.ordered:
        return new.ordered
    return _likelihood(new, default) > _likelihood(best, default)


@kernel
def find_history(search: Record, model: Record, scales: Record, mu_f: float) -> Outcome:
    """Find the history of `search.event`, as `search.histories[search.best]`, and cut on it."""
    event, cut_first = search.event, departures.departs(model, departures.HISTORY)
    search.best, search.candidates, search.cut_t = -1, 0, 0.0
    if not find_chains(event, search.chains):
        return Outcome.NO_COLOUR_RING
    settled = False  # Once a complete, ordered history is known, no unordered one can win.
    while next_ring(event, search.chains):
        search.candidates += 1
        spare = int(search.best == 0)
        new = search.histories[spare]
        if not cluster_ring(model, scales, event, mu_f, new, settled):
            continue
        if cut_first and not passes_cut(model, scales, new):
            continue
        if search.best < 0 or _is_better(model, new, search.histories[search.best]):
            search.best = spare
            settled = not cut_first and new.missing == 0 and new.ordered
    if search.candidates == 0:
        return Outcome.NO_COLOUR_RING
    if search.best >= 0:
        search.cut_t = cut_t(model, scales, search.histories[search.best])
    return Outcome.KEPT if search.cut_t > scales.merging_t else Outcome.BELOW_MERGING_SCALE
