import itertools
import math

import numpy as np
import pytest

from mess.checks.antenna_samples import antenna_sample
from mess.merging.result import Outcome
from mess.qcd.coupling import alpha_s
from mess.qcd.pdf import xf
from mess.shower.state import Kind
from tests.support.hard import CUT, hard_sample, merger_for


def jets_of(events, index):
    rows = slice(events.offsets[index] + 2, events.offsets[index + 1])
    return events.momentum[rows][(events.pdg[rows] == 21) | (np.abs(events.pdg[rows]) < 6)]


def histories(merger, events, count=600):
    return [merger.history(events, index) for index in range(count)]


def test_a_born_event_has_weight_one_or_is_vetoed():
    sample = hard_sample("z", 0)
    merged = merger_for(sample).merge(sample.events)
    assert set(merged.factor.ravel()) == {0, 1}
    assert set(merged.outcome.ravel()) == {Outcome.KEPT, Outcome.VETOED_BRANCHING}
    assert (merger_for(sample, max_jets=0).merge(sample.events).factor == 1).all()


def test_the_weight_of_one_emission_by_hand():
    sample = hard_sample("z", 1)
    events = sample.events.select((sample.events.pdg[4::5] == 21) & (np.abs(sample.events.pdg[0::5]) < 4))
    merger, mu2 = merger_for(sample, max_jets=1), 91.188**2
    factors = merger.merge(events).factor[:20, 0]
    assert factors.any()
    for index in np.flatnonzero(factors):
        p, flavours = (
            events.momentum[5 * index : 5 * index + 5],
            events.pdg[5 * index : 5 * index + 2].tolist(),
        )
        t, boson = p[4, 1] ** 2 + p[4, 2] ** 2, p[2] + p[3]
        mass, rapidity = math.sqrt(boson[0] ** 2 - boson[1:] @ boson[1:]), math.atanh(boson[3] / boson[0])
        expected = alpha_s(merger.model.coupling, 0.66 * t) / 0.13
        for flavour, sign, energy in zip(flavours, (1, -1), p[:2, 0], strict=True):
            x_born, x = mass * math.exp(sign * rapidity) / 14000, energy / 7000
            expected *= xf(merger.pdf, flavour, x_born, mu2) / xf(merger.pdf, flavour, x_born, t)
            expected *= xf(merger.pdf, flavour, x, t) / xf(merger.pdf, flavour, x, mu2)
        assert factors[index] == pytest.approx(expected)


@pytest.mark.parametrize("match_vincia", [False, True])
def test_an_unordered_step_keeps_its_coupling_but_for_vincia(match_vincia):
    sample = hard_sample("z", 2)
    found = histories(merger_for(sample, match_vincia=match_vincia), sample.events)
    unordered = [
        history.nodes[2] for history in found if history.complete and history.nodes and not history.ordered
    ]
    assert len(unordered) > 20
    assert all((node.coupling_factor == 1) == match_vincia for node in unordered)


def test_an_incomplete_history_starts_at_mu_f_and_is_counted():
    sample = hard_sample("wm", 2)
    merger = merger_for(sample)
    events = sample.events.select(~merger.cluster(sample.events))
    assert 0 < events.size < 0.05 * sample.events.size
    for history in histories(merger, events, events.size):
        assert [node.scale for node in history.nodes] == pytest.approx([91.188])
    merged = merger.merge(events)
    assert merged.counts["incomplete_histories"] == events.size
    assert (merged.factor == 1).all()
    assert (merger_for(sample, max_jets=3, repeat=50).merge(events).outcome == Outcome.VETOED_BRANCHING).any()


def _lowest_distance(jets, process, definition):
    """The scale below which the partons pass, with the cuts on separation and mass at 0.6 and 50 GeV."""
    pt, distances = np.hypot(jets[:, 1], jets[:, 2]), []
    for (a, pt_a), (b, pt_b) in itertools.combinations(zip(jets, pt, strict=True), 2):
        s = 2 * (a[0] * b[0] - a[1:] @ b[1:])
        dr = math.hypot(
            math.atanh(a[3] / a[0]) - math.atanh(b[3] / b[0]), np.angle(complex(*a[1:3]) / complex(*b[1:3]))
        )
        if definition == "cuts":
            distances.append(math.inf if dr > 0.6 and s > 50**2 else 0)
        else:
            distances.append(
                min(a[0], b[0]) * (s / a[0] / b[0]) ** 0.5 if process == "ee" else min(pt_a, pt_b) * dr / 0.6
            )
    return min(distances if (process, definition) == ("ee", "kt") else [*distances, *pt])


@pytest.mark.parametrize(("process", "definition"), [("z", "kt"), ("z", "cuts"), ("ee", "kt")])
def test_the_cut_applies_to_the_event_and_to_its_clustered_state(process, definition):
    sample = hard_sample(process, 2, 1500)
    merger = merger_for(sample, merging_scale=30, scale_definition=definition, radius=0.6, min_pair_mass=50)
    failed = merger.merge(sample.events).outcome[:, 0] == Outcome.BELOW_MERGING_SCALE
    below = np.array(
        [_lowest_distance(jets_of(sample.events, i), process, definition) < 30 for i in range(1500)]
    )
    assert failed[below].all()
    assert not failed.all()
    if process == "z":  # The one jet of the clustered state has the pT of its branching.
        for index in np.flatnonzero(~below)[:300].tolist():
            nodes = merger.history(sample.events, index).nodes
            assert failed[index] == (nodes[1].scale < 30)
        assert (failed & ~below).any()


def test_the_cut_in_the_evolution_pt_applies_to_every_step():
    sample = hard_sample("z", 2)
    for history in histories(merger_for(sample, scale_definition="pt"), sample.events):
        lowest = min((node.scale for node in history.nodes[1:]), default=math.inf)
        assert (history.outcome == Outcome.KEPT) == (lowest > CUT)


def test_the_factorisation_scale_can_start_the_born_shower():
    sample = hard_sample("z", 0)
    for start, vetoed in (("kinematic", True), ("factorisation", False)):
        merger = merger_for(sample, merging_scale=92, scale_definition="pt", start_scale=start)
        assert (merger.merge(sample.events).factor == 0).any() == vetoed


def test_the_renormalisation_factor_multiplies_the_argument():
    sample = hard_sample("ee", 1)
    merger = merger_for(sample, renormalisation_factor=2)
    node = merger.history(sample.events, 0).nodes[1]
    assert node.kind == Kind.EMISSION
    assert node.coupling_factor == pytest.approx(
        alpha_s(merger.model.coupling, 2 * 0.66 * node.scale**2) / 0.13
    )


def test_the_result_is_the_same_for_any_batch_size():
    born = hard_sample("z", 0)
    merger = merger_for(born, merging_scale=3, max_jets=4, repeat=6)
    events = antenna_sample(merger, born.events, 4)
    whole = merger.merge(events)
    parts = [
        merger.merge(events.select(np.arange(events.size) // 37 == part))
        for part in range(events.size // 37 + 1)
    ]
    assert whole.events.size > 100
    np.testing.assert_array_equal(np.concatenate([part.factor for part in parts]), whole.factor)
    np.testing.assert_array_equal(
        np.concatenate([part.events.momentum for part in parts]), whole.events.momentum
    )
