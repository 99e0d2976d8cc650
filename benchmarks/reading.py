"""CPU time to read and check an event in each format, beside the time to merge it.

    python benchmarks/reading.py FILE...

The first events of each file are written in each format, and read back.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from mess.events.checks import prepare
from mess.events.files import open_sample, write_sample
from mess.merging.merger import Merger
from mess.merging.settings import MergeSettings

ENDINGS = ("lhe", "lhe.gz", "h5")
EVENTS = 20_000
TRIES = 5


def read(path: Path) -> None:
    sample = open_sample(path)
    for batch in sample.batches():
        prepare(batch, sample.header, path)


def least_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(TRIES):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def main(files: list[str], folder: Path) -> None:
    print(f"| µs an event | {' | '.join(ENDINGS)} | merging |\n| --- |{' --: |' * (len(ENDINGS) + 1)}")
    for file in files:
        sample = open_sample(file)
        hard = prepare(next(sample.batches(EVENTS)), sample.header, file)
        tasks: list[Callable[[], object]] = []
        for ending in ENDINGS:
            write_sample(folder / f"events.{ending}", sample.header, [hard.events])
            tasks.append(partial(read, folder / f"events.{ending}"))
        merger = Merger(
            MergeSettings(merging_scale=20, max_jets=max(int(hard.jets.max()), 9)), sample.header.beams
        )
        tasks.append(partial(merger.merge, hard.events))
        cells = (f"{1e6 * least_seconds(task) / hard.events.size:.1f}" for task in tasks)
        print(f"| {Path(file).name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1:], Path(scratch))
