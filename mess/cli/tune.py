"""Steps of `snakemake tune`: write the settings of one point, or fit the runs at all points."""

import argparse
import warnings
from pathlib import Path

from mess.checks.data import Prediction, measured
from mess.checks.measurements import MEASUREMENTS
from mess.checks.tuning import Target, design, fit, values_at
from mess.events.output import atomic_path
from mess.kernels.errors import InputError, InputWarning


def _range(text: str) -> tuple[str, tuple[float, float]]:
    name, _, ends = text.partition("=")
    low, high = map(float, ends.split(","))
    if not low < high:
        raise ValueError(text)
    return name, (low, high)


def _weighted(text: str) -> tuple[str, float]:
    name, _, weight = text.partition("=")
    return name, float(weight or 1)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    steps = parser.add_subparsers(dest="step", required=True)
    point, fitting = steps.add_parser("point"), steps.add_parser("fit")
    point.add_argument("index", type=int)
    point.add_argument("--points", type=int, required=True)
    point.add_argument("--lines", nargs="+", default=[], metavar="SETTING", help="for this run alone")
    add = fitting.add_argument
    add("runs", nargs="+", type=Path, metavar="RUN.yoda", help="in the order of the points")
    add("--measurement", choices=MEASUREMENTS, required=True)
    add("--histograms", nargs="+", type=_weighted, required=True, metavar="NAME=WEIGHT")
    add("--order", type=int, choices=(1, 2), default=1, help="of the polynomials (1)")
    add("--theory-error", type=float, default=0.05, metavar="SHARE")
    for step in (point, fitting):
        step.add_argument("--ranges", nargs="+", type=_range, required=True, metavar="NAME=LOW,HIGH")
        step.add_argument("--after", type=Path, metavar="FILE", help="settings that the output opens with")
        step.add_argument("--out", type=Path, required=True, metavar="OUT.cmnd")


def _point_lines(options: argparse.Namespace) -> list[str]:
    if not 0 <= options.index < options.points:
        raise InputError(f"the points are 0 to {options.points - 1}, not {options.index}")
    point = design(options.points, len(options.ranges))[options.index]
    return [
        *(f"{name} = {value:.6g}" for name, value in values_at(point, dict(options.ranges)).items()),
        *options.lines,
    ]


def _fit_lines(options: argparse.Namespace) -> list[str]:
    measurement, ranges, weights = (
        MEASUREMENTS[options.measurement],
        dict(options.ranges),
        dict(options.histograms),
    )
    if unknown := set(weights) - set(measurement.observables):
        raise InputError(
            f"{options.measurement} has no {min(unknown)}, but {', '.join(measurement.observables)}"
        )
    runs = [Prediction(path, measurement) for path in options.runs]
    targets = [
        Target(measured(measurement.observables[name]), [run.steps(name) for run in runs], weight)
        for name, weight in weights.items()
    ]
    tuned = fit(design(len(runs), len(ranges)), targets, options.order, options.theory_error)
    chi2 = ", ".join(f"{name} {value:.2f}" for name, value in zip(weights, tuned.chi2_per_bin, strict=True))
    lines = [f"! Fitted to {options.measurement} at {len(runs)} points. chi^2 a bin: {chi2}."]
    for (name, value), x, error in zip(
        values_at(tuned.point, ranges).items(), tuned.point, tuned.error, strict=True
    ):
        low, high = ranges[name]
        lines.append(f"{name} = {value:.4g}  ! +- {error * (high - low) / 2:.2g}, within {low:g} to {high:g}")
        if abs(x) == 1:
            warnings.warn(f"the fit put {name} at the end of its range", InputWarning, stacklevel=2)
    return lines


def run(options: argparse.Namespace) -> None:
    opening = options.after.read_text(encoding="utf-8") if options.after else "! Made by `snakemake tune`.\n"
    lines = _point_lines(options) if options.step == "point" else _fit_lines(options)
    with atomic_path(options.out) as scratch:
        scratch.write_text("\n".join([opening, *lines, ""]), encoding="utf-8")
