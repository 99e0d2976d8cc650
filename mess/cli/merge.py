"""Merge and shower event files."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path
from typing import TextIO

from mess.cli._options import add_physics_options, count, merge_settings
from mess.cli.analyse import add_analysis_arguments
from mess.merging.settings import MergeSettings
from mess.run.pipeline import ENGINES, MergeJob, highest_multiplicity, merge_files
from mess.run.summary import Summary


def _chunk(text: str) -> tuple[int, int]:
    index, _, total = text.partition("/")
    if not (index.isdecimal() and total.isdecimal() and int(index) < int(total)):
        raise argparse.ArgumentTypeError(f"must be I/N with 0 <= I < N, not {text}")
    return int(index), int(total)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="LHE (plain or gzip) or LHEH5")
    add("--merging-scale", type=float, required=True, metavar="GEV")
    add("--max-jets", type=int, metavar="N", help="the highest multiplicity (default: that of the files)")
    add_physics_options(parser)
    add("--engine", choices=ENGINES, default="mess", help="who merges and showers (mess)")
    add("--seed", type=int, default=1, metavar="S")
    add("--events", type=count, metavar="N", help="read at most this many from each file")
    add("--repeat", type=count, default=1, metavar="K", help="shower each hard event K times")
    add("--threads", type=count, default=1, metavar="T")
    add("--jets", type=int, metavar="N", help="take only this multiplicity from the files")
    add(
        "--chunk", type=_chunk, default=(0, 1), metavar="I/N", help="take one part of N; `mess sum` adds them"
    )
    add(
        "--groups",
        nargs="+",
        default=(),
        metavar="LABEL",
        help="one a file: equal labels average, others add",
    )
    add_analysis_arguments(parser)
    add("--yoda", type=Path, metavar="OUT", help="analyse, and write the histograms")
    add("--hepmc", type=Path, metavar="OUT", help="write HepMC3: a file, a .gz file, a pipe, or -")
    add("--lhe", type=Path, metavar="OUT", help="write the showered events with their colour flows")
    add("--summary", type=Path, metavar="OUT.json")


def print_table(summary: Summary, stream: TextIO) -> None:
    print(
        f"{'jets':>5} {'read':>10} {'kept':>10} {'cross section (pb)':>26} {'mean weight':>22}", file=stream
    )
    for jets, row in (*summary["by_jets"].items(), ("all", summary)):
        sigma = f"{row['cross_section_pb']:.6g} +- {row['cross_section_error_pb']:.2g}"
        mean = f"{row['mean_weight']:.4f} +- {row['mean_weight_error']:.4f}" if "mean_weight" in row else ""
        line = f"{jets:>5} {row['events_read']:>10} {row['events_kept']:>10} {sigma:>26} {mean:>22}"
        print(line.rstrip(), file=stream)


def job_and_settings(options: argparse.Namespace) -> tuple[MergeJob, MergeSettings]:
    job = MergeJob(**{entry.name: getattr(options, entry.name) for entry in fields(MergeJob)})
    max_jets = highest_multiplicity(job) if options.max_jets is None else options.max_jets
    return job, merge_settings(options, max_jets=max_jets)


def run(options: argparse.Namespace) -> None:
    job, settings = job_and_settings(options)
    summary = merge_files(job, settings)
    piped = {str(path) for path in (job.hepmc, job.lhe, job.yoda, job.summary)} & {"-", "/dev/stdout"}
    print_table(summary, sys.stderr if piped else sys.stdout)
