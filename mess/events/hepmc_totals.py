"""What a stream of weighted events says, event by event, about the cross section of the whole run."""

from collections.abc import Hashable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import NO_POPULATION

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]


class RunningTotals:
    """Sums of weights and their variances. Arrays have one row an event and one column a weight."""

    def __init__(self) -> None:
        self._sums: dict[Hashable, Floats] = {}

    def add(
        self,
        weights: Floats,
        opens: NDArray[np.bool_],
        sample: Integers,
        population: Integers,
        sizes: Integers,
    ) -> tuple[Floats, Floats]:
        """The sum so far and its error. `opens` marks the first event of each hard event.

        Hard events count as independent, unless their sample has `sizes` > 1 populations.
        Then the variance is that of the populations' sums.
        """
        growth = np.zeros_like(weights)
        growth[opens] = np.add.reduceat(weights, np.flatnonzero(opens)) ** 2
        grown = (population != NO_POPULATION) & (sizes > 1)
        for source in np.unique(sample[grown]).tolist():
            rows = np.flatnonzero(grown & (sample == source))
            growth[rows] = self._spread_growth(source, weights[rows], population[rows], sizes[rows[0]])
        variance = self._running("variance", growth)
        return self._running("sum", weights), np.sqrt(np.maximum(variance, 0))

    def _spread_growth(self, source: int, weights: Floats, population: Integers, size: int) -> Floats:
        """What each event adds to (P sum(S_p^2) - S^2) / (P - 1), for P populations with the sums S_p."""
        growth = -self._square_growth(source, weights)
        for member in np.unique(population).tolist():
            chosen = population == member
            growth[chosen] += size * self._square_growth((source, member), weights[chosen])
        return growth / (size - 1)

    def _square_growth(self, key: Hashable, weights: Floats) -> Floats:
        return weights * (2 * self._running(key, weights) - weights)

    def _running(self, key: Hashable, terms: Floats) -> Floats:
        sums = np.cumsum(np.vstack([self._sums.get(key, np.zeros(terms.shape[1])), terms]), axis=0)
        self._sums[key] = sums[-1].copy()
        return sums[1:]
