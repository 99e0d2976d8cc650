"""A hard event as a colour ring, with every particle crossed to the final state.

The ring starts with the quark, and ends with the antiquark, of the line that couples to the boson. Between
them stand gluons and junctions: an antiquark followed by the quark of its own line. Every other pair of
neighbours is colour-connected. As the ring labels all partons, there are no factors for identical ones.
"""

import math
from collections.abc import Iterator

import numpy as np

from mess.generate.settings import MAX_JETS
from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.records import copy_record
from mess.kernels.vectors import Vector, boost_from_rest, combine, subtract

MAX_PARTONS = MAX_JETS + 2
GLUON = 0

PARTICLE = record_type(
    **dict.fromkeys(Vector._fields, np.float64),  # an incoming particle has negative energy
    pt=np.float64,  # these three in hadron collisions only
    rapidity=np.float64,
    azimuth=np.float64,
    flavour=np.int16,  # positive for a quark, negative for an antiquark
    beam=np.int16,  # +1 or -1 for a parton that comes in along +z or -z; 0 for a jet
    helicity=np.int32,  # one bit a lane; an antiquark follows its quark
)
RING = record_type(
    length=np.int64,
    boson_mass2=np.float64,
    bias=np.float64,  # in a Markov chain: that of `--for-merging`
    weight=np.float64,  # of a chain's snapshot; `copy` leaves it
    boson=PARTICLE,
    lepton=PARTICLE,
    antilepton=PARTICLE,
    partons=(PARTICLE, MAX_PARTONS),
)


def patterns(inner: int) -> Iterator[tuple[int, ...]]:
    """All ways to fill the places between the ring's ends with gluons (0) and junctions (-1, 1)."""
    if inner == 0:
        yield ()
    for start in ((GLUON,), (-1, 1)):
        if len(start) <= inner:
            yield from (start + rest for rest in patterns(inner - len(start)))


@inline_kernel
def momentum(particle: Record) -> Vector:
    return Vector(particle.e, particle.x, particle.y, particle.z)


@inline_kernel
def set_momentum(particle: Record, p: Vector) -> None:
    particle.e, particle.x, particle.y, particle.z = p


@inline_kernel
def copy(ring: Record, target: Record) -> None:
    target.length, target.boson_mass2, target.bias = ring.length, ring.boson_mass2, ring.bias
    copy_record(ring.boson, target.boson)
    copy_record(ring.lepton, target.lepton)
    copy_record(ring.antilepton, target.antilepton)
    for k in range(ring.length):
        copy_record(ring.partons[k], target.partons[k])


@kernel
def rotate(ring: Record, start: int, target: Record) -> None:
    """Copy the ring so that it begins at the parton `start`."""
    copy(ring, target)
    for k in range(ring.length):
        copy_record(ring.partons[(k + start) % ring.length], target.partons[k])


@kernel
def transverse_axes(p: Vector) -> tuple[Vector, Vector]:
    """Two unit vectors that make a right-handed frame with the direction of p, or with z if p is at rest."""
    pt = math.sqrt(p.x * p.x + p.y * p.y)
    if pt == 0:
        return Vector(0.0, 1.0, 0.0, 0.0), Vector(0.0, 0.0, -1.0 if p.z < 0 else 1.0, 0.0)
    length, cos, sin = math.sqrt(pt * pt + p.z * p.z), p.x / pt, p.y / pt
    return Vector(0.0, cos * p.z / length, sin * p.z / length, -pt / length), Vector(0.0, -sin, cos, 0.0)


@kernel
def decay(
    p: Vector, mass2: float, first2: float, second2: float, cos: float, azimuth: float
) -> tuple[Vector, Vector]:
    """Split p into two squared masses. The angles are those of the first, about the direction of p."""
    mass = math.sqrt(mass2)
    energy = (mass2 + first2 - second2) / (2 * mass)
    size = math.sqrt(max(energy * energy - first2, 0.0))
    across, along = size * math.sqrt(1 - cos * cos), size * cos
    a, b = transverse_axes(p)
    axis = Vector(0.0, a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)
    k = combine(1.0, combine(across * math.cos(azimuth), a, across * math.sin(azimuth), b), along, axis)
    first = boost_from_rest(Vector(energy, k.x, k.y, k.z), p, mass)
    return first, subtract(p, first)
