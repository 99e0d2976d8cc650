"""The event files of a merging, and the reading of each."""

from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mess.events.checks import HardEvents, prepare
from mess.events.choice import EVENTS_PROBED, BornChoice, choose_born
from mess.events.files import open_sample
from mess.events.normalisation import Basis, listed_processes
from mess.events.process import Process, joint_process
from mess.events.sample import BATCH_SIZE, Rows
from mess.events.streams import is_packed
from mess.kernels.errors import InputError, event_error
from mess.run.survey import MARK_EVERY, Survey

_PROBED_IN_ALL, _FEWEST_PROBED = 1 << 16, 256  # events: of all files, and of each


class Index(NamedTuple):
    readable: Path  # the file, or its unpacked copy
    survey: Survey


class InputFile:
    # What the user says of its normalisation.
    basis: Basis | None = None
    given_cross_section: float | None = None
    b_mass = 0.0  # the mass shell of final b quarks

    def __init__(
        self, path: Path, group: str, process: Process | None, limit: int | None, index: Index | None = None
    ) -> None:
        self.path, self.group, self.process, self.limit = path, group, process, limit
        self.sample = open_sample(index.readable if index else path)
        self.header = self.sample.header
        self.survey = index.survey if index else Survey()
        self.by_subprocess = len(listed_processes(self.header)) > 1

    def _checked(self, rows: Rows, max_jets: int | None) -> HardEvents | None:
        if not (events := rows.real_events()).size:
            return None
        hard = prepare(events, self.header, self.path, self.process, self.b_mass)
        if max_jets is not None and (hard.jets > max_jets).any():
            index = int(np.argmax(hard.jets > max_jets))
            cause = f"{hard.jets[index]} jets are more than --max-jets {max_jets}"
            raise event_error(self.path, int(hard.events.number[index]), cause)
        return hard

    def read(
        self, batch_size: int, max_jets: int | None = None, weights: Sequence[str] = ()
    ) -> Iterator[HardEvents]:
        """Checked events, from the start. `survey` is whole once they have all been taken."""
        survey = None if self.survey.whole else Survey()
        for rows in self.sample.rows(batch_size, self.limit, weights):
            hard = self._checked(rows, max_jets)
            if survey:
                survey.add_rows(rows)
            if survey and hard:
                survey.process = joint_process(survey.process, hard.process, self.path)
                survey.add_events(hard, self.by_subprocess)
            if hard:
                yield hard
        if survey:
            if survey.events == 0:
                raise InputError(f"{self.path}: the file has no events")
            survey.whole, self.survey = True, survey

    def surveyed(self) -> Survey:
        """Reads the file, unless that has been done."""
        if not self.survey.whole:
            deque(self.read(BATCH_SIZE), maxlen=0)
        return self.survey

    @property
    def can_seek(self) -> bool:
        return self.survey.whole and not is_packed(self.sample.path)

    def read_at(self, numbers: range, max_jets: int | None, weights: Sequence[str]) -> HardEvents | None:
        """The checked events among these rows, of a file that `can_seek`."""
        marks, stop = self.survey.marks, min(numbers.stop, self.survey.rows)
        first, last = numbers.start // MARK_EVERY, (stop - 1) // MARK_EVERY + 1
        span = range(marks[first], marks[last] if last < len(marks) else self.sample.path.stat().st_size)
        events, starts = self.sample.rows_at(range(first * MARK_EVERY, stop), span, weights)
        wanted = events.number >= numbers.start
        return self._checked(Rows(events.select(wanted), starts[wanted]), max_jets)

    @property
    def truncated(self) -> bool:
        """Whether the limit may have left events unread."""
        return self.limit is not None and self.survey.rows >= self.limit

    @property
    def populations(self) -> int:
        """How many were read. A population that died out has no events, but counts."""
        if self.truncated and self.header.populations:
            return len(self.survey.populations)
        return self.header.populations


def open_inputs(
    paths: Sequence[Path],
    groups: Sequence[str],
    process: Process | None,
    limit: int | None,
    indices: Sequence[Index] = (),
) -> list[InputFile]:
    if not paths:
        raise InputError("no event file was given")
    if groups and len(groups) != len(paths):
        raise InputError(f"--groups needs one label a file: {len(groups)} labels for {len(paths)} files")
    files = [
        InputFile(path, groups[i] if groups else "", process, limit, indices[i] if indices else None)
        for i, path in enumerate(paths)
    ]
    first = files[0].header.beams
    for file in files:
        beams = file.header.beams
        if beams.pdg != first.pdg or not np.allclose(beams.energy, first.energy, rtol=1e-6):
            raise InputError(f"{file.path}: its beams {tuple(beams)} are not those of {files[0].path}")
    return files


def settle_born(files: Sequence[InputFile], declared: Process | None, b_mass: float | None) -> BornChoice:
    """Choose the Born process from the files' first events, and have all be read as that."""
    indexed = [file for file in files if file.survey.whole]
    # An index has seen every event, and a chunk is to read little but its own.
    share = 0 if len(indexed) == len(files) else _PROBED_IN_ALL // len(files)
    probed = min(max(share, _FEWEST_PROBED), EVENTS_PROBED, files[0].limit or EVENTS_PROBED)
    choice = choose_born(
        [file.sample for file in files], declared, b_mass, probed, [file.path for file in files]
    )
    for file in files:
        file.process, file.b_mass = choice.process, choice.b_mass
        if file.survey.process and file.survey.process.either_charge() is not choice.process.either_charge():
            file.survey = Survey()  # Its multiplicities were counted from another Born process.
    return choice


def common_process(files: Sequence[InputFile]) -> Process:
    """Of files that have been read."""
    process = None
    for file in files:
        assert file.survey.process is not None
        process = joint_process(process, file.survey.process, file.path)
    assert process is not None
    return process


def check_one_sample(files: Sequence[InputFile]) -> None:
    """One cross section can serve several files only if one of them holds what each other does."""
    if len(files) > 1:
        fullest = max(files, key=lambda file: len(file.surveyed().multiplicities))
        for file in files:
            if not file.survey.multiplicities & fullest.survey.multiplicities:
                cause = f"holds other multiplicities than {fullest.path}"
                raise InputError(f"{file.path}: {cause}, so --cross-section needs one value a file")
