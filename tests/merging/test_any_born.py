"""Processes beyond Z, W and e+e- -> jets: rings, the sector rule, masses and decays."""

import math

import numpy as np
import pytest

from mess.checks.antenna_samples import load_born
from mess.events.batch import Status, blank_batch
from mess.events.born import Born
from mess.kernels.errors import InputError
from mess.kernels.jit import new_record
from mess.merging.born import born_weight
from mess.merging.merger import Merger
from mess.merging.result import Outcome
from mess.merging.rings import CHAINS
from mess.merging.settings import MergeSettings
from mess.shower.conversion import store_state
from mess.shower.state import STATE, Kind, quark_pairs, topology_of
from tests.support.born_events import events_of, header_of
from tests.support.hard import shower_path

HIGGS, DIJETS, TOPS, FUSION = Born(2, 0, 0), Born(4, 0, 2), Born(4, 1, 2), Born(4, 2, 2)
BORN_EVENTS = {
    "g:1,2 g:2,1 > h": HIGGS,
    "g:1,2 g:3,1 > g:3,4 g:4,2": DIJETS,
    "u:1,0 d:2,0 > u:2,0 d:1,0": DIJETS,
    "g:1,2 g:3,1 > t:3,0 t~:0,2": TOPS,
    "g:1,2 g:3,1 > b:3,0 b~:0,2": Born(4, 1, 2, 5),
    "u:1,0 d:2,0 > h d:1,0 u:2,0": FUSION,
    "b:1,0 g:2,1 > z b:2,0": Born(3, 1, 1),
    "u:1,0 u~:0,1 > w+ w- a": Born(),
    "e+ e- > b:1,0 b~:0,1": Born(),
    "e+ e- > t:1,0 t~:0,1": Born(),
}
DECAYED_EVENTS = {
    "g:1,2 g:2,1 > h[g:3,4 g:4,3]": HIGGS,
    "u:1,0 u~:0,1 > w+[e+ ve] w-[d:2,0 u~:0,2]": Born(),
    "g:1,2 g:3,1 > t:3,0[b:3,0 w+[u:4,0 d~:0,4]] t~:0,2[b~:0,2 d:5,0 u~:0,5]": TOPS,
    "u:1,0 u~:0,1 > 32[t:2,0[b:2,0 w+] t~:0,2[b~:0,2 w-[e- ve~]]]": Born(),
    "e+ e- > z[b:1,0 b~:0,1] h[a a]": Born(0, 0, 0),
}


def canonical(text, each=1, b_mass=0.0):
    """The hard system first, then the decays, with the mothers that `prepare` gives."""
    events = events_of(text, each=each, b_mass=b_mass)
    size = events.offsets[1]
    mother = events.mother[:size] * (events.mother[:size] > 2)
    order = np.argsort(mother > 0, kind="stable")
    rows = (events.offsets[:-1, None] + order).ravel()
    columns = {
        name: getattr(events, name)[rows] for name in ("pdg", "status", "colour", "anticolour", "momentum")
    }
    places = np.r_[0, np.argsort(order) + 1].astype(np.int32)
    return events._replace(**columns, mother=np.tile(places[mother[order]], each))


def merger_of(events, born, **settings):
    settings = {"merging_scale": 1e-6, "max_jets": 0, "born": born} | settings
    return Merger(MergeSettings(**settings), header_of(events).beams)


def masses2(p):
    return p[:, 0] ** 2 - np.square(p[:, 1:]).sum(axis=1)


@pytest.mark.parametrize("match_vincia", [False, True])
@pytest.mark.parametrize(("text", "born"), (BORN_EVENTS | DECAYED_EVENTS).items())
def test_a_shower_keeps_momentum_masses_and_colour_within_the_overestimates(text, born, match_vincia):
    hard = canonical(text, 60, 4.7)
    merged = merger_of(hard, born, b_mass=4.7, repeat=20, match_vincia=match_vincia).merge(hard)
    assert (merged.outcome == Outcome.KEPT).all()
    assert merged.counts["overestimate_violations"] == 0
    events, p = merged.events, merged.events.momentum
    assert len(p) > 20 * (len(hard.pdg) + 2 * hard.size)
    sign = np.where(events.status == Status.INTERMEDIATE, 0, events.status)
    assert np.abs(np.add.reduceat(p * sign[:, None], events.offsets[:-1])).max() < 1e-6
    for pdg, mass in ((21, 0), (1, 0), (5, 4.7), (6, 173), (24, 80.4), (25, 125)):
        chosen = (np.abs(events.pdg) == pdg) & (events.status > 0)
        np.testing.assert_allclose(masses2(p[chosen]), mass**2, atol=1e-3)
    begin = np.repeat(events.offsets[:-1], np.diff(events.offsets))
    products, decayed = events.mother > 0, events.status == Status.INTERMEDIATE
    sums = np.zeros_like(p)
    np.add.at(sums, (begin + events.mother - 1)[products], p[products])
    np.testing.assert_allclose(sums, p * decayed[:, None], atol=1e-6)
    assert decayed.sum() == 20 * (hard.status == Status.INTERMEDIATE).sum()
    tags = np.where(sign > 0, [events.colour, events.anticolour], [events.anticolour, events.colour])
    opened, closed = (np.sort((begin * 10_000 + side)[(side > 0) & ~decayed]) for side in tags)
    np.testing.assert_array_equal(opened, closed)
    assert (np.diff(opened) > 0).all()


def test_a_decay_showers_as_lepton_beams_of_its_mass_do_and_is_never_vetoed():
    decayed, direct = canonical("e+ e- > z[u:1,0 u~:0,1] h", 50), canonical("e+ e- > u:1,0 u~:0,1", 50)
    direct.momentum[:] *= 91.2 / 1000
    counts = []
    for hard, born, max_jets, others in ((decayed, Born(0, 0, 0), 1, 4), (direct, Born(), 0, 2)):
        events = merger_of(hard, born, max_jets=max_jets, repeat=100).merge(hard).events
        assert events.size == 5000
        counts.append(np.diff(events.offsets) - others)
    assert counts[0].mean() == pytest.approx(counts[1].mean(), abs=4 * counts[1].std() * (2 / 5000) ** 0.5)


def as_event(state):
    event = blank_batch(1, state.slots + state.singlet_size)
    store_state(state, event, 0)
    event.scale[:], event.alpha_s[:] = 1e4, 0.13
    return event


@pytest.mark.parametrize(("text", "born"), BORN_EVENTS.items())
def test_the_history_retraces_the_shower(text, born):
    """Whenever the event's colours leave one candidate, or with several if it is the chosen one."""
    hard, retraced = canonical(text, 80, 4.7), 0
    merger = merger_of(hard, born, b_mass=4.7)
    for event in range(hard.size):
        path = list(shower_path(merger, hard, event, 4))
        if not path:
            continue
        history = merger.history(as_event(path[-1][1]), 0)
        scales = [node.scale for node in history.nodes[1:]]
        assert history.complete
        if history.candidates == 1:
            made = [(step.kind, topology_of(step.first, step.second)) for step, _ in path]
            assert [(node.kind, node.topology) for node in history.nodes[1:]] == made
            assert scales == pytest.approx([step.t**0.5 for step, _ in path], rel=1e-5)
            retraced += 1
        else:
            assert quark_pairs(path[-1][1]) > 1
    assert retraced > 30


@pytest.mark.parametrize(
    ("text", "born", "candidates", "kinds", "complete"),
    [
        ("u:1,0 g:2,1 > h u:2,0", HIGGS, 1, {Kind.GLUON_CONVERSION}, True),
        ("u:1,0 u~:0,2 > h g:1,2", HIGGS, 1, set(), False),
        ("u:1,0 g:2,1 > z u:2,0", Born(), 1, {Kind.QUARK_CONVERSION}, True),
        ("g:1,2 g:2,1 > h g:3,4 g:4,3", HIGGS, 0, set(), False),  # two loops
        ("u:1,0 u:2,0 > h u:1,0 u:2,0", FUSION, 1, set(), True),
        ("u:1,0 u:2,0 > w+ w+ d:2,0 d:1,0", Born(), 1, set(), False),  # two unequal junctions
        ("u:1,0 d:2,0 > z u:1,0 d:2,0", Born(), 0, set(), False),  # a colour-suppressed flow
        ("u:1,0 d~:0,2 > w+ t:1,0 t~:0,2", TOPS, 1, set(), True),
        ("g:1,2 g:3,1 > b:3,0 b~:0,4 g:4,2", Born(4, 1, 2, 5), 1, {Kind.EMISSION}, True),
        ("e+ e- > b:1,0 u~:0,1 u:2,0 b~:0,2", Born(2, 1, 1, 5), 1, {Kind.EMISSION, Kind.SPLITTING}, True),
        ("e+ e- > w+ w-", Born(0, 0, 0), 1, set(), True),
    ],
)
def test_candidates_and_the_clusterings_that_compete(text, born, candidates, kinds, complete):
    hard = canonical(text, 40)
    merger = merger_of(hard, born)
    histories = [merger.history(hard, event) for event in range(hard.size)]
    assert {(history.candidates, history.complete) for history in histories} == {(candidates, complete)}
    assert {node.kind for history in histories for node in history.nodes[1:]} == kinds


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("g:1,2 g:3,1 > t:3,0 t~:0,2", 13000),
        ("u:1,0 d:2,0 > u:2,0 d:1,0", 200),
        ("u:1,0 u~:0,1 > w+ w- a", 200),
    ],
)
def test_a_born_process_with_a_jet_or_photon_starts_at_mu_f(text, start):
    hard = canonical(text)
    assert merger_of(hard, BORN_EVENTS[text]).history(hard, 0).nodes[0].scale == pytest.approx(start)


@pytest.mark.parametrize("definition", ["kt", "pt", "cuts"])
def test_born_jets_must_pass_the_cut_but_tops_need_not(definition):
    for text, cut in (("u:1,0 d:2,0 > u:2,0 d:1,0", True), ("g:1,2 g:3,1 > t:3,0 t~:0,2", False)):
        hard = canonical(text, 50)
        merger = merger_of(
            hard, BORN_EVENTS[text], merging_scale=400, max_jets=1, scale_definition=definition
        )
        soft = np.hypot(*hard.momentum[2::4, 1:3].T) < 400
        assert 0 < soft.mean() < 1
        np.testing.assert_array_equal(
            merger.merge(hard).outcome[:, 0] == Outcome.BELOW_MERGING_SCALE, soft & cut
        )


def _top_pair_from_gluons(s, t, u):
    one, two, rho = -t / s, -u / s, 4 * 173**2 / s
    return (1 / (one * two) - 2) * (one**2 + two**2 + rho - rho**2 / (4 * one * two))


@pytest.mark.parametrize(
    ("flows", "square"),
    [
        (
            ["g:1,2 g:3,1 > g:3,4 g:4,2", "g:1,2 g:3,1 > g:4,2 g:3,4", "g:1,2 g:3,4 > g:1,4 g:3,2"],
            lambda s, t, u: 4 * (3 - t * u / s**2 - s * u / t**2 - s * t / u**2),
        ),
        (["u:1,0 d:2,0 > u:2,0 d:1,0"], lambda s, t, u: (s**2 + u**2) / t**2),
        (["g:1,2 g:3,1 > t:3,0 t~:0,2", "g:1,2 g:2,3 > t:1,0 t~:0,3"], _top_pair_from_gluons),
    ],
)
def test_the_colour_flows_of_two_to_two_add_up_to_the_known_squares(flows, square):
    """At leading colour. t and u are less the squared mass."""
    total, state = 0.0, new_record(STATE)
    for text in flows:
        hard = canonical(text)
        load_born(hard, 0, merger_of(hard, TOPS if "t:" in text else DIJETS).model, new_record(CHAINS), state)
        total += born_weight(state)
    s, t, u = 2 * hard.momentum[1:] @ (hard.momentum[0] * [1, -1, -1, -1]) * [1, -1, -1]
    assert math.isclose(total, square(s, t, u))


def test_more_singlets_than_fit_are_refused():
    hard = canonical("u:1,0 u~:0,1 > " + "a " * 33)
    with pytest.raises(InputError, match="more than 32 singlets"):
        merger_of(hard, Born()).merge(hard)
