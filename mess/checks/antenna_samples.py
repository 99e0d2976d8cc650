"""Samples whose matrix element is the shower's own approximation.

That is the Born process times sector antennae, over the ordered region, with a fixed coupling and the
densities at mu_F. They are drawn without the shower's overestimates, which they therefore test.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch, blank_batch
from mess.kernels.jit import Record, inline_kernel, kernel, new_record, record_type
from mess.kernels.random import start_stream, uniform
from mess.merging.history import starting_t
from mess.merging.merger import Merger
from mess.merging.rings import CHAINS, find_chains, next_ring
from mess.merging.scales import is_resolved
from mess.qcd.pdf import density
from mess.shower.branching import Branching, coloured_antenna, splitting_sign, take_back
from mess.shower.conversion import load_event, load_state, store_state
from mess.shower.evolution import EVOLUTION, branch_in_sector
from mess.shower.limits import FLAVOURS, MAX_FRACTION, above_thresholds, in_phase_space
from mess.shower.model import log_fraction, proton_flavour
from mess.shower.state import (
    FIRST_FINAL,
    GLUON,
    STATE,
    Kind,
    Topology,
    copy_state,
    invariant,
    is_incoming,
    topology_of,
)

_CANDIDATES = 32  # of which one is taken, in proportion to its weight
_SPREAD = 1.5  # of the logistic density in ln t

SCRATCH = record_type(evolution=EVOLUTION, chains=CHAINS, state=STATE, chosen=STATE)


@inline_kernel
def _draw_point(topology: Topology, eps: float, log_x: float, r: float) -> tuple[float, float, float]:
    """u and v at t = eps s_0, and du dv / (dln t dr). `log_x` is that of the incoming ends' product."""
    if topology == Topology.FF:
        v = eps**r
        return eps / v, v, -eps * math.log(eps)
    if topology == Topology.IF:
        length = -log_x - math.log(eps)
        gain = eps * math.exp(r * length)
        u, v = eps / gain, gain / (1 + gain)
        return u, v, u * v * (1 - v) * length
    length = -2 * log_x - math.log(eps * (1 + eps))
    excess = math.exp(-log_x - r * length)  # s_aj / s_0 - eps
    v = eps / (eps + excess)
    u = eps * (1 - v) / (v + eps)
    return u, v, u * v * excess / ((eps + excess) * (1 + eps + excess)) * length


@inline_kernel
def _draw_kind(stream: Record, state: Record, end: int) -> tuple[Kind, int, float]:
    """An emission or this end's change of flavour, the flavour but for its sign in S, and 1/probability."""
    if uniform(stream) < 0.5:
        return Kind.EMISSION, GLUON, 2.0
    flavour = 1 + int(FLAVOURS * uniform(stream))
    if not is_incoming(end):
        return Kind.SPLITTING, flavour, 4.0 * FLAVOURS if state.partons[end].flavour == GLUON else 0.0
    if state.partons[end].flavour != GLUON:
        return Kind.QUARK_CONVERSION, state.partons[end].flavour, 4.0
    return Kind.GLUON_CONVERSION, flavour if uniform(stream) < 0.5 else -flavour, 8.0 * FLAVOURS


@kernel
def _draw_branching(
    stream: Record, model: Record, state: Record, typical_t: float
) -> tuple[Branching, float]:
    """Any branching of the state, and its phase space over the density with which it was drawn."""
    coloured = state.slots - state.first_coloured
    left = state.first_coloured + int(coloured * uniform(stream))
    right = state.partons[left].next
    first, second = (left, right) if uniform(stream) < 0.5 else (right, left)
    kind, flavour, weight = _draw_kind(stream, state, first)
    if is_incoming(second) and not is_incoming(first):
        first, second = second, first
    if kind == Kind.SPLITTING:
        flavour *= splitting_sign(first, second, left)
    r, log_x = uniform(stream), 0.0
    t = typical_t * (r / (1 - r)) ** _SPREAD
    for end in (first, second):
        log_x += log_fraction(model, state, end) if is_incoming(end) else 0.0
    eps = t / invariant(state.partons[left], state.partons[right])
    u, v, volume = _draw_point(topology_of(first, second), eps, log_x, uniform(stream))
    weight *= coloured * _SPREAD / (r * (1 - r)) * volume * model.strength[kind.value]
    return Branching(kind, first, second, left, flavour, u, v, t), weight if state.partons[
        left
    ].flavour <= 0 else 0.0


@kernel
def _densities(model: Record, pdf: Record, state: Record, mu_f: float) -> float:
    product = 1.0
    for side in range(state.first_coloured, FIRST_FINAL):
        flavour, log_x = (
            proton_flavour(model, side, state.partons[side].flavour),
            log_fraction(model, state, side),
        )
        product *= density(pdf, flavour, log_x, 2 * math.log(mu_f))
    return product


@inline_kernel
def _within_beams(model: Record, state: Record, branching: Branching) -> bool:
    within = True
    for end in (branching.first, branching.second):
        within &= not is_incoming(end) or state.partons[end].e < MAX_FRACTION * model.beam_energy[end]
    return within


@kernel
def add_branching(
    scratch: Record, model: Record, pdf: Record, scales: Record, below_t: float, mu_f: float
) -> tuple[float, float]:
    """Add a resolved branching to `scratch.state`. Returns its t, and its weight per unit of alpha_s."""
    state, evolution, total, chosen_t = scratch.state, scratch.evolution, 0.0, 0.0
    before = _densities(model, pdf, state, mu_f)
    for _ in range(_CANDIDATES):
        branching, weight = _draw_branching(evolution.stream, model, state, 3 * scales.merging_t)
        topology = topology_of(branching.first, branching.second)
        if not (weight > 0 and in_phase_space(topology, branching.u, branching.v)):
            continue
        if not (
            math.exp(model.log_cutoff_t[topology.value]) < branching.t < below_t
            and above_thresholds(state, branching)
        ):
            continue
        weight *= coloured_antenna(state, branching) / (4 * math.pi * _CANDIDATES)
        if not branch_in_sector(evolution, model, state, branching):
            continue
        if _within_beams(model, state, branching) and is_resolved(scales, state, branching.t):
            weight *= _densities(model, pdf, state, mu_f) / before
            total += weight
            if uniform(evolution.stream) * total < weight:
                copy_state(state, scratch.chosen)
                chosen_t = branching.t
        take_back(state, branching, evolution.backup)
    if total > 0:
        copy_state(scratch.chosen, state)
    return chosen_t, total


@kernel
def load_ring(events: EventBatch, event: int, chains: Record, state: Record) -> None:
    """An event in the first of its rings."""
    load_state(events, event, state)
    find_chains(state, chains)
    next_ring(state, chains)


@kernel
def load_born(events: EventBatch, event: int, model: Record, chains: Record, state: Record) -> None:
    """`load_ring` for the model's Born process."""
    load_event(events, event, model, state)
    find_chains(state, chains)
    next_ring(state, chains)


@kernel
def _dress(
    scratch: Record,
    model: Record,
    pdf: Record,
    scales: Record,
    born: EventBatch,
    seed: int,
    jets: int,
    weights: NDArray[np.float64],
    dressed: EventBatch,
) -> None:
    stream, kept = scratch.evolution.stream, 0
    for event in range(len(weights)):
        start_stream(stream, seed, born.number[event], jets)
        load_born(born, event, model, scratch.chains, scratch.state)
        t, weight = starting_t(model, scales, scratch.state, born.scale[event]), 1.0
        for _ in range(jets):
            t, factor = add_branching(scratch, model, pdf, scales, t, born.scale[event])
            weight *= factor * born.alpha_s[event]
            if weight < 0.5:  # Russian roulette, so that no shower is spent on a tiny weight.
                weight = 0.5 if uniform(stream) < 2 * weight else 0.0
            if weight == 0:
                break
        weights[event] = weight
        if weight > 0:
            store_state(scratch.state, dressed, kept)
            kept += 1


def antenna_sample(merger: Merger, born: EventBatch, jets: int) -> EventBatch:
    """Born events with so many branchings more, each state above the merger's merging scale."""
    weights = np.zeros(born.size)
    dressed = blank_batch(born.size, len(born.pdg) + jets * born.size)
    setup = (new_record(SCRATCH), merger.model, merger.pdf, merger.scales)
    _dress(*setup, born, merger.settings.seed, jets, weights, dressed)
    kept = weights > 0
    return dressed.head(int(kept.sum()))._replace(
        number=born.number[kept],
        weight=(born.weight * weights)[kept],
        scale=born.scale[kept],
        alpha_s=born.alpha_s[kept],
    )
