"""Event shapes in e+e-: the C and D parameters, and thrust."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.analysis.objects import Floats
from mess.kernels.jit import inline_kernel, kernel
from mess.kernels.vectors import Vector, add, combine, load, scale, store

AXIS_TOLERANCE = 1e-5
MAX_ITERATIONS = 100


class Shapes(NamedTuple):
    """One value an event; NaN with fewer than two particles."""

    c: Floats
    d: Floats
    thrust: Floats


@inline_kernel
def _spatial_dot(p: Vector, q: Vector) -> float:
    return p.x * q.x + p.y * q.y + p.z * q.z


@inline_kernel
def _c_and_d(particles: Floats, total: float) -> tuple[float, float]:
    """From the invariants of the linearised momentum tensor, which need no eigenvalues."""
    xx = yy = zz = xy = xz = yz = 0.0
    for index in range(len(particles)):
        p = load(particles, index)
        n = scale(1 / (p.e * total), p)
        xx, yy, zz = xx + n.x * p.x, yy + n.y * p.y, zz + n.z * p.z
        xy, xz, yz = xy + n.x * p.y, xz + n.x * p.z, yz + n.y * p.z
    minors = xx * yy + xx * zz + yy * zz - xy * xy - xz * xz - yz * yz
    determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz)
    # Both vanish for two or three particles, where rounding must not send them into the underflow.
    return max(3 * minors, 0.0), max(27 * determinant, 0.0)


@inline_kernel
def _three_hardest(particles: Floats) -> tuple[Vector, Vector, Vector]:
    first = second = third = Vector(0.0, 0.0, 0.0, 0.0)
    for index in range(len(particles)):
        p = load(particles, index)
        if p.e > first.e:
            first, second, third = p, first, second
        elif p.e > second.e:
            second, third = p, second
        elif p.e > third.e:
            third = p
    return first, second, third


@inline_kernel
def _climb(particles: Floats, start: Vector) -> float:
    """The local maximum of the sum of |p.axis| that is reached from a starting axis."""
    axis, length = scale(1 / math.sqrt(_spatial_dot(start, start)), start), 0.0
    for _ in range(MAX_ITERATIONS):
        signed = Vector(0.0, 0.0, 0.0, 0.0)
        for index in range(len(particles)):
            p = load(particles, index)
            signed = add(signed, scale(math.copysign(1.0, _spatial_dot(p, axis)), p))
        length = math.sqrt(_spatial_dot(signed, signed))
        shift = combine(1 / length, signed, -1.0, axis)
        axis = scale(1 / length, signed)
        if not _spatial_dot(shift, shift) > AXIS_TOLERANCE**2:
            break
    return length


@inline_kernel
def _thrust(particles: Floats, total: float) -> float:
    """Rivet's search from four axes. In a few events of a thousand it misses the true maximum."""
    first, second, third = _three_hardest(particles)
    best = 0.0
    for signs in ((1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)):
        start = combine(1.0, combine(signs[0], first, signs[1], second), -1.0, third)
        if _spatial_dot(start, start) > 0:
            best = max(best, _climb(particles, start))
    return min(best / total, 1.0)


@kernel
def _shapes(
    offsets: NDArray[np.int64], momentum: Floats, chosen: NDArray[np.bool_], scratch: Floats, out: Shapes
) -> None:
    for event in range(len(offsets) - 1):
        count, total = 0, 0.0
        for row in range(offsets[event], offsets[event + 1]):
            p = load(momentum, row)
            size = math.sqrt(_spatial_dot(p, p))
            if chosen[row] and size > 0:
                # The scratch rows hold |p| in place of the energy.
                store(scratch, count, Vector(size, p.x, p.y, p.z))
                count, total = count + 1, total + size
        if count >= 2:
            out.c[event], out.d[event] = _c_and_d(scratch[:count], total)
            out.thrust[event] = _thrust(scratch[:count], total)


def event_shapes(offsets: NDArray[np.int64], momentum: Floats, chosen: NDArray[np.bool_]) -> Shapes:
    """The shapes of the chosen particles of each event."""
    out = Shapes(*np.full((len(Shapes._fields), len(offsets) - 1), np.nan))
    _shapes(offsets, momentum, chosen, np.zeros((np.diff(offsets).max(initial=0), 4)), out)
    return out
