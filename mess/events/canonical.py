"""Kernels that check a hard event, and bring it into the one form that the merging expects."""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import MAX_HARD_PARTONS, EventBatch, Status
from mess.events.momenta import is_balanced, is_on_shell, repair_annihilation, repair_collision
from mess.events.particles import (
    BOTTOM,
    GLUON,
    PHOTON,
    W_BOSON,
    Z_BOSON,
    charge_thirds,
    is_lepton,
    is_parton,
    is_quark,
)
from mess.kernels.jit import inline_kernel, kernel

Integers = NDArray[np.int32]

_FIRST_TAG = 501
_BEAM_TOLERANCE = 1e-3
_BITS_A_FLAVOUR = 8


class Fault(IntEnum):
    NONE = 0
    INCOMING = 1
    STATUS = 2
    PROCESS = 3
    TOO_MANY_PARTONS = 4
    COLOURS_MISSING = 5
    COLOURS_BROKEN = 6
    IMBALANCE = 7
    OFF_SHELL = 8
    BEYOND_BEAM = 9
    SCALE = 10
    COUPLING = 11
    WEIGHT = 12


class Born(IntEnum):
    UNKNOWN = 0
    EE = 1
    Z = 2
    W_MINUS = 3
    W_PLUS = 4


@inline_kernel
def _copy_external(raw: EventBatch, event: int, out: EventBatch) -> Fault:
    """Copy the incoming particles, the forward one first, and then the final ones."""
    first = out.offsets[event]
    end, forward, backward, bosons = first + 2, 0, 0, 0
    for row in range(raw.offsets[event], raw.offsets[event + 1]):
        status, code = raw.status[row], abs(raw.pdg[row])
        if abs(status) == Status.INTERMEDIATE or status == Status.FINAL:
            # The final state of top or boson pairs can look like that of W + jets.
            bosons += PHOTON <= code <= W_BOSON
            if bosons > 1 or not (is_parton(code) or is_lepton(code) or PHOTON <= code <= W_BOSON):
                return Fault.PROCESS
        if status == Status.FINAL:
            target, end = end, end + 1
        elif status == Status.INCOMING and raw.momentum[row, 3] > 0:
            target, forward = first, forward + 1
        elif status == Status.INCOMING:
            target, backward = first + 1, backward + 1
        elif abs(status) == Status.INTERMEDIATE or status == 3 or status == -9:  # 3 documents, -9 is a beam
            continue
        else:
            return Fault.STATUS
        out.pdg[target], out.status[target] = raw.pdg[row], status
        out.colour[target], out.anticolour[target] = raw.colour[row], raw.anticolour[row]
        for column in range(4):
            out.momentum[target, column] = raw.momentum[row, column]
    out.offsets[event + 1] = end
    return Fault.NONE if forward == 1 and backward == 1 else Fault.INCOMING


@inline_kernel
def _boson(first: int, second: int) -> Born:
    """The boson that is these final particles. A lone particle has 0 as its partner."""
    one_family = (abs(first) + 1) // 2 == (abs(second) + 1) // 2
    pair = is_lepton(first) and one_family and (first > 0) != (second > 0)
    if not (pair or (second == 0 and (first == Z_BOSON or abs(first) == W_BOSON))):
        return Born.UNKNOWN
    charge = charge_thirds(first) + charge_thirds(second)
    return Born.Z if charge == 0 else Born.W_PLUS if charge > 0 else Born.W_MINUS


@inline_kernel
def _classify(pdg: Integers, hadronic: bool) -> tuple[Born, int]:
    """The Born process and the number of partons. A W may join quarks of different families."""
    partons = quarks = charge = quark_number = flavours = singlets = first = second = 0
    for row in range(len(pdg)):
        code, direction = int(pdg[row]), -1 if row < 2 else 1
        charge += direction * charge_thirds(code)
        partons += is_parton(code)
        if is_quark(code):
            outgoing = direction if code > 0 else -direction
            quarks, quark_number = quarks + 1, quark_number + outgoing
            flavours += outgoing << (_BITS_A_FLAVOUR * (BOTTOM - abs(code)))
        elif code != GLUON and row >= 2:
            singlets, first, second = singlets + 1, code, first
    born = Born.UNKNOWN
    if hadronic and is_parton(pdg[0]) and is_parton(pdg[1]) and singlets == 1 + (second != 0):
        born = _boson(first, second)
    elif not hadronic and is_lepton(pdg[0]) and pdg[0] == -pdg[1] and singlets == 0:
        born = Born.EE
    neutral = born == Born.EE or born == Born.Z
    conserved = quarks > 0 and charge == 0 and quark_number == 0 and not (neutral and flavours != 0)
    return born if conserved else Born.UNKNOWN, partons


@inline_kernel
def _has_colour(pdg: int) -> bool:
    return pdg == GLUON or 0 < pdg <= BOTTOM


@inline_kernel
def _has_anticolour(pdg: int) -> bool:
    return pdg == GLUON or -BOTTOM <= pdg < 0


@inline_kernel
def _fill_colours(pdg: Integers, colour: Integers, anticolour: Integers, partons: int) -> None:
    """The only flow of a quark pair with at most one gluon."""
    last_tag = _FIRST_TAG + partons - 2
    for row in range(len(pdg)):
        # A line leaves the event by an outgoing colour or an incoming anticolour, and enters by the other.
        leaving, entering = (last_tag, _FIRST_TAG) if pdg[row] == GLUON else (_FIRST_TAG, last_tag)
        colour[row] = (entering if row < 2 else leaving) * _has_colour(pdg[row])
        anticolour[row] = (leaving if row < 2 else entering) * _has_anticolour(pdg[row])


@inline_kernel
def _colours_connect(pdg: Integers, colour: Integers, anticolour: Integers) -> bool:
    """Each line has one end of each kind. Conserved quark number makes the two kinds equally many."""
    good = True
    for row in range(len(pdg)):
        good &= (colour[row] != 0) == _has_colour(pdg[row])
        good &= (anticolour[row] != 0) == _has_anticolour(pdg[row])
        tag = anticolour[row] if row < 2 else colour[row]
        if tag != 0:
            leaving = (anticolour[0] == tag) + (anticolour[1] == tag)
            entering = (colour[0] == tag) + (colour[1] == tag)
            for other in range(2, len(pdg)):
                leaving += colour[other] == tag
                entering += anticolour[other] == tag
            good &= tag > 0 and leaving == 1 and entering == 1 and colour[row] != anticolour[row]
    return good


@kernel
def _complete_colours(pdg: Integers, colour: Integers, anticolour: Integers, partons: int) -> Fault:
    tags = 0
    for row in range(len(pdg)):
        tags |= colour[row] | anticolour[row]
    if tags != 0:
        return Fault.NONE if _colours_connect(pdg, colour, anticolour) else Fault.COLOURS_BROKEN
    if partons > 3:
        return Fault.COLOURS_MISSING
    _fill_colours(pdg, colour, anticolour, partons)
    return Fault.NONE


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


@kernel
def _repair_momenta(
    pdg: Integers, momentum: NDArray[np.float64], hadronic: bool, beam_energy: tuple[float, float]
) -> Fault:
    if not is_balanced(momentum):
        return Fault.IMBALANCE
    if not is_on_shell(pdg, momentum):
        return Fault.OFF_SHELL
    if max(momentum[0, 0] / beam_energy[0], momentum[1, 0] / beam_energy[1]) > 1 + _BEAM_TOLERANCE:
        return Fault.BEYOND_BEAM
    if hadronic:
        repair_collision(pdg, momentum)
    else:
        repair_annihilation(momentum)
    return Fault.NONE if momentum[1, 0] > 0 and momentum[0, 0] > 0 and momentum[2, 0] > 0 else Fault.OFF_SHELL


@kernel
def make_canonical(
    raw: EventBatch,
    hadronic: bool,
    beam_energy: tuple[float, float],
    out: EventBatch,
    jets: Integers,
    borns: NDArray[np.int8],
) -> tuple[Fault, int]:
    """Fill `out`, which needs two spare rows. Stops at the first fault, and returns it with its event."""
    for event in range(len(raw.number)):
        fault = _copy_external(raw, event, out)
        if fault != Fault.NONE:
            return fault, event
        rows = slice(out.offsets[event], out.offsets[event + 1])
        pdg = out.pdg[rows]
        born, partons = _classify(pdg, hadronic)
        borns[event], jets[event] = born.value, partons - 2
        if born == Born.UNKNOWN:
            return Fault.PROCESS, event
        if partons > MAX_HARD_PARTONS:
            return Fault.TOO_MANY_PARTONS, event
        fault = _complete_colours(pdg, out.colour[rows], out.anticolour[rows], partons)
        if fault == Fault.NONE:
            fault = _repair_momenta(pdg, out.momentum[rows], hadronic, beam_energy)
        if fault == Fault.NONE:
            fault = _check_numbers(out, event, partons - 2, hadronic)
        if fault != Fault.NONE:
            return fault, event
    return Fault.NONE, 0
