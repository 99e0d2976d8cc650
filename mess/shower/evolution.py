"""The veto algorithm: all antennae compete in one falling sequence of t."""

import math

import numpy as np

from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.random import STREAM, uniform
from mess.shower import departures
from mess.shower.branching import Branching, branch, branching_resolution, coloured_antenna, take_back
from mess.shower.dead_sectors import is_outside_sector
from mess.shower.densities import density_share
from mess.shower.limits import above_thresholds, in_phase_space
from mess.shower.model import log_fraction, shower_coupling, weighs_trials
from mess.shower.parameters import MAX_VARIATIONS
from mess.shower.sectors import has_softer_clustering
from mess.shower.state import FIRST_FINAL, GLUON, MAX_PARTONS, STATE, TOP, Kind, is_incoming, topology_of
from mess.shower.trials import ANTENNA, NO_TRIAL, draw_trial, first_trial, next_trial
from mess.shower.variations import FORKS, passes_coupling

EVOLUTION = record_type(
    stream=STREAM,
    log_t=np.float64,  # how far the evolution has come
    lowest_log_t=np.float64,  # where it stops
    incoming_log_t=np.float64,  # where IF and II antennae begin
    log_x=(np.float64, 2),
    violations=np.int64,  # trials at which an overestimate was too low
    weights=(np.float64, MAX_VARIATIONS),  # of the k_R variations; the caller starts them
    sudakov=np.float64,  # the no-branching probability, if that is a weight; likewise
    forks=FORKS,
    species=(np.int64, 2 * TOP + 1),  # for Vincia's sector veto
    trials=(np.float64, MAX_PARTONS),  # ln t, by the slot of the antenna's left parton
    antennae=(ANTENNA, MAX_PARTONS),
    backup=STATE,
)


@kernel
def start_evolution(
    evolution: Record, model: Record, state: Record, highest_t: float, lowest_t: float, mu_f: float
) -> None:
    evolution.log_t = math.log(highest_t)
    evolution.lowest_log_t = math.log(lowest_t) if lowest_t > 0 else -math.inf
    evolution.incoming_log_t = math.log(departures.incoming_cap(model, state, mu_f))
    if departures.departs(model, departures.SECTOR_LIST):
        departures.protect_species(model, state, evolution.species)
    for side in range(state.first_coloured, FIRST_FINAL):
        evolution.log_x[side] = log_fraction(model, state, side)
    for slot in range(state.slots):
        coloured = slot >= state.first_coloured
        evolution.trials[slot] = first_trial(evolution, model, state, slot) if coloured else NO_TRIAL


@kernel
def renew_trials(evolution: Record, model: Record, state: Record, branching: Branching) -> None:
    """Redraw the trials of the antennae that touch the three partons of a branching.

    An II branching boosts all others too, but leaves their invariants as they were.
    """
    for parent in (branching.first, branching.second):
        if is_incoming(parent):
            evolution.log_x[parent] = log_fraction(model, state, parent)
    slot = state.partons[branching.left].previous
    if slot == state.slots - 1:
        slot = state.partons[slot].previous
    for _ in range(min(4, state.slots - state.first_coloured)):
        evolution.trials[slot] = first_trial(evolution, model, state, slot)
        slot = state.partons[slot].next


@inline_kernel
def _highest_trial(evolution: Record, size: int) -> tuple[int, float]:
    best, highest = 0, NO_TRIAL
    for slot in range(size):
        best = slot if evolution.trials[slot] > highest else best
        highest = max(highest, evolution.trials[slot])
    return best, highest


@inline_kernel
def _checked(evolution: Record, share: float) -> float:
    evolution.violations += int(share > 1 + 1e-9)
    return share


@inline_kernel
def _has_own_veto(model: Record) -> bool:
    """Checks replace the sector veto by Vincia's, or turn it off."""
    return model.sector_slack < 1 and not departures.departs(model, departures.SECTOR_LIST)


@inline_kernel
def _accept(
    evolution: Record, model: Record, pdf: Record, state: Record, antenna: Record
) -> tuple[bool, Branching]:
    """Draw a trial and weigh it against its overestimate, the cheapest factor first.

    If trials give weights, the coupling waits until after the sector veto.
    """
    trial, overestimate = draw_trial(antenna, state, evolution.stream, math.exp(evolution.log_t))
    if not in_phase_space(topology_of(trial.first, trial.second), trial.u, trial.v):
        return False, trial
    if _has_own_veto(model) and is_outside_sector(state, trial):
        return False, trial
    share = 1 / overestimate
    if model.departures:
        trial = departures.relabelled(model, trial)
        share *= departures.rate_factor(model, state, trial)
    share = _checked(evolution, share * coloured_antenna(state, trial))
    level, kind = uniform(evolution.stream), trial.kind.value
    if share <= level:
        return False, trial
    window = model.windows[antenna.window]
    if not weighs_trials(model) and level >= share * window.least_share[kind]:
        coupling = shower_coupling(model, kind, trial.t) / window.alpha_s[kind]
        if share * _checked(evolution, coupling) <= level:
            return False, trial
    if is_incoming(trial.first):
        level = uniform(evolution.stream)
        share, flavour = density_share(model, pdf, antenna, trial, evolution.log_t, level)
        if _checked(evolution, share) <= level:
            return False, trial
        trial = Branching(
            trial.kind, trial.first, trial.second, trial.left, flavour, trial.u, trial.v, trial.t
        )
    return above_thresholds(state, trial), trial


@kernel
def branch_in_sector(evolution: Record, model: Record, state: Record, branching: Branching) -> bool:
    """Make a branching, at a random azimuth, unless the sector veto rejects it."""
    branch(state, branching, 2 * math.pi * uniform(evolution.stream), evolution.backup)
    departures.relabel_daughters(model, state, branching)
    limit = branching_resolution(branching) * (1 - model.sector_slack)
    if departures.departs(model, departures.SECTOR_LIST):
        vetoed = departures.lists_softer_clustering(state, limit, evolution.species)
    else:
        vetoed = has_softer_clustering(state, limit, state.slots - 1)
    if vetoed:
        take_back(state, branching, evolution.backup)
    return not vetoed


@kernel
def next_branching(evolution: Record, model: Record, pdf: Record, state: Record) -> Branching:
    """Evolve to the next branching and make it; its t is 0 if there is none. Call `renew_trials` to go on."""
    left, evolution.log_t = _highest_trial(evolution, state.slots)
    while evolution.log_t != NO_TRIAL:
        # Found now, the runner-up does not wait for the trial's long chain of arithmetic.
        evolution.trials[left] = NO_TRIAL
        rival, rival_log_t = _highest_trial(evolution, state.slots)
        antenna = evolution.antennae[left]
        accepted, trial = _accept(evolution, model, pdf, state, antenna)
        if accepted and branch_in_sector(evolution, model, state, trial):
            kind = trial.kind.value
            bound = model.windows[antenna.window].alpha_s[kind]
            if not weighs_trials(model) or passes_coupling(evolution, model, kind, trial.t, bound):
                return trial
            take_back(state, trial, evolution.backup)
        log_t = evolution.trials[left] = next_trial(antenna, model, evolution.stream, evolution.log_t)
        left, evolution.log_t = left if log_t > rival_log_t else rival, max(log_t, rival_log_t)
    return Branching(Kind.EMISSION, -1, -1, -1, GLUON, 0.0, 0.0, 0.0)


@kernel
def skip_branching(evolution: Record, model: Record, state: Record, branching: Branching) -> None:
    """Take back what `next_branching` just made, so that it may go on from there."""
    take_back(state, branching, evolution.backup)
    antenna = evolution.antennae[branching.left]
    evolution.trials[branching.left] = next_trial(antenna, model, evolution.stream, evolution.log_t)


@kernel
def finish_shower(evolution: Record, model: Record, pdf: Record, state: Record, branching: Branching) -> bool:
    """Go on from what `next_branching` gave, down to the cutoffs. False if the state has no room left."""
    while branching.t > 0:
        if state.slots == MAX_PARTONS:
            return False
        renew_trials(evolution, model, state, branching)
        branching = next_branching(evolution, model, pdf, state)
    return True
