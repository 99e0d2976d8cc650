"""Options that `mess timing` and `mess massif` share."""

import argparse
from pathlib import Path

from mess.checks.scaling.workload import Workload, read_workload
from mess.cli._options import add_physics_options, merge_settings
from mess.kernels.errors import InputError
from mess.merging.settings import MergeSettings


def add_workload_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="LHE (plain or gzip) or LHEH5")
    add("--groups", nargs="+", default=(), metavar="LABEL", help="the subprocess group of each file")
    add("--jets", nargs="+", type=int, default=(), metavar="N", help="default: all that the files hold")
    add("--merging-scale", type=float, required=True, metavar="GEV")
    add("--max-jets", type=int, metavar="N", help="the highest multiplicity (default: that of the files)")
    add("--seed", type=int, default=1, metavar="S")
    add_physics_options(parser)


def workload_and_settings(options: argparse.Namespace) -> tuple[Workload, MergeSettings]:
    workload = read_workload(options.files, options.groups, options.jets, options.process, options.b_mass)
    needed = max(1, *workload.by_jets)
    if options.max_jets is not None and options.max_jets < needed:
        raise InputError(f"--max-jets {options.max_jets} is too low: these events need {needed}")
    chosen = {"born": workload.process.born, "b_mass": workload.b_mass}
    return workload, merge_settings(options, max_jets=options.max_jets or needed, **chosen)
