import math

import numpy as np
import pytest

from mess.kernels.jit import new_record
from mess.shower.branching import Branching, branch, branching_resolution, take_back
from mess.shower.dead_sectors import is_outside_sector
from mess.shower.sectors import softest_clustering
from mess.shower.state import STATE, Kind, invariant
from tests.support.hard import hard_sample, merger_for, shower_path


def _hard_emission(random, state, left):
    """On either final end, with w and its distance from the edge of phase space spread over decades."""
    right = int(state.partons[left].next)
    first, second = (right, left) if right < 2 else (left, right)
    w, share = 0.6 * 10 ** random.uniform(-3, 0), 1 / (1 + math.exp(random.uniform(-9, 6)))
    u, v = 1 - w, share if first < 2 else share * w
    if first >= 2 and random.random() < 0.5:
        u, v = v, u
    t = u * v * invariant(state.partons[first], state.partons[second]) / (1 - v if first < 2 else 1)
    return Branching(Kind.EMISSION, first, second, left, 0, u, v, t)


@pytest.mark.parametrize("process", ["ee", "z"])
def test_what_is_ruled_out_from_invariants_is_vetoed_at_every_azimuth(process):
    sample, random, backup = hard_sample(process, 0), np.random.default_rng(3), new_record(STATE)
    merger, ruled_out, survivors = merger_for(sample), 0, 0
    for event in range(25):
        for _, state in shower_path(merger, sample.events, event):
            for left in range(state.first_coloured, state.slots):
                if state.partons[left].flavour > 0 or max(left, state.partons[left].next) < 2:
                    continue
                branching, passes = _hard_emission(random, state, left), False
                for phi in np.linspace(0, 2 * np.pi, 12, endpoint=False):
                    branch(state, branching, phi, backup)
                    passes |= (
                        softest_clustering(state).resolution > branching_resolution(branching) * 0.999999
                    )
                    take_back(state, branching, backup)
                outside = is_outside_sector(state, branching)
                assert not (outside and passes), branching
                ruled_out, survivors = ruled_out + outside, survivors + passes
    assert ruled_out > 500 and survivors > 20
