"""The merging scale's definitions: whether a state lies above it (docs/physics.md, "Merging scale")."""

import math
from enum import IntEnum

import numpy as np

from mess.kernels.jit import Record, inline_kernel, kernel, new_record, record_type
from mess.merging.settings import MergeSettings, ScaleDefinition, StartScale
from mess.shower.state import FIRST_FINAL, invariant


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


@kernel
def _separation2(a: Record, b: Record) -> float:
    rapidity = math.asinh(a.z / math.sqrt(_pt2(a))) - math.asinh(b.z / math.sqrt(_pt2(b)))
    return rapidity**2 + math.atan2(a.x * b.y - a.y * b.x, a.x * b.x + a.y * b.y) ** 2


@inline_kernel
def _hadronic_pair_resolved(scales: Record, a: Record, b: Record) -> bool:
    """For two partons whose pT is above the merging scale."""
    s = invariant(a, b)
    if s < scales.pair_mass2:
        return False
    if s * s > scales.far_apart * _pt2(a) * _pt2(b):
        return True
    lever = min(_pt2(a), _pt2(b)) / scales.merging_t if scales.definition == Definition.KT else 1.0
    return lever * _separation2(a, b) > scales.radius2


@inline_kernel
def _durham_pair_resolved(scales: Record, state: Record, a: Record, b: Record) -> bool:
    """The energies are those in the beams' rest frame, but for a factor that cancels."""
    velocity = (state.partons[0].z + state.partons[1].z) / (state.partons[0].e + state.partons[1].e)
    one, other = a.e - velocity * a.z, b.e - velocity * b.z
    return invariant(a, b) * min(one, other) > scales.merging_t * max(one, other)


@kernel
def is_resolved(scales: Record, state: Record, t: float) -> bool:
    """Whether a state, made by a branching at t, lies above the merging scale."""
    if scales.definition == Definition.PT:
        return t > scales.merging_t
    durham = scales.definition == Definition.KT and state.first_coloured == FIRST_FINAL
    for i in range(FIRST_FINAL, state.slots):
        a = state.partons[i]
        if not durham and _pt2(a) <= scales.merging_t:
            return False
        for j in range(FIRST_FINAL, i):
            b = state.partons[j]
            if durham:
                if not _durham_pair_resolved(scales, state, a, b):
                    return False
            elif not _hadronic_pair_resolved(scales, a, b):
                return False
    return True
