"""The merging scale's definitions: whether a state lies above it (docs/physics.md, "Merging scale")."""

import math
from enum import IntEnum

import numpy as np

from mess.kernels.jit import Record, inline_kernel, kernel, new_record, record_type
from mess.kernels.vectors import add, boost_to_rest, dot, massless
from mess.merging.settings import MAX_MERGING_SCALES, MergeSettings, ScaleDefinition, Scheme, StartScale
from mess.shower.state import FIRST_FINAL, invariant, is_jet, momentum


class Definition(IntEnum):
    """`ScaleDefinition`, as kernels can read it."""

    KT = 0
    PT = 1
    CUTS = 2


SCALES = record_type(
    definition=np.int64,
    merging_t=np.float64,  # the nominal merging scale, squared
    count=np.int64,
    all_t=(np.float64, 1 + MAX_MERGING_SCALES),  # that, and the varied ones
    lowest_t=np.float64,
    unitarised=np.bool_,
    radius2=np.float64,
    far_apart=np.float64,  # a pair whose (s_ij / pT_i pT_j)^2 is larger lies outside the radius
    pair_mass2=np.float64,
    max_jets=np.int64,
    start_at_mu_f=np.bool_,
    kinematic_t=np.float64,  # above every branching
)


def new_scales(settings: MergeSettings, sqrt_s: float) -> Record:
    scales = new_record(SCALES)
    scales.definition = Definition[settings.scale_definition.name]
    squares = [scale**2 for scale in (settings.merging_scale, *settings.vary_merging_scale)]
    scales.merging_t, scales.lowest_t, scales.count = squares[0], min(squares), len(squares)
    scales.all_t[: len(squares)] = squares
    scales.unitarised = settings.scheme == Scheme.UNITARISED
    scales.radius2 = settings.radius**2
    scales.far_apart = (2 * (math.cosh(min(settings.radius, 100.0)) - 1)) ** 2
    scales.pair_mass2 = settings.min_pair_mass**2 if settings.scale_definition == ScaleDefinition.CUTS else 0
    scales.max_jets = settings.max_jets
    scales.start_at_mu_f = settings.start_scale == StartScale.FACTORISATION
    scales.kinematic_t = sqrt_s**2
    return scales


@inline_kernel
def _pt2(parton: Record) -> float:
    return parton.x * parton.x + parton.y * parton.y


@inline_kernel
def _rapidity(parton: Record) -> float:
    return math.asinh(parton.z / math.sqrt(_pt2(parton) + parton.mass**2))


@kernel
def _separation2(a: Record, b: Record) -> float:
    return (_rapidity(a) - _rapidity(b)) ** 2 + math.atan2(a.x * b.y - a.y * b.x, a.x * b.x + a.y * b.y) ** 2


@kernel
def _hadronic_pair_t(scales: Record, a: Record, b: Record) -> float:
    if invariant(a, b) + a.mass**2 + b.mass**2 < scales.pair_mass2:
        return 0.0
    if scales.definition == Definition.CUTS:
        return math.inf if _separation2(a, b) > scales.radius2 else 0.0
    return min(_pt2(a), _pt2(b)) * _separation2(a, b) / scales.radius2


@inline_kernel
def _may_be_lower(scales: Record, a: Record, b: Record, lowest: float) -> bool:
    """Whether a pair's scale may lie below `lowest`, which none of its jets' pT^2 does.

    Within the radius R, s_ij / pT_i pT_j over its value at R is at most (Delta R / R)^2.
    """
    s, pt2_a, pt2_b = invariant(a, b), _pt2(a), _pt2(b)
    own = lowest if scales.definition == Definition.CUTS else min(pt2_a, pt2_b)
    close = (s * own) ** 2 <= scales.far_apart * lowest**2 * pt2_a * pt2_b
    return bool(close | (s < scales.pair_mass2) | (a.mass + b.mass > 0))


@inline_kernel
def _durham2(state: Record, a: Record, b: Record) -> float:
    """2 min(E^2) (1 - cos theta), in the beams' rest frame."""
    beams = add(momentum(state.partons[0]), momentum(state.partons[1]))
    mass = math.sqrt(dot(beams, beams))
    p, q = boost_to_rest(momentum(a), beams, mass), boost_to_rest(momentum(b), beams, mass)
    p_light, q_light = massless(p), massless(q)
    return 2 * min(p.e, q.e) ** 2 * dot(p_light, q_light) / (p_light.e * q_light.e)


@kernel
def _durham_t(state: Record, lowest: float) -> float:
    """With no beam to measure from, Durham's distance counts a jet's from a top too."""
    for i in range(FIRST_FINAL, state.slots):
        for j in range(FIRST_FINAL, i):
            if is_jet(state.partons[i]) or is_jet(state.partons[j]):
                lowest = min(lowest, _durham2(state, state.partons[i], state.partons[j]))
    return lowest


@kernel
def lower_jets_t(scales: Record, state: Record, lowest: float) -> float:
    """The lower of `jets_t` and `lowest`."""
    if scales.definition != Definition.CUTS and state.first_coloured == FIRST_FINAL:
        return _durham_t(state, lowest)
    for i in range(FIRST_FINAL, state.slots):
        lowest = min(lowest, _pt2(state.partons[i]) if is_jet(state.partons[i]) else math.inf)
    for i in range(FIRST_FINAL, state.slots):
        for j in range(FIRST_FINAL, i):
            a, b = state.partons[i], state.partons[j]
            if _may_be_lower(scales, a, b, lowest) and is_jet(a) and is_jet(b) and lowest > 0:
                lowest = min(lowest, _hadronic_pair_t(scales, a, b))
    return lowest


@inline_kernel
def jets_t(scales: Record, state: Record) -> float:
    """The square of the merging scale below which a state's jets pass: the cuts in that definition, else kT.

    Tops are no jets.
    """
    return lower_jets_t(scales, state, math.inf)


@inline_kernel
def state_t(scales: Record, state: Record, t: float) -> float:
    """The square of the merging scale below which a state, made by a branching at t, is resolved."""
    return t if scales.definition == Definition.PT else jets_t(scales, state)


@kernel
def is_resolved(scales: Record, state: Record, t: float) -> bool:
    """Whether a state, made by a branching at t, lies above the nominal merging scale."""
    return state_t(scales, state, t) > scales.merging_t


@inline_kernel
def highest_between(scales: Record, low_t: float, high_t: float) -> float:
    """The highest of the merging scales from `low_t` to just below `high_t`, as a square; 0 for none."""
    highest = 0.0
    for index in range(scales.count):
        if low_t <= scales.all_t[index] < high_t:
            highest = max(highest, scales.all_t[index])
    return highest
