"""The sums of weights and trials from which a file is normalised."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mess.events.batch import EventBatch


@dataclass(frozen=True)
class WeightSums:
    """Over rows of weight w that took t trials."""

    rows: int = 0
    w: float = 0.0
    ww: float = 0.0
    t: float = 0.0
    tt: float = 0.0
    wt: float = 0.0
    unit_rows: int = 0  # of weight 0, 1 or -1

    def __add__(self, other: "WeightSums") -> "WeightSums":
        return WeightSums(
            *(ours + theirs for ours, theirs in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    @property
    def mean(self) -> float:
        return self.w / self.t if self.t > 0 else math.nan

    @property
    def mean_error(self) -> float:
        spread = max(self.ww - 2 * self.mean * self.wt + self.mean**2 * self.tt, 0.0)
        return math.sqrt(spread * self.rows / max(self.rows - 1, 1)) / self.t if self.t > 0 else math.nan

    @property
    def all_unit(self) -> bool:
        return self.unit_rows == self.rows


def total(sums: Iterable[WeightSums]) -> WeightSums:
    return sum(sums, WeightSums())


def sum_weights(events: EventBatch, by_subprocess: dict[int, WeightSums]) -> None:
    """Add a file's rows to the sums."""
    numbers = events.subprocess
    for number in np.unique(numbers).tolist():
        w, t = events.weight[numbers == number], events.trials[numbers == number]
        with np.errstate(all="ignore"):
            sums = [float(column.sum()) for column in (w, w * w, t, t * t, w * t)]
        unit_rows = int(np.count_nonzero((np.abs(w) == 1) | (w == 0)))
        added = WeightSums(len(w), sums[0], sums[1], sums[2], sums[3], sums[4], unit_rows)
        by_subprocess[number] = by_subprocess.get(number, WeightSums()) + added
