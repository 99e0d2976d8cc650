"""What event files of all formats have in common: rows of events, some of which record only trials."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import PARTICLE_FIELDS, EventBatch
from mess.events.header import Header
from mess.events.normalisation import Basis, choose_basis
from mess.events.weight_sums import WeightSums, sum_weights
from mess.kernels.errors import InputError

BATCH_SIZE = 4096


class Rows(NamedTuple):
    """Events exactly as a file has them."""

    events: EventBatch
    starts: NDArray[np.int64]  # where each begins in the file: its byte, or its row

    def real_events(self) -> EventBatch:
        """Without padding, of id 0, and without failed points, which have no weight and no sound momenta."""
        events = self.events
        if not events.pdg.all():
            real = events.pdg != 0
            columns = {name: getattr(events, name)[real] for name in PARTICLE_FIELDS}
            events = events._replace(offsets=_counts_before(real)[events.offsets], **columns)
        if events.weight.all():
            return events
        sound = np.isfinite(events.momentum).all(axis=1) & (events.momentum[:, 0] > 0)
        counts, sound_counts = np.diff(events.offsets), np.diff(_counts_before(sound)[events.offsets])
        failed = (counts == 0) | (sound_counts < counts) | ~np.isfinite(events.scale + events.alpha_s)
        return events.select((events.weight != 0) | ~failed)


def _counts_before(chosen: NDArray[np.bool_]) -> NDArray[np.int64]:
    return np.concatenate(([0], np.cumsum(chosen)))


class Sample(ABC):
    """An event file. Opening it reads its header; each call of `batches` streams it from the start."""

    path: Path
    header: Header
    size: int | None = None  # events, where the file says so
    # MadGraph's event_norm can make the weights sum to the cross section, whatever IDWTUP says.
    weights_in_pb: bool = True

    @abstractmethod
    def rows(self, size: int, limit: int | None = None, weights: Sequence[str] = ()) -> Iterator[Rows]:
        """The first `limit` rows, `size` at a time, with the named weights as their `variations`."""

    @abstractmethod
    def rows_at(self, numbers: range, span: range, weights: Sequence[str] = ()) -> Rows:
        """The rows with these numbers. An earlier reading's `starts` give the span in which they lie."""

    def batches(self, size: int = BATCH_SIZE, limit: int | None = None) -> Iterator[EventBatch]:
        """The events among the first `limit` rows. A failed point's trials pass to a neighbour."""
        held, spare_trials = None, 0.0
        for rows in self.rows(size, limit):
            events = rows.real_events()
            if events.size < rows.events.size:
                spare_trials += rows.events.trials.sum() - events.trials.sum()
            if events.size:
                if held is not None:
                    yield held
                held = events
                held.trials[0] += spare_trials
                spare_trials = 0.0
        if held is None:
            raise InputError(f"{self.path}: the file has no events")
        held.trials[-1] += spare_trials
        yield held

    def weight_sums(self, limit: int | None = None) -> dict[int, WeightSums]:
        """By subprocess."""
        sums: dict[int, WeightSums] = {}
        for rows in self.rows(BATCH_SIZE, limit):
            sum_weights(rows.events, sums)
        return sums

    @cached_property
    def header_error_applies(self) -> bool:
        """Whether the cross section is the header's. If not, it is sum(weight) / sum(trials)."""
        first = self.weight_sums(BATCH_SIZE)
        return (
            choose_basis(self.header, first, self.weight_sums, self.path, strict=False).basis is Basis.HEADER
        )

    def unit_weight(self, events: int, sum_weights: float, sum_trials: float) -> float:
        """Picobarn per unit of event weight, for a file of one process, from the sums over its events."""
        if self.header_error_applies:
            if not sum_weights > 0:
                raise InputError(f"{self.path}: the weights of {events} events sum to {sum_weights:g}")
            return self.header.cross_section / sum_weights
        if not sum_trials > 0:
            raise InputError(f"{self.path}: the trials of {events} events sum to {sum_trials:g}")
        return 1 / sum_trials
