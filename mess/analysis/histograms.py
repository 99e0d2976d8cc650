"""Booking histograms, and filling them from a whole batch."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mess.analysis.objects import Floats, Moment, scaled_moments
from mess.events.batch import NO_POPULATION, EventBatch
from mess.kernels.jit import inline_kernel, kernel


@dataclass(frozen=True, eq=False)
class Axis:
    """The edges of bins that are [low, high)."""

    edges: Floats
    # Rivet leaves a few histograms in the event file's own weights. For merged events those are pb too.
    scaled: bool = True

    def __post_init__(self) -> None:
        edges = np.array(self.edges, dtype=np.float64)
        if edges.ndim != 1 or len(edges) < 2 or not (np.isfinite(edges).all() and (np.diff(edges) > 0).all()):
            raise ValueError("a histogram needs two or more finite edges, in rising order")
        object.__setattr__(self, "edges", edges)


def linear(bins: int, low: float, high: float, scaled: bool = True) -> Axis:
    return Axis(np.linspace(low, high, bins + 1), scaled)


def logarithmic(bins: int, low: float, high: float) -> Axis:
    return Axis(np.geomspace(low, high, bins + 1))


# A variation keeps each Moment and, after them, the covariance of its weights with the nominal ones.
COVARIANCE = len(Moment)


def _no_variations() -> Floats:
    return np.zeros((0, COVARIANCE + 1, 0))


@dataclass
class Tally:
    """The sums of all histograms of a set of analyses, bin after bin, in the events' own weights."""

    moments: Floats
    # The sum of weights in each bin, for each population that had an event.
    by_population: dict[int, Floats] = field(default_factory=dict)
    # The same two for the variations, which are the last axis.
    varied: Floats = field(default_factory=_no_variations)
    varied_by_population: dict[int, Floats] = field(default_factory=dict)

    def add(self, other: "Tally") -> None:
        self.moments += other.moments
        if other.varied.size:
            self.varied += other.varied
        for own, others in (
            (self.by_population, other.by_population),
            (self.varied_by_population, other.varied_by_population),
        ):
            for population, sumw in others.items():
                own[population] = own.get(population, 0.0) + sumw

    def weighted(self, factor: float, populations: int) -> Floats:
        """The moments times a factor. With several populations, their spread replaces the sum of squares."""
        moments = self.moments.copy()
        if (count := self._population_count(populations)) > 1:
            nominal = np.array(list(self.by_population.values()))
            moments[:, Moment.W2] = _covariance(nominal, nominal, count)
        return scaled_moments(moments, factor)

    def weighted_variations(self, factor: float, populations: int) -> Floats:
        """As `weighted`, for `varied`."""
        powers = np.append(scaled_moments(np.ones(len(Moment)), factor), factor * factor)
        varied = self.varied * powers[:, np.newaxis]
        if (count := self._population_count(populations)) > 1:
            nominal = factor * np.array(list(self.by_population.values()))[..., np.newaxis]
            each = factor * np.array([self.varied_by_population[key] for key in self.by_population])
            varied[:, Moment.W2], varied[:, COVARIANCE] = (
                _covariance(each, sums, count) for sums in (each, nominal)
            )
        return varied

    def _population_count(self, populations: int) -> int:
        return max(populations, len(self.by_population)) if self.by_population else 0


def _covariance(first: Floats, second: Floats, count: int) -> Floats:
    """Of two sums over `count` populations. Each has one row a population, but for the empty ones."""
    first_mean, second_mean = first.sum(axis=0) / count, second.sum(axis=0) / count
    products = ((first - first_mean) * (second - second_mean)).sum(axis=0)
    return (products + (count - len(first)) * first_mean * second_mean) * count / (count - 1)


class _Varied(NamedTuple):
    """The last axis of each is that of the variations."""

    weight: Floats
    moments: Floats
    open_weight: Floats
    by_population: Floats  # has no rows if no event has a population


class _Sums(NamedTuple):
    """What the filling kernels work on."""

    # One row an event.
    weight: Floats
    group: NDArray[np.int64]  # the same for the repeats of a hard event
    population: NDArray[np.int64]  # its row of by_population
    # One row a bin.
    moments: Floats
    open_group: NDArray[np.int64]  # the group that filled the bin last
    open_weight: Floats  # and what it has put there so far
    # One row a population, one column a bin.
    by_population: Floats
    varied: _Varied


@inline_kernel
def _edges_up_to(edges: Floats, x: float) -> int:
    """How many edges are at most x, by a bisection without branches."""
    first, length = 0, len(edges)
    while length > 1:
        half = length >> 1
        first += half * (edges[first + half - 1] <= x)
        length -= half
    return first + (edges[first] <= x)


@inline_kernel
def _deposit_varied(sums: _Sums, event: int, row: int, x: float, is_open: bool) -> None:
    weights, opened, moments = (
        sums.varied.weight[event],
        sums.varied.open_weight[row],
        sums.varied.moments[row],
    )
    nominal, nominal_earlier = sums.weight[event], sums.open_weight[row] if is_open else 0.0
    for index in range(len(weights)):
        weight, earlier = weights[index], opened[index] if is_open else 0.0
        opened[index] = earlier + weight
        moments[Moment.W.value, index] += weight
        moments[Moment.W2.value, index] += weight * (weight + 2 * earlier)
        moments[Moment.WX.value, index] += weight * x
        moments[Moment.WX2.value, index] += weight * x * x
        moments[Moment.ENTRIES.value, index] += weight != 0
        moments[COVARIANCE, index] += nominal * (earlier + weight) + weight * nominal_earlier
    if len(sums.varied.by_population):
        for index in range(len(weights)):
            sums.varied.by_population[sums.population[event], row, index] += weights[index]


@inline_kernel
def _deposit(sums: _Sums, event: int, row: int, x: float) -> None:
    """The weights of one group add before they are squared."""
    weight, group = sums.weight[event], sums.group[event]
    is_open, is_varied = sums.open_group[row] == group, sums.varied.weight.shape[1] > 0
    if is_varied:
        _deposit_varied(sums, event, row, x, is_open)
    earlier = sums.open_weight[row] if is_open else 0.0
    sums.open_group[row], sums.open_weight[row] = group, earlier + weight
    sums.moments[row, Moment.W.value] += weight
    sums.moments[row, Moment.W2.value] += weight * (weight + 2 * earlier)
    sums.moments[row, Moment.WX.value] += weight * x
    sums.moments[row, Moment.WX2.value] += weight * x * x
    # An event that only a variation keeps is no entry.
    sums.moments[row, Moment.ENTRIES.value] += (weight != 0) | (not is_varied)
    sums.by_population[sums.population[event], row] += weight


@kernel
def _fill(sums: _Sums, first_row: int, edges: Floats, values: Floats) -> None:
    sums.open_group[first_row : first_row + len(edges) + 1] = -1
    for event in range(len(values)):
        x = values[event]
        if x == x:
            _deposit(sums, event, first_row + _edges_up_to(edges, x), x if abs(x) < np.inf else 0.0)


@kernel
def _fill_between(sums: _Sums, first_row: int, centres: Floats, low: Floats, high: Floats) -> None:
    sums.open_group[first_row : first_row + len(centres) + 2] = -1
    for event in range(len(low)):
        if low[event] < high[event]:
            index = _edges_up_to(centres, low[event])
            while index < len(centres) and centres[index] < high[event]:
                _deposit(sums, event, first_row + 1 + index, centres[index])
                index += 1


class Booking(NamedTuple):
    """A histogram's place in a tally."""

    axis: Axis
    first_row: int

    @property
    def rows(self) -> slice:
        return slice(self.first_row, self.first_row + len(self.axis.edges) + 1)


class BatchSums:
    """The sums of one batch while its analyses run."""

    def __init__(self, batch: EventBatch, rows: int, variations: int = 0) -> None:
        self._populations, population = np.unique(batch.population, return_inverse=True)
        if variations and batch.variations.shape != (batch.size, variations):
            raise ValueError(
                f"{variations} variations are named, but the events have {batch.variations.shape[1]}"
            )
        grown = len(self._populations) if (self._populations != NO_POPULATION).any() else 0
        varied = _Varied(
            weight=np.array(batch.variations, np.float64, order="C")
            if variations
            else np.zeros((batch.size, 0)),
            moments=np.zeros((rows, COVARIANCE + 1, variations)),
            open_weight=np.zeros((rows, variations)),
            by_population=np.zeros((grown, rows, variations)),
        )
        self.sums = _Sums(
            weight=np.array(batch.weight, dtype=np.float64),
            group=np.cumsum(np.diff(batch.number, prepend=batch.number[:1]) != 0, dtype=np.int64),
            population=population.astype(np.int64),
            moments=np.zeros((rows, len(Moment))),
            open_group=np.zeros(rows, np.int64),
            open_weight=np.zeros(rows),
            by_population=np.zeros((len(self._populations), rows)),
            varied=varied,
        )

    def tally(self) -> Tally:
        nominal, varied = (
            {
                key: row
                for key, row in zip(self._populations.tolist(), sums, strict=False)
                if key != NO_POPULATION
            }
            for sums in (self.sums.by_population, self.sums.varied.by_population)
        )
        return Tally(self.sums.moments, nominal, self.sums.varied.moments, varied)


class Histograms:
    """The histograms that one analysis booked, as its `fill` sees them."""

    def __init__(self, bookings: dict[str, Booking], batch_sums: BatchSums) -> None:
        self._bookings, self._sums = bookings, batch_sums.sums

    def fill(self, name: str, values: ArrayLike, where: ArrayLike | None = None) -> None:
        """One value an event, or a row of them. NaN fills nothing, nor does a false `where`."""
        axis, first_row = self._booking(name)
        table = self._by_event(name, values)
        if where is not None:
            table = np.where(self._by_event(name, where, bool), table, np.nan)
        for column in table.T:
            _fill(self._sums, first_row, axis.edges, np.ascontiguousarray(column))

    def fill_between(self, name: str, low: ArrayLike, high: ArrayLike) -> None:
        """Fill every bin whose centre lies strictly between an event's two values."""
        axis, first_row = self._booking(name)
        centres = (axis.edges[:-1] + axis.edges[1:]) / 2
        limits = (np.ascontiguousarray(self._by_event(name, limit)[:, 0]) for limit in (low, high))
        _fill_between(self._sums, first_row, centres, *limits)

    def _booking(self, name: str) -> Booking:
        if name not in self._bookings:
            raise ValueError(f"{name} is filled but was not booked")
        return self._bookings[name]

    def _by_event(self, name: str, values: ArrayLike, dtype: type = np.float64) -> Floats:
        array: Floats = np.asarray(values, dtype=dtype)
        if array.ndim not in (1, 2) or len(array) != len(self._sums.weight):
            raise ValueError(f"{name} needs one value or one row an event, not the shape {array.shape}")
        return array if array.ndim == 2 else array[:, np.newaxis]
