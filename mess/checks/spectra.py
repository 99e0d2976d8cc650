"""Coarse spectra of showered events, block by block, for comparing two ways of making them."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from mess.analysis.objects import Histo1D
from mess.analysis.observables import observables, resolutions
from mess.analysis.runner import Part, load_analyses
from mess.checks.comparison import Array, Comparison, block_ratio
from mess.events.batch import EventBatch
from mess.events.process import Process

BLOCKS = 40
CROSS_SECTION = "cross section"
_LEPTONIC = {"y23": 5, "y34": 5, "y45": 5, "C": 5, "thrust": 5}  # how many of Rivet's bins are joined
_HADRONIC = {"d01": 7, "d12": 7, "d23": 7, "d34": 7, "boson_pt": 8}
_WORST_ERROR = 0.15  # Beyond it a bin has too few events for its error to be Gaussian.


@dataclass
class Spectra:
    """Sums of weights: [block, bin] by observable, and [block, 1] for the cross section."""

    sums: dict[str, Array]

    def __add__(self, other: "Spectra") -> "Spectra":
        return Spectra({name: sums + other.sums[name] for name, sums in self.sums.items()})


def _joined_bins(process: Process) -> dict[str, int]:
    if process in list(Process):
        return _LEPTONIC if process is Process.EE else _HADRONIC
    spectra = () if process.leptonic else ("born_pt", "jet_pt")
    return dict.fromkeys([*resolutions(process)[:3], *spectra], 5)


class Spectrometer:
    def __init__(self, process: Process, sqrt_s: float) -> None:
        self.process, self._sqrt_s = process, sqrt_s
        self._joined = _joined_bins(process)
        self._observables = {name: observables(process)[name] for name in self._joined}
        names = sorted({observable.analysis for observable in self._observables.values()})
        self._analyses = load_analyses(process, sqrt_s, names)
        self._edges = {name: histogram.edges for name, histogram in self._histograms([]).items()}

    def _histograms(self, parts: list[Part]) -> dict[str, Histo1D]:
        objects = self._analyses.objects(parts, 0.0, 0.0)
        return {
            name: cast(Histo1D, objects[observable.path]).rebinned(self._joined[name])
            for name, observable in self._observables.items()
        }

    def empty(self) -> Spectra:
        bins = {name: len(edges) - 1 for name, edges in self._edges.items()} | {CROSS_SECTION: 1}
        return Spectra({name: np.zeros((BLOCKS, count)) for name, count in bins.items()})

    def fill(self, spectra: Spectra, block: int, events: EventBatch, unit: float = 1.0) -> None:
        events = events._replace(population=np.full_like(events.population, -1))
        for name, histogram in self._histograms([Part(self._analyses.fill(events), unit, 0)]).items():
            spectra.sums[name][block] += histogram.sumw
        spectra.sums[CROSS_SECTION][block] += unit * events.weight.sum()

    def _lowest_scale(self, name: str) -> Array:
        """The scale in GeV at each bin's lower edge. For an event shape v it is v sqrt(s) / 2."""
        low = self._edges[name][:-1]
        if self.process is Process.EE:
            return self._sqrt_s * (10 ** (low / 2) if self._observables[name].resolution else low / 2)
        return 10**low if self._observables[name].resolution else low

    def compare(
        self, values: Spectra, reference: Spectra, above: float = 0.0, **labels: Any
    ) -> list[Comparison]:
        """Bin by bin, for the bins above a scale in GeV that hold enough events."""
        comparisons = []
        for name, sums in reference.sums.items():
            ratio, error = block_ratio(values.sums[name], sums)
            total, x, shown = sums.sum(axis=0), np.zeros(1), np.isfinite(error)
            if name != CROSS_SECTION:
                low, high = self._edges[name][:-1], self._edges[name][1:]
                x = np.sqrt(low * high) if self._observables[name].log_x else (low + high) / 2
                both = sums + values.sums[name]  # A cut on the ratio's own error would favour low ratios.
                shown &= both.std(axis=0) * BLOCKS**0.5 < _WORST_ERROR / 2 * both.sum(axis=0)
                shown &= self._lowest_scale(name) >= above
            bulk = total > total.max() / 3
            columns = {"x": x, "ratio": ratio, "error": error, "bulk": bulk}
            rows = {key: column[shown].tolist() for key, column in columns.items()}
            comparisons.append(Comparison(process=self.process, observable=name, **rows, **labels))
        return comparisons
