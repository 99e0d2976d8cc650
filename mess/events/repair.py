"""Kernels that check a hard event, and bring it into the one form that the merging expects."""

import math

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import MAX_HARD_PARTONS, EventBatch, Status
from mess.events.colours import FIRST_TAG, MOST_IN_UNIQUE_FLOW, Integers, colours_connect, fill_colours
from mess.events.faults import MAX_OTHER_ROWS, Fault
from mess.events.momenta import (
    Momenta,
    agree,
    is_balanced,
    is_on_shell,
    repair_collision,
    repair_decay,
    repair_lepton_collision,
    total,
)
from mess.events.particles import TOP, is_coloured
from mess.events.screening import HARD_SYSTEM, owner
from mess.kernels.jit import inline_kernel, kernel
from mess.kernels.vectors import load, store

_BEAM_TOLERANCE = 1e-3


@inline_kernel
def _copy_row(raw: EventBatch, row: int, out: EventBatch, target: int, mother: int) -> None:
    out.pdg[target], out.status[target], out.mother[target] = raw.pdg[row], raw.status[row], mother
    out.colour[target], out.anticolour[target] = raw.colour[row], raw.anticolour[row]
    store(out.momentum, target, load(raw.momentum, row))


@inline_kernel
def _copy_system(
    raw: EventBatch, event: int, lines: int, line: int, mother: int, out: EventBatch, places: Integers
) -> None:
    """Append the products of the file's line, or the final particles of the hard system."""
    for row in range(raw.offsets[event], raw.offsets[event + 1]):
        place = row - raw.offsets[event]
        kept = raw.status[row] == Status.FINAL or (
            raw.status[row] == Status.INTERMEDIATE and lines >> place & 1
        )
        if kept and (lines == 0 or owner(raw, event, place, lines) == line):
            end = out.offsets[event + 1]
            _copy_row(raw, row, out, end, mother)
            places[end], out.offsets[event + 1] = place, end + 1


@inline_kernel
def _copy_event(raw: EventBatch, event: int, lines: int, out: EventBatch, places: Integers) -> int:
    """The incoming particles, the forward one first, the hard system, and each decay in turn.

    Returns the number of rows before the decays.
    """
    first = out.offsets[event]
    for row in range(raw.offsets[event], raw.offsets[event + 1]):
        if raw.status[row] == Status.INCOMING:
            _copy_row(raw, row, out, first if raw.momentum[row, 3] > 0 else first + 1, 0)
    out.offsets[event + 1] = row = first + 2
    _copy_system(raw, event, lines, HARD_SYSTEM, 0, out, places)
    hard = out.offsets[event + 1] - first
    while lines != 0 and row < out.offsets[event + 1]:
        if out.status[row] == Status.INTERMEDIATE:
            _copy_system(raw, event, lines, places[row], row - first + 1, out, places)
        row += 1
    return int(hard)


@inline_kernel
def _products(mother: Integers, row: int) -> tuple[int, int]:
    """The range of rows that a row decays to; empty for a stable one."""
    begin = row + 1
    while begin < len(mother) and mother[begin] != row + 1:
        begin += 1
    end = begin
    while end < len(mother) and mother[end] == row + 1:
        end += 1
    return begin, end


@inline_kernel
def _fill_decay(pdg: Integers, colour: Integers, anticolour: Integers, mother: Integers, row: int) -> Fault:
    """A top hands its tag to its one coloured product."""
    begin, end = _products(mother, row)
    if abs(pdg[row]) != TOP:
        tag = FIRST_TAG + MOST_IN_UNIQUE_FLOW * row
        return fill_colours(pdg[begin:end], colour[begin:end], anticolour[begin:end], 0, tag)
    heirs = 0
    for product in range(begin, end):
        if is_coloured(pdg[product]):
            colour[product], anticolour[product], heirs = colour[row], anticolour[row], heirs + 1
    return Fault.NONE if heirs <= 1 else Fault.COLOURS_MISSING


@kernel
def _complete_colours(
    pdg: Integers, colour: Integers, anticolour: Integers, mother: Integers, hard: int
) -> Fault:
    tags = 0
    for row in range(len(pdg)):
        tags |= colour[row] | anticolour[row]
    if tags == 0 and fill_colours(pdg[:hard], colour[:hard], anticolour[:hard], 2, FIRST_TAG) != Fault.NONE:
        return Fault.COLOURS_MISSING
    good = colours_connect(pdg, colour, anticolour, mother, 0, hard)
    for row in range(hard, len(pdg)):
        if mother[row] != mother[row - 1]:
            if tags == 0 and _fill_decay(pdg, colour, anticolour, mother, mother[row] - 1) != Fault.NONE:
                return Fault.COLOURS_MISSING
            good &= colours_connect(pdg, colour, anticolour, mother, mother[row], len(pdg))
    return Fault.NONE if good else Fault.COLOURS_BROKEN


@kernel
def _sum_decays(momentum: Momenta, mother: Integers) -> bool:
    """Give each resonance the sum of its products. False if its line says otherwise."""
    good = True
    for row in range(len(mother) - 1, 1, -1):
        begin, end = _products(mother, row)
        if begin < end:
            products = total(momentum[begin:end])
            good &= agree(load(momentum, row), products)
            store(momentum, row, products)
    return good


@kernel
def _repair_decays(pdg: Integers, momentum: Momenta, mother: Integers, b_mass: float) -> bool:
    good = True
    for row in range(2, len(mother)):
        begin, end = _products(mother, row)
        if begin < end:
            good &= repair_decay(pdg[begin:end], momentum[begin:end], load(momentum, row), b_mass)
    return good


@kernel
def _repair_momenta(
    pdg: Integers,
    momentum: Momenta,
    mother: Integers,
    hard: int,
    hadronic: bool,
    beam_energy: tuple[float, float],
    b_mass: float,
) -> Fault:
    decays = hard < len(pdg)
    if decays and not _sum_decays(momentum, mother):
        return Fault.DECAY_IMBALANCE
    if not is_balanced(momentum[:hard]):
        return Fault.IMBALANCE
    if not is_on_shell(pdg, momentum):
        return Fault.OFF_SHELL
    if max(momentum[0, 0] / beam_energy[0], momentum[1, 0] / beam_energy[1]) > 1 + _BEAM_TOLERANCE:
        return Fault.BEYOND_BEAM
    if hadronic:
        repair_collision(pdg[:hard], momentum[:hard], b_mass)
    elif not repair_lepton_collision(pdg[:hard], momentum[:hard], b_mass):
        return Fault.BELOW_THRESHOLD
    if decays and not _repair_decays(pdg, momentum, mother, b_mass):
        return Fault.BELOW_THRESHOLD
    return Fault.NONE if momentum[1, 0] > 0 and momentum[0, 0] > 0 and momentum[2, 0] > 0 else Fault.OFF_SHELL


@inline_kernel
def _check_numbers(out: EventBatch, event: int, jets: int, hadronic: bool) -> Fault:
    if not (math.isfinite(out.weight[event]) and 0 <= out.trials[event] < math.inf):
        return Fault.WEIGHT
    if jets > 0 and not 0 < out.alpha_s[event] < 1:
        return Fault.COUPLING
    if not 0 < out.scale[event] < math.inf:
        if hadronic:
            return Fault.SCALE
        first = out.offsets[event]
        out.scale[event] = 2 * math.sqrt(out.momentum[first, 0] * out.momentum[first + 1, 0])
    return Fault.NONE


@inline_kernel
def _check_size(pdg: Integers, hard: int) -> Fault:
    partons = 0
    for row in range(hard):
        partons += is_coloured(pdg[row])
    if partons > MAX_HARD_PARTONS:
        return Fault.TOO_MANY_PARTONS
    return Fault.TOO_MANY_ROWS if len(pdg) - partons > MAX_OTHER_ROWS else Fault.NONE


@kernel
def repair_events(
    raw: EventBatch,
    lines: NDArray[np.int64],
    jets: Integers,
    hadronic: bool,
    beam_energy: tuple[float, float],
    b_mass: float,
    out: EventBatch,
    places: Integers,
) -> tuple[Fault, int]:
    """Fill `out` with screened events, keeping these resonance `lines` of each. `places` is scratch.

    Stops at the first fault, and returns it with its event.
    """
    for event in range(len(raw.number)):
        hard = _copy_event(raw, event, lines[event], out, places)
        rows = slice(out.offsets[event], out.offsets[event + 1])
        pdg, mother = out.pdg[rows], out.mother[rows]
        fault = _check_size(pdg, hard)
        if fault == Fault.NONE:
            fault = _complete_colours(pdg, out.colour[rows], out.anticolour[rows], mother, hard)
        if fault == Fault.NONE:
            fault = _repair_momenta(pdg, out.momentum[rows], mother, hard, hadronic, beam_energy, b_mass)
        if fault == Fault.NONE:
            fault = _check_numbers(out, event, jets[event], hadronic)
        if fault != Fault.NONE:
            return fault, event
    return Fault.NONE, 0
