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
from mess.generate.ring import MAX_PARTONS, momentum, transverse_axes
from mess.jit import Record, inline_kernel, kernel
from mess.vectors import Vector, add, dot, scale

Table: TypeAlias = NDArray[np.float64]
Spinor: TypeAlias = tuple[Lanes, Lanes]
Current: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes]

# The rows of a stretch: its current, its momentum, and a gluon's field strength F^{mu nu} with mu < nu.
_MOMENTUM, _FIELD, _ROWS = 4, 5, 11
# The last two rows take the results, for a left-handed and a right-handed lepton.
RESULT = _ROWS * MAX_PARTONS**2
TABLE_SHAPE = (RESULT + 2, 2 * LANES)
RIGHT_HANDED = 2**LANES - 1


@inline_kernel
def _row(first: int, last: int) -> int:
    return _ROWS * (first * MAX_PARTONS + last)


@inline_kernel
def _momentum(table: Table, row: int) -> Vector:
    row += _MOMENTUM
    return Vector(table[row, 0], table[row, 1], table[row, 2], table[row, 3])


@inline_kernel
def _store_momentum(table: Table, row: int, p: Vector) -> None:
    row += _MOMENTUM
    table[row, 0], table[row, 1], table[row, 2], table[row, 3] = p


@inline_kernel
def _spinor(table: Table, row: int) -> Spinor:
    return load(table, row), load(table, row + 1)


@inline_kernel
def _current(table: Table, row: int) -> Current:
    return load(table, row), load(table, row + 1), load(table, row + 2), load(table, row + 3)


@inline_kernel
def _plus(a: Current, factor: float, b: Current) -> Current:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2], a[3] + factor * b[3]


@inline_kernel
def _slash(v: Current, spinor: Spinor, i: Lanes) -> Spinor:
    """(v_mu sigma^mu) spinor. With -i it is the product from the right, for a row spinor."""
    iy = i * v[2]
    up, down = spinor
    return (v[0] - v[3]) * up - (v[1] - iy) * down, (v[0] + v[3]) * down - (v[1] + iy) * up


@inline_kernel
def _annihilate(quark: Spinor, antiquark: Spinor, i: Lanes) -> Current:
    """quark sigma^mu antiquark."""
    uu, ud = quark[0] * antiquark[0], quark[0] * antiquark[1]
    du, dd = quark[1] * antiquark[0], quark[1] * antiquark[1]
    return uu + dd, ud + du, i * (du - ud), uu - dd


@inline_kernel
def _external_spinor(p: Vector, i: Lanes) -> Spinor:
    p, zero = scale(math.copysign(1.0, p.e), p), 0.0 * i
    root = math.sqrt(p.e + abs(p.z))
    if p.z >= 0:
        return zero + root, p.x / root + i * (p.y / root)
    return p.x / root - i * (p.y / root), zero + root


@inline_kernel
def _wedge(table: Table, row: int, a: Current, b: Current) -> None:
    """F += a ^ b."""
    store(table, row + _FIELD, load(table, row + _FIELD) + a[0] * b[1] - a[1] * b[0])
    store(table, row + _FIELD + 1, load(table, row + _FIELD + 1) + a[0] * b[2] - a[2] * b[0])
    store(table, row + _FIELD + 2, load(table, row + _FIELD + 2) + a[0] * b[3] - a[3] * b[0])
    store(table, row + _FIELD + 3, load(table, row + _FIELD + 3) + a[1] * b[2] - a[2] * b[1])
    store(table, row + _FIELD + 4, load(table, row + _FIELD + 4) + a[1] * b[3] - a[3] * b[1])
    store(table, row + _FIELD + 5, load(table, row + _FIELD + 5) + a[2] * b[3] - a[3] * b[2])


@inline_kernel
def _absorb(table: Table, row: int, j: Current) -> Current:
    """(j.P) J^mu + j_nu F^{nu mu} of the gluon in `row`: its half of the three- and four-gluon vertices."""
    p, own = _momentum(table, row), _current(table, row)
    tx, ty, tz, xy = _current(table, row + _FIELD)
    xz, yz = _spinor(table, row + _FIELD + 4)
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
    row, i = _row(first, last), signed_i(ring.partons[first].helicity)
    p, zero = _momentum(table, row), 0.0 * i
    for n in range(_FIELD, _ROWS):
        store(table, row + n, zero)
    j = (zero, zero, zero, zero)
    for k in range(first, last):
        left, right = _row(first, k), _row(k + 1, last)
        if ring.partons[k].flavour < 0:
            i = signed_i(ring.partons[k + 1].helicity)
            j = _plus(j, 1.0, _annihilate(_spinor(table, right), _spinor(table, left), i))
        else:
            j = _plus(j, 1.0, _absorb(table, right, _current(table, left)))
            j = _plus(j, -1.0, _absorb(table, left, _current(table, right)))
            _wedge(table, row, _current(table, right), _current(table, left))
    if first == last:
        a, b = transverse_axes(p)
        norm, j = math.sqrt(0.5), (zero, a.x + i * b.x, a.y + i * b.y, a.z + i * b.z)
    else:
        norm = 1 / dot(p, p)
    j = (norm * j[0], norm * j[1], norm * j[2], norm * j[3])
    for n in range(4):
        store(table, row + n, j[n])
    _wedge(table, row, (zero + p.e, zero + p.x, zero + p.y, zero + p.z), j)


@kernel
def _fermion(table: Table, ring: Record, first: int, last: int) -> None:
    """A quark absorbs the gluon currents to its right, and an antiquark those to its left."""
    row, quark = _row(first, last), ring.partons[first].flavour > 0
    sign = -1.0 if quark else 1.0
    i = sign * signed_i(ring.partons[first if quark else (last + 1) % ring.length].helicity)
    p, zero = _momentum(table, row), 0.0 * i
    total = (zero, zero)
    for k in range(first, last):
        if ring.partons[k].flavour >= 0:
            left, right = _row(first, k), _row(k + 1, last)
            term = _slash(
                _current(table, right if quark else left), _spinor(table, left if quark else right), i
            )
            total = (total[0] + term[0], total[1] + term[1])
    if first == last:
        total = _external_spinor(p, i)
    else:
        p = scale(sign / dot(p, p), p)
        total = _slash((zero + p.e, zero - p.x, zero - p.y, zero - p.z), total, i)
    store(table, row, total[0])
    store(table, row + 1, total[1])


@kernel
def _close(table: Table, ring: Record) -> None:
    """Join the two ends of the ring through the boson to the leptons."""
    i = signed_i(ring.partons[0].helicity)
    zero = 0.0 * i
    h = (zero, zero, zero, zero)
    for k in range(ring.length - 1):
        if ring.partons[k].flavour >= 0:
            quark, antiquark = _spinor(table, _row(0, k)), _spinor(table, _row(k + 1, ring.length - 1))
            h = _plus(h, 1.0, _annihilate(quark, antiquark, i))
    for right_handed in range(2):
        i = signed_i(right_handed * RIGHT_HANDED)
        lepton = _external_spinor(momentum(ring.lepton), zero - i)
        j = _annihilate(lepton, _external_spinor(momentum(ring.antilepton), i), i)
        store(table, RESULT + right_handed, h[0] * j[0] - h[1] * j[1] - h[2] * j[2] - h[3] * j[3])


@kernel
def recurse(table: Table, ring: Record) -> None:
    """Leave in the RESULT rows the amplitudes with the boson on the line at the ring's ends."""
    for last in range(ring.length):
        p = Vector(0.0, 0.0, 0.0, 0.0)
        for first in range(last, -1, -1):
            p = add(p, momentum(ring.partons[first]))
            _store_momentum(table, _row(first, last), p)
            quark, antiquark = ring.partons[first].flavour > 0, ring.partons[last].flavour < 0
            if quark != antiquark:
                _fermion(table, ring, first, last)
            elif not quark:
                _gluon(table, ring, first, last)
    _close(table, ring)
