"""The veto algorithm's rates against plain Monte Carlo integrals of the branching probability over du dv."""

import itertools
import math
from collections import defaultdict

import numba
import numpy as np
import pytest

from mess.checks.states import LHC, boson_and_jet, offered_branchings, ring_state
from mess.events.batch import Beams
from mess.kernels.jit import new_record
from mess.merging.merger import Merger
from mess.merging.settings import MergeSettings
from mess.qcd.coupling import alpha_s
from mess.qcd.pdf import xf
from mess.shower.branching import Branching, branch, branching_resolution, coloured_antenna, take_back
from mess.shower.sectors import softest_clustering
from mess.shower.state import STATE, Kind, Topology, invariant

EDGES = np.array([10.0, 30.0, 300.0]) ** 2  # above every flavour threshold
K_R = {Kind.EMISSION: 0.66, Kind.SPLITTING: 0.8, Kind.QUARK_CONVERSION: 0.5, Kind.GLUON_CONVERSION: 0.5}
POINTS, PASSES, LOGIT_RANGE = 150_000, 150_000, (-13.0, 9.0)


def _lepton_momenta():
    directions = np.array([[1, 0, 0], [0.2, 1, 0.3], [-0.7, 0.2, -0.6]]) * [[90], [70], [80]]
    final = np.vstack([directions, -directions.sum(axis=0)])
    final = np.c_[np.linalg.norm(final, axis=1), final]
    return np.vstack([final[:, 0].sum() / 2 * np.array([[1, 0, 0, 1], [1, 0, 0, -1]]), final])


STATES = {
    "q g g qbar": ((-11, 11, -1, 0, 0, 1), _lepton_momenta(), (2, 3, 4, 5)),
    "Z": ((-2, 2, 23), np.array([[400, 0, 0, 400], [6, 0, 0, -6], [406, 0, 0, 394.0]]), (0, 1)),
    "Z g": ((3, -3, 0, 23), boson_and_jet(150, 1.0), (1, 2, 0)),
    "Z q": ((0, -1, 1, 23), boson_and_jet(150, -0.5), (1, 0, 2)),
}


@numba.njit(_nrt=False, error_model="numpy")
def _integrand(model, pdf, state, backup, choice, k_r, points, values, scales):
    kind, first, second, left, flavour = choice
    s_0 = invariant(state.partons[first], state.partons[second])
    for point in range(len(values)):
        u, v, phi = points[point, 0], points[point, 1], points[point, 2]
        z = 1 - u - v if second < 2 else 1 - v if first < 2 else 1.0
        t = scales[point] = u * v * s_0 / z
        if not (EDGES[0] < t < EDGES[-1] and (first < 2 <= second or u + v < 1)):
            continue
        branching = Branching(kind, first, second, left, flavour, u, v, t)
        value = alpha_s(model.coupling, k_r * t) / (4 * math.pi) * coloured_antenna(state, branching)
        for leg in (first, second):
            if leg < 2:
                value /= xf(pdf, -state.partons[leg].flavour, state.partons[leg].e / 7000, t)
        branch(state, branching, phi, backup)
        for leg in (first, second):
            if leg < 2:
                x = state.partons[leg].e / 7000
                value *= xf(pdf, -state.partons[leg].flavour, x, t) if x < 0.98 else 0.0
        if softest_clustering(state).resolution > branching_resolution(branching) * (1 - 1e-7):
            values[point] = value
        take_back(state, branching, backup)


def _choices(flavours, ring):
    """Each branching as (kind, first, second, left, flavour of j), with how many flavours it stands for."""
    for left, right in itertools.pairwise(ring):
        yield (Kind.EMISSION, *sorted((left, right)), left, 0), 1
        for end, other in ((left, right), (right, left)):
            if end >= 2 and flavours[end] == 0:
                parents = (other, end) if other < 2 else (end, other)
                yield (Kind.SPLITTING, *parents, left, -4 if end == left else 4), 5
            elif end < 2 and flavours[end] != 0:
                yield (Kind.QUARK_CONVERSION, end, other, left, flavours[end]), 1
            elif end < 2:
                yield from (((Kind.GLUON_CONVERSION, end, other, left, f), 1) for f in range(-5, 6) if f)


def _integrals(merger, state, flavours, ring):
    """By (topology, kind): [value or variance, bin in t]."""
    random, found = np.random.default_rng(5), defaultdict(lambda: np.zeros((2, 2)))
    for choice, flavour_count in _choices(flavours, ring):
        points = np.c_[
            1 / (1 + np.exp(-random.uniform(*LOGIT_RANGE, (POINTS, 2)))), random.uniform(0, 2 * np.pi, POINTS)
        ]
        values, t = np.zeros(POINTS), np.zeros(POINTS)
        _integrand(
            merger.model, merger.pdf, state, new_record(STATE), choice, K_R[choice[0]], points, values, t
        )
        values *= (
            (points * (1 - points))[:, :2].prod(axis=1) * np.ptp(LOGIT_RANGE) ** 2 * flavour_count / POINTS
        )
        topology = Topology((choice[1] < 2) + (choice[2] < 2))
        found[topology, choice[0]] += [np.histogram(t, EDGES, weights=values**power)[0] for power in (1, 2)]
    return found


@pytest.fixture(scope="module")
def comparisons():
    rows = {}
    for name, (flavours, momenta, ring) in STATES.items():
        beams = LHC if 0 in ring else Beams((11, -11), (250.0, 250.0))
        merger, state = (
            Merger(MergeSettings(merging_scale=10, max_jets=0), beams),
            ring_state(flavours, momenta, ring),
        )
        offers = offered_branchings(merger, state, EDGES[-1], EDGES[0], PASSES)
        for (topology, kind), (rate, variance) in _integrals(merger, state, flavours, ring).items():
            chosen = offers[(offers["topology"] == topology) & (offers["kind"] == kind)]
            rows[name, topology, kind] = (
                np.histogram(chosen["t"], EDGES)[0] / PASSES,
                rate,
                variance + rate / PASSES,
            )
    return rows


def test_every_class_and_kind_is_measured_well(comparisons):
    precise = {
        key[1:] for key, (_, rate, variance) in comparisons.items() if variance[0] < (0.06 * rate[0]) ** 2
    }
    assert len(precise) == 9


def test_rates_are_the_integrals_of_the_formulae(comparisons):
    pulls = {key: (found - rate) / np.sqrt(variance) for key, (found, rate, variance) in comparisons.items()}
    assert np.abs(list(pulls.values())).max() < 4, pulls
    assert np.square(list(pulls.values())).mean() < 1 + 4 / len(pulls) ** 0.5
