import itertools
import math

import numpy as np
import pytest

from mess.kernels.errors import InputError
from mess.merging.merger import Merger
from mess.merging.settings import MergeSettings
from mess.qcd.coupling import alpha_s, new_coupling
from mess.qcd.electroweak import Z_MASS
from tests.support.hard import hard_sample, merger_for, shower_path


@pytest.mark.parametrize(
    ("at_z", "order", "cmw"), list(itertools.product([0.05, 0.118, 0.15], [0, 1, 2], [False, True]))
)
def test_every_coupling_falls_from_its_value_at_the_z_mass(at_z, order, cmw):
    coupling = new_coupling(at_z, order, cmw)
    values = np.array([alpha_s(coupling, t) for t in np.geomspace(1e-4, 1e6, 5000)])
    assert (np.diff(values) <= 0).all()
    assert values.min() > 0
    assert (alpha_s(coupling, Z_MASS**2 - 0.75**2) == pytest.approx(at_z)) == (order == 0 or not cmw)


def test_one_loop_running_by_hand():
    expected = 0.13 / (1 + 0.13 * 23 / (12 * math.pi) * math.log(100 / Z_MASS**2))
    assert alpha_s(new_coupling(0.13, 1, False), 100 - 0.75**2) == pytest.approx(expected)


@pytest.mark.parametrize(
    "parameters",
    [
        {"cutoff_ff": 0.1, "cutoff_if": 0.1, "cutoff_ii": 0.1, "alpha_s_order": 0},
        {"cutoff_ff": 7.0, "cutoff_if": 3.0, "cutoff_ii": 12.0, "alpha_s": 0.15, "k_r_splitting": 0.01},
    ],
)
def test_the_shower_ends_at_its_cutoffs_within_the_overestimates(parameters):
    sample = hard_sample("z", 0, 300)
    merger = merger_for(sample, max_jets=0, **parameters)
    assert merger.merge(sample.events).counts["overestimate_violations"] == 0
    lowest = [math.inf] * 3
    for event in range(300):
        for step, _ in shower_path(merger, sample.events, event, 40):
            topology = (step.first < 2) + (step.second < 2)
            lowest[topology] = min(lowest[topology], step.t**0.5)
    excess = np.divide(lowest, merger.settings.cutoffs)
    assert ((excess > 1) & (excess < 2)).all()


@pytest.mark.parametrize(
    "bad", [{"alpha_s": 1.18}, {"alpha_s_order": 3}, {"cmw": "no"}, {"cutoff_if": 0}, {"b_mass": math.nan}]
)
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        MergeSettings(merging_scale=10, max_jets=1, **bad)


@pytest.mark.parametrize("definition", ["kt", "cuts"])
def test_the_merging_scale_is_the_same_for_lepton_beams_of_unequal_energy(definition):
    sample = hard_sample("ee", 2, 500)
    merger = merger_for(sample, merging_scale=30, scale_definition=definition)
    events, beams = sample.events, sample.header.beams
    boost = np.eye(4)
    boost[::3, ::3] = [[1.25, 0.75], [0.75, 1.25]]
    moving = Merger(merger.settings, beams._replace(energy=(2 * beams.energy[0], beams.energy[1] / 2)))
    below = merger.merge(events).outcome == 1
    assert 0 < below.mean() < 1
    np.testing.assert_array_equal(
        moving.merge(events._replace(momentum=events.momentum @ boost)).outcome == 1, below
    )
