"""Kernels that check one event's momenta, and undo a file's rounding and quark masses.

The first two rows are incoming, along +z and -z.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mess.events.particles import MUON, TAU, W_BOSON, Z_BOSON, is_parton
from mess.kernels.jit import inline_kernel, kernel
from mess.kernels.vectors import (
    Vector,
    add,
    boost_from_rest,
    boost_to_rest,
    dot,
    load,
    massless,
    scale,
    store,
)

Momenta = NDArray[np.float64]

# Enough for numbers with five significant digits, or with three decimals.
RELATIVE_ROUNDING = 2e-4
ABSOLUTE_ROUNDING = 5e-3  # GeV
HEAVIEST_QUARK = 6.0  # GeV


@inline_kernel
def _is_boson(pdg: int) -> bool:
    return pdg == Z_BOSON or abs(pdg) == W_BOSON


@inline_kernel
def is_balanced(momentum: Momenta) -> bool:
    balanced = True
    for column in range(4):
        excess = -momentum[0, column] - momentum[1, column]
        size = abs(momentum[0, column]) + abs(momentum[1, column])
        for row in range(2, len(momentum)):
            excess += momentum[row, column]
            size += abs(momentum[row, column])
        balanced &= abs(excess) <= RELATIVE_ROUNDING * size + ABSOLUTE_ROUNDING and size < 1e100
    return balanced


@inline_kernel
def is_on_shell(pdg: NDArray[np.int32], momentum: Momenta) -> bool:
    """All but a boson are light, and the incoming particles follow the beams."""
    good = True
    for row in range(len(momentum)):
        p = load(momentum, row)
        slack = RELATIVE_ROUNDING * p.e + ABSOLUTE_ROUNDING
        mass2, slack2 = dot(p, p), 4 * p.e * slack
        good &= p.e > 0 and mass2 >= -slack2
        good &= _is_boson(pdg[row]) or (mass2 <= HEAVIEST_QUARK**2 + slack2 and mass2 < p.e * p.e)
        good &= row >= 2 or abs(p.x) + abs(p.y) <= slack
    return good


@inline_kernel
def _set_incoming(momentum: Momenta, forward: float, backward: float) -> None:
    store(momentum, 0, Vector(forward, 0.0, 0.0, forward))
    store(momentum, 1, Vector(backward, 0.0, 0.0, -backward))


@kernel
def repair_collision(pdg: NDArray[np.int32], momentum: Momenta) -> None:
    """Partons keep their three-momenta. The colour singlet takes the excess pT, and the beams the rest."""
    excess_x = excess_y = singlet_energy = 0.0
    for row in range(2, len(momentum)):
        excess_x += momentum[row, 1]
        excess_y += momentum[row, 2]
        singlet_energy += 0.0 if is_parton(pdg[row]) else momentum[row, 0]
    forward = backward = 0.0
    for row in range(2, len(momentum)):
        p, code = load(momentum, row), pdg[row]
        share = 0.0 if is_parton(code) else p.e / singlet_energy
        mass2 = max(dot(p, p), 0.0) if _is_boson(code) or abs(code) == MUON or abs(code) == TAU else 0.0
        x, y = p.x - share * excess_x, p.y - share * excess_y
        energy = math.sqrt(x * x + y * y + p.z * p.z + mass2)
        store(momentum, row, Vector(energy, x, y, p.z))
        forward += (energy + p.z) / 2
        backward += (energy - p.z) / 2
    _set_incoming(momentum, forward, backward)


@kernel
def repair_annihilation(momentum: Momenta) -> None:
    """The beams keep their energies. The massless partons are boosted and scaled to match them."""
    _set_incoming(momentum, momentum[0, 0], momentum[1, 0])
    beams, partons = add(load(momentum, 0), load(momentum, 1)), Vector(0.0, 0.0, 0.0, 0.0)
    for row in range(2, len(momentum)):
        store(momentum, row, massless(load(momentum, row)))
        partons = add(partons, load(momentum, row))
    sqrt_s, mass = np.sqrt(dot(beams, beams)), np.sqrt(dot(partons, partons))
    for row in range(2, len(momentum)):
        at_rest = scale(sqrt_s / mass, boost_to_rest(load(momentum, row), partons, mass))
        store(momentum, row, massless(boost_from_rest(at_rest, beams, sqrt_s)))
