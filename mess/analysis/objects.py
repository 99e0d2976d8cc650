"""The objects of a YODA file, as arrays."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]

CROSS_SECTION = "/_XSEC"
EVENT_COUNT = "/_EVTCOUNT"

# A file holds its edges to seven digits.
EDGE_TOLERANCE = 2e-6


class Moment(IntEnum):
    """The sums that a bin keeps, in the order of YODA's columns."""

    W = 0
    W2 = 1
    WX = 2
    WX2 = 3
    ENTRIES = 4


def scaled_moments(moments: Floats, factor: float) -> Floats:
    """The moments if each weight had been multiplied by the factor."""
    return moments * np.array([factor, factor * factor, factor, factor, 1.0])


@dataclass(frozen=True, eq=False)
class Histo1D:
    edges: Floats
    moments: Floats  # rows: underflow, the bins, overflow; columns: Moment
    annotations: dict[str, str] = field(default_factory=dict)

    @property
    def sumw(self) -> Floats:
        return self.moments[1:-1, Moment.W]

    @property
    def sumw2(self) -> Floats:
        return self.moments[1:-1, Moment.W2]

    @property
    def entries(self) -> Floats:
        return self.moments[1:-1, Moment.ENTRIES]

    @property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @property
    def centres(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def heights(self) -> Floats:
        return self.sumw / self.widths

    @property
    def errors(self) -> Floats:
        """Of the heights."""
        return np.sqrt(self.sumw2) / self.widths

    def integral(self) -> float:
        """Underflow and overflow included."""
        return float(self.moments[:, Moment.W].sum())

    def scaled(self, factor: float) -> "Histo1D":
        return replace(self, moments=scaled_moments(self.moments, factor))

    def rebinned(self, merged: int | ArrayLike) -> "Histo1D":
        """Join each `merged` neighbours, or keep only the edges nearest to the given ones."""
        if isinstance(merged, int | np.integer):
            kept = np.append(np.arange(0, len(self.sumw), merged), len(self.sumw))
        else:
            kept = np.unique(np.abs(np.subtract.outer(np.asarray(merged), self.edges)).argmin(axis=1))
        moments = np.add.reduceat(self.moments, np.append(0, kept + 1))
        return replace(self, edges=self.edges[kept], moments=moments)

    def __add__(self, other: "Histo1D") -> "Histo1D":
        """The sum of two independent histograms."""
        if self.edges.shape != other.edges.shape or not np.allclose(
            self.edges, other.edges, rtol=EDGE_TOLERANCE, atol=EDGE_TOLERANCE * self.widths.min()
        ):
            raise ValueError("the binnings differ")
        with np.errstate(all="ignore"):
            return replace(self, moments=self.moments + other.moments)


@dataclass(frozen=True, eq=False)
class Counter:
    sumw: float
    sumw2: float
    entries: float
    annotations: dict[str, str] = field(default_factory=dict)

    def __add__(self, other: "Counter") -> "Counter":
        sums = self.sumw + other.sumw, self.sumw2 + other.sumw2, self.entries + other.entries
        return Counter(*sums, self.annotations)


@dataclass(frozen=True, eq=False)
class Scatter1D:
    x: Floats
    x_errors: Floats  # columns: down, up
    annotations: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Scatter2D:
    x: Floats
    x_errors: Floats  # columns: down, up
    y: Floats
    y_errors: Floats
    annotations: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Opaque:
    """An object of a kind that we only pass on, such as a profile: its block of the file."""

    text: str
    annotations: dict[str, str] = field(default_factory=dict)


YodaObject: TypeAlias = Histo1D | Counter | Scatter1D | Scatter2D | Opaque
Objects: TypeAlias = dict[str, YodaObject]


def cross_section(objects: Objects) -> tuple[float, float]:
    """The cross section that a file states, and its error, in pb."""
    stated = objects.get(CROSS_SECTION)
    if not isinstance(stated, Scatter1D) or len(stated.x) != 1:
        raise ValueError(f"there is no {CROSS_SECTION} with one value")
    return float(stated.x[0]), float(np.abs(stated.x_errors[0]).mean())


def set_cross_section(objects: Objects, value: float, error: float) -> None:
    """State the cross section. No histogram changes."""
    objects[CROSS_SECTION] = Scatter1D(np.array([value]), np.array([[error, error]]))
