"""Showered events to hadrons, through Pythia (docs/hadrons.md)."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import PARTICLE_FIELDS, EventBatch, Status, join_batches, take_events
from mess.events.tables import particle_table
from mess.kernels.errors import InputError
from mess.peers.hadron_messages import Partons, Start
from mess.peers.hadron_pool import PythiaPool
from mess.peers.hadron_record import Record
from mess.peers.pythia_settings import peer_seed

ATTEMPTS = 5
# A batch that loses more than this share of its events, and more than so many, ends the run.
_MOST_LOST, _FEW = 0.05, 5
# Events to a request: about half a second of Pythia's time.
_LEPTONIC_SLICE, _HADRONIC_SLICE = 1024, 64


class Hadronised(NamedTuple):
    # Event for event those that were given. They hold no incoming particles, since the remnants are there.
    events: EventBatch
    retried: int
    lost: int
    seconds: float  # Pythia's CPU time

    @property
    def counts(self) -> dict[str, int]:
        return {
            "hadronised": self.events.size,
            "hadronisation_retried": self.retried,
            "hadronisation_lost": self.lost,
        }


def _with_record(events: EventBatch, record: Record) -> EventBatch:
    status = np.where(record.status > 0, Status.FINAL, Status.INTERMEDIATE).astype(np.int8)
    return events._replace(**record._asdict())._replace(status=status)


def _copies(number: NDArray[np.int64]) -> NDArray[np.int64]:
    """Each event's place among its neighbours of equal number."""
    places = np.arange(len(number))
    return places - np.maximum.accumulate(np.where(np.diff(number, prepend=-1) != 0, places, 0))


def stand_in(lost: int, done: NDArray[np.int64], weight: NDArray[np.float64], kind: NDArray[np.int32]) -> int:
    """The place in `done` of the event that is of the lost one's kind, and nearest to it in weight."""
    return int(np.lexsort((np.abs(weight[done] - weight[lost]), kind[done] != kind[lost]))[0])


class Hadroniser:
    def __init__(self, start: Start, processes: int, stack: ExitStack) -> None:
        self._pool = PythiaPool(start, processes, stack)
        self._slice = _HADRONIC_SLICE if max(map(abs, start.pdg)) > 100 else _LEPTONIC_SLICE

    def hadronise(self, events: EventBatch, keys: Sequence[int], kind: NDArray[np.int32]) -> Hadronised:
        """An event's random numbers follow from the keys, its number, and its place among its copies.

        A lost event keeps its weights, and takes the particles of another of its `kind`: so all sums hold.
        """
        if not events.size:
            return Hadronised(events, 0, 0, 0.0)
        labels = list(zip(events.number.tolist(), _copies(events.number).tolist(), strict=True))
        waiting, done = np.arange(events.size), np.empty(0, np.int64)
        parts, retried, seconds = [], 0, 0.0
        for attempt in range(ATTEMPTS):
            slices = [waiting[at : at + self._slice] for at in range(0, len(waiting), self._slice)]
            requests = (
                Partons(
                    *particle_table(take_events(events, places)),
                    [peer_seed("hadrons", *keys, *labels[place], attempt) for place in places],
                )
                for places in slices
            )
            for places, answer in zip(slices, self._pool.answers(requests), strict=True):
                seconds += answer.seconds
                if answer.record:
                    done = np.append(done, places[answer.done])
                    parts.append(_with_record(take_events(events, places[answer.done]), answer.record))
            waiting = np.setdiff1d(waiting, done)
            retried = max(retried, len(waiting))
        self._check_losses(len(waiting), events.size)
        source = np.empty(events.size, np.int64)
        source[done] = np.arange(len(done))
        source[waiting] = [stand_in(lost, done, events.weight, kind) for lost in waiting.tolist()]
        hadrons = take_events(join_batches(parts), source)
        particles = {name: getattr(hadrons, name) for name in ("offsets", *PARTICLE_FIELDS)}
        return Hadronised(events._replace(**particles), retried, len(waiting), seconds)

    def _check_losses(self, lost: int, events: int) -> None:
        if lost == events or lost > max(_MOST_LOST * events, _FEW):
            raise InputError(f"Pythia cannot hadronise {lost} of {events} events: {self._pool.complaints()}")
