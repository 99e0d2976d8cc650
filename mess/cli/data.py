"""Steps of `snakemake data`: draw Rivet's results over the measured data, or tabulate their chi^2."""

import argparse
from pathlib import Path

import numpy as np

from mess.checks.data import Prediction, table_rows, write_table
from mess.checks.measurements import MEASUREMENTS
from mess.events.files import open_sample, write_sample
from mess.events.particles import ELECTRON, MUON
from mess.figures.data import PROGRAMS, data_figure
from mess.figures.style import add_style_argument, save_figure, use_style
from mess.kernels.errors import InputError
from mess.run.summary import read_summary

_BATCH = 4096


def add_arguments(parser: argparse.ArgumentParser) -> None:
    steps = parser.add_subparsers(dest="step", required=True)
    figures, table = steps.add_parser("figures"), steps.add_parser("table")
    muons = steps.add_parser("muons", description="Copy a built-in pp sample, with muons for its electrons.")
    for step in (figures, table):
        step.add_argument(
            "runs",
            nargs="+",
            type=Path,
            metavar="MEASUREMENT/PROGRAM.yoda",
            help="each with its summary .json beside it",
        )
        step.add_argument(
            "--theory-error", type=float, default=0.05, metavar="SHARE", help="of each bin (0.05)"
        )
        step.add_argument(
            "--fitted", nargs="+", default=[], metavar="MEASUREMENT/HISTOGRAM", help="by the tune"
        )
    add_style_argument(figures)
    muons.add_argument("sample", type=Path)
    for step, kind in ((figures, "FOLDER"), (table, "OUT.csv"), (muons, "OUT.h5")):
        step.add_argument("--out", type=Path, required=True, metavar=kind)


def _by_measurement(paths: list[Path]) -> dict[str, dict[str, Path]]:
    runs: dict[str, dict[str, Path]] = {}
    for path in paths:
        if path.parent.name not in MEASUREMENTS or path.stem not in PROGRAMS:
            folders, names = ", ".join(MEASUREMENTS), ", ".join(PROGRAMS)
            raise InputError(f"{path}: its folder must be one of {folders}, and its name one of {names}")
        runs.setdefault(path.parent.name, {})[path.stem] = path
    return runs


def _write_with_muons(source: Path, out: Path) -> None:
    sample = open_sample(source)
    batches = (
        batch._replace(pdg=np.where(np.abs(batch.pdg) == ELECTRON, np.sign(batch.pdg) * MUON, batch.pdg))
        for batch in sample.batches(size=_BATCH)
    )
    write_sample(out, sample.header, batches)


def run(options: argparse.Namespace) -> None:
    if options.step == "muons":
        _write_with_muons(options.sample, options.out)
        return
    rows: list[dict[str, object]] = []
    for name, paths in _by_measurement(options.runs).items():
        measurement = MEASUREMENTS[name]
        predictions = {program: Prediction(path, measurement) for program, path in paths.items()}
        fitted = [
            histogram for histogram in measurement.observables if f"{name}/{histogram}" in options.fitted
        ]
        rows += table_rows(name, measurement, predictions, options.theory_error, fitted)
        if options.step == "figures":
            use_style(options.style)
            summaries = {program: read_summary(path.with_suffix(".json")) for program, path in paths.items()}
            for histogram in measurement.observables:
                figure = data_figure(
                    measurement, histogram, predictions, summaries, options.theory_error, histogram in fitted
                )
                save_figure(figure, [options.out / f"{histogram}.{ending}" for ending in ("png", "pdf")])
    if options.step == "table":
        write_table(options.out, rows)
