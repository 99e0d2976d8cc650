"""The colour-dressed recursion against the explicit sum over flows, and the estimate that is built on it."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from mess.generate import full_colour
from mess.generate.amplitudes import COLOURS, diagonal_factor, new_work, set_helicities
from mess.generate.dressed import DRESSED
from mess.generate.edges import find_edges
from mess.generate.orderings import prepare_orderings
from mess.generate.populations import population_samples
from mess.generate.settings import GenerateSettings
from mess.generate.squares import colour_sums, crossed
from mess.kernels.errors import InputError
from mess.kernels.jit import new_record

Z, W = [-11, 11], [12, -11]  # They come in, so W stands for a W- that goes out.


def point(partons):
    vectors = np.random.default_rng(partons).normal(0, 60, (partons, 3))
    vectors -= vectors.mean(axis=0)
    energies = np.linalg.norm(vectors, axis=1)
    beam = energies.sum() / 2
    return np.vstack(([beam, 0, 0, beam], [beam, 0, 0, -beam], np.column_stack((energies, vectors))))


class Pairing:
    """One pass of one pairing of the quarks with the antiquarks."""

    def __init__(self, pdg, order, pattern):
        self.model, ring = crossed(pdg, point(len(order)), order, alpha_s=1.0)
        self.correction, self.dressed = new_record(full_colour.CORRECTION), new_work(DRESSED)
        self.factor = set_helicities(ring, pattern) * self.model.strong ** (len(order) - 2)
        self.correction.event, self.graph = ring, self.correction.graph
        find_edges(self.graph, ring)
        self.factor /= diagonal_factor(len(order)) * COLOURS**self.graph.count
        edges, helicity = self.graph.edges[: self.graph.count], self.correction.event.partons["helicity"]
        helicity[edges["head"]] = helicity[edges["tail"]]
        prepare_orderings(self.correction.orderings, self.graph, ring)
        self.arguments = self.correction, self.dressed, new_work(), self.model

    def summed(self):
        total, chosen = 0.0, self.correction.chosen[: self.graph.count]
        chosen[:] = self.graph.edges[: self.graph.count]
        for colours in itertools.product(range(3), repeat=len(chosen)):
            for chosen["colour_out"] in set(itertools.permutations(colours)):
                chosen["colour_in"] = colours
                total += full_colour.coloured_square(*self.arguments)
        return self.factor * total


@pytest.mark.parametrize(
    ("pdg", "orders"),
    [
        ([*Z, 2, 21, 21, 21, -2], [[2, 3, 4, 5, 6]]),
        ([*Z, 2, 21, -1, 1, 21, -2], [[2, 3, 4, 5, 6, 7]]),
        ([*Z, 1, -1, 1, 21, -1], [[2, 3, 4, 5, 6], [2, 6, 4, 5, 3]]),
        ([*Z, 1, -2, 2, -1, 1, -1], [[2, 3, 4, 5, 6, 7], [2, 3, 4, 7, 6, 5]]),
        ([*W, 2, -1, 1, 21, -1], [[2, 3, 4, 5, 6], [2, 6, 4, 5, 3]]),
        ([*W, 2, -2, 2, 21, -1], [[2, 3, 4, 5, 6], [4, 3, 2, 5, 6]]),
    ],
    ids=str,
)
def test_all_colours_and_pairings_add_up_to_the_exact_sum(pdg, orders):
    passes = 2 ** max(sum(code > 0 for code in pdg[2:]) - 4, 0)
    total = sum(Pairing(pdg, order, pattern).summed() for order in orders for pattern in range(passes))
    exact = colour_sums(pdg, point(len(pdg) - 2), 1.0)[1]
    assert total / passes / exact == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize("partons", [[2, 21, 21, 21, -2], [2, -1, 1, 21, -2], [1, -2, 2, -1, 1, -1]], ids=str)
def test_random_colours_average_to_their_sum(partons):
    pairing = Pairing([*Z, *partons], range(2, len(partons) + 2), 0)
    pairing.correction.colourings = 500
    estimates = [pairing.factor * full_colour.exact_sum(*pairing.arguments) for _ in range(40)]
    error = np.std(estimates, ddof=1) / math.sqrt(len(estimates))
    assert abs(np.mean(estimates) - pairing.summed()) < 3.5 * error < 0.03 * np.mean(estimates)


def test_full_colour_changes_only_the_weights_and_by_the_exact_ratio():
    settings = GenerateSettings(process="wm", jets=4, cut=20.0)
    (leading,), (full,) = (
        population_samples(replace(settings, colour=colour), {4: 1600}) for colour in ("leading", "full")
    )
    before, after = next(leading.batches()), next(full.batches())
    assert (before.momentum == after.momentum).all() and (before.colour == after.colour).all()
    assert after.weight.min() > 0 and after.weight.mean() == pytest.approx(full.cross_section)
    factors, exact = after.weight / before.weight, []
    for start, end in itertools.pairwise(before.offsets[:61]):
        sums = colour_sums(before.pdg[start:end].tolist(), before.momentum[start:end], 1.0)
        exact.append(sums[1] / sums[0])
    error = math.sqrt(np.var(factors) / len(factors) + np.var(exact) / len(exact))
    assert abs(factors.mean() - np.mean(exact)) < 3 * error < 1 - factors.mean()
    assert "approximation" in leading.notes() and "approximation" not in full.notes()


def test_another_colour_sum_is_refused():
    with pytest.raises(InputError, match="leading or full"):
        GenerateSettings(process="z", jets=3, cut=20.0, colour="nlc")
