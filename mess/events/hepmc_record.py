"""The particles of HepMC events: beams, their remnants, decayed resonances and the final state."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import Beams, EventBatch, Status
from mess.events.decays import without_open_decays
from mess.kernels.jit import inline_kernel, kernel

FINAL, DECAYED, BEAM, RESONANCE = 1, 2, 4, 22  # the status codes; the last is Pythia's
MAIN_VERTEX = -1

_DOWN, _UP, _MUON, _TAU, _PROTON = 1, 2, 13, 15, 2212
_UD_DIQUARK, _UU_DIQUARK = 2101, 2203
_OWN_ANTIPARTICLES = (21, 22, 23, 25)
_MOST_ADDED = 8  # two beams, and three partons of each remnant


class Particles(NamedTuple):
    """One row a particle. Event i owns offsets[i]:offsets[i + 1], and opens with its beams."""

    offsets: NDArray[np.int64]
    pdg: NDArray[np.int64]
    status: NDArray[np.int64]
    parent: NDArray[np.int64]  # the mother's place in the event, from 1; or MAIN_VERTEX; 0 for a beam
    momentum: NDArray[np.float64]


def hepmc_particles(batch: EventBatch, beams: Beams) -> Particles:
    batch = without_open_decays(batch)
    rows = len(batch.pdg) + _MOST_ADDED * batch.size
    pdg, status, parent = np.empty((3, rows), np.int64)
    particles = Particles(np.zeros(batch.size + 1, np.int64), pdg, status, parent, np.empty((rows, 4)))
    _fill(batch, beams, _decayed_mothers(batch), np.empty(len(batch.pdg), np.int64), particles)
    return particles


def _decayed_mothers(batch: EventBatch) -> NDArray[np.int64]:
    """For each row that of its mother, if that is an intermediate particle; else -1.

    An event in which a mother follows her daughter is written without its decays.
    """
    mothers = np.full(len(batch.pdg), -1)
    if len(batch.mother) and (batch.status == Status.INTERMEDIATE).any():
        event = np.repeat(np.arange(batch.size), np.diff(batch.offsets))
        named = np.flatnonzero((batch.mother > 0) & (batch.mother <= np.diff(batch.offsets)[event]))
        row = batch.offsets[event[named]] + batch.mother[named] - 1
        mothers[named] = np.where(batch.status[row] == Status.INTERMEDIATE, row, -1)
        mothers[np.isin(event, event[mothers >= np.arange(len(mothers))])] = -1
    return mothers


@inline_kernel
def _add(out: Particles, at: int, pdg: int, status: int, parent: int) -> int:
    out.pdg[at], out.status[at], out.parent[at] = pdg, status, parent
    return at + 1


@inline_kernel
def _along_beam(out: Particles, at: int, energy: float, side: int) -> None:
    p = out.momentum[at]
    p[0], p[1], p[2], p[3] = energy, 0.0, 0.0, (1 - 2 * side) * energy


@inline_kernel
def _add_remnant(out: Particles, first: int, sign: int, parton: int) -> int:
    """What a proton (sign 1) or antiproton (-1) leaves, so that each flavour balances."""
    if sign * parton == _DOWN:
        return _add(out, first, sign * _UU_DIQUARK, FINAL, MAIN_VERTEX)
    at = _add(out, first, sign * _UD_DIQUARK, FINAL, MAIN_VERTEX)
    if sign * parton == _UP:
        return at
    at = _add(out, at, sign * _UP, FINAL, MAIN_VERTEX)
    return at if parton in _OWN_ANTIPARTICLES else _add(out, at, -parton, FINAL, MAIN_VERTEX)


@inline_kernel
def _add_remnants(out: Particles, at: int, batch: EventBatch, event: int, beams: Beams) -> int:
    for row in range(batch.offsets[event], batch.offsets[event + 1]):
        side = 0 if batch.momentum[row, 3] > 0 else 1
        if batch.status[row] == Status.INCOMING and abs(beams.pdg[side]) == _PROTON:
            first, at = at, _add_remnant(out, at, beams.pdg[side] // _PROTON, int(np.int64(batch.pdg[row])))
            left = max(beams.energy[side] - batch.momentum[row, 0], 0.0)
            for part in range(first, at):
                _along_beam(out, part, left / (at - first), side)
    return at


@inline_kernel
def _status(batch: EventBatch, row: int, end: int, mothers: NDArray[np.int64]) -> int:
    """0 for a row that is left out."""
    if batch.status[row] == Status.FINAL:
        return FINAL
    if batch.status[row] == Status.INTERMEDIATE:
        for daughter in range(row + 1, end):
            if mothers[daughter] == row:
                pdg = abs(batch.pdg[row])
                return DECAYED if pdg in (_MUON, _TAU) or 100 < pdg < 1000000 else RESONANCE
    return 0


@kernel
def _fill(
    batch: EventBatch, beams: Beams, mothers: NDArray[np.int64], place: NDArray[np.int64], out: Particles
) -> None:
    at = 0
    for event in range(len(batch.number)):
        for side in range(2):
            _along_beam(out, at, beams.energy[side], side)
            at = _add(out, at, beams.pdg[side], BEAM, 0)
        at, end = _add_remnants(out, at, batch, event, beams), batch.offsets[event + 1]
        for row in range(batch.offsets[event], end):
            status = _status(batch, row, end, mothers)
            if status:
                for axis in range(4):
                    out.momentum[at, axis] = batch.momentum[row, axis]
                parent = place[mothers[row]] if mothers[row] >= 0 else MAIN_VERTEX
                at = _add(out, at, int(np.int64(batch.pdg[row])), status, parent)
                place[row] = at - out.offsets[event]
        out.offsets[event + 1] = at
