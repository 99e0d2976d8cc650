"""Running a set of analyses over batches, and turning their sums into YODA objects."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.analysis.histograms import BatchSums, Booking, Histograms, Tally, linear
from mess.analysis.leptons import Lepton
from mess.analysis.loading import Analysis, analysis_files
from mess.analysis.objects import EVENT_COUNT, Counter, Histo1D, Moment, Objects, set_cross_section
from mess.analysis.projections import Events
from mess.events.batch import EventBatch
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
    def __init__(self, analyses: Sequence[Analysis], process: Process, sqrt_s: float, lepton: Lepton) -> None:
        self.names = [analysis.name for analysis in analyses]
        self._process, self._lepton = Process(process), lepton
        self._bookings: dict[Analysis, dict[str, Booking]] = {analysis: {} for analysis in analyses}
        self._rows = _ALL_EVENTS.rows.stop
        for analysis, bookings in self._bookings.items():
            for name, axis in analysis.book(sqrt_s).items():
                bookings[name] = Booking(axis, self._rows)
                self._rows = bookings[name].rows.stop

    def new_tally(self) -> Tally:
        return Tally(np.zeros((self._rows, len(Moment))))

    def fill(self, batch: EventBatch, prompt: NDArray[np.bool_] | None = None) -> Tally:
        """Analyse a batch; any thread may. Without `prompt`, no particle comes from a hadron's decay."""
        if batch.size == 0:
            return self.new_tally()
        events, sums = Events(batch, self._process, self._lepton, prompt), BatchSums(batch, self._rows)
        Histograms({EVENT_COUNT: _ALL_EVENTS}, sums).fill(EVENT_COUNT, np.zeros(batch.size))
        for analysis, bookings in self._bookings.items():
            analysis.fill(events, Histograms(bookings, sums))
        return sums.tally()

    def objects(
        self, parts: Sequence[Part], cross_section: float, error: float, scale: float = 1.0
    ) -> Objects:
        """The sum of the parts. `scale` multiplies it once more, but not the unscaled histograms."""
        moments = self.new_tally().moments
        for part in parts:
            moments += part.tally.weighted(part.factor, part.populations)
        objects: Objects = {}
        for analysis, bookings in self._bookings.items():
            for name, booking in bookings.items():
                histogram = Histo1D(booking.axis.edges, moments[booking.rows])
                objects[f"/{analysis.name}/{name}"] = histogram.scaled(scale if booking.axis.scaled else 1.0)
            objects |= analysis.derive(objects)
        total = moments[_ALL_EVENTS.rows].sum(axis=0)
        objects[EVENT_COUNT] = Counter(total[Moment.W], total[Moment.W2], total[Moment.ENTRIES])
        set_cross_section(objects, cross_section, error)
        return objects


def load_analyses(
    process: Process,
    sqrt_s: float,
    names: Sequence[str] = (),
    folders: Sequence[str | Path] = (),
    lepton: Lepton = Lepton.ELECTRON,
) -> AnalysisSet:
    """The named analyses or, without names, all that fit the process."""
    files = analysis_files(folders)
    for name in names:
        if name not in files:
            raise InputError(f"there is no analysis {name}; there are {', '.join(files)}")
    analyses = [Analysis(files[name]) for name in dict.fromkeys(names or files)]
    for analysis in analyses:
        if names and not analysis.fits(process):
            raise InputError(f"{analysis.file}: this analysis is not for the process {process}")
    return AnalysisSet([analysis for analysis in analyses if analysis.fits(process)], process, sqrt_s, lepton)
