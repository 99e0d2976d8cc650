"""Several merging scales and k_R from one pass, and the unitarised scheme."""

import numpy as np
import pytest

from mess.events.born import Born
from mess.kernels.errors import InputError
from mess.merging.result import Outcome
from mess.merging.settings import MergeSettings
from mess.shower.variations import MAX_GROWTH
from tests.merging.test_any_born import canonical, merger_of
from tests.support.hard import hard_sample, merger_for

SCALES = (28.0, 20.0, 45.0)


@pytest.mark.parametrize("scheme", ["ckkwl", "unitarised"])
@pytest.mark.parametrize(
    ("process", "jets", "definition"), [("z", 0, "kt"), ("z", 1, "cuts"), ("z", 2, "pt"), ("ee", 1, "kt")]
)
def test_each_scale_of_a_sweep_is_the_run_at_that_scale(process, jets, definition, scheme):
    sample = hard_sample(process, jets, 500)
    common = {"scale_definition": definition, "scheme": scheme, "repeat": 2, "vary_renormalisation": (2,)}
    swept = merger_for(sample, merging_scale=24, vary_merging_scale=SCALES, **common).merge(sample.events)
    assert swept.factors.any(axis=1).all()
    assert (np.diff(swept.origin) >= 0).all()
    for column, scale in enumerate((24, *SCALES)):
        alone = merger_for(sample, merging_scale=scale, **common).merge(sample.events)
        # Only the nominal scale has the k_R weight, and its forks.
        for in_sweep, in_run in [(column, 0), (-1, 1)] if column == 0 else [(column, 0)]:
            served, own = swept.factors[:, in_sweep] != 0, alone.factors[:, in_run] != 0
            assert served.sum() > 50
            np.testing.assert_array_equal(
                swept.events.select(served).momentum, alone.events.select(own).momentum
            )
            np.testing.assert_array_equal(swept.factors[served, in_sweep], alone.factors[own, in_run])
        weight, low, high = np.moveaxis(swept.windows, -1, 0)
        inside = (low <= scale) if scheme == "ckkwl" else ~swept.has_step[:, None]
        np.testing.assert_array_equal(weight * (inside & (scale < high)), alone.factor)
        if column == 0:
            np.testing.assert_array_equal(swept.outcome, alone.outcome)
            np.testing.assert_array_equal(swept.factor, alone.factor)
            assert swept.counts == alone.counts


def _moments(merged, column, size):
    """The sums of weights, and of weights times the multiplicity, with their errors."""
    values = merged.factors[:, column] * [np.ones(merged.events.size), np.diff(merged.events.offsets)]
    sums = np.array([np.bincount(merged.origin, row, size) for row in values])
    return sums.mean(axis=1), sums.std(axis=1) / size**0.5


@pytest.mark.parametrize(
    ("process", "jets", "max_jets", "scheme"),
    [("z", 0, 0, "ckkwl"), ("ee", 1, 2, "ckkwl"), ("z", 1, 2, "unitarised")],
)
def test_a_k_r_weight_gives_what_a_run_with_that_k_r_does(process, jets, max_jets, scheme):
    sample = hard_sample(process, jets)
    common = {"max_jets": max_jets, "scheme": scheme, "repeat": 3, "cutoff_ff": 2.0}
    varied = merger_for(sample, vary_renormalisation=(0.4, 3), **common).merge(sample.events)
    assert varied.counts["overestimate_violations"] == 0
    assert (varied.factors * varied.factors[:, :1] >= 0).all()
    for column, factor in enumerate((1, 0.4, 3)):
        alone = merger_for(sample, renormalisation_factor=factor, seed=5, **common).merge(sample.events)
        (found, error), (expected, other_error) = (
            _moments(merged, index, sample.events.size) for merged, index in ((varied, column), (alone, 0))
        )
        assert (np.abs(found - expected) <= 4 * np.hypot(error, other_error) + 1e-12).all()


def test_a_k_r_weight_changes_the_multiplicity():
    sample = hard_sample("z", 0)
    merged = merger_for(sample, max_jets=0, vary_renormalisation=(0.5, 2)).merge(sample.events)
    nominal, lower, higher = np.diff(merged.events.offsets) @ merged.factors / merged.factors.sum(axis=0)
    assert higher + 1 < nominal < lower - 1


@pytest.mark.parametrize(
    ("event", "born", "scheme"),
    [
        ("g:1,2 g:2,1 > h", Born(2, 0, 0), "ckkwl"),
        ("g:1,2 g:2,1 > h", Born(2, 0, 0), "unitarised"),
        ("g:1,2 g:3,1 > t:3,0[b:3,0 w+[u:5,0 d~:0,5]] t~:0,2[b~:0,2 w-]", Born(4, 1, 2), "ckkwl"),
    ],
)
def test_a_long_shower_forks_where_a_weight_grows(event, born, scheme):
    """With some fifty branchings, plain weights would lose most of the cross section to their tail."""
    hard = canonical(event, 3000)
    common = {"merging_scale": 20, "max_jets": 0, "scheme": scheme, "cutoff_ff": 0.4}
    varied = merger_of(hard, born, vary_renormalisation=(0.5, 2), **common).merge(hard)
    forks = varied.factors[varied.factors[:, 0] == 0]
    assert ((forks != 0).sum(axis=1) == 1).all()
    for column, factor in enumerate((0.5, 2), 1):
        assert np.bincount(varied.origin, varied.factors[:, column] != 0).max() == 1
        assert 0.3 < (forks[:, column] != 0).mean() * len(forks) / hard.size * MAX_GROWTH < 1
        alone = merger_of(hard, born, renormalisation_factor=factor, seed=5, **common).merge(hard)
        (found, error), (expected, other_error) = (
            _moments(merged, index, hard.size) for merged, index in ((varied, column), (alone, 0))
        )
        assert (np.abs(found - expected) <= 4 * np.hypot(error, other_error)).all()
        assert (error < 0.05 * expected).all()


@pytest.mark.parametrize("jets", [0, 1, 2])
def test_the_unitarised_scheme_subtracts_what_it_adds(jets):
    sample = hard_sample("z", jets, 1000)
    merged = merger_for(sample, scheme="unitarised").merge(sample.events)
    assert not (merged.outcome == Outcome.VETOED_BRANCHING).any()
    assert merged.counts["forced_showers"] == 0
    net = np.bincount(merged.origin, merged.factors[:, 0], 1000)
    np.testing.assert_array_equal(net, float(jets == 0))
    np.testing.assert_array_equal(net, merged.factor[:, 0])
    assert merged.events.size == (merged.outcome == Outcome.KEPT).sum() * (2 if jets else 1) > 500


def test_a_shower_that_runs_out_of_tries_is_forced_and_counted():
    hard = canonical("g:1,2 g:2,1 > h", 20)
    merged = merger_of(hard, Born(2, 0, 0), merging_scale=1.0, max_jets=1, scheme="unitarised").merge(hard)
    assert merged.counts["forced_showers"] > 5
    assert (merged.factor == 1).all()


def test_decays_follow_their_resonances_into_a_counter_event():
    hard = canonical("g:1,2 g:3,1 > g:3,4 t:4,0[b:4,0 w+[u:5,0 d~:0,5]] t~:0,2[b~:0,2 w-]", 100)
    merged = merger_of(hard, Born(4, 1, 2), merging_scale=20, max_jets=1, scheme="unitarised").merge(hard)
    events = merged.events
    assert (events.weight < 0).sum() == events.size / 2 > 20
    signed = events.momentum * np.where(events.status == 2, 0, events.status)[:, None]
    assert np.abs(np.add.reduceat(signed, events.offsets[:-1])).max() < 1e-6


@pytest.mark.parametrize(
    "bad",
    [
        {"vary_merging_scale": (10, 10.0)},
        {"vary_merging_scale": 10},
        {"vary_merging_scale": (20,), "match_vincia": True},
        {"vary_renormalisation": (0, 2)},
        {"vary_renormalisation": "0.5,2"},
        {"vary_renormalisation": range(1, 30)},
        {"scheme": "umeps"},
    ],
)
def test_a_bad_variation_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        MergeSettings(merging_scale=10, max_jets=1, **bad)


@pytest.mark.parametrize("lowest", [None, 0.5])
def test_weighted_sudakovs_have_the_same_mean_and_a_smaller_spread(lowest):
    sample = hard_sample("z", 2, 1500)
    common = {"repeat": 8, "vary_renormalisation": (0.3,), "cutoff_ff": 10, "cutoff_if": 10, "cutoff_ii": 10}
    weighted = merger_for(sample, weighted_sudakovs=True, **common)
    if lowest:  # So high that the roulette is played.
        weighted.trial_model.lowest_sudakov = lowest
    one, other = weighted.merge(sample.events), merger_for(sample, seed=2, **common).merge(sample.events)
    assert (one.outcome == Outcome.TRIAL_BRANCHING).any() == bool(lowest)
    assert one.factor.var(axis=1).mean() < 0.7 * other.factor.var(axis=1).mean()
    assert one.factor.sum() == pytest.approx(8 * one.factors[:, 0].sum())
    for column in (0, 1):
        gap = np.subtract(*(np.bincount(m.origin, m.factors[:, column], 1500) for m in (one, other)))
        assert abs(gap.mean()) < 4 * gap.std() / 1500**0.5
