"""A YODA file with its summary, and the curves and words that a figure takes from the two."""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

from mess.analysis.objects import EVENT_COUNT, Counter, Histo1D, Scatter2D, YodaObject, by_weight, split_path
from mess.analysis.observables import Observable
from mess.analysis.yoda import read_yoda
from mess.analysis.yoda_steps import Steps, steps_of
from mess.figures.panel import Array, Curve
from mess.kernels.errors import InputError
from mess.run.summary import Summary, read_summary

_FEW_ENTRIES = 20  # a bin, on average: below it, bins are merged further
_VARIED_SETTING = re.compile(r"(merging_scale|renormalisation)=([\d.]+(?:e[+-]?\d+)?)")


@dataclass(frozen=True)
class Prediction:
    path: Path
    objects: dict[str, YodaObject]
    summary: Summary
    weight: str = ""  # the name of the variation that the objects are of

    @classmethod
    def read(cls, path: Path) -> "Prediction":
        """The summary lies beside the YODA file, with the ending .json."""
        objects = read_yoda(path)
        return cls(
            path, objects, read_summary(path.with_name(path.name.removesuffix(".gz")).with_suffix(".json"))
        )

    def variations(self, pattern: str) -> list["Prediction"]:
        """Those of the file's named weights that match, with * for any text."""
        return [
            Prediction(self.path, objects, self.summary, weight)
            for weight, objects in by_weight(self.objects).items()
            if weight and fnmatchcase(weight, pattern)
        ]

    @property
    def settings(self) -> dict[str, Any]:
        """As a run of this weight alone would have them."""
        settings = dict(self.summary["settings"])
        if varied := _VARIED_SETTING.fullmatch(self.weight):
            settings["merging_scale" if varied[1] == "merging_scale" else "renormalisation_factor"] = float(
                varied[2]
            )
        return settings

    @property
    def effective_events(self) -> float:
        """How many events of equal weight would give the same relative error."""
        count = self.objects.get(EVENT_COUNT)
        return count.sumw**2 / count.sumw2 if isinstance(count, Counter) and count.sumw2 > 0 else 0.0

    @property
    def correlated(self) -> bool:
        return any(sample.get("populations") for sample in self.summary["samples"])

    def histogram(self, path: str) -> Histo1D:
        found = self.objects.get(path)
        if not isinstance(found, Histo1D):
            raise InputError(f"{self.path}: holds no histogram {path}")
        return found

    def steps(self, path: str) -> Steps:
        """An object of any kind, in its own bins."""
        if path not in self.objects:
            raise InputError(f"{self.path}: holds no histogram {path}")
        try:
            return steps_of(self.objects[path])
        except ValueError as error:
            raise InputError(f"{self.path}: {path} cannot be drawn: {error}") from error

    def curve(self, path: str, edges: Array, label: str, **style: Any) -> Curve:
        """The histogram with its bins merged, so that only `edges` stay. Other kinds keep their bins."""
        if not isinstance(fine := self.objects.get(path), Histo1D):
            steps = self.steps(path)
            if steps.edges.shape != edges.shape or not np.allclose(steps.edges, edges, rtol=1e-4):
                raise InputError(f"{self.path}: the bins of {path} are not those of the first file")
            return Curve(label, edges, steps.values, steps.errors, style)
        coarse = fine.rebinned(edges)
        errors = self._merged_errors(fine.edges, fine.sumw2, coarse.edges) / coarse.widths
        return Curve(label, coarse.edges, coarse.heights, errors, style)

    def ratio_errors(self, reference: "Prediction", path: str, edges: Array) -> Array | None:
        """Of the ratio of two weights of one file. None unless their covariance is known."""
        own, other = self.objects.get(path), reference.objects.get(path)
        if self.path != reference.path or bool(self.weight) == bool(reference.weight):
            return None
        if not (isinstance(own, Histo1D) and isinstance(other, Histo1D)):
            return None
        if (covariance := (own if self.weight else other).covariance) is None:
            return None
        below = other.rebinned(edges)
        with np.errstate(all="ignore"):
            ratios = np.where(below.sumw > 0, own.rebinned(edges).sumw / below.sumw, 0.0)
            ratio = ratios[np.searchsorted(below.edges[1:-1], own.centres)]
            variances = own.sumw2 - 2 * ratio * covariance[1:-1] + ratio**2 * other.sumw2
            return self._merged_errors(own.edges, np.maximum(variances, 0), below.edges) / below.sumw

    def _merged_errors(self, edges: Array, variances: Array, kept: Array) -> Array:
        """A population moves neighbouring bins together. The linear sum bounds their error from above."""
        places = np.searchsorted(edges, kept)
        terms = np.append(np.sqrt(variances) if self.correlated else variances, 0)
        sums = np.add.reduceat(terms, places)[:-1]
        return sums if self.correlated else np.sqrt(sums)


def read_predictions(name: Path) -> list[Prediction]:
    """FILE gives its nominal results, and FILE[PATTERN] those of the named weights that match."""
    file, pattern = (name.name, "") if name.exists() else split_path(name.name)
    nominal = Prediction.read(name.with_name(file))
    if pattern and not (found := nominal.variations(pattern)):
        known = ", ".join(list(filter(None, by_weight(nominal.objects)))[:10]) or "none"
        raise InputError(f"{nominal.path}: has no weight {pattern}; it has {known}")
    return found if pattern else [nominal]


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
