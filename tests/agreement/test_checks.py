"""Quick forms of the `agreement` target. Each check passes, and fails once the physics is broken."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from mess.checks import amplitudes, massive, vincia
from mess.checks.antenna_samples import load_born
from mess.checks.closure import closure, closure_of_born
from mess.checks.dglap import dglap, dglap_rate
from mess.checks.simple_born import simple_born
from mess.checks.states import offered_branchings
from mess.checks.table import failures
from mess.kernels.jit import new_record
from mess.merging.merger import Merger
from mess.merging.result import Outcome
from mess.merging.rings import CHAINS
from mess.merging.settings import MergeSettings
from mess.shower.state import STATE, Kind
from tests.support.hard import CUT, hard_sample, merger_for

GLUONS = MergeSettings(merging_scale=5, max_jets=3, gluons_only=True)


@pytest.mark.parametrize(
    ("process", "definition", "events"), [("ee", "kt", 90_000), ("z", "pt", 30_000), ("wm", "kt", 30_000)]
)
def test_the_merging_closes_on_the_shower(process, definition, events):
    """The weights of three emissions in e+e- have a long tail, which fewer events would miss."""
    comparisons = closure(hard_sample(process, 0), GLUONS, [8.0], events, [definition])
    assert not failures(comparisons)
    assert np.square(np.concatenate([comparison.pulls() for comparison in comparisons])).mean() < 2


def doubled_antenna(settings, beams, kind=Kind.EMISSION):
    merger = Merger(settings, beams)
    merger.trial_model.strength[kind] = merger.model.strength[kind] = 2
    return merger


def trials_without_the_sector_veto(settings, beams):
    merger = Merger(settings, beams)
    merger.trial_model.sector_slack = 1
    return merger


class WithoutDensityRatios(Merger):
    def merge(self, events, source=0):
        merged = super().merge(events, source)
        if len(events.pdg) > 4 * events.size:
            kept = np.flatnonzero(merged.outcome == Outcome.KEPT).tolist()
            merged.events.weight[:] /= [
                np.prod([n.density_factor for n in self.history(events, i).nodes]) for i in kept
            ]
        return merged


@pytest.mark.parametrize(
    ("process", "broken"),
    [("z", doubled_antenna), ("ee", trials_without_the_sector_veto), ("z", WithoutDensityRatios)],
)
def test_closure_catches_a_broken_merging(process, broken):
    assert failures(
        closure(hard_sample(process, 0), replace(GLUONS, max_jets=2), [4.0], 20_000, ["pt"], broken)
    )


def test_antennae_reach_the_amplitudes_in_every_limit(monkeypatch):
    born = hard_sample("z", 0, 1000)
    merger = merger_for(born, merging_scale=40)
    monkeypatch.setattr(amplitudes, "APPROACH", (1e-7,))
    comparisons = amplitudes.singular_limits(merger, born)
    assert len(comparisons) == 3 * 4 * 3 + 6
    assert not failures(comparisons)
    cluster = amplitudes.cluster
    monkeypatch.setattr(amplitudes, "cluster", lambda *arguments: np.multiply(cluster(*arguments), (1, 2)))
    assert len(failures(amplitudes.singular_limits(merger, born))) == len(comparisons)


def test_flavour_changes_follow_dglap_but_not_with_vincias_halved_antenna():
    born = hard_sample("z", 0, 10)
    assert not failures(dglap(merger_for(born), 8000))
    broken = merger_for(born)
    broken.model.strength[Kind.GLUON_CONVERSION] = 0.5
    assert [comparison.variant for comparison in failures(dglap(broken, 8000))] == ["gluon"]


@pytest.mark.parametrize(("process", "events", "doubled"), [("ee", 1000, Kind.EMISSION), ("z", 800, ...)])
def test_vincia_agrees_but_not_with_a_doubled_antenna(monkeypatch, process, events, doubled):
    """In pp, emission is so small a part of the rate that these few events need all antennae doubled."""
    settings = MergeSettings(merging_scale=CUT, max_jets=1)
    samples = [hard_sample(process, jets, events) for jets in (0, 1)]
    results = {}
    peer = vincia._vincia

    def once(settings, sample):
        if (settings, sample.jets) not in results:
            results[settings, sample.jets] = peer(settings, sample)
        return results[settings, sample.jets]

    monkeypatch.setattr(vincia, "_vincia", once)
    checks = (vincia.weights_against_vincia, vincia.spectra_against_vincia)
    assert not any(failures(check(settings, samples)) for check in checks)
    monkeypatch.setattr(vincia, "Merger", partial(doubled_antenna, kind=doubled))
    assert all(failures(check(settings, samples)) for check in checks)


@pytest.mark.parametrize("name", ["h", "eebb"])
def test_other_born_processes_close(name):
    settings = MergeSettings(merging_scale=5, max_jets=1)
    assert not failures(closure_of_born(name, settings, 4000, ["kt"]))
    assert failures(closure_of_born(name, settings, 2000, ["kt"], doubled_antenna))


def test_the_unitarised_scheme_closes():
    settings = replace(GLUONS, max_jets=2, scheme="unitarised")
    assert not failures(closure(hard_sample("z", 0), settings, [8.0], 8000, ["kt"]))


def test_massive_antennae_reach_their_limits_but_not_without_their_mass_terms(monkeypatch):
    assert not failures(massive.massive_limits())
    cluster = massive.cluster

    def without_masses(state, clustering):
        state.partons["mass"] = 0
        return cluster(state, clustering)

    monkeypatch.setattr(massive, "cluster", without_masses)
    assert len(failures(massive.massive_limits())) == 8


def test_the_shower_has_the_exact_dead_cone():
    light, bottom, top = comparisons = massive.dead_cone(GLUONS, 40_000)
    assert not failures(comparisons)
    assert max(bottom.reference[0], top.reference[0]) < 0.1 * light.reference[0]


def test_a_gluon_pair_converts_at_the_dglap_rate():
    """Its two antennae make the same state, so they must share the rate."""
    born = simple_born("h", 1, 1)
    merger, state = merger_for(born, born=born.process.born), new_record(STATE)
    merger.model.strength[Kind.EMISSION] = 0
    born.events.momentum[:] = [[1000, 0, 0, 1000], [1000, 0, 0, -1000], [2000, 0, 0, 0]]
    load_born(born.events, 0, merger.model, new_record(CHAINS), state)
    expected = 2 * 50_000 * dglap_rate(merger, 0, 1000 / 6500, 100.0, 400.0)
    assert len(offered_branchings(merger, state, 400.0, 100.0, 50_000)) == pytest.approx(
        expected, abs=4 * expected**0.5
    )
