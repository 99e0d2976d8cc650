"""Rivet's results beside the measured data: K factors and chi^2."""

import csv
import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.analysis.objects import Floats, Objects, by_weight
from mess.analysis.yoda import read_yoda
from mess.analysis.yoda_steps import Steps, steps_of
from mess.checks.measurements import Measurement, Observable
from mess.events.output import atomic_path
from mess.kernels.errors import InputError
from mess.peers.rivet_tools import reference_file

_OPTIONS = re.compile(r":[^/]*")


@cache
def _reference(analysis: str) -> Objects:
    return read_yoda(reference_file(analysis))


def _in_range(steps: Steps, observable: Observable) -> Steps:
    centres = (steps.edges[:-1] + steps.edges[1:]) / 2
    first, end = np.searchsorted(centres, observable.x_range)
    return Steps(steps.edges[first : end + 1], steps.values[first:end], steps.errors[first:end])


def measured(observable: Observable) -> Steps:
    return _in_range(
        steps_of(_reference(observable.path.split("/")[1])[f"/REF{observable.path}"]), observable
    )


class Prediction:
    """One run's results, with the K factor on its cross sections."""

    def __init__(self, path: Path, measurement: Measurement) -> None:
        self._path, self._measurement, self.k_factor = path, measurement, 1.0
        self._weights = {
            weight: {_OPTIONS.sub("", name): item for name, item in objects.items()}
            for weight, objects in by_weight(read_yoda(path)).items()
        }
        if measurement.normaliser:
            name, bins = measurement.normaliser
            data, ours = (
                np.nansum((steps.values * np.diff(steps.edges))[:bins])
                for steps in (measured(measurement.observables[name]), self.steps(name))
            )
            if not ours > 0:
                raise InputError(f"{path}: no event passed the cuts of {name}, so there is no K factor")
            self.k_factor = float(data / ours)

    def steps(self, name: str, weight: str = "") -> Steps:
        observable = self._measurement.observables[name]
        if observable.path not in self._weights[weight]:
            raise InputError(f"{self._path}: there is no {observable.path}")
        steps = _in_range(steps_of(self._weights[weight][observable.path]), observable)
        if len(steps.values) != len(measured(observable).values):
            raise InputError(f"{self._path}: {observable.path} does not have the bins of the data")
        factor = self.k_factor if observable.absolute else 1.0
        return steps._replace(values=steps.values * factor, errors=steps.errors * factor)

    def band(self, name: str) -> tuple[Floats, Floats] | None:
        """The envelope of the named weights. They share the nominal K factor."""
        values = [self.steps(name, weight).values for weight in self._weights]
        return (np.min(values, axis=0), np.max(values, axis=0)) if len(values) > 1 else None


def is_filled(steps: Steps) -> NDArray[np.bool_]:
    return np.isfinite(steps.values) & (steps.values != 0) & (steps.errors > 0)


class Fit(NamedTuple):
    """How well a prediction meets the data. The means are over the bins that both fill."""

    bins: int
    empty_bins: int  # with data, but no event of the prediction
    chi2_per_bin: float
    statistical_error: float  # the prediction's, over the data: the median


def goodness(ours: Steps, data: Steps, theory_error: float) -> Fit:
    """Bins count as independent. The theory error is a share of the data, so the same for all programs."""
    used = is_filled(data) & is_filled(ours)
    empty = int((is_filled(data) & ~used).sum())
    if not used.any():
        return Fit(0, empty, np.nan, np.nan)
    variance = data.errors**2 + ours.errors**2 + (theory_error * data.values) ** 2
    chi2 = np.mean((ours.values - data.values)[used] ** 2 / variance[used])
    return Fit(
        int(used.sum()), empty, float(chi2), float(np.median(ours.errors[used] / np.abs(data.values[used])))
    )


def table_rows(
    name: str,
    measurement: Measurement,
    predictions: Mapping[str, Prediction],
    theory_error: float,
    fitted: list[str],
) -> Iterator[dict[str, object]]:
    for histogram, observable in measurement.observables.items():
        for program, prediction in predictions.items():
            fit = goodness(prediction.steps(histogram), measured(observable), theory_error)
            yield {
                "measurement": name,
                "histogram": histogram,
                "path": observable.path,
                "fitted": "yes" if histogram in fitted else "no",
                "program": program,
                "k_factor": f"{prediction.k_factor:.3f}" if observable.absolute else "",
                "theory_error": theory_error,
                **{key: f"{value:.3g}" for key, value in fit._asdict().items()},
            }


def write_table(path: Path, rows: list[dict[str, object]]) -> None:
    with atomic_path(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
