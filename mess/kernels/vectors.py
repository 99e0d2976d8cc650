"""Four-vectors for kernels. They are values, so they live in registers."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.kernels.jit import inline_kernel


class Vector(NamedTuple):
    e: float
    x: float
    y: float
    z: float


@inline_kernel
def load(rows: NDArray[np.float64], index: int) -> Vector:
    return Vector(rows[index, 0], rows[index, 1], rows[index, 2], rows[index, 3])


@inline_kernel
def store(rows: NDArray[np.float64], index: int, p: Vector) -> None:
    rows[index, 0], rows[index, 1], rows[index, 2], rows[index, 3] = p


@inline_kernel
def dot(p: Vector, q: Vector) -> float:
    return p.e * q.e - p.x * q.x - p.y * q.y - p.z * q.z


@inline_kernel
def add(p: Vector, q: Vector) -> Vector:
    return Vector(p.e + q.e, p.x + q.x, p.y + q.y, p.z + q.z)


@inline_kernel
def subtract(p: Vector, q: Vector) -> Vector:
    return Vector(p.e - q.e, p.x - q.x, p.y - q.y, p.z - q.z)


@inline_kernel
def scale(a: float, p: Vector) -> Vector:
    return Vector(a * p.e, a * p.x, a * p.y, a * p.z)


@inline_kernel
def combine(a: float, p: Vector, b: float, q: Vector) -> Vector:
    """a p + b q."""
    return Vector(a * p.e + b * q.e, a * p.x + b * q.x, a * p.y + b * q.y, a * p.z + b * q.z)


@inline_kernel
def massless(p: Vector) -> Vector:
    """The light-like vector with the three-momentum of p."""
    return Vector(math.sqrt(p.x * p.x + p.y * p.y + p.z * p.z), p.x, p.y, p.z)


@inline_kernel
def boost_from_rest(p: Vector, frame: Vector, mass: float) -> Vector:
    """Apply the rotation-free boost that takes a body of this mass from rest to `frame`."""
    energy = (frame.e * p.e + frame.x * p.x + frame.y * p.y + frame.z * p.z) / mass
    shift = (p.e + energy) / (mass + frame.e)
    return Vector(energy, p.x + shift * frame.x, p.y + shift * frame.y, p.z + shift * frame.z)


@inline_kernel
def boost_to_rest(p: Vector, frame: Vector, mass: float) -> Vector:
    """The inverse of `boost_from_rest`."""
    return boost_from_rest(p, Vector(frame.e, -frame.x, -frame.y, -frame.z), mass)
