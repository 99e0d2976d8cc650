"""Kernels that check one event's momenta, and undo a file's rounding and quark masses.

The first two rows are incoming, along +z and -z.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mess.events.particles import BOTTOM, MUON, TAU, is_coloured, is_light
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
_NEWTON_STEPS = 40


@inline_kernel
def _mass2(pdg: int, p: Vector, b_mass: float) -> float:
    """The squared mass that a final particle is given."""
    if not is_light(pdg) or abs(pdg) == MUON or abs(pdg) == TAU:
        return max(dot(p, p), 0.0)
    return b_mass * b_mass if abs(pdg) == BOTTOM else 0.0


@inline_kernel
def total(momentum: Momenta) -> Vector:
    p = Vector(0.0, 0.0, 0.0, 0.0)
    for row in range(len(momentum)):
        p = add(p, load(momentum, row))
    return p


@inline_kernel
def agree(p: Vector, q: Vector) -> bool:
    """Whether a resonance and the sum of its products differ by no more than rounding."""
    slack = 2 * (RELATIVE_ROUNDING * abs(p.e) + ABSOLUTE_ROUNDING)
    return abs(p.e - q.e) <= slack and abs(p.x - q.x) + abs(p.y - q.y) + abs(p.z - q.z) <= 3 * slack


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
    """Partons, leptons and photons are light, and the incoming particles follow the beams."""
    good = True
    for row in range(len(momentum)):
        p = load(momentum, row)
        slack = RELATIVE_ROUNDING * p.e + ABSOLUTE_ROUNDING
        mass2, slack2 = dot(p, p), 4 * p.e * slack
        good &= p.e > 0 and mass2 >= -slack2
        good &= not is_light(pdg[row]) or (mass2 <= HEAVIEST_QUARK**2 + slack2 and mass2 < p.e * p.e)
        good &= row >= 2 or abs(p.x) + abs(p.y) <= slack
    return good


@inline_kernel
def _set_incoming(momentum: Momenta, forward: float, backward: float) -> None:
    store(momentum, 0, Vector(forward, 0.0, 0.0, forward))
    store(momentum, 1, Vector(backward, 0.0, 0.0, -backward))


@kernel
def repair_collision(pdg: NDArray[np.int32], momentum: Momenta, b_mass: float = 0.0) -> None:
    """The singlets, or else all final particles, take the excess pT, and the beams the rest."""
    excess_x = excess_y = singlet_energy = 0.0
    for row in range(2, len(momentum)):
        excess_x += momentum[row, 1]
        excess_y += momentum[row, 2]
        singlet_energy += 0.0 if is_coloured(pdg[row]) else momentum[row, 0]
    recoil_energy = singlet_energy if singlet_energy > 0 else total(momentum[2:]).e
    forward = backward = 0.0
    for row in range(2, len(momentum)):
        p, code = load(momentum, row), pdg[row]
        share = 0.0 if is_coloured(code) and singlet_energy > 0 else p.e / recoil_energy
        mass2 = _mass2(code, p, b_mass)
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


@inline_kernel
def _with_mass(p: Vector, mass2: float) -> Vector:
    return Vector(math.sqrt(p.x * p.x + p.y * p.y + p.z * p.z + mass2), p.x, p.y, p.z)


@inline_kernel
def _stretch(at_rest: Momenta, mass: float) -> float:
    """The factor on the three-momenta that makes the energies sum to `mass`. Column 0 holds each m^2."""
    factor = 1.0
    for _ in range(_NEWTON_STEPS):
        excess, slope = -mass, 0.0
        for row in range(len(at_rest)):
            p = load(at_rest, row)
            length2 = p.x * p.x + p.y * p.y + p.z * p.z
            energy = math.sqrt(p.e + factor * factor * length2)
            excess, slope = excess + energy, slope + factor * length2 / energy
        if abs(excess) < 1e-15 * mass:
            break
        factor -= excess / slope
    return factor


@kernel
def repair_decay(pdg: NDArray[np.int32], momentum: Momenta, mother: Vector, b_mass: float) -> bool:
    """Give the products their masses and the mother's momentum. False if she is too light for them."""
    before = total(momentum)
    old_mass, mass, threshold = np.sqrt(dot(before, before)), np.sqrt(dot(mother, mother)), 0.0
    for row in range(len(momentum)):
        p = load(momentum, row)
        mass2, at_rest = _mass2(pdg[row], p, b_mass), boost_to_rest(p, before, old_mass)
        store(momentum, row, Vector(mass2, at_rest.x, at_rest.y, at_rest.z))
        threshold += math.sqrt(mass2)
    if not (threshold < mass and old_mass > 0):
        return False
    factor = _stretch(momentum, mass)
    for row in range(len(momentum)):
        mass2 = momentum[row, 0]
        at_rest = _with_mass(scale(factor, load(momentum, row)), mass2)
        store(momentum, row, _with_mass(boost_from_rest(at_rest, mother, mass), mass2))
    return math.isfinite(factor)


@kernel
def repair_lepton_collision(pdg: NDArray[np.int32], momentum: Momenta, b_mass: float) -> bool:
    """The beams keep their energies. False if those are too low for the final particles."""
    massive = False
    for row in range(2, len(momentum)):
        massive |= _mass2(pdg[row], load(momentum, row), b_mass) > 0
    if not massive:
        repair_annihilation(momentum)
        return True
    _set_incoming(momentum, momentum[0, 0], momentum[1, 0])
    beams = total(momentum[:2])
    if len(momentum) == 3:
        store(momentum, 2, beams)
        return True
    return repair_decay(pdg[2:], momentum[2:], beams, b_mass)
