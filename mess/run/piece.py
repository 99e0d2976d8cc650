"""A merged batch, as the sinks get it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch
from mess.kernels.errors import InputError
from mess.merging.result import MergedBatch, Outcome
from mess.run.engines import Engine
from mess.run.setup import Setup
from mess.run.survey import cells_of
from mess.run.tasks import Task
from mess.run.units import Key


class Piece(NamedTuple):
    task: Task
    merged: MergedBatch
    events: EventBatch  # showered, in their file's own weights; `variations` follow `Setup.weight_names`
    origin: NDArray[np.int64]  # for each of those, the place of its hard event in the task
    cells: dict[Key, NDArray[np.bool_]]  # which hard events each key holds


def merge_task(setup: Setup, engine: Engine, task: Task) -> Piece:
    file, hard = setup.files[task.source], task.hard
    try:
        merged = engine.merge(hard.events, task.source, hard.process)
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from error
    origin = np.nonzero(merged.outcome == Outcome.KEPT)[0]
    cells = {(task.source, cell): chosen for cell, chosen in cells_of(hard, file.by_subprocess).items()}
    return Piece(task, merged, merged.events, origin, cells)
