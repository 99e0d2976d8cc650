"""Events as the tables of the Les Houches accord, for both writers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch, Status
from mess.events.header import Header
from mess.events.particles import W_BOSON, Z_BOSON, charge_thirds, is_coloured, is_lepton
from mess.kernels.jit import inline_kernel, kernel
from mess.qcd.sets import DEFAULT_PDF, DEFAULT_PDF_NUMBER

# The columns, by their names in LHEH5. An LHE file has them in the same order.
INIT_COLUMNS = (
    *("beamA", "beamB", "energyA", "energyB", "PDFgroupA", "PDFgroupB", "PDFsetA", "PDFsetB"),
    *("weightingStrategy", "numProcesses"),
)
PARTICLE_COLUMNS = (
    *("id", "status", "mother1", "mother2", "color1", "color2"),
    *("px", "py", "pz", "e", "m", "lifetime", "spin"),
)
ID, STATUS, MOTHER1, MOTHER2, COLOUR, ANTICOLOUR, PX, PY, PZ, ENERGY, MASS, LIFETIME, SPIN = range(13)

_UNKNOWN_SPIN = 9
_MASSLESS_BELOW = 1e-12  # of the squared energy: rounding


class ParticleTable(NamedTuple):
    offsets: NDArray[np.int64]
    rows: NDArray[np.float64]


def init_row(header: Header) -> list[float]:
    name = header.pdf or ""
    pdf = DEFAULT_PDF_NUMBER if name == DEFAULT_PDF else int(name) if name.isdecimal() else 0
    return [*header.beams.pdg, *map(float, header.beams.energy), 0, 0, pdf, pdf, header.weight_strategy, 1]


def particle_table(batch: EventBatch) -> ParticleTable:
    """Events that open with their incoming particles. A lone lepton pair gets its boson's line."""
    offsets = np.zeros_like(batch.offsets)
    rows = np.zeros((len(batch.pdg) + batch.size, len(PARTICLE_COLUMNS)))
    _fill(batch, offsets, rows)
    return ParticleTable(offsets, rows[: offsets[-1]])


@inline_kernel
def invariant_mass(energy: float, x: float, y: float, z: float) -> float:
    squared = energy * energy - x * x - y * y - z * z
    return np.sqrt(squared) if squared > _MASSLESS_BELOW * energy * energy else 0.0


@inline_kernel
def _add_momentum(line: NDArray[np.float64], p: NDArray[np.float64]) -> None:
    line[ENERGY] += p[0]
    for axis in range(3):
        line[PX + axis] += p[1 + axis]
    line[MASS], line[SPIN] = invariant_mass(line[ENERGY], line[PX], line[PY], line[PZ]), _UNKNOWN_SPIN


@inline_kernel
def _fill_boson(batch: EventBatch, first: int, end: int, line: NDArray[np.float64]) -> bool:
    leptons = charge = 0
    for row in range(first + 2, end):
        if batch.status[row] != Status.FINAL or not (
            is_lepton(batch.pdg[row]) or is_coloured(batch.pdg[row])
        ):
            return False
        if is_lepton(batch.pdg[row]):
            leptons, charge = leptons + 1, charge + charge_thirds(batch.pdg[row])
    if leptons != 2 or abs(charge) > 3 or is_lepton(batch.pdg[first]):
        return False
    for row in range(first + 2, end):
        if is_lepton(batch.pdg[row]):
            _add_momentum(line, batch.momentum[row])
    line[ID] = Z_BOSON if charge == 0 else W_BOSON * np.sign(charge)
    line[STATUS], line[MOTHER1], line[MOTHER2] = Status.INTERMEDIATE.value, 1, 2
    return True


@kernel
def _fill(batch: EventBatch, offsets: NDArray[np.int64], rows: NDArray[np.float64]) -> None:
    for event in range(len(batch.number)):
        first, end = batch.offsets[event], batch.offsets[event + 1]
        has_boson = end - first > 2 and _fill_boson(batch, first, end, rows[offsets[event] + 2])
        for row in range(first, end):
            line = rows[offsets[event] + row - first + (has_boson and row >= first + 2)]
            line[ID], line[STATUS] = batch.pdg[row], batch.status[row]
            line[COLOUR], line[ANTICOLOUR] = batch.colour[row], batch.anticolour[row]
            mother = batch.mother[row] if len(batch.mother) == len(batch.pdg) and not has_boson else 0
            if has_boson and is_lepton(batch.pdg[row]):
                mother = 3
            if batch.status[row] != Status.INCOMING:
                line[MOTHER1], line[MOTHER2] = (mother, mother) if mother > 2 else (1, 2)
            _add_momentum(line, batch.momentum[row])
        offsets[event + 1] = offsets[event] + end - first + has_boson
