"""Samples with three or more jets, from independent Markov chains: one population of events a chain."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.generate.chain import ANCHOR_JETS, CHAIN, SHORTEST, run_chain
from mess.generate.importance import Integrator
from mess.generate.multiplicity import Multiplicity
from mess.generate.ring import RING
from mess.generate.sample import BATCH, Progress, Sample, no_progress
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
LEAST_ANCHOR_TRIALS = 4000


class _Population(NamedTuple):
    snapshots: NDArray[np.void]  # with their weights
    visits: NDArray[np.float64]  # by the length of the ring, over its boost
    anchor_pb: float


class _Chains:
    """The chains share their boosts and the anchor's grids, on which no result depends, and nothing else."""

    moves = MOVES_A_CYCLE
    largest_population = LARGEST_POPULATION

    def __init__(self, settings: GenerateSettings, quotas: Mapping[int, int]) -> None:
        """`quotas` maps each number of jets to the events that a population must give."""
        self.settings, self.quotas, self.levels = settings, quotas, max(quotas) - ANCHOR_JETS + 1
        self.quota = max(quotas.values())
        unbiased = replace(settings, jets=ANCHOR_JETS, enhance=0.0, for_merging=False)
        self.anchor = Integrator(unbiased, leading_colour=True)
        self.anchor.adapt(effort=0.5)
        self.model = self.anchor.model.copy()
        self.model.enhance, self.model.for_merging = settings.enhance, settings.for_merging
        self.chain = chain = new_record(CHAIN)
        chain.longest, chain.moves = max(quotas) + 2, self.moves
        jets = np.arange(len(chain.boost)) - 2
        chain.boost[:], chain.typical_ratio[:] = 2.0**jets, 1e-3 * (0.015 * self.anchor.model.strong) ** jets
        self._adapt()

    def _adapt(self) -> None:
        chain = self.chain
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

    def _sample(self) -> _Population:
        self.chain.visits[:] = 0
        count = self.levels * max(math.ceil(SPARE_SNAPSHOTS * self.quota), LEAST_SNAPSHOTS)
        snapshots = self._run(CYCLES_A_SNAPSHOT, count)
        anchor_pb, _ = self.anchor.integrate(LEAST_ANCHOR_TRIALS + count)
        return _Population(snapshots, self.chain.visits / self.chain.boost, anchor_pb)

    def population(self, number: int) -> _Population:
        self._restart(number + 1)
        self._run(WARM_UP * self.levels, 1)
        return self._sample()


class _MergingChains(_Chains):
    """With the bias of `--for-merging`. Cycles are short, as each helps to average over the helicities."""

    moves = 16
    largest_population = 1000
    snapshots_an_event = 10
    least_snapshots = 400
    anchor_trials_an_event = 8

    def _snapshots(self, quota: int) -> int:
        return max(self.snapshots_an_event * quota, self.least_snapshots)

    def _adapt(self) -> None:
        self.chain.attention[SHORTEST] = 1.0
        for jets, quota in self.quotas.items():
            self.chain.attention[jets + 2] = self._snapshots(quota) / self._snapshots(self.quota)
        super()._adapt()

    def _sample(self) -> _Population:
        cycles, visits, kept = self.levels * self._snapshots(self.quota), np.zeros(len(self.chain.boost)), []
        for done in range(0, cycles, BATCH):
            snapshots = self._run(1, min(BATCH, cycles - done))
            visits += np.bincount(snapshots["length"], snapshots["weight"], len(visits))
            kept.append(snapshots[(snapshots["weight"] > 0) & (snapshots["length"] > SHORTEST)])
        trials = LEAST_ANCHOR_TRIALS + self.anchor_trials_an_event * self.quota
        return _Population(np.concatenate(kept), visits / self.chain.boost, self.anchor.integrate(trials)[0])


def population_samples(
    settings: GenerateSettings, events: Mapping[int, int], progress: Progress = no_progress
) -> list[Sample]:
    """One sample for each entry of `events`, which maps a number of jets to a number of events."""
    kind = _MergingChains if settings.for_merging else _Chains
    populations = max(POPULATIONS, math.ceil(max(events.values()) / kind.largest_population))
    wanted = [Multiplicity(replace(settings, jets=jets), n, populations) for jets, n in events.items()]
    chains = kind(settings, {one.settings.jets: one.quota for one in wanted})
    random = np.random.default_rng(settings.seed)
    anchor_visits, anchor_pb = np.zeros(populations), np.zeros(populations)
    for number in range(populations):
        snapshots, visits, anchor_pb[number] = chains.population(number)
        if not visits[SHORTEST]:
            raise InputError(
                f"a chain never came down to {ANCHOR_JETS} jets: raise the cut, or ask for more events"
            )
        anchor_visits[number] = visits[SHORTEST]
        for one in wanted:
            one.add(number, snapshots, visits[one.settings.jets + 2], random)
        progress(sum(events.values()) // populations)
    return [one.sample(anchor_visits, anchor_pb) for one in wanted]
