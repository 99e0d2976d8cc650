"""The event files of a merging: reading them, and how their cross sections combine."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mess.events.batch import EventBatch
from mess.events.checks import HardEvents, prepare
from mess.events.files import open_sample
from mess.events.header import GenerationCut
from mess.events.process import Process
from mess.kernels.errors import InputError, InputWarning, event_error
from mess.merging.settings import MergeSettings, ScaleDefinition
from mess.qcd.sets import DEFAULT_PDF, DEFAULT_PDF_NUMBER
from mess.run.accounting import Column, Normalisation

_W_PROCESSES = {Process.W, Process.W_MINUS, Process.W_PLUS}


def joint_process(one: Process | None, other: Process, path: object) -> Process:
    if one in (None, other):
        return other
    if {one, other} <= _W_PROCESSES:
        return Process.W
    raise InputError(f"{path}: its process is {other}, but that of the events before is {one}")


@dataclass
class Survey:
    """Sums over all events read from a file, whichever of them are merged."""

    process: Process | None = None
    events: int = 0
    weights: float = 0.0
    trials: float = 0.0
    d: float = 0.0
    dd: float = 0.0
    multiplicities: set[int] = field(default_factory=set)
    populations: set[int] = field(default_factory=set)


class InputFile:
    def __init__(self, path: Path, group: str, process: Process | None, limit: int | None) -> None:
        self.path, self.group, self._expected, self._limit = path, group, process, limit
        self.sample = open_sample(path)
        self.header = self.sample.header
        self.survey = Survey()

    def denominators(self, events: EventBatch) -> Column:
        """What each event adds to the sum that normalises the file."""
        return events.weight if self.sample.header_error_applies else events.trials

    def read(self, batch_size: int, max_jets: int | None = None) -> Iterator[HardEvents]:
        """Checked events, from the start. `survey` is whole once they have all been taken."""
        survey = self.survey = Survey()
        for batch in self.sample.batches(batch_size, self._limit):
            hard = prepare(batch, self.header, self.path, self._expected)
            if max_jets is not None and (hard.jets > max_jets).any():
                index = int(np.argmax(hard.jets > max_jets))
                cause = f"{hard.jets[index]} jets are more than --max-jets {max_jets}"
                raise event_error(self.path, int(hard.events.number[index]), cause)
            denominators = self.denominators(batch)
            survey.process = joint_process(survey.process, hard.process, self.path)
            survey.events += batch.size
            survey.weights += float(batch.weight.sum())
            survey.trials += float(batch.trials.sum())
            survey.d += float(denominators.sum())
            survey.dd += float(np.square(denominators).sum())
            survey.multiplicities.update(np.flatnonzero(np.bincount(hard.jets)).tolist())
            if self.header.populations:
                survey.populations.update(np.unique(batch.population).tolist())
            yield hard
        if survey.events == 0:
            raise InputError(f"{self.path}: holds no events")

    @property
    def populations(self) -> int:
        """How many were read. A population that died out has no events, but counts."""
        whole = self._limit is None or self.survey.events < self._limit
        return self.header.populations if whole else len(self.survey.populations)

    def normalisation(self) -> Normalisation:
        header, populations = self.header, self.populations
        used = self.sample.header_error_applies and header.cross_section != 0 and not populations
        error = abs(header.cross_section_error / header.cross_section) if used else 0.0
        d, dd = (populations, populations) if populations else (self.survey.d, self.survey.dd)
        return Normalisation(str(self.path), d, dd, populations, error)


def open_inputs(
    paths: Sequence[Path], groups: Sequence[str], process: Process | None, limit: int | None
) -> list[InputFile]:
    if not paths:
        raise InputError("no event file was given")
    if groups and len(groups) != len(paths):
        raise InputError(f"--groups needs one label a file: {len(groups)} labels for {len(paths)} files")
    files = [InputFile(path, groups[i] if groups else "", process, limit) for i, path in enumerate(paths)]
    first = files[0].header.beams
    for file in files:
        beams = file.header.beams
        if beams.pdg != first.pdg or not np.allclose(beams.energy, first.energy, rtol=1e-6):
            raise InputError(f"{file.path}: its beams {tuple(beams)} are not those of {files[0].path}")
    return files


def unit_weights(files: list[InputFile]) -> dict[tuple[int, int], float]:
    """pb per unit of weight, by (file, jets). Files of one group, process and multiplicity are averaged."""
    units = {}
    for index, file in enumerate(files):
        survey = file.survey
        unit = file.sample.unit_weight(survey.events, survey.weights, survey.trials)
        alike = [other.survey for other in files if other.group == file.group]
        for jets in survey.multiplicities:
            pooled = sum(s.trials for s in alike if s.process == survey.process and jets in s.multiplicities)
            units[index, jets] = unit * survey.trials / pooled
    return units


def _cut_mismatch(cut: GenerationCut, settings: MergeSettings) -> str | None:
    if settings.merging_scale < cut.value * (1 - 1e-9):
        return f"the merging scale, {settings.merging_scale:g} GeV, lies below its cut of {cut.value:g} GeV"
    other_radius = cut.radius is not None and not math.isclose(cut.radius, settings.radius)
    if cut.definition != settings.scale_definition or other_radius:
        ours = settings.scale_definition
        radius = f", D = {settings.radius:g}" if ours == ScaleDefinition.KT and cut.radius else ""
        theirs = f"{cut.definition} > {cut.value:g} GeV" + (f", D = {cut.radius:g}" if cut.radius else "")
        return f"the merging scale ({ours}{radius}) is defined differently from its cut ({theirs})"
    return None


def warn_about(files: list[InputFile], settings: MergeSettings, only_jets: int | None) -> None:
    """Say, once each, what about the files may not suit the settings."""
    messages: dict[str, Path] = {}
    names = {settings.pdf, str(DEFAULT_PDF_NUMBER) if settings.pdf == DEFAULT_PDF else ""}
    for file in files:
        header = file.header
        has_jets = any(jets > 0 and only_jets in (None, jets) for jets in file.survey.multiplicities)
        if has_jets and header.cut and (mismatch := _cut_mismatch(header.cut, settings)):
            messages.setdefault(f"{mismatch}: phase space above the merging scale may be missing", file.path)
        if header.pdf and header.pdf not in names and file.survey.process != Process.EE:
            messages.setdefault(f"made with PDF {header.pdf}, but merged with {settings.pdf}", file.path)
        if header.next_to_leading_order:
            messages.setdefault("holds NLO events, but CKKW-L expects tree-level events", file.path)
    for message, path in messages.items():
        warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)
    present = set().union(*(file.survey.multiplicities for file in files))
    if only_jets is None and (missing := sorted(set(range(settings.max_jets + 1)) - present)):
        listed = ", ".join(map(str, missing))
        warnings.warn(
            f"no events with {listed} jets: this is only part of a merging", InputWarning, stacklevel=2
        )
