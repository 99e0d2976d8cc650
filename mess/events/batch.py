"""The columnar event batch."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

NO_POPULATION = -1
PARTICLE_FIELDS = ("pdg", "status", "colour", "anticolour", "momentum", "mother")

# The most coloured partons that a hard event may have, incoming ones included.
MAX_HARD_PARTONS = 24


class Status(IntEnum):
    INCOMING = -1
    FINAL = 1
    INTERMEDIATE = 2


class EventBatch(NamedTuple):
    """Thousands of events as contiguous arrays. Event i owns the particles offsets[i]:offsets[i + 1]."""

    offsets: NDArray[np.int64]

    # One row a particle.
    pdg: NDArray[np.int32]
    status: NDArray[np.int8]
    colour: NDArray[np.int32]  # Les Houches tags; 0 for none
    anticolour: NDArray[np.int32]
    momentum: NDArray[np.float64]  # columns E, px, py, pz in GeV

    # One row an event.
    number: NDArray[np.int64]  # place in its file, from 0; showers of one hard event share it
    weight: NDArray[np.float64]
    trials: NDArray[np.float64]  # 1 where the file gives none
    scale: NDArray[np.float64]  # the factorisation scale in GeV
    alpha_s: NDArray[np.float64]  # the coupling in the matrix element
    population: NDArray[np.int32]  # events of one population are correlated; else NO_POPULATION

    # Columns that a batch may lack: they then have no rows.
    # One row a particle: the place of its first mother within the event, from 1 as in the accord; 0 for none.
    mother: NDArray[np.int32] = np.empty(0, np.int32)
    subprocess: NDArray[np.int32] = np.empty(0, np.int32)  # the accord's IDPRUP
    variations: NDArray[np.float64] = np.empty((0, 0))  # further weights: one row an event, one column a name

    @property
    def size(self) -> int:
        return len(self.number)

    def head(self, size: int) -> "EventBatch":
        """The first events, as views."""
        rows = self.offsets[size]
        columns = {
            name: array[: rows if name in PARTICLE_FIELDS else size] for name, array in self._asdict().items()
        }
        return EventBatch(**columns)._replace(offsets=self.offsets[: size + 1])

    def select(self, chosen: NDArray[np.bool_]) -> "EventBatch":
        """The events for which `chosen` is true."""
        return self if chosen.all() else take_events(self, np.flatnonzero(chosen))


def blank_batch(size: int, rows: int) -> EventBatch:
    """Room for events of unit weight, with this many particles in all, for a kernel to fill."""
    return EventBatch(
        offsets=np.zeros(size + 1, np.int64),
        pdg=np.empty(rows, np.int32),
        status=np.empty(rows, np.int8),
        colour=np.empty(rows, np.int32),
        anticolour=np.empty(rows, np.int32),
        momentum=np.empty((rows, 4)),
        number=np.arange(size),
        weight=np.ones(size),
        trials=np.ones(size),
        scale=np.zeros(size),
        alpha_s=np.zeros(size),
        population=np.full(size, NO_POPULATION, np.int32),
        mother=np.zeros(rows, np.int32),
    )


def with_more_rows(batch: EventBatch, least: int = 0) -> EventBatch:
    """A batch that a kernel has filled, with room for as many particles again and `least` more."""
    larger = blank_batch(0, 2 * len(batch.pdg) + least)
    for name in PARTICLE_FIELDS:
        getattr(larger, name)[: len(getattr(batch, name))] = getattr(batch, name)
    return batch._replace(**{name: getattr(larger, name) for name in PARTICLE_FIELDS})


def take_events(batch: EventBatch, events: NDArray[np.int64]) -> EventBatch:
    """The events at these places, which may repeat."""
    counts = np.diff(batch.offsets)[events]
    offsets = np.concatenate(([0], np.cumsum(counts)))
    rows = np.repeat(batch.offsets[events] - offsets[:-1], counts) + np.arange(offsets[-1])
    columns = {
        name: array[rows if name in PARTICLE_FIELDS else events] if len(array) else array
        for name, array in batch._asdict().items()
    }
    return EventBatch(**(columns | {"offsets": offsets}))


def join_batches(batches: Sequence[EventBatch]) -> EventBatch:
    counts = np.concatenate([np.diff(batch.offsets) for batch in batches])
    filled = [batch for batch in batches if batch.size] or batches[:1]
    # A column that one batch lacks, the whole lacks.
    columns = (parts if all(map(len, parts)) else [parts[0][:0]] for parts in zip(*filled, strict=True))
    joined = EventBatch(*map(np.concatenate, columns))
    return joined._replace(offsets=np.concatenate(([0], np.cumsum(counts))))


class Beams(NamedTuple):
    """The first beam moves towards positive z."""

    pdg: tuple[int, int]
    energy: tuple[float, float]

    @property
    def sqrt_s(self) -> float:
        return 2 * (self.energy[0] * self.energy[1]) ** 0.5
