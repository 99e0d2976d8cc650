"""Showered events in pb, dealt into one stream of which any leading part is a fair sample."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch, join_batches, take_events
from mess.run.piece import Piece
from mess.run.setup import Setup


class Dealt(NamedTuple):
    """One row an event. Neighbours with equal `events.number` come from one hard event."""

    events: EventBatch
    hard: EventBatch  # before the shower
    source: NDArray[np.int64]  # the file's place in the list
    jets: NDArray[np.int32]
    progress: NDArray[np.float64]  # the share of the hard events that has been consumed

    def take(self, places: NDArray[np.int64]) -> "Dealt":
        events, hard = take_events(self.events, places), take_events(self.hard, places)
        return Dealt(events, hard, self.source[places], self.jets[places], self.progress[places])


def _joined(parts: list[Dealt]) -> Dealt:
    events, hard, source, jets, progress = zip(*parts, strict=True)
    return Dealt(join_batches(events), join_batches(hard), *map(np.concatenate, (source, jets, progress)))


def in_picobarn(setup: Setup, piece: Piece) -> Dealt:
    task, origin = piece.task, piece.origin
    assert task.position is not None
    unit = np.zeros(task.hard.events.size)
    for key, chosen in piece.cells.items():
        unit[chosen] = setup.units.shares[key].unit
    events = piece.events._replace(weight=piece.events.weight * unit[origin])
    if len(events.variations):
        events = events._replace(variations=events.variations * unit[origin, np.newaxis])
    hard = take_events(task.hard.events._replace(variations=np.empty((0, 0))), origin)
    return Dealt(
        events, hard, np.full(len(origin), task.source), task.hard.jets[origin], task.position[origin]
    )


class Dealer:
    """Holds about one batch of each stream. Batches must come by the position of their first hard event."""

    def __init__(self) -> None:
        self._waiting: list[Dealt] = []
        self._numbered = 0

    def add(self, part: Dealt, start: float) -> Dealt | None:
        """The events that no later batch can precede. The last hard event is held back, for `rest`."""
        if part.events.size:
            self._waiting.append(part)
        return self._release(min(start, max((one.progress[-1] for one in self._waiting), default=0.0)))

    def rest(self) -> Dealt | None:
        if last := self._release(np.inf):
            last.progress[last.events.number == last.events.number[-1]] = 1.0
        return last

    def _release(self, before: float) -> Dealt | None:
        ready, waiting = [], []
        for part in self._waiting:
            cut, size = int(np.searchsorted(part.progress, before)), part.events.size
            if cut:
                ready.append(part.take(np.arange(cut)) if cut < size else part)
            if cut < size:
                waiting.append(part.take(np.arange(cut, size)) if cut else part)
        self._waiting = waiting
        if not ready:
            return None
        dealt = _joined(ready)
        dealt = dealt.take(np.argsort(dealt.progress, kind="stable"))
        fresh = (np.diff(dealt.events.number, prepend=-1) != 0) | (np.diff(dealt.source, prepend=-1) != 0)
        number = self._numbered + np.cumsum(fresh) - 1
        self._numbered = int(number[-1]) + 1
        return dealt._replace(events=dealt.events._replace(number=number))
