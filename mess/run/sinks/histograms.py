"""The built-in analyses as a sink."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from mess.events.batch import EventBatch
from mess.events.decays import without_hadron_decays
from mess.events.output import atomic_path
from mess.kernels.jit import is_cached
from mess.kernels.lazy import lazy_module
from mess.merging.algorithm import merge_batch
from mess.run.piece import Piece
from mess.run.result import MergeResult
from mess.run.setup import Setup
from mess.run.units import Key

if TYPE_CHECKING:
    from mess.analysis import histograms, runner, yoda
else:
    runner, yoda = lazy_module("mess.analysis.runner"), lazy_module("mess.analysis.yoda")


class HistogramSink:
    """Fills in the files' own weights, which become pb at the end: so no file is read twice."""

    fair_order = False

    def __init__(self, setup: Setup, stack: ExitStack, names: Sequence[str] | None = None) -> None:
        job, first = setup.job, setup.first_events
        self._setup, self._seconds = setup, 0.0
        self._path = job.yoda and stack.enter_context(atomic_path(job.yoda))
        self._tallies: dict[Key, histograms.Tally] = {}
        self._analyses = runner.load_analyses(
            first.process,
            setup.beams.sqrt_s,
            job.analyses if names is None else names,
            job.analysis_path,
            setup.lepton,
            setup.weight_names,
        )
        if not is_cached(merge_batch):
            # While the shower is being compiled, so are the analyses.
            variations = np.zeros((1, len(setup.weight_names))) if setup.weight_names else np.empty((0, 0))
            self._analyses.fill(first.events.head(1)._replace(variations=variations))

    def digest(self, piece: Piece) -> Callable[[], None]:
        started = time.thread_time()
        tallies = {
            key: self._fill(piece.events.select(chosen[piece.origin])) for key, chosen in piece.cells.items()
        }
        return partial(self._add, tallies, time.thread_time() - started)

    def _fill(self, events: EventBatch) -> "histograms.Tally":
        if self._setup.job.hadronise:
            return self._analyses.fill(*without_hadron_decays(events))
        return self._analyses.fill(events)

    def _add(self, tallies: "dict[Key, histograms.Tally]", seconds: float) -> None:
        self._seconds += seconds
        for key, tally in tallies.items():
            if self._tallies.setdefault(key, tally) is not tally:
                self._tallies[key].add(tally)

    def finish(self, result: MergeResult) -> None:
        files, shares = self._setup.files, self._setup.units.shares
        parts = [
            runner.Part(tally, shares[key].unit, files[key[0]].populations)
            for key, tally in sorted(self._tallies.items())
        ]
        varied = {
            name: (each["cross_section_pb"], each["cross_section_error_pb"])
            for name, each in result.summary.get("variations", {}).items()
        }
        result.histograms |= self._analyses.objects(
            parts, result.cross_section_pb, result.cross_section_error_pb, variations=varied
        )
        result.summary["cpu_seconds"]["analysis"] += self._seconds
        if self._path:
            yoda.write_yoda(self._path, result.histograms)
