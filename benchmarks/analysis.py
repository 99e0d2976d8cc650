"""CPU time of merging with and without the default analyses, and of our clustering beside FastJet's.

Usage: python benchmarks/analysis.py MERGING_SCALE FILE...
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import awkward as ak
import fastjet
import numpy as np

from mess.analysis.clustering import Algorithm, cluster
from mess.analysis.runner import load_analyses
from mess.events.batch import EventBatch, Status
from mess.events.process import Process
from mess.merging.merger import Merger
from mess.merging.settings import MergeSettings
from mess.run.inputs import InputFile
from mess.run.tasks import SHOWERS_PER_BATCH

REPEATS = 7
RADIUS = 0.6


def fastest(work: Callable[[], object]) -> float:
    """In microseconds. The first call compiles."""
    times = []
    for _ in range(REPEATS):
        started = time.thread_time()
        work()
        times.append(time.thread_time() - started)
    return 1e6 * min(times)


def clustering_times(events: EventBatch, process: Process) -> tuple[float, float]:
    """FastJet gets the whole batch too, so that no Python runs per event."""
    final = events.status == Status.FINAL
    columns = dict(zip(("E", "px", "py", "pz"), events.momentum[final].T.copy(), strict=True))
    particles = ak.unflatten(
        ak.zip(columns, with_name="Momentum4D"), np.add.reduceat(final, events.offsets[:-1], dtype=int)
    )
    if process is Process.EE:
        ours, theirs = (Algorithm.DURHAM,), fastjet.JetDefinition0Param(fastjet.ee_kt_algorithm)
    else:
        ours, theirs = (Algorithm.KT, RADIUS), fastjet.JetDefinition(fastjet.kt_algorithm, RADIUS)
    return (
        fastest(lambda: cluster(events.offsets, events.momentum, final, *ours, steps=4)),
        fastest(lambda: fastjet.ClusterSequence(particles, theirs)),
    )


def measure(path: Path, merging_scale: float) -> str:
    """The file's multiplicity is the highest, so that no shower is cut short by a veto."""
    file = InputFile(path, "", None, SHOWERS_PER_BATCH)
    hard = next(file.read(SHOWERS_PER_BATCH))
    merger = Merger(
        MergeSettings(merging_scale=merging_scale, max_jets=int(hard.jets.max())), file.header.beams
    )
    kept = merger.merge(hard.events).events
    analyses = load_analyses(hard.process, file.header.beams.sqrt_s)
    merging, analysing = fastest(lambda: merger.merge(hard.events)), fastest(lambda: analyses.fill(kept))
    ours, theirs = clustering_times(kept, hard.process)
    particles, size = np.count_nonzero(kept.status == Status.FINAL) / kept.size, hard.events.size
    events = f"| {path.name} | {kept.size / size:.1%} | {particles:.0f} "
    times = f"| {merging / size:.1f} | {analysing / size:.1f} "
    return events + times + f"| {merging / (merging + analysing):.2f} | {theirs / ours:.1f} |"


if __name__ == "__main__":
    rows = [measure(Path(name), float(sys.argv[1])) for name in sys.argv[2:]]
    print(
        "| sample | kept | particles | merging (us) | analyses (us) | rate with / without | FastJet / ours |"
    )
    print("|---" * 7 + "|", *rows, sep="\n")
