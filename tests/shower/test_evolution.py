import os
import subprocess
import sys

import numpy as np
import pytest

from mess.kernels.jit import new_record
from mess.kernels.random import start_stream
from mess.merging.merger import Merger
from mess.merging.result import Outcome
from mess.merging.settings import MergeSettings
from mess.shower.branching import Branching
from mess.shower.evolution import EVOLUTION, branch_in_sector, start_evolution
from mess.shower.sectors import has_softer_clustering, softest_clustering
from mess.shower.state import Kind
from tests.support.hard import hard_file, hard_sample, merger_for, shower_path


@pytest.mark.parametrize("match_vincia", [False, True])
@pytest.mark.parametrize(
    ("process", "jets"), [("ee", 0), ("ee", 2), ("z", 0), ("z", 2), ("wm", 0), ("wp", 1)]
)
def test_momentum_colour_and_flavour_are_conserved_within_the_overestimates(process, jets, match_vincia):
    sample = hard_sample(process, jets)
    merged = merger_for(sample, max_jets=jets, match_vincia=match_vincia).merge(sample.events)
    events, starts = merged.events, merged.events.offsets[:-1]
    assert merged.counts["overestimate_violations"] == 0
    assert np.diff(events.offsets).mean() > 12
    assert np.abs(np.add.reduceat(events.momentum * events.status[:, None], starts)).max() < 1e-7
    partons = events.momentum[(events.pdg == 21) | (np.abs(events.pdg) < 6)]
    np.testing.assert_allclose(partons[:, 0], np.linalg.norm(partons[:, 1:], axis=1), rtol=1e-9)

    def net(batch, flavour):
        return np.add.reduceat(
            np.sign(batch.pdg) * (np.abs(batch.pdg) == flavour) * batch.status, batch.offsets[:-1]
        )

    hard = sample.events.select(merged.outcome[:, 0] == Outcome.KEPT)
    for flavour in (1, 2, 3, 4, 5, 11, 12):
        np.testing.assert_array_equal(net(events, flavour), net(hard, flavour))
    owner = np.repeat(np.arange(events.size), np.diff(events.offsets)) * 10_000
    colour, anticolour = np.where(
        events.status > 0, [events.colour, events.anticolour], [events.anticolour, events.colour]
    )
    opened, closed = (np.sort((owner + tags)[tags > 0]) for tags in (colour, anticolour))
    np.testing.assert_array_equal(opened, closed)
    assert (np.diff(opened) > 0).all()
    np.testing.assert_array_equal(
        events.colour > 0, (events.pdg == 21) | ((events.pdg > 0) & (events.pdg < 6))
    )


@pytest.mark.parametrize("pdf", ["NNPDF23_lo_as_0130_qed", "NNPDF31_nlo_as_0118_luxqed"])
@pytest.mark.parametrize("energy", [1500.0, 50_000.0])
def test_overestimates_hold_at_large_and_small_x(pdf, energy):
    sample = hard_sample("z", 0)
    fits = np.maximum.reduceat(sample.events.momentum[:, 0], sample.events.offsets[:-1]) < energy
    beams = sample.header.beams._replace(energy=(energy, energy))
    merger = Merger(MergeSettings(merging_scale=20, max_jets=0, pdf=pdf, renormalisation_factor=0.25), beams)
    merged = merger.merge(sample.events.select(fits))
    assert merged.counts["overestimate_violations"] == 0
    assert (merged.outcome == Outcome.KEPT).all()


def test_a_violated_overestimate_is_counted():
    sample = hard_sample("z", 0, 200)
    merger = merger_for(sample, max_jets=0)
    merger.model.density_bounds["same"] /= 2
    assert merger.merge(sample.events).counts["overestimate_violations"] > 0


@pytest.mark.parametrize("process", ["ee", "z"])
def test_the_veto_and_the_history_see_the_same_softest_clustering(process):
    sample = hard_sample(process, 0)
    merger = merger_for(sample)
    for event in range(40):
        for _, state in shower_path(merger, sample.events, event):
            softest = softest_clustering(state)
            for near in {softest.j, int(state.slots) - 1}:
                assert has_softer_clustering(state, softest.resolution * 1.0001, near)
                assert not has_softer_clustering(state, softest.resolution * 0.9999, near)


def _verdicts(merger, start, state):
    """The sector veto on a grid of splittings of the state's first gluon, in a shower begun at `start`."""
    evolution, verdicts = new_record(EVOLUTION), []
    start_evolution(evolution, merger.model, start, 1e4, 0.0, 91.0)
    gluon = next(slot for slot in range(2, state.slots) if state.partons[slot].flavour == 0)
    one, other = state.partons[gluon], state.partons[state.partons[gluon].next]
    s = 2 * (one.e * other.e - one.x * other.x - one.y * other.y - one.z * other.z)
    for u in np.geomspace(1e-3, 0.45, 8):
        for v in np.geomspace(1e-2, 0.45, 4):
            start_stream(evolution.stream, 1, 1, 1)
            splitting = Branching(Kind.SPLITTING, gluon, int(one.next), gluon, -3, u, v, u * v * s)
            verdicts.append(branch_in_sector(evolution, merger.model, state.copy(), splitting))
    return verdicts


@pytest.mark.parametrize("match_vincia", [False, True])
def test_the_veto_depends_on_where_the_shower_started_only_for_vincia(match_vincia):
    sample, early, late = hard_sample("ee", 0), [], []
    plain, merger = merger_for(sample, gluons_only=True), merger_for(sample, match_vincia=match_vincia)
    for event in range(10):
        states = [state for _, state in shower_path(plain, sample.events, event, 4)]
        early += _verdicts(merger, states[0], states[-1])
        late += _verdicts(merger, states[-1], states[-1])
    assert 0 < sum(early) < len(early)
    assert (early != late) == match_vincia


def test_the_kernels_run_uncompiled_with_the_same_result():
    words = [
        sys.executable,
        "-m",
        "mess",
        "merge",
        hard_file("z", 2),
        "--merging-scale=20",
        "--events=30",
        "--max-jets=3",
    ]
    compiled, plain = (
        subprocess.run(
            words, env=os.environ | {"NUMBA_DISABLE_JIT": flag}, capture_output=True, text=True, check=True
        )
        for flag in "01"
    )
    assert "all" in compiled.stdout
    assert plain.stdout == compiled.stdout
