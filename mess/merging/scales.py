"""The merging scale's definitions: whether a state lies above it (docs/physics.md, "Merging scale")."""

import math
from enum import IntEnum

import numpy as np

from mess.kernels.jit import Record, inline_kernel, kernel, new_record, record_type
from mess.kernels.vectors import add, boost_to_rest, dot, massless
from mess.merging.settings import MergeSettings, ScaleDefinition, StartScale
from mess.shower.state import FIRST_FINAL, invariant, is_jet, momentum


class Definition(IntEnum):
    """`ScaleDefinition`, as kernels can read it."""

    KT = 0
    PT = 1
    CUTS = 2


SCALES = record_type(
    definition=np.int64,
    merging_t=np.float64,  # the merging scale, squared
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
    scales.merging_t = settings.merging_scale**2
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


@inline_kernel
def _hadronic_pair_resolved(scales: Record, a: Record, b: Record) -> bool:
    """For two partons whose pT is above the merging scale."""
    s, masses2 = invariant(a, b), a.mass**2 + b.mass**2
    if s + masses2 < scales.pair_mass2:
        return False
    if masses2 == 0 and s * s > scales.far_apart * _pt2(a) * _pt2(b):
        return True
    lever = 1.0 if scales.definition == Definition.CUTS else min(_pt2(a), _pt2(b)) / scales.merging_t
    return lever * _separation2(a, b) > scales.radius2


@inline_kernel
def _durham2(state: Record, a: Record, b: Record) -> float:
    """2 min(E^2) (1 - cos theta), in the beams' rest frame."""
    beams = add(momentum(state.partons[0]), momentum(state.partons[1]))
    mass = math.sqrt(dot(beams, beams))
    p, q = boost_to_rest(momentum(a), beams, mass), boost_to_rest(momentum(b), beams, mass)
    p_light, q_light = massless(p), massless(q)
    return 2 * min(p.e, q.e) ** 2 * dot(p_light, q_light) / (p_light.e * q_light.e)


@kernel
def jets_resolved(scales: Record, state: Record) -> bool:
    """Whether a state's jets pass the cuts, in that definition, or else lie above the merging scale in kT.

    Tops are no jets. But with no beam to measure from, Durham's distance counts a jet's from a top too.
    """
    durham = scales.definition != Definition.CUTS and state.first_coloured == FIRST_FINAL
    for i in range(FIRST_FINAL, state.slots):
        a = state.partons[i]
        if not durham and is_jet(a) and _pt2(a) <= scales.merging_t:
            return False
        for j in range(FIRST_FINAL, i):
            b = state.partons[j]
            if durham:
                if (is_jet(a) or is_jet(b)) and _durham2(state, a, b) <= scales.merging_t:
                    return False
            elif is_jet(a) and is_jet(b) and not _hadronic_pair_resolved(scales, a, b):
                return False
    return True


@inline_kernel
def is_resolved(scales: Record, state: Record, t: float) -> bool:
    """Whether a state, made by a branching at t, lies above the merging scale."""
    return t > scales.merging_t if scales.definition == Definition.PT else jets_resolved(scales, state)
