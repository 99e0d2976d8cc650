"""Profile one engine's heap with Valgrind's Massif, each multiplicity on its own."""

import argparse
from pathlib import Path

from mess.checks.scaling.massif import Sizes, profile_engine
from mess.checks.scaling.records import ENGINES
from mess.checks.scaling.tables import memory_table
from mess.cli._measure import add_workload_arguments, workload_and_settings
from mess.cli._options import count
from mess.events.output import write_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workload_arguments(parser)
    add = parser.add_argument
    add("--engine", choices=ENGINES, default="mess")
    add("--events", nargs="+", type=count, default=[1000], metavar="N", help="a run, by multiplicity (1000)")
    add("--runs", type=count, default=1, metavar="R", help="a multiplicity; at least one a group (1)")
    add("--most-groups", type=count, default=12, metavar="G", help="from 7 jets on: the largest (12)")
    add("--out", type=Path, metavar="OUT.json", help="the profiles, for `mess scaling`")


def run(options: argparse.Namespace) -> None:
    sizes = Sizes(options.events, options.runs, options.most_groups)
    record = profile_engine(options.engine, *workload_and_settings(options), sizes)
    if options.out:
        write_json(options.out, record)
    print(memory_table([record]), end="")
