"""A YODA file with its summary, and the curves and words that a figure takes from the two."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mess.analysis.objects import Histo1D, Scatter2D, YodaObject
from mess.analysis.observables import Observable
from mess.analysis.yoda import read_yoda
from mess.figures.panel import Array, Curve
from mess.kernels.errors import InputError
from mess.run.summary import Summary, read_summary

_FEW_ENTRIES = 20  # a bin, on average: below it, bins are merged further


@dataclass(frozen=True)
class Prediction:
    path: Path
    objects: dict[str, YodaObject]
    summary: Summary

    @classmethod
    def read(cls, path: Path) -> "Prediction":
        """The summary lies beside the YODA file, with the ending .json."""
        objects = read_yoda(path)
        return cls(
            path, objects, read_summary(path.with_name(path.name.removesuffix(".gz")).with_suffix(".json"))
        )

    @property
    def settings(self) -> dict[str, Any]:
        return self.summary["settings"]

    @property
    def correlated(self) -> bool:
        return any(sample.get("populations") for sample in self.summary["samples"])

    def histogram(self, path: str) -> Histo1D:
        found = self.objects.get(path)
        if not isinstance(found, Histo1D):
            raise InputError(f"{self.path}: holds no histogram {path}")
        return found

    def curve(self, path: str, edges: Array, label: str, **style: Any) -> Curve:
        """The histogram with its bins merged, so that only `edges` stay."""
        fine = self.histogram(path)
        coarse = fine.rebinned(edges)
        errors = coarse.errors
        if self.correlated:
            # A population moves neighbouring bins together. The linear sum bounds their error from above.
            running_sum = np.append(0, np.cumsum(np.sqrt(fine.sumw2)))
            errors = np.diff(np.interp(coarse.edges, fine.edges, running_sum)) / coarse.widths
        return Curve(label, coarse.edges, coarse.heights, errors, style)


def shown_edges(histogram: Histo1D, observable: Observable) -> Array:
    """The edges of the merged bins in the observable's range, less empty bins at its ends."""
    edges = histogram.edges
    inside = histogram.rebinned(edges[(edges >= observable.low) & (edges <= observable.high)])
    step = observable.rebin
    if step > 1 and inside.entries.sum() * step < _FEW_ENTRIES * np.count_nonzero(inside.entries):
        step *= 2
    coarse = inside.rebinned(step)
    filled = np.flatnonzero(coarse.sumw)
    return coarse.edges[filled[0] : filled[-1] + 2] if len(filled) else coarse.edges


def as_scatter(curve: Curve) -> Scatter2D:
    half_widths = np.diff(curve.edges) / 2
    return Scatter2D(
        x=curve.edges[:-1] + half_widths,
        y=curve.heights,
        x_errors=np.column_stack([half_widths, half_widths]),
        y_errors=np.column_stack([curve.errors, curve.errors]),
        annotations={"Title": curve.label},
    )
