"""The sums of a run: weights for the cross sections, outcomes, and time."""

from collections import Counter, defaultdict
from dataclasses import asdict, replace

import numpy as np
from numpy.typing import NDArray

from mess import __version__
from mess.events.normalisation import Basis
from mess.kernels.errors import InputError
from mess.merging.result import Outcome
from mess.run import summary
from mess.run.accounting import Contribution, Normalisation, Sums
from mess.run.inputs import common_process
from mess.run.piece import Piece
from mess.run.setup import Setup
from mess.run.units import Key


class Ledger:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._sums: dict[Key, Sums] = defaultdict(Sums)  # with the trials as d
        self._by_population: dict[Key, NDArray[np.float64]] = {}
        self._outcomes = np.zeros(len(Outcome), np.int64)
        self._counts: Counter[str] = Counter()
        self.seconds = dict.fromkeys(("read", "history", "shower", "analysis"), 0.0)

    def book(self, piece: Piece) -> None:
        merged, events = piece.merged, piece.task.hard.events
        merged_weight = np.bincount(piece.origin, piece.events.weight, events.size).astype(np.float64)
        for key, chosen in piece.cells.items():
            w, x, kept = events.weight[chosen], merged_weight[chosen], merged.outcome[chosen] == Outcome.KEPT
            self._sums[key].add(Sums.of(len(w), int(kept.sum()), w, x, events.trials[chosen]))
            if populations := self._setup.files[key[0]].header.populations:
                spread = self._by_population.setdefault(key, np.zeros((2, populations)))
                spread += [np.bincount(events.population[chosen], column, populations) for column in (w, x)]
        self._outcomes += np.bincount(merged.outcome.ravel(), minlength=len(Outcome))
        self._counts.update(merged.counts)
        self.seconds["read"] += piece.task.read_seconds
        self.seconds["history"] += merged.history_seconds
        self.seconds["shower"] += merged.shower_seconds

    def _contributions(self) -> list[Contribution]:
        parts: dict[tuple[Normalisation, int], Contribution] = {}
        for key, share in self._setup.units.shares.items():
            sums, jets = self._sums[key], key[1].jets
            if key in self._by_population:
                w, x = self._by_population[key]
                sums = Sums.of(sums.read, sums.kept, w, x, np.ones_like(w))
            elif share.basis is Basis.HEADER:
                sums = replace(sums, xd=sums.xw)
            empty = Contribution(share.normalisation, jets, share.unit, Sums())
            parts.setdefault((share.normalisation, jets), empty).sums.add(sums)
        if not parts:
            raise InputError(
                f"{self._setup.files[0].path}: no event with {self._setup.job.jets} jets was found"
            )
        return list(parts.values())

    def summarise(self) -> summary.Summary:
        setup, units = self._setup, self._setup.units
        samples = [
            {
                "path": str(file.path),
                "group": file.group,
                "populations": file.populations,
                "notes": file.header.notes,
                "failed_points": file.survey.rows - file.survey.events,
                "normalisation": units.report(file),
            }
            for file in setup.files
        ]
        pools = [
            {
                "jets": pool.jets,
                "group": pool.files[0].group,
                "channels": pool.channels,
                "averaged": [str(file.path) for file in sorted(pool.files, key=units.place)],
            }
            for pool in units.pools
        ]
        return {
            "format": summary.FORMAT,
            "format_version": summary.FORMAT_VERSION,
            "version": __version__,
            "engine": setup.job.engine,
            "process": common_process(setup.files),
            "born_process": setup.choice.description,
            "sqrt_s": setup.beams.sqrt_s,
            "seed": setup.settings.seed,
            "seeds": [setup.settings.seed],
            "settings": asdict(setup.settings),
            "samples": samples,
            "pools": pools,
            "chunk": list(setup.job.chunk),
            "rejections": {o.name.lower(): int(self._outcomes[o]) for o in Outcome if o != Outcome.KEPT},
            "counts": dict(self._counts),
            "cpu_seconds": self.seconds,
            **summary.results(self._contributions()),
        }
