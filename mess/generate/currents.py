"""The colour-ordered Berends-Giele recursion, for any number of gluons and quark pairs.

Each stretch of the ring has one off-shell current. It is a quark's if the stretch starts with a quark, an
antiquark's if it ends with one, and else a gluon's. Couplings and factors of i are left out. Quarks are Weyl
spinors. The opposite helicity is the complex conjugate, so each particle has its own i, signed lane by lane.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mess.generate.lanes import LANES, Lanes, load, signed_i, store
from mess.generate.ring import GLUON, MAX_PARTONS, momentum, transverse_axes
from mess.kernels.jit import Record, inline_kernel, kernel
from mess.kernels.vectors import Vector, add, dot, scale

Table: TypeAlias = NDArray[np.float64]
Spinor: TypeAlias = tuple[Lanes, Lanes]
Current: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes]

# The rows of a stretch: its current, its momentum, and a gluon's field strength F^{mu nu} with mu < nu.
_MOMENTUM, FIELD, ROWS = 4, 5, 11
# The last rows take the current that the boson couples to, and the amplitudes for each lepton helicity.
RING_CURRENT = ROWS * MAX_PARTONS**2
RESULT = RING_CURRENT + 4
TABLE_SHAPE = (RESULT + 2, 2 * LANES)
RIGHT_HANDED = 2**LANES - 1


@inline_kernel
def stretch(first: int, last: int) -> int:
    """The first row of the stretch from one parton to another."""
    return ROWS * (first * MAX_PARTONS + last)


@inline_kernel
def row_momentum(table: Table, row: int) -> Vector:
    row += _MOMENTUM
    return Vector(table[row, 0], table[row, 1], table[row, 2], table[row, 3])


@inline_kernel
def store_momentum(table: Table, row: int, p: Vector) -> None:
    row += _MOMENTUM
    table[row, 0], table[row, 1], table[row, 2], table[row, 3] = p


@inline_kernel
def load_spinor(table: Table, row: int) -> Spinor:
    return load(table, row), load(table, row + 1)


@inline_kernel
def load_current(table: Table, row: int) -> Current:
    return load(table, row), load(table, row + 1), load(table, row + 2), load(table, row + 3)


@inline_kernel
def store_spinor(table: Table, row: int, spinor: Spinor) -> None:
    store(table, row, spinor[0])
    store(table, row + 1, spinor[1])


@inline_kernel
def store_current(table: Table, row: int, j: Current) -> None:
    store_spinor(table, row, (j[0], j[1]))
    store_spinor(table, row + 2, (j[2], j[3]))


@inline_kernel
def plus(a: Current, factor: float, b: Current) -> Current:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2], a[3] + factor * b[3]


@inline_kernel
def slash(v: Current, spinor: Spinor, i: Lanes) -> Spinor:
    """(v_mu sigma^mu) spinor. With -i it is the product from the right, for a row spinor."""
    iy = i * v[2]
    up, down = spinor
    return (v[0] - v[3]) * up - (v[1] - iy) * down, (v[0] + v[3]) * down - (v[1] + iy) * up


@inline_kernel
def propagate(spinor: Spinor, sign: float, p: Vector, i: Lanes) -> Spinor:
    """Apply the fermion's propagator. The sign is -1 for a quark and 1 for an antiquark."""
    p, zero = scale(sign / dot(p, p), p), 0.0 * i
    return slash((zero + p.e, zero - p.x, zero - p.y, zero - p.z), spinor, i)


@inline_kernel
def annihilate(quark: Spinor, antiquark: Spinor, i: Lanes) -> Current:
    """quark sigma^mu antiquark."""
    uu, ud = quark[0] * antiquark[0], quark[0] * antiquark[1]
    du, dd = quark[1] * antiquark[0], quark[1] * antiquark[1]
    return uu + dd, ud + du, i * (du - ud), uu - dd


@inline_kernel
def external_spinor(p: Vector, i: Lanes) -> Spinor:
    p, zero = scale(math.copysign(1.0, p.e), p), 0.0 * i
    root = math.sqrt(p.e + abs(p.z))
    if p.z >= 0:
        return zero + root, p.x / root + i * (p.y / root)
    return p.x / root - i * (p.y / root), zero + root


@inline_kernel
def polarisation(gluon: Record) -> Current:
    (a, b), i = transverse_axes(momentum(gluon)), signed_i(gluon.helicity)
    a, b = scale(math.sqrt(0.5), a), scale(math.sqrt(0.5), b)
    return 0.0 * i, a.x + i * b.x, a.y + i * b.y, a.z + i * b.z


@inline_kernel
def wedge(table: Table, row: int, a: Current, b: Current) -> None:
    """F += a ^ b."""
    store(table, row + FIELD, load(table, row + FIELD) + a[0] * b[1] - a[1] * b[0])
    store(table, row + FIELD + 1, load(table, row + FIELD + 1) + a[0] * b[2] - a[2] * b[0])
    store(table, row + FIELD + 2, load(table, row + FIELD + 2) + a[0] * b[3] - a[3] * b[0])
    store(table, row + FIELD + 3, load(table, row + FIELD + 3) + a[1] * b[2] - a[2] * b[1])
    store(table, row + FIELD + 4, load(table, row + FIELD + 4) + a[1] * b[3] - a[3] * b[1])
    store(table, row + FIELD + 5, load(table, row + FIELD + 5) + a[2] * b[3] - a[3] * b[2])


@inline_kernel
def absorb(table: Table, row: int, j: Current) -> Current:
    """(j.P) J^mu + j_nu F^{nu mu} of the gluon in `row`: its half of the three- and four-gluon vertices."""
    p, own = row_momentum(table, row), load_current(table, row)
    tx, ty, tz, xy = load_current(table, row + FIELD)
    xz, yz = load_spinor(table, row + FIELD + 4)
    along = p.e * j[0] - p.x * j[1] - p.y * j[2] - p.z * j[3]
    return (
        along * own[0] + j[1] * tx + j[2] * ty + j[3] * tz,
        along * own[1] + j[0] * tx + j[2] * xy + j[3] * xz,
        along * own[2] + j[0] * ty - j[1] * xy + j[3] * yz,
        along * own[3] + j[0] * tz - j[1] * xz - j[2] * yz,
    )


@kernel
def _gluon(table: Table, ring: Record, first: int, last: int) -> None:
    """P^2 J = sum of vertices, and F = P ^ J - sum of J1 ^ J2, over the ways to cut the stretch in two."""
    row, zero = stretch(first, last), 0.0 * signed_i(0)
    p, j = row_momentum(table, row), (zero, zero, zero, zero)
    for n in range(FIELD, ROWS):
        store(table, row + n, zero)
    for k in range(first, last):
        left, right = stretch(first, k), stretch(k + 1, last)
        if ring.partons[k].flavour < 0:
            i = signed_i(ring.partons[k + 1].helicity)
            j = plus(j, 1.0, annihilate(load_spinor(table, right), load_spinor(table, left), i))
        else:
            j = plus(j, 1.0, absorb(table, right, load_current(table, left)))
            j = plus(j, -1.0, absorb(table, left, load_current(table, right)))
            wedge(table, row, load_current(table, right), load_current(table, left))
    if first < last:
        store_current(table, row, plus((zero, zero, zero, zero), 1 / dot(p, p), j))
    wedge(table, row, (zero + p.e, zero + p.x, zero + p.y, zero + p.z), load_current(table, row))


@inline_kernel
def _fermion_i(ring: Record, first: int, last: int) -> Lanes:
    """A quark's spinor is a row, the conjugate of its antiquark's column."""
    if ring.partons[first].flavour > 0:
        return -1.0 * signed_i(ring.partons[first].helicity)
    return signed_i(ring.partons[(last + 1) % ring.length].helicity)


@kernel
def _fermion(table: Table, ring: Record, first: int, last: int) -> None:
    """A quark absorbs the gluon currents to its right, and an antiquark those to its left."""
    row, quark, i = stretch(first, last), ring.partons[first].flavour > 0, _fermion_i(ring, first, last)
    p, zero = row_momentum(table, row), 0.0 * i
    total = (zero, zero)
    for k in range(first, last):
        if ring.partons[k].flavour >= 0:
            left, right = stretch(first, k), stretch(k + 1, last)
            fermion, gluon = (left, right) if quark else (right, left)
            term = slash(load_current(table, gluon), load_spinor(table, fermion), i)
            total = (total[0] + term[0], total[1] + term[1])
    store_spinor(table, row, propagate(total, -1.0 if quark else 1.0, p, i))


@kernel
def _close(table: Table, ring: Record) -> None:
    """Join the two ends of the ring through the boson to the leptons."""
    i = signed_i(ring.partons[0].helicity)
    zero = 0.0 * i
    h = (zero, zero, zero, zero)
    for k in range(ring.length - 1):
        if ring.partons[k].flavour >= 0:
            quark, antiquark = (
                load_spinor(table, stretch(0, k)),
                load_spinor(table, stretch(k + 1, ring.length - 1)),
            )
            h = plus(h, 1.0, annihilate(quark, antiquark, i))
    store_current(table, RING_CURRENT, h)
    join_leptons(table, ring, h)


@inline_kernel
def join_leptons(table: Table, ring: Record, h: Current) -> None:
    """Fill the RESULT rows from the current that the boson couples to."""
    for right_handed in range(2):
        i = signed_i(right_handed * RIGHT_HANDED)
        lepton = external_spinor(momentum(ring.lepton), -1.0 * i)
        j = annihilate(lepton, external_spinor(momentum(ring.antilepton), i), i)
        store(table, RESULT + right_handed, h[0] * j[0] - h[1] * j[1] - h[2] * j[2] - h[3] * j[3])


@kernel
def set_wave_functions(table: Table, ring: Record) -> None:
    """The currents of single partons: spinors and polarisation vectors."""
    for k in range(ring.length):
        p = momentum(ring.partons[k])
        if ring.partons[k].flavour == GLUON:
            store_current(table, stretch(k, k), polarisation(ring.partons[k]))
        else:
            store_spinor(table, stretch(k, k), external_spinor(p, _fermion_i(ring, k, k)))


@kernel
def recurse(table: Table, ring: Record) -> None:
    """From the wave functions to the RESULT rows, with the boson on the line at the ring's ends."""
    for last in range(ring.length):
        p = Vector(0.0, 0.0, 0.0, 0.0)
        for first in range(last, -1, -1):
            p = add(p, momentum(ring.partons[first]))
            store_momentum(table, stretch(first, last), p)
            quark, antiquark = ring.partons[first].flavour > 0, ring.partons[last].flavour < 0
            if not (quark or antiquark):
                _gluon(table, ring, first, last)
            elif quark != antiquark and first < last:
                _fermion(table, ring, first, last)
    _close(table, ring)
