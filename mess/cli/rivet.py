"""Merge as `mess merge` does, and analyse the events with real Rivet.

Analyses that Rivet has go to it, through a pipe; the others run built in, on the same events.
"""

import argparse
import sys

from mess.cli import merge
from mess.run.options import open_options
from mess.run.rivet import run_with_rivet


def add_arguments(parser: argparse.ArgumentParser) -> None:
    merge.add_arguments(parser)


def run(options: argparse.Namespace) -> None:
    result = run_with_rivet(open_options(options.files, options.merging_scale, merge.keywords(options)))
    outputs = {str(path) for path in (options.lhe, options.yoda, options.summary)}
    merge.print_table(result.summary, sys.stderr if outputs & {"-", "/dev/stdout"} else sys.stdout)
