"""The maps of `mess.shower.maps` for massive final quarks, in the variables of `mess.shower.masses`."""

import math
from typing import NamedTuple

from mess.kernels.jit import inline_kernel, kernel
from mess.kernels.vectors import Vector, add, combine, dot, scale, subtract
from mess.shower.maps import Pair, Triple, growth_ii, transverse
from mess.shower.masses import Masses, gram, invariants_ff, kt2
from mess.shower.state import Topology, on_shell


class _InPlane(NamedTuple):
    """A momentum in the antenna's rest frame: along the first parent, and across it."""

    e: float
    along: float
    across: float


@inline_kernel
def _parent_at_rest(m: Masses, total: float) -> tuple[float, float, float]:
    """The antenna's mass, and the first parent's energy and momentum in its rest frame."""
    mass = math.sqrt(total + m.first_parent**2 + m.second_parent**2)
    root = math.sqrt(max(total**2 - (2 * m.first_parent * m.second_parent) ** 2, 0.0))
    return mass, (total + 2 * m.first_parent**2) / (2 * mass), root / (2 * mass)


@kernel
def _outer_daughters(m: Masses, u: float, v: float, total: float, mass: float) -> tuple[_InPlane, _InPlane]:
    """Kosower's condition, that j's share in the first parent is r, fixes that parent's direction n.

    It reads g.n = -balance, where g.p_i = E_i and g.p_k = E_k. Both sides are multiplied by `area`.
    """
    s_ij, s_jk, s_ik = invariants_ff(m, u, v, total)
    e_i, e_k = (2 * m.first**2 + s_ij + s_ik) / (2 * mass), (2 * m.second**2 + s_jk + s_ik) / (2 * mass)
    p_i = math.sqrt(max(e_i**2 - m.first**2, 1e-30))
    area = math.sqrt(max(gram(m, s_ij, s_jk, s_ik), 1e-30)) / (2 * mass)
    k_x, k_y = (e_i * e_k - s_ik / 2) / p_i, area / p_i  # with i along x
    d_i, d_k = s_ij - 2 * m.first * m.j, s_jk - 2 * m.j * m.second
    balance = area * (d_k - d_i) / (d_k + d_i)
    g_x, g_y = e_i * k_y, e_k * p_i - e_i * k_x
    g2 = g_x**2 + g_y**2
    root = math.sqrt(max(g2 - balance**2, 0.0))
    n_x, n_y = (root * g_y - balance * g_x) / g2, -(root * g_x + balance * g_y) / g2
    return _InPlane(e_i, p_i * n_x, -p_i * n_y), _InPlane(e_k, k_x * n_x + k_y * n_y, k_y * n_x - k_x * n_y)


@kernel
def map_ff(first: Vector, second: Vector, m: Masses, u: float, v: float, phi: float) -> Triple:
    total, both = 2 * dot(first, second), add(first, second)
    mass, energy, size = _parent_at_rest(m, total)
    time = scale(1 / mass, both)
    along = combine(1 / size, first, -energy / size, time)
    across = transverse(add(time, along), subtract(time, along), phi)
    one, other = _outer_daughters(m, u, v, total, mass)
    i = combine(one.e, time, 1.0, combine(one.along, along, one.across, across))
    k = combine(other.e, time, 1.0, combine(other.along, along, other.across, across))
    return on_shell(i, m.first), on_shell(subtract(both, add(i, k)), m.j), on_shell(k, m.second)


@kernel
def unmap_ff(i: Vector, j: Vector, k: Vector, m: Masses, u: float, v: float, total: float) -> Pair:
    both = add(add(i, j), k)
    mass, energy, size = _parent_at_rest(m, total)
    time = scale(1 / mass, both)
    one, other = _outer_daughters(m, u, v, total, mass)
    along = combine(other.across, combine(1.0, i, -one.e, time), -one.across, combine(1.0, k, -other.e, time))
    first = combine(energy, time, size / (one.along * other.across - one.across * other.along), along)
    return on_shell(first, m.first_parent), on_shell(subtract(both, first), m.second_parent)


@kernel
def map_if(incoming: Vector, final: Vector, m: Masses, u: float, v: float, phi: float) -> Triple:
    s_0, gain = 2 * dot(incoming, final), v / (1 - v)
    size2 = kt2(Topology.IF, m, u, v, s_0 / (1 - v))
    light = combine(1.0, final, -(m.second_parent**2) / s_0, incoming)
    j = combine((m.j**2 + size2) / (u * s_0), incoming, u, light)
    j = combine(1.0, j, math.sqrt(size2), transverse(incoming, light, phi))
    k = subtract(combine(1.0, final, gain, incoming), j)
    return scale(1 + gain, incoming), on_shell(j, m.j), on_shell(k, m.second)


@kernel
def unmap_if(a: Vector, j: Vector, k: Vector, m: Masses, v: float) -> Pair:
    return scale(1 - v, a), on_shell(combine(1.0, add(j, k), -v, a), m.second_parent)


@kernel
def map_ii(first: Vector, second: Vector, m: Masses, u: float, v: float, phi: float) -> Triple:
    """The incoming partons grow as they do without a mass, so the inverse is the massless one."""
    first_growth, second_growth = growth_ii(u, v)
    a, b = scale(first_growth, first), scale(second_growth, second)
    total = 2 * dot(a, b)
    pt = math.sqrt(kt2(Topology.II, m, u, v, total))
    across = Vector(0.0, pt * math.cos(phi), pt * math.sin(phi), 0.0)
    return a, add(combine(v + m.j**2 / total, a, u, b), across), b
