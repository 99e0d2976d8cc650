"""Draw the results of `mess timing` or `mess massif`, and write them as a table."""

import argparse
from pathlib import Path

from mess.checks.scaling.records import read_measurements
from mess.checks.scaling.tables import memory_table, time_table
from mess.events.output import atomic_path
from mess.figures import scaling as figures
from mess.figures.style import add_style_argument, save_figure, use_style
from mess.kernels.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("figure", choices=("time", "allocation", "profiles"))
    add("results", nargs="+", type=Path, metavar="RESULT.json", help="one of timing, or any number of massif")
    add("--jets", type=int, metavar="N", help="for profiles: the subprocess groups of this multiplicity")
    add("--out", nargs="+", type=Path, required=True, help="figures (.pdf, .png, .svg) and a table (.md)")
    add_style_argument(parser)


def run(options: argparse.Namespace) -> None:
    use_style(options.style)
    if options.figure == "time":
        record, *others = read_measurements(options.results, "timing")
        if others:
            raise InputError(f"{options.results[1]}: a figure of times shows one result")
        figure, table = figures.time_figure(record), time_table(record)
    else:
        records = read_measurements(options.results, "massif")
        table = memory_table(records)
        if options.figure == "allocation":
            figure = figures.allocation_figure(records)
        elif options.jets is None:
            figure = figures.profiles_figure(records)
        else:
            figure = figures.groups_figure(records, options.jets)
    save_figure(figure, [path for path in options.out if path.suffix != ".md"])
    for path in options.out:
        if path.suffix == ".md":
            with atomic_path(path) as scratch:
                scratch.write_text(table, encoding="utf-8")
