"""Fitting parameters to data: each bin becomes a polynomial of them, through runs at a few points.

The method is that of Professor (Buckley et al., arXiv:0907.2973). Here a point has coordinates from -1 to 1.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple, TypeAlias

import numpy as np

from mess.analysis.objects import Floats
from mess.analysis.yoda_steps import Steps
from mess.checks.data import is_filled
from mess.kernels.errors import InputError

Ranges: TypeAlias = Mapping[str, tuple[float, float]]

_DESIGNS, _SEARCHES, _GUESSES, _SHRINK = 200, 60, 500, 0.9
_REPLICAS = 20


class Target(NamedTuple):
    data: Steps
    runs: Sequence[Steps]  # one a point
    weight: float


class Tuned(NamedTuple):
    point: Floats
    error: Floats  # from the runs' statistics
    chi2_per_bin: list[float]  # of each target, by the polynomials


def design(points: int, parameters: int) -> Floats:
    """A Latin hypercube that reaches the ranges' ends: of some, that with the least correlated columns."""
    random, even = np.random.default_rng(0), np.linspace(-1, 1, points)
    drawn = (np.column_stack([random.permutation(even) for _ in range(parameters)]) for _ in range(_DESIGNS))
    return min(drawn, key=lambda table: np.linalg.cond(table))


def values_at(point: Floats, ranges: Ranges) -> dict[str, float]:
    return {
        name: low + (high - low) * (x + 1) / 2
        for x, (name, (low, high)) in zip(point, ranges.items(), strict=True)
    }


def _monomials(points: Floats, order: int) -> Floats:
    padded = np.column_stack([np.ones(len(points)), points])
    terms = combinations_with_replacement(range(padded.shape[1]), order)
    return np.column_stack([padded[:, list(term)].prod(axis=1) for term in terms])


def _minimum(function: Callable[[Floats], Floats], parameters: int) -> Floats:
    """Within the ranges, by guesses ever closer to the best so far."""
    random, best = np.random.default_rng(0), np.zeros(parameters)
    for search in range(_SEARCHES):
        steps = random.normal(0, _SHRINK**search, (_GUESSES, parameters))
        guesses = np.vstack([best, np.clip(best + steps, -1, 1)])
        best = guesses[np.argmin(function(guesses))]
    return best


class _Bins(NamedTuple):
    """Those of a target that the data and every run fill."""

    data: Floats
    variance: Floats
    runs: Floats  # one row a point
    noise: Floats  # of one run

    @classmethod
    def of(cls, target: Target, theory_error: float) -> "_Bins":
        used = np.all([is_filled(steps) for steps in (target.data, *target.runs)], axis=0)
        if not used.any():
            raise InputError(
                "a histogram of the fit has no bin that every run fills: give the runs more events"
            )
        data, runs = target.data.values[used], np.array([run.values[used] for run in target.runs])
        noise = np.sqrt(np.mean([run.errors[used] ** 2 for run in target.runs], axis=0))
        variance = target.data.errors[used] ** 2 + (theory_error * data) ** 2 + noise**2 / len(runs)
        return cls(data, variance, runs, noise)


def fit(points: Floats, targets: Sequence[Target], order: int, theory_error: float) -> Tuned:
    """The least weighted sum of the targets' chi^2 a bin. Its error is the spread of fits to smeared runs."""
    terms = _monomials(points, order)
    if len(points) < terms.shape[1]:
        raise InputError(
            f"{points.shape[1]} parameters at order {order} need {terms.shape[1]} points or more"
        )
    bins, solve = [_Bins.of(target, theory_error) for target in targets], np.linalg.pinv(terms)
    weights, random = np.array([target.weight for target in targets]), np.random.default_rng(0)

    def chi2(guesses: Floats, runs: list[Floats]) -> Floats:
        shares = _monomials(guesses, order) @ solve
        pairs = zip(runs, bins, strict=True)
        return np.array(
            [np.mean((shares @ own - each.data) ** 2 / each.variance, axis=1) for own, each in pairs]
        )

    def best(smearing: float) -> Floats:
        runs = [each.runs + smearing * each.noise * random.normal(size=each.runs.shape) for each in bins]
        return _minimum(lambda guesses: weights @ chi2(guesses, runs), points.shape[1])

    point, error = best(0), np.std([best(1) for _ in range(_REPLICAS)], axis=0, ddof=1)
    return Tuned(point, error, chi2(point[np.newaxis], [each.runs for each in bins])[:, 0].tolist())
