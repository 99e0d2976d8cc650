"""Merge as `mess merge` does, and analyse the events with real Rivet.

Analyses that Rivet has go to it, through a pipe; the others run built in, on the same events.
"""

import argparse
import sys

from mess.cli import merge
from mess.run.rivet import merge_into_rivet


def add_arguments(parser: argparse.ArgumentParser) -> None:
    merge.add_arguments(parser)


def run(options: argparse.Namespace) -> None:
    merge.print_table(merge_into_rivet(*merge.job_and_settings(options)), sys.stdout)
