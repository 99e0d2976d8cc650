"""Heap profiles from Valgrind's Massif, against the bytes allocated and freed."""

import json
import math
import os
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mess.checks.scaling.profiled import END_MARK_BYTES
from mess.checks.scaling.records import GROUPS_FROM_JETS, NO_VALGRIND, Measurement, for_jets
from mess.checks.scaling.timing import split
from mess.checks.scaling.workload import Workload
from mess.events.batch import EventBatch, join_batches
from mess.events.output import write_json
from mess.kernels.errors import InputError
from mess.merging.settings import MergeSettings
from mess.peers.pythia_engine import write_peer_input
from mess.peers.pythia_settings import Peer, check_settings, peer_seed, peer_settings

# Call stacks are not used, and collecting them would take most of the time.
_MASSIF = ("--tool=massif", "--time-unit=B", "--max-snapshots=1000", "--depth=1", "--detailed-freq=1000000")
_SNAPSHOT = re.compile(r"^time=(\d+)\nmem_heap_B=(\d+)\nmem_heap_extra_B=(\d+)$", re.MULTILINE)
# Valgrind runs no AVX-512, and shows Numba another processor than the real one.
_ENVIRONMENT = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "OPENBLAS_NUM_THREADS": "1"}


class Snapshot(NamedTuple):
    time: int  # bytes allocated and freed so far
    heap: int


class Sizes(NamedTuple):
    events: Sequence[int]  # of one run, one count a multiplicity
    runs: int
    groups: int  # only this many of the largest are profiled


class _Run(NamedTuple):
    jets: int
    group: str
    events: EventBatch


def read_profile(text: str) -> list[Snapshot]:
    """The snapshots of a fork, with the state before its end mark as the last."""
    snapshots = [Snapshot(int(time), int(heap) + int(extra)) for time, heap, extra in _SNAPSHOT.findall(text)]
    end = next((i for i, snapshot in enumerate(snapshots) if snapshot.heap >= END_MARK_BYTES), None)
    if end is None:
        raise InputError("a Massif profile lacks its end mark: the system may have refused to reserve 2 GiB")
    # A run's own peak may also exceed the mark, so the mark is the highest snapshot.
    mark = max(snapshots[end:], key=lambda snapshot: snapshot.heap)
    last = Snapshot(mark.time - END_MARK_BYTES, mark.heap - END_MARK_BYTES)
    return [*(snapshot for snapshot in snapshots if snapshot.time < last.time), last]


def after_start_up(profile: Sequence[Snapshot], start: Snapshot) -> list[Snapshot]:
    later = (snapshot for snapshot in profile if snapshot.time > start.time)
    return [Snapshot(0, 0), *(Snapshot(time - start.time, heap - start.heap) for time, heap in later)]


def _runs(workload: Workload, sizes: Sizes, seed: int) -> Iterator[_Run]:
    """As in the paper, the highest multiplicities have at least one run for each group of subprocesses."""
    for jets in workload.by_jets:
        if jets >= GROUPS_FROM_JETS:
            groups = list(workload.groups(jets, seed).items())[: sizes.groups]
        else:
            groups = [("", workload.events(jets, seed))]
        for group, batch in groups:
            for part in split(batch, for_jets(sizes.events, jets), math.ceil(sizes.runs / len(groups))):
                yield _Run(jets, group, part)


def _write_plan(
    folder: Path, engine: str, workload: Workload, settings: MergeSettings, runs: Sequence[_Run]
) -> Path:
    def written(name: str, events: EventBatch) -> dict[str, Any]:
        path = folder / f"{name}.lhe"
        write_peer_input(path, workload.header, events, settings)
        return {"path": str(path), "events": events.size, "seed": peer_seed(settings.seed, name)}

    # Two jets bring most of the code into use, and are cheap for every engine.
    warm_up, words = min(runs, key=lambda run: abs(run.jets - 2)).events.head(1), None
    if engine != "mess":
        check_settings(Peer(engine), settings, workload.header.beams, workload.process)
        words = peer_settings(Peer(engine), settings, workload.hard_process())
    plan = {
        "path": written("all", join_batches([warm_up, *(run.events for run in runs)]))["path"],
        "settings": pickle.dumps(settings).hex(),
        "words": words,
        "process": workload.process,
        "warm_up": written("warm_up", warm_up),
        "runs": [written(f"run_{index}", run.events) for index, run in enumerate(runs)],
    }
    write_json(folder / "plan.json", plan)
    write_json(folder / "compile.json", plan | {"runs": []})
    return folder / "plan.json"


def _run_profiled(plan: Path, *wrapper: str) -> None:
    command = [*wrapper, sys.executable, "-m", "mess.checks.scaling.profiled", str(plan)]
    environment = os.environ | _ENVIRONMENT
    done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        print(done.stderr, file=sys.stderr)
        raise InputError(f"the run for Massif failed with status {done.returncode}: its output stands above")


def profile_engine(engine: str, workload: Workload, settings: MergeSettings, sizes: Sizes) -> Measurement:
    if not (valgrind := shutil.which("valgrind")):
        raise InputError(NO_VALGRIND)
    planned, results = list(_runs(workload, sizes, settings.seed)), []
    with tempfile.TemporaryDirectory(prefix="mess-massif-") as name:
        folder = Path(name)
        plan = _write_plan(folder, engine, workload, settings, planned)
        if engine == "mess":
            _run_profiled(folder / "compile.json")  # fills the kernel cache, outside Valgrind
        _run_profiled(plan, valgrind, *_MASSIF, f"--massif-out-file={name.replace('%', '%%')}/%p.out")
        for run, forks in zip(planned, json.loads((folder / "forks.json").read_text()), strict=True):
            empty, full = (
                read_profile((folder / f"{fork}.out").read_text(errors="replace")) for fork in forks
            )
            profile = after_start_up(full, empty[-1])
            results.append(
                {
                    "jets": run.jets,
                    "group": run.group,
                    "events": run.events.size,
                    "total_bytes": profile[-1].time,
                    "start_up_heap_bytes": empty[-1].heap,
                    "time_bytes": [snapshot.time for snapshot in profile],
                    "heap_bytes": [snapshot.heap for snapshot in profile],
                }
            )
    return workload.record("massif", settings, engine=engine, most_groups=sizes.groups, runs=results)
