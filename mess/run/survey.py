"""What one reading of a file learns: its sums of weights, the kinds of its events, and where they lie."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch, Status
from mess.events.checks import HardEvents
from mess.events.particles import BOTTOM, GLUON, particle_name
from mess.events.process import Process
from mess.events.sample import Rows
from mess.events.weight_sums import WeightSums, sum_weights, total

MARK_EVERY = 64  # rows

_MIX = np.int64(0x2545F4914F6CDD1D)


class Cell(NamedTuple):
    """The events of a file that share their normalisation."""

    subprocess: int  # 0 unless the header lists several
    jets: int


class CellSums(NamedTuple):
    events: int = 0
    w: float = 0.0
    ww: float = 0.0
    places: float = 0.0  # the sum of the events' numbers, which tells whether the file is sorted


class Kind(NamedTuple):
    """What tells the events of one sample from those of another."""

    jets: int
    channel: str  # all but the light partons of the hard system
    partons: tuple[int, int]  # incoming gluons, and quarks in all


def cells_of(hard: HardEvents, by_subprocess: bool) -> dict[Cell, NDArray[np.bool_]]:
    """Which events of a batch each cell holds."""
    numbers = hard.events.subprocess if by_subprocess else 0
    codes = np.left_shift(numbers, 8, dtype=np.int64) + hard.jets
    return {Cell(code >> 8, code & 255): codes == code for code in np.unique(codes).tolist()}


def _in_channel(events: EventBatch, rows: slice) -> NDArray[np.bool_]:
    pdg = events.pdg[rows]
    chosen = (np.abs(pdg) > BOTTOM) & (pdg != GLUON)
    if len(events.mother):
        chosen |= events.mother[rows] > 0
    return chosen & (events.status[rows] != Status.INCOMING)


def _kind_codes(events: EventBatch) -> NDArray[np.int64]:
    """A hash for each event, which the order of its particles does not change."""
    role = np.where(events.pdg == GLUON, 1 + (events.status == Status.INCOMING), 3)
    code = np.where(
        _in_channel(events, slice(None)), 8 * events.pdg.astype(np.int64) + 4 + events.status, role
    )
    code *= _MIX
    return np.add.reduceat((code ^ (code >> 29)) * _MIX, events.offsets[:-1])


def _kind(hard: HardEvents, event: int) -> Kind:
    rows = slice(*hard.events.offsets[event : event + 2])
    pdg, status, chosen = hard.events.pdg[rows], hard.events.status[rows], _in_channel(hard.events, rows)
    names = [
        f"({particle_name(code)})" if state == Status.INTERMEDIATE else particle_name(code)
        for code, state in zip(pdg[chosen].tolist(), status[chosen].tolist(), strict=True)
    ]
    partons = int((pdg[:2] == GLUON).sum()), int((np.abs(pdg[~chosen]) <= BOTTOM).sum())
    return Kind(int(hard.jets[event]), " ".join(sorted(names)), partons)


@dataclass
class Survey:
    """Of all rows read from a file, whichever of them are merged."""

    process: Process | None = None
    sums: dict[int, WeightSums] = field(default_factory=dict)  # by subprocess, failed points included
    cells: dict[Cell, CellSums] = field(default_factory=dict)
    kinds: Counter[Kind] = field(default_factory=Counter)
    populations: set[int] = field(default_factory=set)
    marks: list[int] = field(default_factory=list)  # where every MARK_EVERY-th row begins
    whole: bool = False  # the reading has ended
    _known: dict[int, Kind] = field(default_factory=dict, compare=False, repr=False)

    @property
    def rows(self) -> int:
        return total(self.sums.values()).rows

    @property
    def events(self) -> int:
        return sum(cell.events for cell in self.cells.values())

    @property
    def weights(self) -> float:
        return total(self.sums.values()).w

    @property
    def trials(self) -> float:
        return total(self.sums.values()).t

    @property
    def multiplicities(self) -> set[int]:
        return {cell.jets for cell in self.cells}

    def add_rows(self, rows: Rows) -> None:
        sum_weights(rows.events, self.sums)
        self.marks += rows.starts[rows.events.number % MARK_EVERY == 0].tolist()

    def add_events(self, hard: HardEvents, by_subprocess: bool) -> None:
        events = hard.events
        for cell, chosen in cells_of(hard, by_subprocess).items():
            w, before = events.weight[chosen], self.cells.get(cell, CellSums())
            self.cells[cell] = CellSums(
                before.events + len(w),
                before.w + float(w.sum()),
                before.ww + float((w * w).sum()),
                before.places + float(events.number[chosen].sum()),
            )
        found = np.unique(_kind_codes(events), return_index=True, return_counts=True)
        for code, example, count in np.transpose(found).tolist():
            if code not in self._known:
                self._known[code] = _kind(hard, example)
            self.kinds[self._known[code]] += count
        if events.population[0] >= 0:
            self.populations.update(np.unique(events.population).tolist())
