"""Sequential recombination of a whole batch: kT, anti-kT and Durham, with four-vectors added.

Each pseudojet remembers its geometrically nearest neighbour (Cacciari and Salam, hep-ph/0512210), so an
event of n particles takes of order n^2 operations.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.analysis.objects import Floats
from mess.jit import Record, inline_kernel, kernel, record_type
from mess.vectors import Vector, add

BEAM = -1
# Along the beam there is no rapidity; such a particle is put beyond all others.
FAR_RAPIDITY = 1e5
# Two unit vectors are at most 2 apart, so with this radius Durham never merges with a beam before the end.
DURHAM_RADIUS = 4.0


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


# The three coordinates are rapidity, azimuth and 0, or for Durham the unit vector along the momentum.
# Its components never differ by more than pi, so one distance, periodic in the second, serves both.
PSEUDOJET = record_type(
    e=np.float64,
    px=np.float64,
    py=np.float64,
    pz=np.float64,
    first=np.float64,
    second=np.float64,
    third=np.float64,
    hardness=np.float64,  # pT^2, 1/pT^2 or E^2
    gap=np.float64,  # the squared distance to the nearest neighbour, at most R^2
    neighbour=np.int64,
)


@inline_kernel
def _momentum(jet: Record) -> Vector:
    return Vector(jet.e, jet.px, jet.py, jet.pz)


@inline_kernel
def _rapidity(p: Vector, pt2: float) -> float:
    """From the transverse mass, which stays accurate near the beam."""
    mt2 = max((p.e + p.z) * (p.e - p.z), pt2)
    size = -0.5 * math.log(mt2 / (p.e + abs(p.z)) ** 2) if mt2 > 0 else FAR_RAPIDITY + abs(p.z)
    return math.copysign(size, p.z)


@inline_kernel
def _place(jet: Record, p: Vector, algorithm: int) -> None:
    jet.e, jet.px, jet.py, jet.pz = p
    pt2 = p.x * p.x + p.y * p.y
    if algorithm == Algorithm.DURHAM.value:
        inverse = 1 / math.sqrt(max(pt2 + p.z * p.z, 1e-300))
        jet.first, jet.second, jet.third = p.x * inverse, p.y * inverse, p.z * inverse
        jet.hardness = p.e * p.e
    else:
        jet.first, jet.second, jet.third = _rapidity(p, pt2), math.atan2(p.y, p.x), 0.0
        jet.hardness = pt2 if algorithm == Algorithm.KT.value else 1 / max(pt2, 1e-300)


@inline_kernel
def _separation(a: Record, b: Record) -> float:
    second = abs(a.second - b.second)
    return (a.first - b.first) ** 2 + min(second, 2 * math.pi - second) ** 2 + (a.third - b.third) ** 2


@inline_kernel
def _find_neighbour(jets: NDArray, count: int, index: int, radius2: float) -> None:
    jet, gap, neighbour = jets[index], radius2, BEAM
    for other in range(count):
        separation = _separation(jet, jets[other])
        if separation < gap and other != index:
            gap, neighbour = separation, other
    jet.gap, jet.neighbour = gap, neighbour


@inline_kernel
def _introduce(jets: NDArray, count: int, index: int, radius2: float) -> None:
    """Find a new pseudojet's neighbour among the first `count`, and let it become theirs."""
    jet, gap, neighbour = jets[index], radius2, BEAM
    for other in range(count):
        separation = _separation(jet, jets[other])
        if other != index:
            if separation < gap:
                gap, neighbour = separation, other
            if separation < jets[other].gap:
                jets[other].gap, jets[other].neighbour = separation, index
    jet.gap, jet.neighbour = gap, neighbour


@inline_kernel
def _closest(jets: NDArray, count: int) -> int:
    """The smallest distance is that of some pseudojet to its neighbour, taken with its own hardness."""
    chosen, smallest = 0, jets[0].hardness * jets[0].gap
    for index in range(1, count):
        distance = jets[index].hardness * jets[index].gap
        if distance < smallest:
            chosen, smallest = index, distance
    return chosen


@inline_kernel
def _step(jets: NDArray, count: int, chosen: int, algorithm: int, radius2: float) -> None:
    """Merge a pseudojet with its neighbour or the beam. `count` is how many are left after that."""
    partner = jets[chosen].neighbour
    gone, merged = max(chosen, partner), min(chosen, partner)
    if merged != BEAM:
        _place(jets[merged], add(_momentum(jets[chosen]), _momentum(jets[partner])), algorithm)
    jets[gone] = jets[count]
    for index in range(count):
        neighbour = jets[index].neighbour
        if neighbour != BEAM and index != merged:
            if neighbour in (gone, merged):
                _find_neighbour(jets, count, index, radius2)
            elif neighbour == count:
                jets[index].neighbour = gone
    if merged != BEAM:
        _introduce(jets, count, merged, radius2)


@inline_kernel
def _keep_jet(out: Clustering, event: int, jet: Record, pt2: float) -> None:
    """Insert it by its pT."""
    hardest = out.jets[event]
    place = min(out.jet_count[event], len(hardest))
    while place > 0 and hardest[place - 1, 1] ** 2 + hardest[place - 1, 2] ** 2 < pt2:
        place -= 1
        if place + 1 < len(hardest):
            for axis in range(4):
                hardest[place + 1, axis] = hardest[place, axis]
    if place < len(hardest):
        hardest[place, 0], hardest[place, 1], hardest[place, 2], hardest[place, 3] = _momentum(jet)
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
    jets: NDArray,
    out: Clustering,
) -> None:
    radius2 = radius * radius
    unit = 1.0 if algorithm == Algorithm.DURHAM.value else 1 / radius2
    for event in range(len(offsets) - 1):
        count, largest = 0, 0.0
        for row in range(offsets[event], offsets[event + 1]):
            if chosen[row]:
                p = Vector(momentum[row, 0], momentum[row, 1], momentum[row, 2], momentum[row, 3])
                _place(jets[count], p, algorithm)
                _introduce(jets, count, count, radius2)
                count += 1
        while count > 0:
            index = _closest(jets, count)
            jet = jets[index]
            count -= 1
            distance = jet.hardness * jet.gap * unit
            largest = max(largest, distance)
            if count < out.distance.shape[1]:
                out.distance[event, count], out.largest_distance[event, count] = distance, largest
            pt2 = jet.px**2 + jet.py**2
            if jet.neighbour == BEAM and pt2 >= min_pt * min_pt:
                _keep_jet(out, event, jet, pt2)
            _step(jets, count, index, algorithm, radius2)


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
    scratch = np.zeros(np.diff(offsets).max(initial=0), PSEUDOJET)
    _cluster(offsets, momentum, chosen, algorithm.value, float(radius), float(min_pt), scratch, out)
    return out
