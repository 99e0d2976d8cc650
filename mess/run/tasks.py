"""The batches of hard events that a run merges, and their order."""

import heapq
import math
import time
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.checks import HardEvents
from mess.events.process import joint_process
from mess.run.inputs import InputFile
from mess.run.setup import Setup
from mess.run.survey import Cell, Survey, cells_of

SHOWERS_PER_BATCH = 4096
_HADRONIC_BATCH = 512  # A pp event has some 500 hadrons.

_SORTED_SIGMAS = 5.0


class Task(NamedTuple):
    source: int  # the file's place in the list
    hard: HardEvents
    read_seconds: float
    # In a fair order: how far through its stream each event lies, from 0 to 1.
    position: NDArray[np.float64] | None = None


def hadron_batch(leptonic: bool) -> int:
    return SHOWERS_PER_BATCH if leptonic else _HADRONIC_BATCH


def _batch_size(setup: Setup) -> int:
    showers = hadron_batch(setup.choice.process.leptonic) if setup.job.hadronise else SHOWERS_PER_BATCH
    return max(showers // setup.settings.repeat, 1)


def _is_ours(setup: Setup, source: int, row: int) -> bool:
    """Every Nth batch is this chunk's. Populations stay together, as their errors would not add."""
    batch = 0 if setup.files[source].header.populations else row // _batch_size(setup)
    return (source + batch) % setup.job.chunk[1] == setup.job.chunk[0]


def _own_rows(setup: Setup, source: int) -> list[range]:
    """Of a file that has been surveyed."""
    size, rows = _batch_size(setup), setup.files[source].survey.rows
    return [range(row, min(row + size, rows)) for row in range(0, rows, size) if _is_ours(setup, source, row)]


def _own_batches(setup: Setup, source: int) -> Iterator[HardEvents]:
    job, file = setup.job, setup.files[source]
    max_jets = setup.settings.max_jets if job.jets is None else None
    if file.survey.whole and job.jets not in (None, *file.survey.multiplicities):
        return
    if job.chunk[1] > 1 and file.can_seek:
        yield from filter(
            None, (file.read_at(rows, max_jets, setup.file_weights) for rows in _own_rows(setup, source))
        )
    else:
        batches = file.read(_batch_size(setup), max_jets, setup.file_weights)
        yield from (hard for hard in batches if _is_ours(setup, source, hard.events.number[0]))


def _file_tasks(setup: Setup, source: int, cells: Collection[Cell] | None = None) -> Iterator[Task]:
    file, started = setup.files[source], time.thread_time()
    for hard in _own_batches(setup, source):
        chosen = np.full(hard.events.size, True) if setup.job.jets is None else hard.jets == setup.job.jets
        if cells is not None:
            for cell, held in cells_of(hard, file.by_subprocess).items():
                chosen[held] = cell in cells
        if chosen.any():
            hard = hard._replace(events=hard.events.select(chosen), jets=hard.jets[chosen])
            yield Task(source, hard, time.thread_time() - started)
            started = time.thread_time()


def _of_one_process(setup: Setup, tasks: Iterable[Task]) -> Iterator[Task]:
    process = None
    for task in tasks:
        process = joint_process(process, task.hard.process, setup.files[task.source].path)
        yield task


def tasks_by_file(setup: Setup) -> Iterator[Task]:
    return _of_one_process(
        setup, (task for source in range(len(setup.files)) for task in _file_tasks(setup, source))
    )


def _is_sorted(survey: Survey) -> bool:
    """Whether the events of some cell lie to one end of the file."""
    return any(
        abs((sums.places / sums.events + 0.5) / survey.rows - 0.5)
        > _SORTED_SIGMAS / math.sqrt(12 * sums.events)
        for sums in survey.cells.values()
    )


def _stream(setup: Setup, files: list[InputFile], cells: Collection[Cell]) -> Iterator[Task]:
    """The events of these cells, file after file, placed evenly from 0 to 1."""
    expected, passed = 0.0, 0
    for file in files:
        share = sum(map(len, _own_rows(setup, setup.units.place(file)))) / file.survey.rows
        expected += share * sum(sums.events for cell, sums in file.survey.cells.items() if cell in cells)
    for file in files:
        for task in _file_tasks(setup, setup.units.place(file), cells):
            places = passed + 0.5 + np.arange(task.hard.events.size)
            passed += task.hard.events.size
            yield task._replace(position=np.minimum(places / expected, 1.0))


def _streams(setup: Setup) -> Iterator[Iterator[Task]]:
    """Files that are averaged follow one another. Those whose multiplicities are not mixed are read apart."""
    by_files: dict[tuple[InputFile, ...], set[int]] = {}
    for pool in setup.units.pools:
        for runs in pool.samples:
            files = tuple(file for twins in runs.members for file in twins.files)
            by_files.setdefault(files, set()).add(pool.jets)
    for files, multiplicities in by_files.items():
        cells = {cell for file in files for cell in file.survey.cells if cell.jets in multiplicities}
        mixed = all(cells <= set(file.survey.cells) and not _is_sorted(file.survey) for file in files)
        for part in [cells] if mixed else [{cell} for cell in sorted(cells)]:
            yield _stream(setup, [file for file in files if part & set(file.survey.cells)], part)


def tasks_in_fair_order(setup: Setup) -> Iterator[Task]:
    """By the position of their first event, so that a sink can deal the streams' events into one."""
    ordered = heapq.merge(
        *_streams(setup), key=lambda task: 0.0 if task.position is None else task.position[0]
    )
    return _of_one_process(setup, ordered)
