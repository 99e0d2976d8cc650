"""Sequential recombination of a whole batch: kT, anti-kT and Durham, with four-vectors added.

Each pseudojet remembers its geometrically nearest neighbour (Cacciari and Salam, hep-ph/0512210), so an
event of n particles takes of order n^2 operations.
"""

import math
from enum import IntEnum
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mess.analysis.objects import Floats
from mess.kernels.jit import inline_kernel, kernel
from mess.kernels.vectors import Vector, add, load, store

# An index takes the last bits of a distance, so distances that differ by less than 1e-11 count as equal.
INDEX_BITS = BEAM = 0xFFFF
ROUNDING = 1e-14
TINY = 1e-300
# Along the beam there is no rapidity; such a particle is put beyond all others.
FAR_RAPIDITY = 1e5
# Two unit vectors are at most 2 apart, so with this radius Durham never merges with a beam before the end.
DURHAM_RADIUS = 4.0

Position: TypeAlias = tuple[float, float, float]


class Algorithm(IntEnum):
    KT = 0
    ANTI_KT = 1
    DURHAM = 2


class Clustering(NamedTuple):
    """Both arrays have one row an event, and NaN where an event has no such step or jet."""

    # Column n: the distance of the step from n + 1 objects to n. For Durham, y times the energy squared.
    distance: Floats
    largest_distance: Floats  # the same, but the largest of any step so far
    jets: Floats  # (events, jets, 4), the inclusive jets by falling pT
    jet_count: NDArray[np.int64]  # all jets above the cut, also those beyond the array
    jet_pt_sum: Floats


class _Pseudojets(NamedTuple):
    """Columns, so that the loops over them use the processor's vector units."""

    momentum: Floats
    # Rapidity, azimuth and 0; for Durham, the unit vector along the momentum. The components of that
    # never differ by more than pi, so one distance, periodic in the second coordinate, serves both.
    first: Floats
    second: Floats
    third: Floats
    hardness: Floats  # pT^2, 1/pT^2 or E^2
    # The squared distance to the nearest neighbour, at most R^2, tagged with that neighbour or BEAM.
    # If the neighbour has since gone, it is still a lower bound, and is renewed only when it matters.
    nearest: NDArray[np.int64]


@inline_kernel
def _tagged(distance: float, index: int) -> int:
    """Positive floats order as their bits do. With the index in the last bits, a minimum tells its place."""
    return np.float64(distance).view(np.int64) & ~INDEX_BITS | index  # type: ignore[return-value]


@inline_kernel
def _distance_of(tagged: int) -> float:
    return np.int64(tagged).view(np.float64)


@inline_kernel
def _rapidity(p: Vector, pt2: float) -> float:
    """From the transverse mass, which stays accurate near the beam."""
    mt2 = max((p.e + p.z) * (p.e - p.z), pt2)
    size = -0.5 * math.log(mt2 / (p.e + abs(p.z)) ** 2) if mt2 > 0 else FAR_RAPIDITY + abs(p.z)
    return math.copysign(size, p.z)


@inline_kernel
def _place(jets: _Pseudojets, index: int, p: Vector, algorithm: int) -> None:
    store(jets.momentum, index, p)
    pt2 = p.x * p.x + p.y * p.y
    if algorithm == Algorithm.DURHAM.value:
        inverse = 1 / math.sqrt(max(pt2 + p.z * p.z, TINY))
        place, hardness = (p.x * inverse, p.y * inverse, p.z * inverse), p.e * p.e
    else:
        place = _rapidity(p, pt2), math.atan2(p.y, p.x), 0.0
        hardness = pt2 if algorithm == Algorithm.KT.value else 1 / max(pt2, TINY)
    jets.first[index], jets.second[index], jets.third[index] = place
    jets.hardness[index] = hardness


@inline_kernel
def _move(jets: _Pseudojets, source: int, target: int) -> None:
    store(jets.momentum, target, load(jets.momentum, source))
    jets.first[target], jets.second[target] = jets.first[source], jets.second[source]
    jets.third[target], jets.hardness[target] = jets.third[source], jets.hardness[source]
    jets.nearest[target] = jets.nearest[source]


@inline_kernel
def _position(jets: _Pseudojets, index: int) -> Position:
    return jets.first[index], jets.second[index], jets.third[index]


@inline_kernel
def _separation(a: Position, b: Position) -> float:
    second = abs(a[1] - b[1])
    return (a[0] - b[0]) ** 2 + min(second, 2 * math.pi - second) ** 2 + (a[2] - b[2]) ** 2


@inline_kernel
def _meet_neighbours(jets: _Pseudojets, count: int, index: int, radius2: float) -> None:
    """Find a pseudojet's nearest among the first `count`, and let it become theirs."""
    here, nearest = _position(jets, index), _tagged(radius2, BEAM)
    for other in range(count):
        separation = _separation(here, _position(jets, other)) if other != index else math.inf
        nearest = min(nearest, _tagged(separation, other))
        jets.nearest[other] = min(jets.nearest[other], _tagged(separation, index))
    jets.nearest[index] = nearest


@inline_kernel
def _closest(jets: _Pseudojets, count: int, radius2: float) -> tuple[int, int, float]:
    """The next pseudojet to merge, its partner, and their squared distance.

    The smallest d_ij is that of some pseudojet to its neighbour, taken with its own hardness.
    """
    while True:
        smallest = _tagged(math.inf, 0)
        for index in range(count):
            smallest = min(smallest, _tagged(jets.hardness[index] * _distance_of(jets.nearest[index]), index))
        chosen = smallest & INDEX_BITS
        partner = jets.nearest[chosen] & INDEX_BITS
        if partner == BEAM:
            return chosen, partner, radius2
        if partner < count and partner != chosen:
            separation = _separation(_position(jets, chosen), _position(jets, partner))
            if not separation > _distance_of(jets.nearest[chosen] | INDEX_BITS) * (1 + ROUNDING):
                return chosen, partner, separation
        _meet_neighbours(jets, count, chosen, radius2)


@inline_kernel
def _keep_jet(out: Clustering, event: int, p: Vector, min_pt: float) -> None:
    """Insert it by its pT."""
    pt2, hardest = p.x * p.x + p.y * p.y, out.jets[event]
    if not pt2 >= min_pt * min_pt:
        return
    for place in range(min(out.jet_count[event] + 1, len(hardest))):
        held = load(hardest, place)
        if not held.x * held.x + held.y * held.y >= p.x * p.x + p.y * p.y:
            store(hardest, place, p)
            p = held
    out.jet_count[event] += 1
    out.jet_pt_sum[event] += math.sqrt(pt2)


@kernel
def _cluster(
    offsets: NDArray[np.int64],
    momentum: Floats,
    chosen: NDArray[np.bool_],
    algorithm: int,
    radius: float,
    min_pt: float,
    jets: _Pseudojets,
    out: Clustering,
) -> None:
    radius2 = radius * radius
    unit = 1.0 if algorithm == Algorithm.DURHAM.value else 1 / radius2
    for event in range(len(offsets) - 1):
        count, largest = 0, 0.0
        for row in range(offsets[event], offsets[event + 1]):
            if chosen[row]:
                _place(jets, count, load(momentum, row), algorithm)
                count += 1
        for index in range(count):
            _meet_neighbours(jets, index, index, radius2)
        while count > 0:
            index, partner, separation = _closest(jets, count, radius2)
            count -= 1
            distance, p = jets.hardness[index] * separation * unit, load(jets.momentum, index)
            largest = max(largest, distance)
            if count < out.distance.shape[1]:
                out.distance[event, count], out.largest_distance[event, count] = distance, largest
            if partner == BEAM:
                _keep_jet(out, event, p, min_pt)
                _move(jets, count, index)
            else:
                _place(jets, min(index, partner), add(p, load(jets.momentum, partner)), algorithm)
                _move(jets, count, max(index, partner))
                _meet_neighbours(jets, count, min(index, partner), radius2)


def cluster(
    offsets: NDArray[np.int64],
    momentum: Floats,
    chosen: NDArray[np.bool_],
    algorithm: Algorithm,
    radius: float = DURHAM_RADIUS,
    *,
    steps: int = 0,
    jets: int = 0,
    min_pt: float = math.inf,
) -> Clustering:
    """Cluster the chosen particles of each event. Keep the last `steps` distances and the hardest `jets`."""
    events = len(offsets) - 1
    out = Clustering(
        distance=np.full((events, steps), np.nan),
        largest_distance=np.full((events, steps), np.nan),
        jets=np.full((events, jets, 4), np.nan),
        jet_count=np.zeros(events, np.int64),
        jet_pt_sum=np.zeros(events),
    )
    most = int(np.diff(offsets).max(initial=0))
    if most > BEAM:
        raise ValueError(f"an event has {most} particles; at most {BEAM} can be clustered")
    first, second, third, hardness = np.zeros((4, most))
    scratch = _Pseudojets(np.zeros((most, 4)), first, second, third, hardness, np.zeros(most, np.int64))
    _cluster(offsets, momentum, chosen, algorithm.value, float(radius), float(min_pt), scratch, out)
    return out
