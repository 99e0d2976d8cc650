"""Merge as `mess merge` does, and analyse the events with real Rivet.

Analyses that Rivet has go to it, through a pipe; the others run built in, on the same events.
"""

import argparse
import sys
from dataclasses import fields

from mess.cli import merge
from mess.cli._options import merge_settings
from mess.study.merge_run import MergeJob, highest_multiplicity
from mess.study.rivet import merge_into_rivet


def add_arguments(parser: argparse.ArgumentParser) -> None:
    merge.add_arguments(parser)


def run(options: argparse.Namespace) -> None:
    job = MergeJob(**{entry.name: getattr(options, entry.name) for entry in fields(MergeJob)})
    max_jets = highest_multiplicity(job) if options.max_jets is None else options.max_jets
    merge.print_table(merge_into_rivet(job, merge_settings(options, max_jets=max_jets)), sys.stdout)
