"""What a histogram needs to follow Scikit-HEP's Unified Histogram Interface."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Traits(NamedTuple):
    circular: bool = False
    discrete: bool = False
    underflow: bool = True
    overflow: bool = True


@dataclass(frozen=True, eq=False)
class PlottableAxis:
    """A sequence of bins, each a pair of edges."""

    edges: NDArray[np.float64]
    traits = Traits()

    def __len__(self) -> int:
        return len(self.edges) - 1

    def __getitem__(self, index: int) -> tuple[float, float]:
        return float(self.edges[:-1][index]), float(self.edges[1:][index])

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return (self[index] for index in range(len(self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PlottableAxis) and np.array_equal(self.edges, other.edges)


def serialised(
    edges: NDArray[np.float64], values: NDArray[np.float64], variances: NDArray[np.float64]
) -> dict[str, object]:
    """The form that libraries exchange histograms in. Values and variances include the flows."""
    axis = {"type": "variable", "edges": edges, "underflow": True, "overflow": True, "circular": False}
    storage = {"type": "weighted", "values": values, "variances": variances}
    return {"uhi_schema": 1, "axes": [axis], "storage": storage}
