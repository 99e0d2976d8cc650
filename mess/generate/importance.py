"""Independent events, by adaptive multi-channel importance sampling (VEGAS) and unweighting."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from mess.generate.amplitudes import new_work
from mess.generate.channels import dimensions, list_channels
from mess.generate.integrand import BINS, GRID, SAMPLER, TRIAL, evaluate
from mess.generate.model import build_model
from mess.generate.ring import RING
from mess.generate.sample import BATCH, Progress, Sample, WeightedRings, no_progress
from mess.generate.settings import GenerateSettings
from mess.kernels.errors import InputError
from mess.kernels.jit import Record, new_record
from mess.qcd.pdf import load_pdf

ROUNDS = 8
TRIALS_A_CHANNEL = 1500  # in each round of adaptation
TRIALS_A_BATCH = 2**15
# Even a few events come with a good cross section: trials go on to this relative error, within limits.
TARGET_ERROR = 0.005
LEAST_TRIALS, MOST_TRIALS = 2**17, 2**20
# This share of each grid stays flat, which bounds the weights where adaptation saw nothing.
FLAT_SHARE = 0.15
# Events above the unweighting threshold keep their excess. It may cost this much of the effective events.
EXCESS_LOSS = 0.02


def _refined(edges: NDArray[np.float64], squares: NDArray[np.float64], trust: float) -> NDArray[np.float64]:
    """Edges that give each bin a more equal part of the variance."""
    padded = np.pad(squares, 1, mode="edge")
    importance = np.sqrt(padded[:-2] + 6 * squares + padded[2:])
    importance = (1 - FLAT_SHARE) * importance / importance.sum() + FLAT_SHARE * np.diff(edges)
    importance = np.cumsum(trust * importance + (1 - trust) / BINS)
    return np.interp(np.linspace(0, importance[-1], BINS + 1), np.append(0, importance), edges)


class Integrator:
    """Any number of jets, though beyond five the weights vary too much to be of use."""

    def __init__(self, settings: GenerateSettings, leading_colour: bool = False) -> None:
        self.settings, self.model, self.work = settings, build_model(settings), new_work()
        self.pdf = load_pdf(settings.pdf)
        self.channels = list_channels(settings)
        self.grids = np.zeros(len(self.channels), GRID)
        self.grids["edges"] = np.linspace(0, 1, BINS + 1)
        self._set_probabilities(np.ones(len(self.channels)))
        self.sampler = new_record(SAMPLER)
        self.sampler.seed, self.sampler.dimensions = settings.seed, dimensions(settings)
        self.model.exact_colour &= not leading_colour
        self.trials_made = 0

    def _set_probabilities(self, shares: NDArray[np.float64]) -> None:
        self.grids["probability"] = 0.95 * shares / shares.sum() + 0.05 / len(shares)
        self.grids["cumulative"] = np.cumsum(self.grids["probability"])

    def replay(self, numbers: NDArray[np.int64], rings: NDArray[np.void]) -> NDArray[np.void]:
        """A trial follows from its number, for as long as the grids stay as they are."""
        trials = np.zeros(len(numbers), TRIAL)
        evaluate(
            self.sampler, self.pdf, self.model, self.work, self.channels, self.grids, numbers, trials, rings
        )
        if not np.isfinite(trials["weight"]).all():
            raise InputError(
                f"weights overflow with a cut of {self.settings.cut} GeV at {self.settings.sqrt_s} GeV"
            )
        return trials

    def draw(self, count: int) -> NDArray[np.void]:
        self.trials_made += count
        return self.replay(np.arange(self.trials_made - count, self.trials_made), np.zeros(1, RING))

    def successes(self, count: int) -> NDArray[np.void]:
        """The next `count` trials in a row of which some have weight."""
        for _ in range(1 + MOST_TRIALS // count):
            trials = self.draw(count)
            if (trials["weight"] ** 2).any():
                return trials
        raise InputError(f"the cuts leave too little room to find an event with {self.settings.jets} jets")

    def typical_event(self) -> Record:
        """One of a few new trials, chosen by weight."""
        rings = np.zeros(1, RING)
        weights = self.successes(256)["weight"]
        middle = np.searchsorted(np.cumsum(weights), weights.sum() / 2)
        self.replay(np.array([self.trials_made - len(weights) + middle]), rings)
        return rings[0]

    def _refine(self, trials: NDArray[np.void]) -> None:
        count, channel, squares = len(self.grids), trials["channel"], trials["weight"] ** 2
        sums = np.bincount(channel, trials["weight"], count)
        square_sums = np.bincount(channel, squares, count)
        for n in range(self.sampler.dimensions):
            binned = np.bincount(channel * BINS + trials["bins"][:, n], squares, count * BINS).reshape(
                -1, BINS
            )
            for c in np.flatnonzero(square_sums):
                effective = sums[c] ** 2 / square_sums[c]
                trust = 0.9 * (effective + 5) / (effective + 25)  # A few large weights must not wreck a grid.
                self.grids["edges"][c, n] = _refined(self.grids["edges"][c, n], binned[c], trust)
        self._set_probabilities(np.sqrt(square_sums * self.grids["probability"]))

    def adapt(self, effort: float = 1.0) -> None:
        for _ in range(ROUNDS):
            self._refine(self.successes(int(effort * TRIALS_A_CHANNEL * (len(self.channels) + 8))))

    def integrate(self, count: int) -> tuple[float, float]:
        """The cross section in pb and its error, from about `count` new trials."""
        tally = _Tally()
        while tally.count < count:
            tally.add(self.draw(min(count, TRIALS_A_BATCH)))
        return tally.result()


class _Tally:
    def __init__(self) -> None:
        self.count, self.total, self.squares = 0, 0.0, 0.0

    def add(self, trials: NDArray[np.void]) -> None:
        weights = trials["weight"] / trials["enhancement"]
        self.count += len(weights)
        self.total += float(weights.sum())
        self.squares += float((weights**2).sum())

    def result(self) -> tuple[float, float]:
        return self.total / self.count, math.sqrt(self.squares - self.total**2 / self.count) / self.count

    def precise(self) -> bool:
        if not LEAST_TRIALS <= self.count < MOST_TRIALS:
            return self.count >= MOST_TRIALS
        value, error = self.result()
        return error <= TARGET_ERROR * value


def _threshold(weights: NDArray[np.float64]) -> float:
    """The lowest threshold whose excess weights cost at most EXCESS_LOSS. One stray weight has no say."""
    weights = np.sort(weights[weights > 0])[: -1 if np.count_nonzero(weights) > 1 else None]
    below, above = np.cumsum(weights), np.cumsum(weights[::-1] ** 2)[::-1] - weights**2
    kept = below / weights + np.arange(len(weights))[::-1]
    efficiency = below[-1] ** 2 / (kept * (below * weights + above))
    return float(weights[np.argmax(efficiency >= 1 - EXCESS_LOSS)])


def unweighted_sample(settings: GenerateSettings, events: int, progress: Progress = no_progress) -> Sample:
    """Only the numbers and weights of accepted trials are held. Their events are made again for writing."""
    integrator, tally = Integrator(settings), _Tally()
    integrator.adapt()
    threshold = _threshold(integrator.successes(LEAST_TRIALS // 2)["weight"])
    random, kept_numbers, kept_weights, missing = np.random.default_rng(settings.seed), [], [], events
    while missing or not tally.precise():
        trials = integrator.draw(TRIALS_A_BATCH)
        tally.add(trials)
        kept = np.flatnonzero(trials["weight"] > threshold * random.random(len(trials)))[:missing]
        kept_numbers.append(kept + integrator.trials_made - len(trials))
        kept_weights.append(np.maximum(trials["weight"][kept], threshold) / trials["enhancement"][kept])
        missing -= len(kept)
        progress(len(kept))
    numbers, weights = np.concatenate(kept_numbers), np.concatenate(kept_weights)
    cross_section, error = tally.result()
    weights *= cross_section / weights.mean()

    def batches() -> Iterator[WeightedRings]:
        for start in range(0, events, BATCH):
            chosen = slice(start, start + BATCH)
            rings = np.zeros(len(numbers[chosen]), RING)
            integrator.replay(numbers[chosen], rings)
            yield WeightedRings(rings, weights[chosen])

    return Sample(
        settings, cross_section, error, events, float(weights.sum() ** 2 / (weights**2).sum()), batches()
    )
