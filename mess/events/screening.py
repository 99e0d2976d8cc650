"""Kernels that screen a file's events for what is out of reach, and sort them into kinds.

Events of one kind have the same resonances, singlets and heavy quarks, and as many gluons and light quarks.
Python then looks at one event of each kind.
"""

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch, Status
from mess.events.faults import Fault
from mess.events.particles import (
    BOTTOM,
    ELECTRON,
    HIGGS,
    PHOTON,
    TOP,
    charge_thirds,
    is_lepton,
    is_parton,
    is_quark,
    is_standard,
)
from mess.kernels.jit import inline_kernel, kernel

HARD_SYSTEM = -1
ALL_LINES = -1  # a set of an event's lines has one bit for each place
_LAST_PLACE = 62
_IGNORED_STATUSES = (-2, 3, -9)  # a spacelike line, a line that only documents, and a beam
_BITS_A_FLAVOUR = 8
_SUPERPARTNERS, _GLUINO, _LEPTOQUARK = 1_000_000, 1_000_021, 42


@inline_kernel
def owner(raw: EventBatch, event: int, place: int, lines: int) -> int:
    """The place, from 0, of the nearest of these resonance lines that a particle descends from."""
    first, size = raw.offsets[event], raw.offsets[event + 1] - raw.offsets[event]
    for _ in range(size if len(raw.mother) == len(raw.pdg) else 0):
        place = raw.mother[first + place] - 1
        if (
            not 0 <= place < size
            or raw.status[first + place] < 0
            or raw.status[first + place] == Status.FINAL
        ):
            break
        if raw.status[first + place] == Status.INTERMEDIATE and lines >> place & 1:
            return int(place)
    return HARD_SYSTEM


@inline_kernel
def _is_coloured_new(raw: EventBatch, row: int) -> bool:
    code = abs(raw.pdg[row])
    if is_standard(raw.pdg[row]):
        return False
    known = 0 < code % _SUPERPARTNERS <= TOP + 2 or code in (_GLUINO, _LEPTOQUARK)
    tagged = raw.colour[row] != 0 or raw.anticolour[row] != 0
    return bool(tagged or (known and code < 3 * _SUPERPARTNERS))


@inline_kernel
def _beam_fault(forward: int, backward: int, hadronic: bool) -> Fault:
    if forward == PHOTON or backward == PHOTON:
        return Fault.PHOTON_BEAM
    if (is_lepton(forward) and is_parton(backward)) or (is_parton(forward) and is_lepton(backward)):
        return Fault.DEEP_INELASTIC
    if hadronic:
        return Fault.NONE if is_parton(forward) and is_parton(backward) else Fault.BEAMS
    return Fault.NONE if is_lepton(forward) and forward == -backward else Fault.BEAMS


@inline_kernel
def _line_fault(raw: EventBatch, event: int, hadronic: bool) -> Fault:
    first, forward, backward, along, against = raw.offsets[event], 0, 0, 0, 0
    for row in range(first, raw.offsets[event + 1]):
        status = raw.status[row]
        if status == Status.INCOMING and raw.momentum[row, 3] > 0:
            forward, along = raw.pdg[row], along + 1
        elif status == Status.INCOMING:
            backward, against = raw.pdg[row], against + 1
        elif status == Status.FINAL or status == Status.INTERMEDIATE:
            if _is_coloured_new(raw, row):
                return Fault.COLOURED_NEW
            if status == Status.INTERMEDIATE and row - first > _LAST_PLACE:
                return Fault.TOO_MANY_ROWS
        elif int(status) not in _IGNORED_STATUSES:
            return Fault.STATUS
    return _beam_fault(forward, backward, hadronic) if along == 1 and against == 1 else Fault.INCOMING


@inline_kernel
def _conservation(raw: EventBatch, event: int) -> tuple[Fault, bool]:
    """Also tells whether each quark flavour is conserved."""
    charge = quark_number = flavours = families = 0
    standard, higgs = True, False  # a Higgs boson's decay may change the lepton family
    for row in range(raw.offsets[event], raw.offsets[event + 1]):
        code, status = int(raw.pdg[row]), int(raw.status[row])
        if abs(status) == 1:
            outgoing = status if code > 0 else -status
            charge += status * charge_thirds(code)
            if abs(code) <= TOP:
                quark_number += outgoing
                flavours += outgoing << (_BITS_A_FLAVOUR * (TOP - abs(code)))
            elif is_lepton(code):
                families += outgoing << (_BITS_A_FLAVOUR * ((abs(code) - ELECTRON) // 2))
        if abs(status) == 1 or status == Status.INTERMEDIATE:
            standard &= is_standard(code)
            higgs |= code == HIGGS
            if code == 0:
                return Fault.PROCESS, False
    if quark_number != 0:
        return Fault.JUNCTION if quark_number % 3 == 0 else Fault.PROCESS, False
    violated = standard and (charge != 0 or (families != 0 and not higgs))
    return Fault.PROCESS if violated else Fault.NONE, flavours == 0


@inline_kernel
def _mixed(number: int) -> np.uint64:
    bits = (np.uint64(number) ^ (np.uint64(number) >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.uint64(bits ^ (bits >> np.uint64(32)))


@inline_kernel
def _key(raw: EventBatch, event: int, keeps_flavour: bool) -> np.uint64:
    """A hash of the event's kind. Its lowest bit is `keeps_flavour`."""
    first, key = raw.offsets[event], np.uint64(0)
    for row in range(first, raw.offsets[event + 1]):
        code, status = int(raw.pdg[row]), int(raw.status[row])
        if is_quark(code) and (abs(code) < BOTTOM or status == Status.INCOMING):
            code = 1
        line = row - first if status == Status.INTERMEDIATE else 0
        mother = owner(raw, event, row - first, ALL_LINES) + 1
        key += _mixed((code & 0xFFFFFFFF) << 24 | (status & 0xFF) << 16 | line << 8 | mother)
    return np.uint64(key << np.uint64(1) | np.uint64(keeps_flavour))


@kernel
def screen(
    raw: EventBatch,
    hadronic: bool,
    kinds: NDArray[np.int64],
    keys: NDArray[np.uint64],
    firsts: NDArray[np.int64],
) -> tuple[Fault, int]:
    """Fill in each event's kind, and each kind's key and first event.

    Returns the number of kinds, or stops at the first fault and returns it with its event.
    """
    count = 0
    for event in range(len(raw.number)):
        fault = _line_fault(raw, event, hadronic)
        if fault != Fault.NONE:
            return fault, event
        fault, keeps_flavour = _conservation(raw, event)
        if fault != Fault.NONE:
            return fault, event
        key, kind = _key(raw, event, keeps_flavour), 0
        while kind < count and keys[kind] != key:
            kind += 1
        if kind == count:
            keys[kind], firsts[kind], count = key, event, count + 1
        kinds[event] = kind
    return Fault.NONE, count


@kernel
def fill_owners(raw: EventBatch, event: int, owners: NDArray[np.int64]) -> None:
    for place in range(len(owners)):
        owners[place] = owner(raw, event, place, ALL_LINES)
