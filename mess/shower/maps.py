"""The kinematic maps and their inverses, on momenta alone (docs/physics.md, "Maps").

A map takes two parents to (first daughter, new parton j, second daughter).
"""

import math

from mess.kernels.jit import inline_kernel, kernel
from mess.kernels.vectors import Vector, add, combine, dot, massless, scale, subtract

Triple = tuple[Vector, Vector, Vector]
Pair = tuple[Vector, Vector]


@inline_kernel
def _cross(a: Vector, b: Vector) -> Vector:
    return Vector(0.0, a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@inline_kernel
def transverse(p: Vector, q: Vector, phi: float) -> Vector:
    """The unit spacelike vector at azimuth phi that is orthogonal to two light-like ones.

    It is built from their directions, which keeps its precision however boosted they are.
    """
    middle = combine(0.5 / p.e, p, 0.5 / q.e, q)
    gap = combine(0.5 / p.e, p, -0.5 / q.e, q)
    normal = _cross(middle, gap)
    if -dot(normal, normal) < 1e-40:  # Back to back: any normal will do.
        normal = _cross(Vector(0.0, 1.0, 0.0, 0.0) if abs(gap.x) < 0.7 else Vector(0.0, 0.0, 1.0, 0.0), gap)
    normal = scale(1 / math.sqrt(-dot(normal, normal)), normal)
    inside = _cross(gap, normal)
    inside = Vector(-dot(inside, middle), inside.x, inside.y, inside.z)
    return combine(math.cos(phi), normal, -math.sin(phi) / dot(gap, gap), inside)


@inline_kernel
def _kosower(u: float, v: float) -> tuple[float, float]:
    r = v / (u + v)
    return r, math.sqrt(1 + 4 * r * (1 - r) * u * v / (1 - u - v))


@inline_kernel
def _ariadne(u: float, v: float) -> tuple[float, float]:
    """pi - theta between the outer daughters, and the share psi of it by which the first turns."""
    opening = 2 * math.atan(math.sqrt(u * v / (1 - u - v)))
    return opening, opening * (1 - u) ** 2 / ((1 - u) ** 2 + (1 - v) ** 2)


@kernel
def map_ff(first: Vector, second: Vector, u: float, v: float, phi: float, splitting: bool) -> Triple:
    """Kosower's map for an emission, Ariadne's for a splitting. Sines and cosines are of half angles."""
    norm = 1 / ((1 - u) * (1 - v))
    if splitting:
        sin_i = math.sin(_ariadne(u, v)[1] / 2)
    else:
        r, rho = _kosower(u, v)
        sin_i = math.sqrt(r * u * v * norm * (rho - 1 + 2 * r) / (1 + rho))
    cos_i = math.sqrt(1 - sin_i * sin_i)
    sin_opening, cos_opening = math.sqrt(u * v * norm), math.sqrt((1 - u - v) * norm)
    sin_k = sin_opening * cos_i - cos_opening * sin_i
    cos_k = cos_opening * cos_i + sin_opening * sin_i
    across = scale(math.sqrt(2 * dot(first, second)), transverse(first, second, phi))
    i = combine(1 - v, combine(cos_i**2, first, sin_i**2, second), (1 - v) * sin_i * cos_i, across)
    k = combine(1 - u, combine(sin_k**2, first, cos_k**2, second), (1 - u) * sin_k * cos_k, across)
    return massless(i), massless(subtract(add(first, second), add(i, k))), massless(k)


@kernel
def unmap_ff(i: Vector, j: Vector, k: Vector, u: float, v: float, splitting: bool) -> Pair:
    total = add(add(i, j), k)
    if splitting:
        opening, psi = _ariadne(u, v)
        a, b = math.sin(opening - psi) / math.sin(opening), math.sin(psi) / math.sin(opening)
        first = combine((1 - a + b) / 2, total, 1.0, combine(a / (1 - v), i, -b / (1 - u), k))
    else:
        r, rho = _kosower(u, v)
        outer = combine((1 + rho - 2 * r * v) / (2 - 2 * v), i, (1 - rho - 2 * r * u) / (2 - 2 * u), k)
        first = combine(r, j, 1.0, outer)
    return massless(first), massless(subtract(total, first))


@kernel
def map_if(incoming: Vector, final: Vector, u: float, v: float, phi: float) -> Triple:
    """The final parent takes all the recoil."""
    gain = v / (1 - v)
    across = transverse(incoming, final, phi)
    size = math.sqrt(2 * dot(incoming, final) * gain * u * (1 - u))
    j = combine(1.0, combine((1 - u) * gain, incoming, u, final), size, across)
    k = combine(1.0, combine(u * gain, incoming, 1 - u, final), -size, across)
    return scale(1 + gain, incoming), massless(j), massless(k)


@kernel
def unmap_if(a: Vector, j: Vector, k: Vector, v: float) -> Pair:
    return scale(1 - v, a), massless(combine(1.0, add(j, k), -v, a))


@inline_kernel
def growth_ii(u: float, v: float) -> tuple[float, float]:
    """The factors by which an II branching raises the two momentum fractions."""
    root = 1 / math.sqrt((1 - u - v) * (1 - u) * (1 - v))
    return (1 - u) * root, (1 - v) * root


@kernel
def map_ii(first: Vector, second: Vector, u: float, v: float, phi: float) -> Triple:
    """Everything else in the final state takes the recoil: see `mess.shower.branching`."""
    first_growth, second_growth = growth_ii(u, v)
    a, b = scale(first_growth, first), scale(second_growth, second)
    pt = math.sqrt(2 * u * v * dot(a, b))
    return a, add(combine(v, a, u, b), Vector(0.0, pt * math.cos(phi), pt * math.sin(phi), 0.0)), b


@kernel
def unmap_ii(a: Vector, b: Vector, u: float, v: float) -> Pair:
    first_growth, second_growth = growth_ii(u, v)
    return scale(1 / first_growth, a), scale(1 / second_growth, b)
