"""A merged batch, as the sinks get it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch
from mess.kernels.errors import InputError
from mess.merging.result import MergedBatch, Outcome
from mess.peers.hadroniser import Hadronised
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
    hadrons: Hadronised | None = None  # if the job hadronises; `events` are then its events


def _file_weights(hard: EventBatch, merged: MergedBatch) -> NDArray[np.float64]:
    """An event that lacks one has its nominal weight there."""
    absent = ~np.isfinite(hard.variations)
    if not absent.any():
        return hard.variations
    merged.counts["events_lacking_a_weight"] = int(absent.any(axis=1).sum())
    return np.where(absent, hard.weight[:, np.newaxis], hard.variations)


def merge_task(setup: Setup, engine: Engine, task: Task) -> Piece:
    file, hard = setup.files[task.source], task.hard.events
    try:
        merged = engine.merge(hard._replace(variations=np.empty((0, 0))), task.source, task.hard.process)
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from error
    origin, factors, events = merged.origin, merged.factors, merged.events
    if origin is None or factors is None:
        kept = merged.outcome == Outcome.KEPT
        origin, factors = np.nonzero(kept)[0], merged.factor[kept, np.newaxis] / setup.settings.repeat
    if setup.weight_names:
        columns = [hard.weight[origin, np.newaxis] * factors[:, 1:]]
        if setup.file_weights:
            columns.append(_file_weights(hard, merged)[origin] * factors[:, :1])
        events = events._replace(variations=np.hstack(columns))
    cells = {(task.source, cell): chosen for cell, chosen in cells_of(task.hard, file.by_subprocess).items()}
    return Piece(task, merged, events, origin, cells)
