"""Cross sections and events. Each comparison allows a stated number of its own standard errors."""

import json
import math
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from mess.events.batch import Status, join_batches
from mess.events.checks import prepare
from mess.events.process import Process
from mess.generate.importance import Integrator, unweighted_sample
from mess.generate.populations import population_samples
from mess.generate.settings import GenerateSettings
from mess.generate.squares import flow_square
from mess.merging.merger import Merger
from mess.merging.settings import MergeSettings

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "cross_sections.json").read_text())["samples"]
ROWS = {(row["process"], row["jets"]): row for row in REFERENCE}
NINE_JETS = GenerateSettings(process=Process.Z, jets=9, cut=20.0, cut_definition="cuts")


class Events:
    """A sample as arrays, [event, particle]."""

    def __init__(self, sample):
        self.sample, self.batch = sample, join_batches(list(sample.batches()))
        shape = (sample.events, -1)
        self.pdg, self.weight = self.batch.pdg.reshape(shape), self.batch.weight
        self.colour, self.anticolour = self.batch.colour.reshape(shape), self.batch.anticolour.reshape(shape)
        self.momentum = self.batch.momentum.reshape(*shape, 4)
        self.jets = self.momentum[:, 4:]
        self.pt = np.hypot(self.jets[..., 1], self.jets[..., 2])
        self.result = sample.cross_section, sample.cross_section_error

    def distances(self):
        """[event, pair], and the softer pT of each pair."""
        i, j = np.triu_indices(self.pt.shape[1], 1)
        rapidity, direction = (
            np.arcsinh(self.jets[..., 3] / self.pt),
            self.jets[..., 1] + 1j * self.jets[..., 2],
        )
        distance = np.hypot(rapidity[:, i] - rapidity[:, j], np.angle(direction[:, i] / direction[:, j]))
        return distance, np.minimum(self.pt[:, i], self.pt[:, j])

    def integral(self, values):
        """The cross section weighted by `values`, and its error."""
        terms, populations = self.weight * values, self.sample.populations
        if populations:
            terms = terms.reshape(-1, populations).mean(axis=0)
        normalisation = 0.0 if populations else terms.mean() * self.result[1] / self.result[0]
        return terms.mean(), math.hypot(terms.std(ddof=1) / math.sqrt(len(terms)), normalisation)


def pull(a, b):
    return abs(a[0] - b[0]) / math.hypot(a[1], b[1])


@cache
def exact(process, jets):
    cut, definition = ROWS[process, jets]["cut"], "kt" if process == "ee" else "cuts"
    settings = GenerateSettings(process=process, jets=jets, cut=cut, cut_definition=definition)
    return Events(unweighted_sample(settings, 10_000))


@cache
def chains():
    return {
        one.settings.jets: Events(one)
        for one in population_samples(NINE_JETS, dict.fromkeys(range(3, 10), 2400))
    }


@pytest.mark.parametrize(("process", "jets"), [key for key in ROWS if key[1] <= 2])
def test_cross_sections_match_the_reference(process, jets):
    ours, row = exact(process, jets).result, ROWS[process, jets]
    assert ours[1] <= 0.005 * ours[0]
    assert pull(ours, (row["pb"], row["error"])) < 3


def test_the_four_quark_part_matches_the_reference():
    events = exact("ee", 2)
    last_digit = 0.0005
    assert (
        pull(events.integral((events.pdg != 21).all(axis=1)), (ROWS["ee", 2]["four_quarks_pb"], last_digit))
        < 3
    )


def test_an_enhanced_kt_sample_holds_the_reference_region_and_more_hard_events():
    events = Events(
        unweighted_sample(GenerateSettings(process=Process.Z, jets=2, cut=7.0, enhance=3.0), 40_000)
    )
    distance, softer = events.distances()
    assert 7 < (softer * distance / 0.4).min() < 7.1
    assert (distance < 0.4).any()
    inside, plain = (distance[:, 0] > 0.4) & (softer[:, 0] > 10), exact("z", 2)
    assert pull(events.integral(inside), (ROWS["z", 2]["pb"], ROWS["z", 2]["error"])) < 3
    hard, plain_hard = inside & (events.pt.max(axis=1) > 200), plain.pt.max(axis=1) > 200
    assert pull(events.integral(hard), plain.integral(plain_hard)) < 3.5
    assert hard.mean() > 5 * plain_hard.mean()


def test_flows_are_chosen_in_proportion_to_their_squares():
    events, chances = exact("ee", 2), []
    for n in np.flatnonzero((events.pdg == 21).any(axis=1))[:600]:
        chosen, other = (
            flow_square(events.pdg[n].tolist(), events.momentum[n], order, 0.13)
            for order in ([2, 3, 4, 5], [2, 4, 3, 5])
        )
        chances.append(chosen / (chosen + other))
    larger = np.maximum(chances, 1 - np.array(chances))
    observed, error = (np.array(chances) > 0.5).sum(), math.sqrt((larger * (1 - larger)).sum())
    assert abs(observed - larger.sum()) < 3.5 * error


@pytest.mark.parametrize("key", [("ee", 0), ("ee", 2), ("z", 0), ("wm", 1), ("wp", 2), 3, 9], ids=str)
def test_events_are_physical(key):
    events = exact(*key) if isinstance(key, tuple) else chains()[key]
    settings, p = events.sample.settings, events.momentum
    assert (events.batch.status.reshape(len(p), -1)[:, :2] == Status.INCOMING).all()
    assert (p[:, 0, 3] > 0).all() and (p[:, 1, 3] < 0).all() and p[:, :2, 0].max() <= settings.sqrt_s / 2
    assert np.abs(p[:, :2].sum(axis=1) - p[:, 2:].sum(axis=1)).max() < 1e-9
    assert np.abs(np.linalg.norm(p[..., 1:], axis=2) / p[..., 0] - 1).max() < 1e-8
    sign = np.where(np.arange(p.shape[1]) < 2, -1, 1)
    thirds = np.select(
        [events.pdg == 21, abs(events.pdg) == 12, abs(events.pdg) == 11, events.pdg % 2 == 1],
        [0, 0, -3, -1],
        2,
    )
    assert not ((thirds * np.sign(events.pdg)) @ sign).any()
    colour, anticolour = (
        np.where(sign > 0, *tags)
        for tags in ((events.colour, events.anticolour), (events.anticolour, events.colour))
    )
    assert (np.sort(colour) == np.sort(anticolour)).all()
    assert events.weight.mean() == pytest.approx(events.result[0], rel=1e-12)
    assert (events.batch.scale == (91.188 if settings.hadronic else 500)).all()
    assert (events.batch.alpha_s == 0.13).all()


@pytest.mark.parametrize(("process", "sign"), [("wm", 1), ("wp", -1)])
def test_a_w_throws_its_charged_lepton_the_right_way(process, sign):
    """V - A: (1 + cos)^2 between the quark and the electron, or the antiquark and the positron."""
    events = exact(process, 0)
    lepton = events.momentum[abs(events.pdg) == 11]
    total = events.momentum[:, :2].sum(axis=1)
    forward = (lepton[:, 3] / lepton[:, 0] > total[:, 3] / total[:, 0]) == (sign * events.pdg[:, 0] > 0)
    assert pull(events.integral(forward), (7 / 8 * events.result[0], 0)) < 3.5


def test_electrons_send_quarks_forward_far_above_the_z():
    events = exact("ee", 0)
    assert (events.pdg[:, 1] == 11).all() and (events.pdg[:, 2] > 0).all()
    assert (events.momentum[:, 2, 3] < 0).mean() > 0.75


def test_three_jets_match_the_reference_within_the_leading_colour_excess():
    """The excess is that of docs/samples.md, measured event by event and not from this reference."""
    ours, row, excess = chains()[3].result, ROWS["z", 3], 1.08
    assert pull(ours, (excess * row["pb"], excess * row["error"])) < 3


def test_chains_agree_with_importance_sampling():
    events, integrator = chains()[4], Integrator(replace(NINE_JETS, jets=4))
    integrator.adapt(effort=0.3)
    assert pull(events.result, integrator.integrate(400_000)) < 3.5


def test_successive_cross_sections_are_smooth():
    """The logarithm's second difference, whose error is at most that of independent samples."""
    logs, errors = np.transpose(
        [(math.log(one.result[0]), one.result[1] / one.result[0]) for one in chains().values()]
    )
    assert (np.abs(np.diff(logs, 2)) < 3 * np.sqrt(np.convolve(errors**2, [1, 4, 1], "valid"))).all()
    assert all(fewer.result[0] > more.result[0] for fewer, more in pairwise(chains().values()))


def test_nine_jets_fill_the_region_above_the_cut_with_several_quark_pairs():
    events = chains()[9]
    distance, _ = events.distances()
    assert 0.4 < distance.min() < 0.41 and 20 < events.pt.min() < 20.1 and events.pt.max() > 500
    assert {1, 2, 3} <= set((abs(events.pdg) < 6).sum(axis=1) // 2)


def test_the_quoted_error_is_the_spread_between_interleaved_populations():
    events = chains()[9]
    assert (events.batch.population == np.arange(2400) % events.sample.populations).all()
    assert events.integral(1.0)[1] == pytest.approx(events.result[1], rel=0.25)
    assert events.sample.effective_events <= (events.result[0] / events.result[1]) ** 2 * (1 + 1e-9)


def test_enhanced_chains_give_the_same_cross_section_with_another_seed():
    (sample,) = population_samples(replace(NINE_JETS, enhance=1.0, seed=2), {4: 2400})
    enhanced, plain = Events(sample), chains()[4]
    assert pull(enhanced.result, plain.result) < 3.5
    assert pull(enhanced.integral(enhanced.pt.sum(axis=1)), plain.integral(plain.pt.sum(axis=1))) < 3.5
    assert enhanced.pt.max(axis=1).mean() > 1.1 * plain.pt.max(axis=1).mean()


@cache
def chains_for_merging():
    samples = population_samples(replace(NINE_JETS, for_merging=True, seed=3), {3: 400, 6: 1200, 9: 2400})
    return {one.settings.jets: Events(one) for one in samples}


def merged_weights(events, repeat):
    """Each event's mean CKKW-L factor."""
    header, jets = events.sample.header(), events.sample.settings.jets
    settings = MergeSettings(merging_scale=20, max_jets=jets, scale_definition="cuts", repeat=repeat)
    hard = prepare(events.batch, header, Path(), None).events
    return Merger(settings, header.beams).merge(hard).factor.mean(axis=1)


@pytest.mark.parametrize("jets", [3, 6, 9])
def test_a_sample_for_merging_is_right_without_merging_tails_included(jets):
    biased, plain = chains_for_merging()[jets], chains()[jets]
    assert pull(biased.result, plain.result) < 3.5
    assert biased.weight.mean() == pytest.approx(biased.result[0], rel=1e-12)
    for hardest in np.quantile(plain.pt.max(axis=1), [0.5, 0.9]):
        assert pull(*(one.integral(one.pt.max(axis=1) > hardest) for one in (biased, plain))) < 3.5
    assert pull(*(one.integral((one.pdg == 21).sum(axis=1) < jets - 1) for one in (biased, plain))) < 3.5


def test_a_sample_for_merging_has_the_same_merged_cross_section_and_evener_merged_weights():
    biased, plain = chains_for_merging()[9], chains()[9]
    factors = merged_weights(biased, 40), merged_weights(plain, 40)
    assert pull(biased.integral(factors[0]), plain.integral(factors[1])) < 3.5
    weights = biased.weight * factors[0], plain.weight * factors[1]
    effective = [one.sum() ** 2 / (one**2).sum() for one in weights]
    assert effective[0] > 3 * effective[1]


@pytest.mark.parametrize("process", ["ee", "wm"])
def test_two_jets_for_merging_match_the_reference_and_the_plain_spectrum(process):
    plain = exact(process, 2)
    biased = Events(unweighted_sample(replace(plain.sample.settings, for_merging=True, seed=2), 10_000))
    assert pull(biased.result, (ROWS[process, 2]["pb"], ROWS[process, 2]["error"])) < 3
    assert pull(*(one.integral(np.log(one.pt.min(axis=1))) for one in (biased, plain))) < 3.5
    assert biased.weight.std() > 0.1 * biased.weight.mean()
