"""The objects of a YODA file, as arrays."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mess.analysis.uhi import PlottableAxis, serialised

Floats: TypeAlias = NDArray[np.float64]

CROSS_SECTION = "/_XSEC"
EVENT_COUNT = "/_EVTCOUNT"

# A file holds its edges to seven digits.
EDGE_TOLERANCE = 2e-6

_BAR = 30  # characters, for the fullest bin of a printed histogram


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
    """It follows Scikit-HEP's UHI, so `mplhep.histplot` and `hist.Hist` take it. Values are not densities."""

    edges: Floats
    moments: Floats  # rows: underflow, the bins, overflow; columns: Moment
    annotations: dict[str, str] = field(default_factory=dict)
    # Of a variation, in the rows of `moments`: the covariance of its sum of weights with the nominal one.
    covariance: Floats | None = None

    kind = "COUNT"

    @property
    def axes(self) -> tuple[PlottableAxis]:
        return (PlottableAxis(self.edges),)

    def values(self, flow: bool = False) -> Floats:
        return (self.moments[:, Moment.W] if flow else self.sumw).copy()

    def variances(self, flow: bool = False) -> Floats:
        return (self.moments[:, Moment.W2] if flow else self.sumw2).copy()

    def counts(self, flow: bool = False) -> Floats:
        """The effective number of entries."""
        variances = self.variances(flow)
        return np.divide(self.values(flow) ** 2, variances, out=np.zeros_like(variances), where=variances > 0)

    def _to_uhi_(self) -> dict[str, object]:
        return serialised(self.edges, self.values(flow=True), self.variances(flow=True))

    def __repr__(self) -> str:
        under, over = self.moments[[0, -1], Moment.W]
        return (
            f"Histo1D({len(self.sumw)} bins from {self.edges[0]:.4g} to {self.edges[-1]:.4g}, "
            f"sum {self.sumw.sum():.5g}, underflow {under:.3g}, overflow {over:.3g})"
        )

    def __str__(self) -> str:
        """A table of the bins that hold something."""
        edges, values = np.r_[-np.inf, self.edges, np.inf], self.values(flow=True)
        errors, largest = np.sqrt(np.abs(self.variances(flow=True))), np.fmax.reduce(np.abs(values))
        lines = [
            f"[{edges[row]:>9.4g}, {edges[row + 1]:>9.4g}) {values[row]:>11.4g} +- {errors[row]:<9.2g}"
            + "#" * (round(_BAR * values[row] / largest) if 0 < values[row] < np.inf else 0)
            for row in np.flatnonzero((values != 0) | (errors != 0))
        ]
        return "\n".join([repr(self), *lines])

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
        """A covariance stays right if the nominal histogram gets the same factor."""
        covariance = None if self.covariance is None else self.covariance * factor * factor
        return replace(self, moments=scaled_moments(self.moments, factor), covariance=covariance)

    def rebinned(self, merged: int | ArrayLike) -> "Histo1D":
        """Join each `merged` neighbours, or keep only the edges nearest to the given ones."""
        if isinstance(merged, int | np.integer):
            kept = np.append(np.arange(0, len(self.sumw), merged), len(self.sumw))
        else:
            kept = np.unique(np.abs(np.subtract.outer(np.asarray(merged), self.edges)).argmin(axis=1))
        moments = np.add.reduceat(self.moments, np.append(0, kept + 1))
        covariance = (
            None if self.covariance is None else np.add.reduceat(self.covariance, np.append(0, kept + 1))
        )
        return replace(self, edges=self.edges[kept], moments=moments, covariance=covariance)

    def __add__(self, other: "Histo1D") -> "Histo1D":
        """The sum of two independent histograms."""
        if self.edges.shape != other.edges.shape or not np.allclose(
            self.edges, other.edges, rtol=EDGE_TOLERANCE, atol=EDGE_TOLERANCE * self.widths.min()
        ):
            raise ValueError("the binnings differ")
        with np.errstate(all="ignore"):
            covariance = None
            if self.covariance is not None and other.covariance is not None:
                covariance = self.covariance + other.covariance
            return replace(self, moments=self.moments + other.moments, covariance=covariance)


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


def varied_path(path: str, weight: str) -> str:
    """An object's path for a named weight, as Rivet has it. The nominal weight's name is empty."""
    return f"{path}[{weight}]" if weight else path


def split_path(path: str) -> tuple[str, str]:
    """The nominal object's path, and the weight's name."""
    nominal, bracket, weight = path.removesuffix("]").partition("[")
    return (nominal, weight) if bracket and path.endswith("]") else (path, "")


def by_weight(objects: Objects) -> dict[str, Objects]:
    """Each weight's objects, under the nominal paths."""
    groups: dict[str, Objects] = {}
    for path, item in objects.items():
        nominal, weight = split_path(path)
        groups.setdefault(weight, {})[nominal] = item
    return groups


def cross_section(objects: Objects, weight: str = "") -> tuple[float, float]:
    """The cross section that a file states, and its error, in pb."""
    path = varied_path(CROSS_SECTION, weight)
    stated = objects.get(path)
    if not isinstance(stated, Scatter1D) or len(stated.x) != 1:
        raise ValueError(f"there is no {path} with one value")
    return float(stated.x[0]), float(np.abs(stated.x_errors[0]).mean())


def set_cross_section(objects: Objects, value: float, error: float, weight: str = "") -> None:
    """State the cross section. No histogram changes."""
    objects[varied_path(CROSS_SECTION, weight)] = Scatter1D(np.array([value]), np.array([[error, error]]))
