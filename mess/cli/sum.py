"""Add the histograms and summaries of the multiplicities or chunks of one merging."""

import argparse
from contextlib import ExitStack
from pathlib import Path

from mess.analysis.yoda import read_yoda, write_yoda
from mess.events.output import atomic_path, write_json
from mess.kernels.errors import InputError
from mess.run.combine import add_files, state_cross_sections, summary_cross_sections
from mess.run.summary import add_summaries


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="YODA files, and summaries ending in .json")
    add("--yoda", type=Path, metavar="OUT")
    add("--summary", type=Path, metavar="OUT.json")
    add("--analysis-path", nargs="+", type=Path, default=(), metavar="DIR", help="more folders of analyses")


def run(options: argparse.Namespace) -> None:
    summaries = [path for path in options.files if path.suffix == ".json"]
    histograms = [path for path in options.files if path.suffix != ".json"]
    if not (options.yoda or options.summary):
        raise InputError("nothing to write: give --yoda or --summary")
    if (options.yoda and not histograms) or (options.summary and not summaries):
        raise InputError("--yoda needs YODA files among the inputs, and --summary needs .json files")
    total = add_summaries(summaries) if summaries else None
    with ExitStack() as stack:
        if options.summary:
            write_json(stack.enter_context(atomic_path(options.summary)), total)
        if options.yoda:
            objects = add_files([read_yoda(path) for path in histograms], options.analysis_path)
            if total:
                state_cross_sections(objects, summary_cross_sections(total))
            write_yoda(options.yoda, objects)
