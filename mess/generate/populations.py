"""Samples with three or more jets, from independent Markov chains: one population of events a chain."""

import math
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mess.generate.chain import ANCHOR_JETS, CHAIN, SHORTEST, run_chain
from mess.generate.collision import ENHANCE_SCALE
from mess.generate.importance import Integrator
from mess.generate.ring import RING
from mess.generate.sample import BATCH, Progress, Sample, WeightedRings, no_progress
from mess.generate.settings import GenerateSettings
from mess.kernels.errors import InputError
from mess.kernels.jit import new_record
from mess.kernels.random import start_stream

POPULATIONS = 40
LARGEST_POPULATION = 5000  # events; larger samples get more populations, which bounds the memory
MOVES_A_CYCLE = 64
CYCLES_A_SNAPSHOT = 6
SPARE_SNAPSHOTS = 1.25  # a chain does not visit each multiplicity equally often
LEAST_SNAPSHOTS = 60  # for each population and multiplicity, so that few events still get a cross section
WARM_UP = 80  # cycles for each multiplicity: a few trips through all of them
ADAPTATION = ((0.3, 50), (0.1, 100), (0.03, 200), (0.01, 400), (0.003, 1000), (0.001, 2000))  # gain, cycles


class _Chains:
    """The chains share their boosts and the anchor's grids, on which no result depends, and nothing else."""

    def __init__(self, settings: GenerateSettings, most_jets: int) -> None:
        self.settings, self.levels = settings, most_jets - ANCHOR_JETS + 1
        self.anchor = Integrator(replace(settings, jets=ANCHOR_JETS, enhance=0.0), leading_colour=True)
        self.anchor.adapt(effort=0.5)
        self.model = self.anchor.model.copy()
        self.model.enhance = settings.enhance
        self.chain = chain = new_record(CHAIN)
        chain.longest, chain.moves = most_jets + 2, MOVES_A_CYCLE
        jets = np.arange(len(chain.boost)) - 2
        chain.boost[:], chain.typical_ratio[:] = 2.0**jets, 1e-3 * (0.015 * self.anchor.model.strong) ** jets
        self._restart(0)
        for chain.gain, cycles in ADAPTATION:
            self._run(cycles * self.levels, 1)
            chain.boost[:] /= chain.boost[SHORTEST]
        chain.gain = 0.0

    def _run(self, cycles: int, count: int) -> NDArray[np.void]:
        snapshots = np.zeros(count, RING)
        run_chain(self.anchor.pdf, self.model, self.anchor.work, self.chain, cycles, snapshots)
        return snapshots

    def _restart(self, number: int) -> None:
        start_stream(self.chain.stream, self.settings.seed, number, 1)
        self.chain.state, self.chain.ratio = self.anchor.typical_event(), 0.0

    def population(self, number: int, quota: int) -> tuple[NDArray[np.void], NDArray[np.float64], float]:
        """Snapshots, the visits over the boost by length of the ring, and the anchor's cross section."""
        self._restart(number + 1)
        self._run(WARM_UP * self.levels, 1)
        self.chain.visits[:] = 0
        count = self.levels * max(math.ceil(SPARE_SNAPSHOTS * quota), LEAST_SNAPSHOTS)
        snapshots = self._run(CYCLES_A_SNAPSHOT, count)
        return snapshots, self.chain.visits / self.chain.boost, self.anchor.integrate(4000 + count)[0]


class _Multiplicity:
    """The events of one multiplicity. They wait on disk until all chains have run."""

    def __init__(self, settings: GenerateSettings, events: int, populations: int) -> None:
        self.settings, self.events, self.quota = settings, events, math.ceil(events / populations)
        self.spool = tempfile.TemporaryFile()  # noqa: SIM115 (closed once it has been read)
        self.weights = np.zeros((self.quota, populations))
        self.visits = np.zeros(populations)

    def add(
        self, number: int, snapshots: NDArray[np.void], visits: float, random: np.random.Generator
    ) -> None:
        rings = snapshots[snapshots["length"] == self.settings.jets + 2]
        if not len(rings):
            raise InputError(f"events with {self.settings.jets} jets are too rare to sample: lower the cut")
        chosen = (np.arange(self.quota) + random.random()) * (len(rings) / self.quota)
        rings = rings[random.permutation(chosen.astype(int))]
        rings.tofile(self.spool)
        partons = rings["partons"][:, : self.settings.jets + 2]
        hardest = np.where(partons["beam"] == 0, partons["pt"], 0.0).max(axis=1)
        self.weights[:, number] = (1 + hardest / ENHANCE_SCALE) ** -self.settings.enhance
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


def population_samples(
    settings: GenerateSettings, events: Mapping[int, int], progress: Progress = no_progress
) -> list[Sample]:
    """One sample for each entry of `events`, which maps a number of jets to a number of events."""
    populations = max(POPULATIONS, math.ceil(max(events.values()) / LARGEST_POPULATION))
    wanted = [_Multiplicity(replace(settings, jets=jets), n, populations) for jets, n in events.items()]
    chains, random = _Chains(settings, max(events)), np.random.default_rng(settings.seed)
    anchor_visits, anchor_pb = np.zeros(populations), np.zeros(populations)
    for number in range(populations):
        snapshots, visits, anchor_pb[number] = chains.population(number, max(one.quota for one in wanted))
        if not visits[SHORTEST]:
            raise InputError(
                f"a chain never came down to {ANCHOR_JETS} jets: raise the cut, or ask for more events"
            )
        anchor_visits[number] = visits[SHORTEST]
        for one in wanted:
            one.add(number, snapshots, visits[one.settings.jets + 2], random)
        progress(sum(events.values()) // populations)
    return [one.sample(anchor_visits, anchor_pb) for one in wanted]
