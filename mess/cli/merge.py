"""Merge and shower event files."""

import argparse
import sys
from pathlib import Path
from typing import TextIO, cast

from mess.cli._options import add_physics_options, count
from mess.cli.analyse import add_analysis_arguments
from mess.events.normalisation import Basis
from mess.merging.settings import MergeSettings, Scheme
from mess.peers.hadron_settings import DEFAULT_TUNES, tune_names
from mess.run.engines import ENGINES
from mess.run.job import MergeJob
from mess.run.merge import merge
from mess.run.options import MergeOptions, open_options
from mess.run.report import report_lines
from mess.run.summary import Summary


def _chunk(text: str) -> tuple[int, int]:
    index, _, total = text.partition("/")
    if not (index.isdecimal() and total.isdecimal() and int(index) < int(total)):
        raise argparse.ArgumentTypeError(f"must be I/N with 0 <= I < N, not {text}")
    return int(index), int(total)


def _numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be numbers with commas between, not {text}") from None


def _add_variation_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the scheme and the variations").add_argument
    add("--scheme", choices=list(map(str, Scheme)), help="unitarised keeps the Born cross section (ckkwl)")
    add("--weighted-sudakovs", action="store_true", help="trial showers weight events, and reject few")
    add("--vary-merging-scale", type=_numbers, action="extend", metavar="GEV,...", help="as further weights")
    add(
        "--vary-renormalisation", type=_numbers, action="extend", metavar="F,...", help="factors on every k_R"
    )
    add("--vary-above", type=float, metavar="GEV", help="leave the coupling below this pT as it is (0)")


def _add_file_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the files").add_argument
    add(
        "--groups",
        nargs="+",
        default=(),
        metavar="LABEL",
        help="one a file: equal labels average, others add",
    )
    add(
        "--normalise", choices=list(map(str, Basis)), help="by which, if a file's header and weights disagree"
    )
    add(
        "--cross-section",
        nargs="+",
        type=float,
        default=(),
        metavar="PB",
        help="of the sample, or of each file",
    )
    add(
        "--weights",
        nargs="+",
        default=(),
        metavar="GLOB",
        help="the files' own to carry through, or none (all)",
    )
    add("--events", type=count, metavar="N", help="read at most this many from each file")
    add("--jets", type=int, metavar="N", help="take only this multiplicity from the files")
    add(
        "--chunk", type=_chunk, default=(0, 1), metavar="I/N", help="take one part of N; `mess sum` adds them"
    )
    add("--index", nargs="+", type=Path, default=(), metavar="JSON", help="from `mess index`, one a file")


def _add_hadron_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the hadrons").add_argument
    add(
        "--hadronise",
        action="store_true",
        help="Pythia adds further scatterings, remnants, strings and decays",
    )
    add("--no-mpi", dest="mpi", action="store_false", help="leave out the further scatterings")
    add(
        "--pythia-settings",
        nargs="+",
        action="extend",
        metavar="FILE",
        help=f"in place of the tune {DEFAULT_TUNES['mess']}: files, or any of {', '.join(tune_names())}",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="LHE, plain or compressed, or LHEH5")
    add("--merging-scale", type=float, required=True, metavar="GEV")
    add("--max-jets", type=int, metavar="N", help="the highest multiplicity (default: that of the files)")
    add("--engine", choices=ENGINES, default="mess", help="who merges and showers (mess)")
    add("--seed", type=int, default=1, metavar="S")
    add("--repeat", type=count, default=1, metavar="K", help="shower each hard event K times")
    add("--threads", type=count, default=1, metavar="T")
    add_analysis_arguments(parser)
    add = parser.add_argument_group("the outputs").add_argument
    add("--yoda", type=Path, metavar="OUT", help="analyse, and write the histograms")
    add("--hepmc", type=Path, metavar="OUT", help="write HepMC3: a file, a .gz file, a pipe, or -")
    add("--lhe", type=Path, metavar="OUT", help="write the showered events with their colour flows")
    add("--summary", type=Path, metavar="OUT.json")
    _add_hadron_options(parser)
    _add_variation_options(parser)
    _add_file_options(parser)
    add_physics_options(parser)


def print_table(summary: Summary, stream: TextIO) -> None:
    print(*report_lines(summary), sep="\n", file=stream)


def keywords(options: argparse.Namespace) -> MergeOptions:
    """The options as `mess.merge` takes them."""
    return cast(
        MergeOptions,
        {name: value for name, value in vars(options).items() if name in MergeOptions.__annotations__},
    )


def job_and_settings(options: argparse.Namespace) -> tuple[MergeJob, MergeSettings]:
    setup = open_options(options.files, options.merging_scale, keywords(options))
    return setup.job, setup.settings


def run(options: argparse.Namespace) -> None:
    result = merge(options.files, options.merging_scale, analyse=False, **keywords(options))
    outputs = {str(path) for path in (options.hepmc, options.lhe, options.yoda, options.summary)}
    print_table(result.summary, sys.stderr if outputs & {"-", "/dev/stdout"} else sys.stdout)
