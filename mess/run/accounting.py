"""Cross sections and their errors, from sums that add over batches, chunks and files."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from operator import add
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Column = NDArray[np.float64]


@dataclass
class Sums:
    """Over the independent units, events or populations, of one multiplicity in one file.

    w is a unit's hard weight, x its merged weight, and d what it adds to the file's normalisation.
    """

    read: int = 0
    kept: int = 0
    w: float = 0.0
    ww: float = 0.0
    x: float = 0.0
    xx: float = 0.0
    xw: float = 0.0
    xd: float = 0.0

    @classmethod
    def of(cls, read: int, kept: int, w: Column, x: Column, d: Column) -> "Sums":
        return cls(read, kept, *(float(column.sum()) for column in (w, w * w, x, x * x, x * w, x * d)))

    def add(self, other: "Sums") -> None:
        for entry in fields(self):
            setattr(self, entry.name, getattr(self, entry.name) + getattr(other, entry.name))


class Normalisation(NamedTuple):
    """Of a whole file."""

    path: str
    d: float
    dd: float
    populations: int  # 0 for independent events
    relative_error: float  # of the header's cross section, where that is used
    subprocess: int | None = None  # of the file, where each is normalised on its own


class Contribution(NamedTuple):
    file: Normalisation
    jets: int
    unit: float  # pb per unit of weight, with this file's share among those that are averaged
    sums: Sums
    # The sums x, xx, xw and xd of further merged weights, by name.
    columns: Mapping[str, Sequence[float]] = MappingProxyType({})

    def varied(self, name: str) -> "Contribution":
        """With one of the further weights in place of the nominal one."""
        x, xx, xw, xd = self.columns[name]
        return Contribution(self.file, self.jets, self.unit, replace(self.sums, x=x, xx=xx, xw=xw, xd=xd))

    def plus(self, other: "Contribution") -> "Contribution":
        """With further events of the same file."""
        sums = replace(self.sums)
        sums.add(other.sums)
        columns = {name: list(map(add, values, other.columns[name])) for name, values in self.columns.items()}
        return self._replace(sums=sums, columns=columns)


def _ratio_variance(xx: float, xd: float, dd: float, ratio: float, populations: int) -> float:
    """The sum of (x - ratio d)^2, with Bessel's correction where the units are few."""
    correction = populations / (populations - 1) if populations > 1 else 1.0
    return max(xx - 2 * ratio * xd + ratio * ratio * dd, 0.0) * correction


def cross_section(contributions: Iterable[Contribution]) -> tuple[float, float]:
    """In pb, with its error. Multiplicities of one file share its normalisation, and so its error."""
    by_file = defaultdict(list)
    for part in contributions:
        by_file[part.file].append(part)
    total = variance = 0.0
    for file, parts in by_file.items():
        x = sum(part.unit * part.sums.x for part in parts)
        xx = sum(part.unit**2 * part.sums.xx for part in parts)
        xd = sum(part.unit * part.sums.xd for part in parts)
        total += x
        variance += _ratio_variance(xx, xd, file.dd, x / file.d if file.d else 0.0, file.populations)
        variance += (x * file.relative_error) ** 2
    return total, math.sqrt(variance)


def mean_weight(contributions: list[Contribution]) -> tuple[float, float]:
    """The CKKW-L factor, averaged with the hard weights; rejected events count as zero."""
    hard = sum(part.unit * part.sums.w for part in contributions)
    if hard == 0:
        return 0.0, 0.0
    mean = sum(part.unit * part.sums.x for part in contributions) / hard
    variance = sum(
        unit**2 * _ratio_variance(sums.xx, sums.xw, sums.ww, mean, file.populations)
        for file, _, unit, sums, _ in contributions
    )
    return mean, math.sqrt(variance) / abs(hard)
