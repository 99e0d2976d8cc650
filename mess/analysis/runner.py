"""Running a set of analyses over batches, and turning their sums into YODA objects."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.analysis.histograms import COVARIANCE, BatchSums, Booking, Histograms, Tally, linear
from mess.analysis.leptons import Lepton
from mess.analysis.loading import Analysis, analysis_files
from mess.analysis.objects import (
    EVENT_COUNT,
    Counter,
    Floats,
    Histo1D,
    Moment,
    Objects,
    set_cross_section,
    varied_path,
)
from mess.analysis.projections import Events
from mess.events.batch import EventBatch
from mess.events.hepmc_writer import weight_labels
from mess.events.process import Process
from mess.kernels.errors import InputError

# Every event falls into its one bin.
_ALL_EVENTS = Booking(linear(1, 0, 1), first_row=0)


class Part(NamedTuple):
    """The tally of one sample."""

    tally: Tally
    factor: float  # pb per unit of event weight
    populations: int = 0  # as in the sample's header


class AnalysisSet:
    def __init__(
        self,
        analyses: Sequence[Analysis],
        process: Process,
        sqrt_s: float,
        lepton: Lepton,
        weight_names: Sequence[str] = (),
    ) -> None:
        self.weight_names, self._labels = list(weight_names), weight_labels(weight_names)
        self.names = [analysis.name for analysis in analyses]
        self._process, self._lepton = Process(process), lepton
        self._bookings: dict[Analysis, dict[str, Booking]] = {analysis: {} for analysis in analyses}
        self._rows = _ALL_EVENTS.rows.stop
        for analysis, bookings in self._bookings.items():
            for name, axis in analysis.book(sqrt_s).items():
                bookings[name] = Booking(axis, self._rows)
                self._rows = bookings[name].rows.stop

    def new_tally(self) -> Tally:
        varied = np.zeros((self._rows, COVARIANCE + 1, len(self._labels)))
        return Tally(np.zeros((self._rows, len(Moment))), varied=varied)

    def fill(self, batch: EventBatch, prompt: NDArray[np.bool_] | None = None) -> Tally:
        """Analyse a batch; any thread may. Without `prompt`, no particle comes from a hadron's decay."""
        if batch.size == 0:
            return self.new_tally()
        events = Events(batch, self._process, self._lepton, prompt)
        sums = BatchSums(batch, self._rows, len(self._labels))
        Histograms({EVENT_COUNT: _ALL_EVENTS}, sums).fill(EVENT_COUNT, np.zeros(batch.size))
        for analysis, bookings in self._bookings.items():
            analysis.fill(events, Histograms(bookings, sums))
        return sums.tally()

    def objects(
        self,
        parts: Sequence[Part],
        cross_section: float,
        error: float,
        scale: float = 1.0,
        variations: Mapping[str, tuple[float, float]] | None = None,
    ) -> Objects:
        """The sum of the parts: the nominal objects, and then those of each named weight as path[name].

        `scale` multiplies them once more, but not the unscaled histograms.
        `variations` has each named weight's cross section and error; by default they follow from the sums.
        """
        total = self.new_tally()
        for part in parts:
            total.moments += part.tally.weighted(part.factor, part.populations)
            if self._labels:
                total.varied += part.tally.weighted_variations(part.factor, part.populations)
        objects = self._finished(total.moments, scale)
        set_cross_section(objects, cross_section, error)
        for index, (name, label) in enumerate(zip(self.weight_names, self._labels, strict=True)):
            sums = total.varied[..., index]
            varied = self._finished(sums[:, :COVARIANCE], scale, sums[:, COVARIANCE])
            sumw, sumw2 = sums[_ALL_EVENTS.rows, : Moment.WX].sum(axis=0)
            stated = variations[name] if variations else (scale * sumw, abs(scale) * max(sumw2, 0) ** 0.5)
            set_cross_section(varied, *stated)
            objects |= {varied_path(path, label): item for path, item in varied.items()}
        return objects

    def _finished(self, moments: Floats, scale: float, covariance: Floats | None = None) -> Objects:
        """The objects of one weight."""
        objects: Objects = {}
        for analysis, bookings in self._bookings.items():
            own: Objects = {}
            for name, booking in bookings.items():
                shared = None if covariance is None else covariance[booking.rows]
                histogram = Histo1D(booking.axis.edges, moments[booking.rows], covariance=shared)
                own[f"/{analysis.name}/{name}"] = histogram.scaled(scale if booking.axis.scaled else 1.0)
            objects |= own | analysis.derive(own)
        sumw, sumw2, *_, entries = moments[_ALL_EVENTS.rows].sum(axis=0)
        return objects | {EVENT_COUNT: Counter(sumw, sumw2, entries)}


def load_analyses(
    process: Process,
    sqrt_s: float,
    names: Sequence[str] = (),
    folders: Sequence[str | Path] = (),
    lepton: Lepton = Lepton.ELECTRON,
    weight_names: Sequence[str] = (),
) -> AnalysisSet:
    """The named analyses or, without names, all that fit the process.

    `weight_names` names the columns of the batches' `variations`; without it they are not filled.
    """
    files = analysis_files(folders)
    for name in names:
        if name not in files:
            raise InputError(f"there is no analysis {name}; there are {', '.join(files)}")
    analyses = [Analysis(files[name]) for name in dict.fromkeys(names or files)]
    for analysis in analyses:
        if names and not analysis.fits(process):
            raise InputError(f"{analysis.file}: this analysis is not for the process {process}")
    fitting = [analysis for analysis in analyses if names or analysis.runs_unasked(process)]
    return AnalysisSet(fitting, process, sqrt_s, lepton, weight_names)
