"""The Born process and the b mass of a merging, chosen once from the head of each of its files."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mess.events.batch import Status
from mess.events.census import Census, take_census
from mess.events.checks import prepare
from mess.events.particles import BOTTOM, GLUON
from mess.events.process import Process
from mess.events.readings import reading_as
from mess.events.recognition import looks_like_fusion, recognise
from mess.events.sample import Sample
from mess.kernels.errors import InputError

EVENTS_PROBED = 4096
# A cut shows as a gap below the softest jet that is wider than the span of this many of the softest.
_SOFTEST = 20
_MANY_EVENTS = 200
_INCOMING = ("two quarks", "a quark and a gluon", "two gluons")


@dataclass(frozen=True)
class BornChoice:
    process: Process
    b_mass: float  # GeV
    declared: bool
    files: Sequence[Census]

    @property
    def description(self) -> str:
        mass = f", b mass {self.b_mass:g} GeV" if self.b_mass else ""
        return f"Born process: {self.process.description}{mass}"

    def warnings(self, merging_scale: float) -> list[str]:
        """What a user should know about merging these files as this process."""
        found: dict[str, str] = {}
        for file in self.files:
            for message in self._remarks(file, merging_scale):
                found.setdefault(message.partition(" (")[0], f"{file.path}: {message}")
        return [*found.values(), *self._doubts(), *self._missing_channels()]

    def _remarks(self, file: Census, merging_scale: float) -> Iterator[str]:
        if any(kind.decayed_tops for kind in file.kinds):
            yield "the b quarks of top decays are carried along, and do not radiate"
        softest = self._softest_born_jets(file)
        if (
            len(softest) >= _SOFTEST
            and softest[0] - 1.02 * merging_scale > softest[_SOFTEST - 1] - softest[0]
        ):
            yield (
                f"the Born jets are cut harder than the merging scale (at {softest[0]:.0f} GeV, not "
                f"{merging_scale:g}): the cross section is not a complete prediction"
            )

    def _softest_born_jets(self, file: Census) -> list[float]:
        """The least pT of a jet in each event without extra jets, in rising order."""
        if self.process.leptonic or not (self.process.reaction.jets or self.process.reaction.bottoms):
            return []
        hard = prepare(file.batch, file.header, file.path, self.process, self.b_mass)
        events = hard.events
        partons = (np.abs(events.pdg) <= BOTTOM) | (events.pdg == GLUON)
        jets = partons & (events.status == Status.FINAL) & (events.mother == 0)
        pt = np.where(jets, np.hypot(events.momentum[:, 1], events.momentum[:, 2]), np.inf)
        return sorted(np.minimum.reduceat(pt, events.offsets[:-1])[hard.jets == 0].tolist())

    def _doubts(self) -> Iterator[str]:
        reaction = self.process.reaction
        if looks_like_fusion(reaction, self.files):
            yield f"all events have two quark lines: for vector-boson fusion, add QCD=0 to '{reaction}'"
        readings = [reading_as(self.process, kind) for file in self.files for kind in file.kinds]
        fewest = min(reading.partons for reading in readings if reading) - self.process.born.partons
        generated = any(file.header.declared_process for file in self.files)
        if fewest and generated and not (self.declared or reaction.electroweak):
            born = replace(reaction, jets=reaction.jets + fewest)
            yield f"all jets beyond '{reaction}' count as extra: if the Born process is '{born}', declare it"

    def _missing_channels(self) -> Iterator[str]:
        """A gluon's emission keeps the incoming partons, so what is common must recur with one more jet."""
        counts: dict[int, Counter[int]] = defaultdict(Counter)
        for file in self.files:
            for kind, events in zip(file.kinds, np.bincount(file.kind_of).tolist(), strict=True):
                if reading := reading_as(self.process, kind):
                    counts[reading.partons - self.process.born.partons][kind.beams.count(GLUON)] += events
        born, next_up = counts[0], counts[1]
        for gluons, events in born.items():
            if events > born.total() / 2 and next_up.total() >= _MANY_EVENTS and not next_up[gluons]:
                yield (
                    f"most Born events come from {_INCOMING[gluons]}, but none of {next_up.total()} with one "
                    "extra jet does: that subprocess seems to be missing"
                )


def _default_b_mass(process: Process, files: Sequence[Census]) -> float:
    """The files' own, if b quarks belong to the Born process: by name, or as any quark does in e+ e-."""
    if not (process.reaction.bottoms or (process.leptonic and process.reaction.jets)):
        return 0.0
    masses = {mass: file.path for file in files if (mass := file.b_mass())}
    if masses and max(masses) > 1.01 * min(masses):
        listed = ", ".join(f"{mass:g} GeV in {path}" for mass, path in masses.items())
        raise InputError(f"the files differ in their b mass, so one must be given: {listed}")
    return next(iter(masses), 0.0)


def choose_born(
    samples: Sequence[Sample],
    declared: Process | str | None = None,
    b_mass: float | None = None,
    probed: int = EVENTS_PROBED,
    paths: Sequence[Path] = (),
) -> BornChoice:
    """What is not given follows from the events, and from the process that a MadGraph header names.

    `paths` name the samples in messages, where those are read from copies.
    """
    files = []
    for sample, path in zip(samples, paths or [sample.path for sample in samples], strict=True):
        batch = next(iter(sample.batches(probed, probed)), None)
        if batch is None:
            raise InputError(f"{path}: holds no events")
        files.append(take_census(batch, sample.header, path))
    process = recognise(files, Process(declared) if declared else None)
    mass = _default_b_mass(process, files) if b_mass is None else b_mass
    return BornChoice(process, mass, bool(declared), files)
