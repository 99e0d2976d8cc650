"""What the masses of final quarks change in a branching's rate (docs/physics.md, "Masses").

u and v are defined so that t = u v S and z keep their massless forms, and with them the overestimates:

    FF: u S = (i + j)^2 - m_I^2,  v S = (j + k)^2 - m_K^2
    IF: u S = s_aj,               v S = (j + k)^2 - m_K^2
    II: u S = s_aj,               v S = s_jb - m_j^2
"""

import math
from typing import NamedTuple

from mess.kernels.jit import inline_kernel, kernel
from mess.shower.antennae import antenna_function
from mess.shower.state import Kind, Topology


class Masses(NamedTuple):
    """Of a branching's three daughters, and of its parents."""

    first: float
    j: float
    second: float
    first_parent: float
    second_parent: float


@inline_kernel
def has_mass(m: Masses) -> bool:
    return m.first + m.j + m.second > 0


@inline_kernel
def total_invariant(topology: Topology, u: float, v: float, s_0: float) -> float:
    """S, from the parents' invariant."""
    if topology == Topology.FF:
        return s_0
    return s_0 / (1 - v if topology == Topology.IF else 1 - u - v)


@inline_kernel
def invariants_ff(m: Masses, u: float, v: float, total: float) -> tuple[float, float, float]:
    """s_ij, s_jk and s_ik. Only a splitting has a massive j."""
    s_jk = v * total - m.j**2
    return u * total - 2 * m.j**2, s_jk, (1 - u) * total - s_jk


@inline_kernel
def gram(m: Masses, s_ij: float, s_jk: float, s_ik: float) -> float:
    """Four times the Gram determinant of three final momenta."""
    crossed = (m.first * s_jk) ** 2 + (m.j * s_ik) ** 2 + (m.second * s_ij) ** 2
    return s_ij * s_jk * s_ik - crossed + (2 * m.first * m.j * m.second) ** 2


@inline_kernel
def kt2(topology: Topology, m: Masses, u: float, v: float, total: float) -> float:
    """The square of j's momentum transverse to the parents of an IF or II branching."""
    if topology == Topology.II:
        return u * v * total - (1 - u) * m.j**2
    return u * (1 - u) * (v * total + m.second_parent**2) - (1 - u) * m.j**2 - u * m.second**2


@kernel
def is_physical(topology: Topology, m: Masses, u: float, v: float, total: float) -> bool:
    """For a point of the massless phase space."""
    if topology != Topology.FF:
        return kt2(topology, m, u, v, total) > 0
    s_ij, s_jk, s_ik = invariants_ff(m, u, v, total)
    apart = s_ij > 2 * m.first * m.j and s_jk > 2 * m.j * m.second and s_ik > 2 * m.first * m.second
    return apart and gram(m, s_ij, s_jk, s_ik) > 0


@inline_kernel
def flux(first_mass: float, second_mass: float, s_0: float) -> float:
    """S / sqrt(lambda): a branching's phase space is divided by that of its massive parents."""
    return 1 / math.sqrt(max(1 - (2 * first_mass * second_mass / s_0) ** 2, 1e-12))


@inline_kernel
def _dead_cone_ff(mu2: float, y: float, beside_gluon: bool) -> float:
    return 2 * mu2 / y**2 + (2 * mu2 / (1 - y) ** 2 if beside_gluon else 0.0)


@inline_kernel
def _dead_cone_if(mu2: float, u: float, v: float, beside_gluon: bool) -> float:
    power = (1 - v) ** 3 if beside_gluon else (1 - v) ** 2
    return mu2 / (2 * v * v) * (2 + (1 - u) * power + (power - u * u) / (1 - u))


@kernel
def massive_antenna(
    kind: Kind,
    topology: Topology,
    first_gluon: bool,
    second_gluon: bool,
    m: Masses,
    u: float,
    v: float,
    total: float,
) -> float:
    """`antenna_function` with its mass terms. G has none: its incoming quark is massless."""
    value, mu2 = antenna_function(kind, topology, first_gluon, second_gluon, u, v), m.j**2 / total
    if kind == Kind.EMISSION and topology == Topology.FF:
        value -= _dead_cone_ff(m.first**2 / total, u, second_gluon)
        value -= _dead_cone_ff(m.second**2 / total, v, first_gluon)
    elif kind == Kind.EMISSION and topology == Topology.IF:
        value -= _dead_cone_if(m.second**2 / total, u, v, first_gluon)
    elif kind == Kind.SPLITTING and topology == Topology.FF:
        value = ((v - mu2) ** 2 + (1 - u - v + mu2) ** 2 + 2 * mu2 / u) / u
    elif kind == Kind.SPLITTING:
        value += 2 * mu2 * (1 - v) / v**2
    elif kind == Kind.QUARK_CONVERSION:
        value += 2 * mu2 * (1 - v if topology == Topology.IF else 1 - u - v) / u**2
    return max(value, 1e-30)  # A history takes its logarithm.
