"""The events of one multiplicity: chosen from each chain's snapshots, weighted, and normalised."""

import math
import tempfile
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from mess.generate.collision import ENHANCE_SCALE
from mess.generate.full_colour import ColourCorrection
from mess.generate.ring import RING
from mess.generate.sample import BATCH, Sample, WeightedRings
from mess.generate.settings import GenerateSettings
from mess.kernels.errors import InputError


class Multiplicity:
    """Its events wait on disk until all chains have run."""

    def __init__(self, settings: GenerateSettings, events: int, populations: int) -> None:
        self.settings, self.events, self.quota = settings, events, math.ceil(events / populations)
        self.spool = tempfile.TemporaryFile()  # noqa: SIM115 (closed once it has been read)
        self.weights = np.zeros((self.quota, populations))
        self.visits = np.zeros(populations)
        self.correction = ColourCorrection(settings) if settings.colour == "full" else None

    def add(
        self, number: int, snapshots: NDArray[np.void], visits: float, random: np.random.Generator
    ) -> None:
        rings = snapshots[snapshots["length"] == self.settings.jets + 2]
        if not len(rings):
            raise InputError(f"events with {self.settings.jets} jets are too rare to sample: lower the cut")
        cumulative = np.cumsum(rings["weight"])
        marks = (np.arange(self.quota) + random.random()) * (cumulative[-1] / self.quota)
        rings = rings[random.permutation(np.searchsorted(cumulative[:-1], marks, side="right"))]
        rings.tofile(self.spool)
        partons = rings["partons"][:, : self.settings.jets + 2]
        hardest = np.where(partons["beam"] == 0, partons["pt"], 0.0).max(axis=1)
        self.weights[:, number] = (1 + hardest / ENHANCE_SCALE) ** -self.settings.enhance / rings["bias"]
        if self.correction:
            self.weights[:, number] *= self.correction.factors(rings, number)
        self.visits[number] = visits

    def _parts(self, weights: NDArray[np.float64]) -> Iterator[WeightedRings]:
        """The populations take turns, so that any head of the file is a fair sample."""
        populations = len(self.visits)
        rows = math.ceil(BATCH / populations)
        with self.spool:
            for row in range(0, self.quota, rows):
                block = np.zeros((min(rows, self.quota - row), populations), RING)
                for number in range(populations):
                    self.spool.seek((number * self.quota + row) * RING.itemsize)
                    block[:, number] = np.fromfile(self.spool, RING, len(block))
                events = np.arange(row * populations, min((row + rows) * populations, self.events))
                yield WeightedRings(block.ravel()[: len(events)], weights[events], events % populations)

    def sample(self, anchor_visits: NDArray[np.float64], anchor_pb: NDArray[np.float64]) -> Sample:
        """The cross section comes from pooled visits, as the mean of short chains' ratios is biased."""
        populations = len(self.visits)
        totals = self.visits * self.weights.mean(axis=0)
        cross_section = anchor_pb.mean() * totals.sum() / anchor_visits.sum()
        # Each population's part in that ratio, to first order: their spread gives the error.
        shares = totals / totals.mean() - anchor_visits / anchor_visits.mean() + anchor_pb / anchor_pb.mean()
        relative_error = shares.std(ddof=1) / math.sqrt(populations)
        weights = self.weights * self.visits * anchor_pb / anchor_visits
        weights = weights.ravel()[: self.events]
        weights *= cross_section / weights.mean()
        return Sample(
            settings=self.settings,
            cross_section=float(cross_section),
            cross_section_error=float(cross_section * relative_error),
            events=self.events,
            effective_events=float(min(relative_error**-2, weights.sum() ** 2 / (weights**2).sum())),
            parts=self._parts(weights),
            populations=min(populations, self.events),
        )
