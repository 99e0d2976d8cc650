import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mess.checks.antenna_samples import load_ring
from mess.checks.states import ring_state
from mess.events.batch import blank_batch
from mess.generate.squares import exact_square
from mess.kernels.jit import new_record
from mess.merging.born import born_weight
from mess.merging.history import HISTORY, cluster_ring
from mess.merging.result import Outcome
from mess.merging.rings import CHAINS, find_chains, next_ring
from mess.shower.conversion import load_state, store_state
from mess.shower.state import STATE, Kind, topology_of
from tests.support.hard import hard_sample, merger_for, shower_path


def as_event(state):
    """Through the event record, which knows nothing of the ring."""
    event = blank_batch(1, state.slots + state.singlet_size)
    store_state(state, event, 0)
    event.scale[:], event.alpha_s[:] = 91.188, 0.13
    return event


def candidates(merger, event):
    """Each ring's history, as (scales from the Born on, Born state, ordered, log of the antennae)."""
    state, chains, history = new_record(STATE), new_record(CHAINS), new_record(HISTORY)
    load_state(event, 0, state)
    assert find_chains(state, chains)
    while next_ring(state, chains):
        cluster_ring(merger.model, merger.scales, state, 91.188, history, False)
        born = history.nodes[history.steps].state.copy()
        yield np.sqrt(history.nodes["t"][: history.steps][::-1]), born, history.ordered, history.log_weight


def pairs(state):
    return int((state.partons["flavour"][state.first_coloured : state.slots] > 0).sum())


@pytest.mark.parametrize("process", ["ee", "z", "wm", "wp"])
def test_with_one_quark_pair_the_history_retraces_the_shower(process):
    sample, kinds = hard_sample(process, 0), set()
    merger = merger_for(sample, merging_scale=1e-6)
    for event in range(150):
        path = [step for step in shower_path(merger, sample.events, event) if pairs(step[1]) == 1]
        if not path:
            continue
        history = merger.history(as_event(path[-1][1]), 0)
        made = [(step.kind, topology_of(step.first, step.second)) for step, _ in path]
        assert (history.candidates, history.complete, history.ordered) == (1, True, True)
        assert [(node.kind, node.topology) for node in history.nodes[1:]] == made
        assert [node.scale for node in history.nodes[1:]] == pytest.approx(
            [step.t**0.5 for step, _ in path], rel=1e-5
        )
        [(_, born, *_)] = candidates(merger, as_event(path[-1][1]))
        original = sample.events.momentum[4 * event : 4 * event + 4]
        np.testing.assert_allclose(as_event(born).momentum, original, atol=1e-4)
        kinds |= set(made)
    assert len(kinds) == (1 if process == "ee" else 5)


@pytest.mark.parametrize("process", ["ee", "z", "wm"])
def test_with_more_pairs_the_true_path_is_a_candidate_and_the_likeliest_ordered_one_wins(process):
    sample, several = hard_sample(process, 0), 0
    merger = merger_for(sample, merging_scale=1e-6)
    merger.model.strength[[Kind.SPLITTING, Kind.GLUON_CONVERSION]] = 8
    for event in range(120):
        path = list(shower_path(merger, sample.events, event, 7))
        if not path or pairs(path[-1][1]) == 1:
            continue
        true, found = [step.t**0.5 for step, _ in path], list(candidates(merger, as_event(path[-1][1])))
        complete = [entry for entry in found if len(entry[0]) == len(true)]
        assert any(np.allclose(scales, true, rtol=1e-5) for scales, *_ in complete)
        best = max(complete, key=lambda entry: (entry[2], entry[3] + math.log(born_weight(entry[1]))))
        chosen = merger.history(as_event(path[-1][1]), 0)
        assert [node.scale for node in chosen.nodes[1:]] == pytest.approx(best[0])
        several += len(found) > 1
    assert several > 10


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 5000), st.randoms(use_true_random=False))
def test_the_history_does_not_depend_on_the_order_of_the_record(event, random):
    sample = hard_sample("z", 0)
    merger = merger_for(sample, merging_scale=1e-6)
    for _, state in list(shower_path(merger, sample.events, event, 8))[-1:]:
        listed = as_event(state)
        rows = [0, 1, *random.sample(range(2, len(listed.pdg)), len(listed.pdg) - 2)]
        columns = {name: getattr(listed, name)[rows] for name in ("pdg", "colour", "anticolour", "momentum")}
        one, other = merger.history(listed, 0), merger.history(listed._replace(**columns), 0)
        assert [node.ring for node in one.nodes] == [node.ring for node in other.nodes]
        assert one.factor == pytest.approx(other.factor)


@pytest.mark.parametrize(
    ("chains", "rings"),
    [
        ([(1, 1)] * 4, 24),
        ([(1, 2), (2, 1)], 2),
        ([(1, 2), (2, 3), (3, 1)], 3),
        ([(1, 1), (2, 2)], 0),  # a colour-suppressed flow
        ([(1, 3), (3, 2)], 1),  # a W
        ([(1, 1), (1, 1), (1, 2)], 2),
    ],
)
def test_the_number_of_rings(chains, rings):
    flavours = [11, -11, *(flavour for antiquark, quark in chains for flavour in (-antiquark, quark))]
    state, search = (
        ring_state(flavours, np.ones((len(flavours), 4)), range(2, len(flavours))),
        new_record(CHAINS),
    )
    assert find_chains(state, search)
    assert sum(iter(lambda: next_ring(state, search), False)) == rings


def test_a_closed_gluon_loop_has_no_history():
    sample = hard_sample("ee", 2)
    starts = sample.events.offsets[:-1]
    events = sample.events.select(np.add.reduceat(sample.events.pdg == 21, starts) == 2).head(5)
    gluons = np.flatnonzero(events.pdg == 21)
    events.colour[:], events.anticolour[:] = (
        (events.pdg > 0) & (events.pdg < 6),
        (events.pdg < 0) & (events.pdg > -6),
    )
    events.colour[gluons], events.anticolour[gluons] = [2, 3] * 5, [3, 2] * 5
    assert (merger_for(sample).merge(events).outcome == Outcome.NO_COLOUR_RING).all()


@pytest.mark.parametrize("process", ["ee", "z", "wm", "wp"])
def test_the_born_weight_is_the_matrix_element_up_to_a_function_of_the_mass(process):
    events, state, ratios = hard_sample(process, 0).events, new_record(STATE), []
    for event in range(30):
        one = events.select(events.number == event)
        one.momentum[:] *= 80 / np.sqrt(4 * one.momentum[0, 0] * one.momentum[1, 0])
        load_ring(one, 0, new_record(CHAINS), state)
        ratios.append(born_weight(state) / exact_square(one.pdg.tolist(), one.momentum, 0.1))
    assert ratios == pytest.approx([ratios[0]] * len(ratios), rel=1e-6)
