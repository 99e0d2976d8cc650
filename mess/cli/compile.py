"""Compile the kernels into the cache, so that jobs which start together do not each compile them."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from mess.events.batch import Beams, EventBatch, Status, blank_batch
from mess.events.header import Header
from mess.events.process import Process
from mess.kernels.errors import InputError

_BEAMS = Beams((2212, 2212), (7000.0, 7000.0))


def _born_event() -> EventBatch:
    """u ubar -> e- e+ at 90 GeV. A kernel has one signature, so any event compiles it for all."""
    event = blank_batch(size=1, rows=4)
    event.offsets[:] = 0, 4
    event.pdg[:] = 2, -2, 11, -11
    event.status[:] = Status.INCOMING, Status.INCOMING, Status.FINAL, Status.FINAL
    event.colour[:], event.anticolour[:] = (501, 0, 0, 0), (0, 501, 0, 0)
    event.momentum[:] = 45 * np.array([[1, 0, 0, 1], [1, 0, 0, -1], [1, 1, 0, 0], [1, -1, 0, 0]])
    event.scale[:], event.alpha_s[:] = 90, 0.13
    return event


def _merge(_: Path) -> None:
    from mess.merging.merger import Merger
    from mess.merging.settings import MergeSettings

    Merger(MergeSettings(merging_scale=20, max_jets=1), _BEAMS).merge(_born_event())


def _analysis(folder: Path) -> None:
    """Also the readers and checks of event files."""
    from mess.analysis.runner import load_analyses
    from mess.events.checks import prepare
    from mess.events.files import open_sample, write_sample

    for path in (folder / "born.lhe", folder / "born.h5"):
        write_sample(path, Header(_BEAMS, 1.0, 0.0, weight_strategy=-4), [_born_event()])
        sample = open_sample(path)
        for batch in sample.batches():
            prepare(batch, sample.header, path, None)
    for process in (Process.EE, Process.Z, Process.W):
        load_analyses(process, _BEAMS.sqrt_s).fill(_born_event())


def _generate(folder: Path, jets: int) -> None:
    words = f"generate --process z --jets {jets} --cut 20 --events 10 --out".split()
    subprocess.run(
        [sys.executable, "-m", "mess", *words, folder / "z.h5"], check=True, stdout=subprocess.DEVNULL
    )


PARTS: dict[str, Callable[[Path], None]] = {
    "merge": _merge,
    "analysis": _analysis,
    "generate": partial(_generate, jets=1),
    "grow": partial(_generate, jets=3),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")


def run(options: argparse.Namespace) -> None:
    if unknown := set(options.parts) - set(PARTS):
        raise InputError(f"there is no part {min(unknown)}, only {', '.join(PARTS)}")
    with tempfile.TemporaryDirectory() as folder:
        for part in options.parts or PARTS:
            PARTS[part](Path(folder))
