"""Scan an event file once, so that each chunk of a merging reads only its own events.

A compressed file is unpacked beside the index, with the ending .events.
"""

import argparse
from pathlib import Path

from mess.cli._options import count, process
from mess.run.index import write_index


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE")
    add("--out", type=Path, required=True, metavar="INDEX.json", help="for `mess merge --index`")
    add("--events", type=count, metavar="N", help="as the merging will be given it")
    add("--process", type=process, metavar="WORDS", help="likewise")


def run(options: argparse.Namespace) -> None:
    survey = write_index(options.file, options.out, options.events, options.process).survey
    multiplicities = ", ".join(map(str, sorted(survey.multiplicities)))
    print(f"{options.file}: {survey.events} events of {survey.process}, with {multiplicities} jets")
