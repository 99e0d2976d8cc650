"""The sums of a run: weights for the cross sections, outcomes, and time."""

from collections import Counter, defaultdict
from dataclasses import asdict, replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from mess import __version__
from mess.events.normalisation import Basis
from mess.kernels.errors import InputError
from mess.merging.result import Outcome
from mess.merging.settings import Scheme
from mess.run import columns, summary
from mess.run.accounting import Contribution, Normalisation, Sums
from mess.run.hadrons import hadron_entry
from mess.run.inputs import common_process
from mess.run.piece import Piece
from mess.run.setup import Setup
from mess.run.summary_keys import PoolEntry, SampleEntry, Settings
from mess.run.units import Key, Share

Table = NDArray[np.float64]


def _column_sums(x: Table, w: Table, d: Table) -> Table:
    """Rows x, xx, xw and xd, of a table with one row a unit and one column a weight."""
    return np.array([x.sum(axis=0), np.einsum("ij,ij->j", x, x), w @ x, d @ x])


class Ledger:
    def __init__(self, setup: Setup) -> None:
        settings, self._setup = setup.settings, setup
        swept = settings.vary_merging_scale
        self._scales = columns.scan_scales([settings.merging_scale, *swept]) if swept else []
        self._unitarised = settings.scheme is Scheme.UNITARISED
        self._names = [columns.VARIED + name for name in setup.weight_names]
        self._names += [columns.ADDED, columns.SUBTRACTED] * self._unitarised + columns.scan_names(
            self._scales
        )
        # With the trials as d.
        self._sums: dict[Key, Sums] = defaultdict(Sums)
        self._columns: dict[Key, Table] = defaultdict(lambda: np.zeros((4, len(self._names))))
        self._by_population: dict[Key, Table] = {}  # columns w, x and the further weights
        self._outcomes = np.zeros(len(Outcome), np.int64)
        self._counts: Counter[str] = Counter()
        self.seconds = dict.fromkeys(("read", "history", "shower", "analysis"), 0.0)

    def _further_weights(self, piece: Piece) -> Table:
        """One row a hard event, one column a name."""
        hard, showered, merged = piece.task.hard.events, piece.events, piece.merged
        parts = [showered.variations] if self._setup.weight_names and showered.size else []
        if self._unitarised:
            counter = showered.weight * hard.weight[piece.origin] < 0
            parts.append(showered.weight[:, np.newaxis] * np.column_stack((~counter, counter)))
        table = np.zeros((hard.size, len(self._names)))
        if parts and showered.size:
            first = np.flatnonzero(np.diff(piece.origin, prepend=-1))
            summed = np.add.reduceat(np.hstack(parts), first)
            table[piece.origin[first], : summed.shape[1]] = summed
        if self._scales:
            assert merged.windows is not None and merged.has_step is not None
            scan = columns.scan_factors(merged.windows, merged.has_step, self._scales)
            table[:, -scan.shape[1] :] = hard.weight[:, np.newaxis] * scan
        return table

    def book(self, piece: Piece) -> None:
        merged, events = piece.merged, piece.task.hard.events
        merged_weight = np.bincount(piece.origin, piece.events.weight, events.size).astype(np.float64)
        further = self._further_weights(piece)
        for key, chosen in piece.cells.items():
            w, x, trials = events.weight[chosen], merged_weight[chosen], events.trials[chosen]
            self._sums[key].add(
                Sums.of(len(w), int((merged.outcome[chosen] == Outcome.KEPT).sum()), w, x, trials)
            )
            own = further if len(piece.cells) == 1 else further[chosen]
            self._columns[key] += _column_sums(own, w, trials)
            if populations := self._setup.files[key[0]].header.populations:
                spread = self._by_population.setdefault(key, np.zeros((populations, 2 + len(self._names))))
                np.add.at(spread, events.population[chosen], np.column_stack((w, x, own)))
        self._outcomes += np.bincount(merged.outcome.ravel(), minlength=len(Outcome))
        self._counts.update(merged.counts)
        self.seconds["read"] += piece.task.read_seconds
        self.seconds["history"] += merged.history_seconds
        self.seconds["shower"] += merged.shower_seconds
        if piece.hadrons:
            self._counts.update(piece.hadrons.counts)
            self.seconds["hadrons"] = self.seconds.get("hadrons", 0.0) + piece.hadrons.seconds

    def _contribution(self, key: Key, share: Share) -> Contribution:
        sums, further = self._sums[key], self._columns[key]
        if key in self._by_population:
            spread = self._by_population[key]
            w, ones = spread[:, 0], np.ones(len(spread))
            sums, further = (
                Sums.of(sums.read, sums.kept, w, spread[:, 1], ones),
                _column_sums(spread[:, 2:], w, ones),
            )
        elif share.basis is Basis.HEADER:
            sums, further = replace(sums, xd=sums.xw), further[[0, 1, 2, 2]]
        named = dict(zip(self._names, further.T.tolist(), strict=True))
        return Contribution(share.normalisation, key[1].jets, share.unit, sums, named)

    def _contributions(self) -> list[Contribution]:
        parts: dict[tuple[Normalisation, int], Contribution] = {}
        for key, share in self._setup.units.shares.items():
            part = self._contribution(key, share)
            before = parts.get((part.file, part.jets))
            parts[part.file, part.jets] = before.plus(part) if before else part
        if not parts:
            raise InputError(
                f"{self._setup.files[0].path}: no event with {self._setup.job.jets} jets was found"
            )
        return list(parts.values())

    def summarise(self) -> summary.Summary:
        setup, units = self._setup, self._setup.units
        samples: list[SampleEntry] = [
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
        pools: list[PoolEntry] = [
            {
                "jets": pool.jets,
                "group": pool.files[0].group,
                "channels": pool.channels,
                "averaged": [str(file.path) for file in sorted(pool.files, key=units.place)],
            }
            for pool in units.pools
        ]
        entries: summary.Summary = {
            "format": summary.FORMAT,
            "format_version": summary.FORMAT_VERSION,
            "version": __version__,
            "engine": setup.job.engine,
            "process": common_process(setup.files),
            "born_process": setup.choice.description,
            "sqrt_s": setup.beams.sqrt_s,
            "seed": setup.settings.seed,
            "seeds": [setup.settings.seed],
            "settings": cast(Settings, asdict(setup.settings)),
            "samples": samples,
            "pools": pools,
            "chunk": list(setup.job.chunk),
            "rejections": {o.name.lower(): int(self._outcomes[o]) for o in Outcome if o != Outcome.KEPT},
            "counts": dict(self._counts),
            "cpu_seconds": self.seconds,
            **summary.results(self._contributions(), self._scales),
        }
        if setup.job.hadronise:
            entries["hadrons"] = hadron_entry(setup.job)
        return entries
