"""How `mess merge` scales, as whole commands in one run. Prints each ratio beside its target.

    python benchmarks/merge_command.py [--events 1e6]

The events are Z + 0, 1, 2 jets from the built-in generator, in one LHE file. The machine must be idle.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mess.cli._options import count
from mess.events.batch import join_batches, take_events
from mess.events.files import open_sample, write_sample

GENERATED = 5000  # for each multiplicity; the file draws from them again and again
VINCIA_EVENTS = 2000
BATCH = 10_000


class Cost(NamedTuple):
    wall: float
    cpu: float
    peak_mb: float
    cross_section: float


def mess(*words: object) -> tuple[float, float, float]:
    """Wall time, CPU time and peak memory of a command."""
    started = time.perf_counter()
    command = subprocess.Popen([sys.executable, "-m", "mess", *map(str, words)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(command.pid, 0)
    if status != 0:
        sys.exit(f"mess {words[0]} failed")
    peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak_mb


def make_sample(folder: Path, events: int) -> Path:
    parts = []
    for jets in range(3):
        path = folder / f"{jets}.h5"
        mess(
            "generate", "--process=z", f"--jets={jets}", "--cut=20", f"--events={GENERATED}", f"--out={path}"
        )
        parts += open_sample(path).batches()
    pool, random = join_batches(parts), np.random.default_rng(1)
    batches = (take_events(pool, random.integers(pool.size, size=BATCH)) for _ in range(0, events, BATCH))
    write_sample(folder / "z.lhe", open_sample(path).header, batches)
    return folder / "z.lhe"


def merge(sample: Path, events: int, *words: str, tries: int = 2) -> Cost:
    """The quickest of several tries. The first also fills the kernel cache."""
    summary = sample.with_name("summary.json")
    options = ("--merging-scale=20", "--max-jets=2", f"--events={events}", f"--summary={summary}", *words)
    best = min(mess("merge", sample, *options) for _ in range(tries))
    return Cost(*best, json.loads(summary.read_text())["cross_section_pb"])


def measure(sample: Path, events: int) -> list[tuple[str, float, str, bool]]:
    yoda = f"--yoda={sample.with_name('out.yoda')}"
    start, analysis_start = merge(sample, 30, tries=3), merge(sample, 30, yoda, tries=3)
    tenth, whole = merge(sample, events // 10), merge(sample, events)
    threads, analysed = merge(sample, events, "--threads=2"), merge(sample, events, yoda)
    vincia_start, vincia = (merge(sample, n, "--engine=vincia", tries=1) for n in (30, 30 + VINCIA_EVENTS))

    seconds = whole.cpu - start.cpu
    speed = (vincia.cpu - vincia_start.cpu) / VINCIA_EVENTS / (seconds / events)
    gain = (whole.wall - start.wall) / (threads.wall - start.wall)
    shift = abs(threads.cross_section / whole.cross_section - 1)
    growth, memory = seconds / (tenth.cpu - start.cpu), whole.peak_mb / tenth.peak_mb
    analysis = seconds / (analysed.cpu - analysis_start.cpu)
    return [
        ("events per CPU second, over Vincia's", speed, "10 or more", speed >= 10),
        ("start-up, with analyses (s)", analysis_start.wall, "3 or less", analysis_start.wall <= 3),
        ("rate with two threads, over one", gain, "1.7 or more", gain >= 1.7),
        ("change of the cross section with two threads", shift, "0", shift == 0),
        ("time for ten times the events", growth, "11 or less", growth <= 11),
        ("peak memory for ten times the events", memory, "1, within 3%", memory <= 1.03),
        ("peak memory, with analyses (MB)", analysed.peak_mb, "under 1000", analysed.peak_mb < 1000),
        ("rate with analyses, over that without", analysis, "0.5 or more", analysis >= 0.5),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--events", type=count, default=10**6, help="of the largest runs (1e6)")
    events = parser.parse_args().events
    with tempfile.TemporaryDirectory() as folder:
        rows = measure(make_sample(Path(folder), events), events)
    print("| quantity | measured | target |\n| --- | --: | --- |")
    for name, value, target, met in rows:
        print(f"| {name} | {value:.3g} | {target}{'' if met else ': **missed**'} |")
    return 0 if all(met for *_, met in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
