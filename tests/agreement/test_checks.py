"""Quick forms of the `agreement` target. Each check passes, and fails once the physics is broken."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from mess.checks import amplitudes, vincia
from mess.checks.closure import closure
from mess.checks.dglap import dglap
from mess.checks.table import failures
from mess.merging.merger import Merger
from mess.merging.result import Outcome
from mess.merging.settings import MergeSettings
from mess.shower.state import Kind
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
