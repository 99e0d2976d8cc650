"""Sector antenna functions and colour factors (docs/physics.md, "Branchings").

u pairs the new parton with the first parent and v with the second. The first parent is the incoming one
in IF, the gluon of an FF splitting, and the leg that changes flavour in II.
"""

from mess.kernels.jit import inline_kernel
from mess.shower.state import Kind, Topology

C_A = 3.0
C_F = 4.0 / 3.0


@inline_kernel
def _quark_quark(u: float, v: float) -> float:
    return ((1 - u) ** 2 + (1 - v) ** 2) / (u * v) + 1


@inline_kernel
def _half_quark_gluon(u: float, v: float) -> float:
    return (1 + (1 - u) ** 3 + (1 - v) ** 2 + (1 - u) * max(1 - u - v, 0.0) ** 2) / (2 * u * v)


@inline_kernel
def _half_gluon_gluon(u: float, v: float) -> float:
    return (1 + (1 - u) ** 3 + (1 - v) ** 3 + max(1 - u - v, 0.0) ** 3) / (2 * u * v)


@inline_kernel
def _incoming_gluon_pole(u: float, v: float) -> float:
    """The 1/z part of P_gg."""
    return (1 + v**3) / (u * (1 - v))


@inline_kernel
def _half_incoming_quark(u: float, v: float) -> float:
    return ((1 - u) ** 3 + (1 - v) ** 2) / (u * v) + (3 + 2 * u - v - u * u) / 2


@inline_kernel
def _half_incoming_gluon(u: float, v: float) -> float:
    return ((1 - u) ** 3 + (1 - v) ** 3) / (u * v) + _incoming_gluon_pole(u, v) + 3 - 2 * v


@inline_kernel
def _emission_ff(first_gluon: bool, second_gluon: bool, u: float, v: float) -> float:
    if first_gluon and second_gluon:
        return _half_gluon_gluon(u, v) + _half_gluon_gluon(1 - u, v) + _half_gluon_gluon(u, 1 - v)
    if first_gluon:
        u, v = v, u
    elif not second_gluon:
        return _quark_quark(u, v)
    return _half_quark_gluon(u, v) + _half_quark_gluon(1 - u, v)


@inline_kernel
def _emission_if(first_gluon: bool, second_gluon: bool, u: float, v: float) -> float:
    if second_gluon:
        mirrored = 1 - u + v
        if first_gluon:
            return _half_incoming_gluon(u, v) + _half_incoming_gluon(mirrored, v) + mirrored
        return _half_incoming_quark(u, v) + _half_incoming_quark(mirrored, v) + mirrored
    if first_gluon:
        return (1 + (1 - u) ** 2) * (1 + (1 - v) ** 3) / (2 * u * v) + _incoming_gluon_pole(u, v)
    return (1 + (1 - u) ** 2) * (1 + (1 - v) ** 2) / (2 * u * v)


@inline_kernel
def _emission_ii(first_gluon: bool, second_gluon: bool, u: float, v: float) -> float:
    if first_gluon and second_gluon:
        return _half_gluon_gluon(u, v) + _incoming_gluon_pole(u, v) + _incoming_gluon_pole(v, u)
    if second_gluon:
        u, v = v, u
    elif not first_gluon:
        return _quark_quark(u, v)
    return _half_quark_gluon(v, u) + _incoming_gluon_pole(u, v)


@inline_kernel
def antenna_function(
    kind: Kind, topology: Topology, first_gluon: bool, second_gluon: bool, u: float, v: float
) -> float:
    """The dimensionless A(u, v), for one flavour. The flags tell which parents are gluons."""
    if kind == Kind.EMISSION:
        if topology == Topology.FF:
            return _emission_ff(first_gluon, second_gluon, u, v)
        if topology == Topology.IF:
            return _emission_if(first_gluon, second_gluon, u, v)
        return _emission_ii(first_gluon, second_gluon, u, v)
    if kind == Kind.SPLITTING:
        if topology == Topology.FF:
            return (v * v + (1 - u - v) ** 2) / u
        return (u * u + (1 - u) ** 2) * (1 - v) / v
    z = 1 - v if topology == Topology.IF else 1 - u - v
    if kind == Kind.QUARK_CONVERSION:
        return (z * z + (1 - z) ** 2) / u
    # Twice Vincia's: a gluon's two antennae compete for one sector, so each needs the whole kernel.
    return (1 + (1 - z) ** 2) / (z * u)


@inline_kernel
def colour_factor(kind: Kind, first_gluon: bool, second_gluon: bool, u: float, v: float) -> float:
    if kind != Kind.EMISSION:
        return 2 * C_F if kind == Kind.GLUON_CONVERSION else 1.0
    first = C_A if first_gluon else 2 * C_F
    second = C_A if second_gluon else 2 * C_F
    return (first * (1 - u) + second * (1 - v)) / (2 - u - v)
