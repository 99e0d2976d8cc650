"""The hard events that the engines are measured on, and the record of a measurement."""

import dataclasses
import os
import platform
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mess import __version__
from mess.checks.scaling.records import FORMAT_VERSION, Measurement
from mess.events.batch import EventBatch, join_batches, take_events
from mess.events.header import Header
from mess.events.particles import GLUON, TOP
from mess.events.process import Process, joint_process
from mess.kernels.errors import InputError
from mess.merging.settings import MergeSettings
from mess.peers.pythia_process import HardProcess, hard_processes
from mess.run.inputs import open_inputs, settle_born

EVENTS_READ = 100_000  # from the head of each file
_INCOMING = ("qq", "qg", "gg")


@dataclasses.dataclass
class Workload:
    header: Header
    process: Process
    by_jets: dict[int, dict[str, EventBatch]]  # and by the label of the files' group
    notes: list[dict[str, str]]  # of each file
    b_mass: float = 0.0

    def events(self, jets: int, seed: int) -> EventBatch:
        """All events of a multiplicity, in random order."""
        return shuffled(join_batches(list(self.by_jets[jets].values())), seed)

    def groups(self, jets: int, seed: int) -> dict[str, EventBatch]:
        """The files' groups, or else groups of like subprocesses. The largest comes first."""
        groups = self.by_jets[jets]
        if len(groups) == 1:
            groups = subprocess_groups(*groups.values())
        names = sorted(groups, key=lambda name: -groups[name].size)
        return {name: shuffled(groups[name], seed) for name in names}

    def all_events(self) -> EventBatch:
        return join_batches([batch for groups in self.by_jets.values() for batch in groups.values()])

    def hard_process(self) -> HardProcess:
        hard, *others = hard_processes(self.all_events(), self.process)
        if others:
            raise InputError("a measurement takes one kind of event: one charge of W, all decayed or none")
        return hard

    def record(self, kind: str, settings: MergeSettings, **results: Any) -> Measurement:
        return {
            "format": f"mess-{kind}",
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "machine": machine(),
            "process": self.process,
            "sqrt_s": self.header.beams.sqrt_s,
            "settings": dataclasses.asdict(settings),
            "sample_notes": self.notes,
            **results,
        }


def read_workload(
    paths: Sequence[Path],
    labels: Sequence[str],
    multiplicities: Sequence[int],
    expected: Process | None = None,
    b_mass: float | None = None,
) -> Workload:
    """With no multiplicities named, all that the files hold."""
    files = open_inputs(paths, labels, expected, EVENTS_READ)
    choice = settle_born(files, expected, b_mass)
    found: dict[int, dict[str, list[EventBatch]]] = defaultdict(lambda: defaultdict(list))
    process = None
    for file in files:
        for hard in file.read(EVENTS_READ):
            process = joint_process(process, hard.process, file.path)
            for jets in np.unique(hard.jets).tolist():
                if jets in (multiplicities or [jets]):
                    found[jets][file.group].append(hard.events.select(hard.jets == jets))
    if missing := set(multiplicities) - set(found):
        raise InputError(f"{files[0].path}: no event with {min(missing)} jets in the files given")
    assert process is not None
    by_jets = {n: {label: join_batches(parts) for label, parts in found[n].items()} for n in sorted(found)}
    notes = [file.header.notes for file in files]
    workload = Workload(files[0].header, process, by_jets, notes, choice.b_mass)
    return workload if process in list(Process) else _of_commonest_kind(workload)


def _of_commonest_kind(workload: Workload) -> Workload:
    """A peer is told one list of particles a run, and events may differ in leptons or resonance lines."""
    kinds = hard_processes(workload.all_events(), workload.process)
    commonest = max(kinds, key=lambda kind: kinds[kind].sum())
    by_jets: dict[int, dict[str, EventBatch]] = defaultdict(dict)
    for jets, groups in workload.by_jets.items():
        for label, events in groups.items():
            if (chosen := hard_processes(events, workload.process).get(commonest)) is not None:
                by_jets[jets][label] = events.select(chosen)
    return dataclasses.replace(workload, by_jets=dict(by_jets))


def shuffled(events: EventBatch, seed: int) -> EventBatch:
    return take_events(events, np.random.default_rng(seed).permutation(events.size))


def quark_pairs(events: EventBatch) -> NDArray[np.int64]:
    """Of the hard system."""
    hard = events.mother == 0 if len(events.mother) else True
    return np.add.reduceat((np.abs(events.pdg) <= TOP) & hard, events.offsets[:-1], dtype=np.int64) // 2


def subprocess_groups(events: EventBatch) -> dict[str, EventBatch]:
    """By the number of quark pairs, incoming ones included, and by the incoming partons."""
    first, pairs = events.offsets[:-1], quark_pairs(events)
    gluons = (events.pdg[first] == GLUON).astype(int) + (events.pdg[first + 1] == GLUON)
    return {
        f"{count} quark pair{'s' * (count > 1)}, {_INCOMING[incoming]}": events.select(
            (pairs == count) & (gluons == incoming)
        )
        for count, incoming in sorted(set(zip(pairs.tolist(), gluons.tolist(), strict=True)))
    }


def machine() -> str:
    description = Path("/proc/cpuinfo")
    found = description.is_file() and re.search(r"model name\s*: (.*)", description.read_text())
    processor = found[1] if found else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"
