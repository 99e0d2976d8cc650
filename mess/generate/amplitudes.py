"""Squared amplitudes of a ring, summed over helicities and colours and averaged over incoming ones.

One pass gives 32 helicity amplitudes: eight lanes, two lepton helicities, and the mirror image of each.
That is all of them up to three jets. Beyond, the passes are numbered by a `pattern`, and each is an unbiased
estimate of the sum.
"""

import numpy as np

from mess.generate.currents import RESULT, RIGHT_HANDED, TABLE_SHAPE, recurse, set_wave_functions
from mess.generate.lanes import LANES
from mess.generate.ring import GLUON, RING, copy, rotate
from mess.kernels.jit import Record, inline_kernel, kernel, record_type

COLOURS = 3.0
HELICITIES = 4 * LANES

WORK = record_type(
    table=(np.float64, TABLE_SHAPE),
    line=(np.complex128, HELICITIES),  # with the boson on one line
    first=(np.float64, HELICITIES),  # the squares with the boson on the ring's first line
    incoherent=(np.float64, HELICITIES),  # the squares, summed over the lines
    flow=(np.complex128, HELICITIES),  # summed over the lines
    other_flow=(np.complex128, HELICITIES),
    turned=RING,
    exchanged=RING,
)
# Any two of these take their four combinations equally often, and the first three all eight.
LANE_BITS = (0b10101010, 0b11001100, 0b11110000, 0b10010110, 0b01100110, 0b01011010, 0b00111100)


def new_work(kind: np.dtype = WORK) -> Record:
    """Scratch space for amplitudes, aligned for vector loads."""
    memory = np.zeros(kind.itemsize + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + kind.itemsize].view(kind)[0]


@kernel
def diagonal_factor(partons: int) -> float:
    """A flow's colour factor over N^(gluons + quark pairs). It is exact for up to three partons."""
    return 1 - 1 / COLOURS**2 if partons > 2 else 1.0


@kernel
def set_helicities(ring: Record, pattern: int) -> float:
    """Choose one pass, and return its factor: colours, averages, and the share of helicities left out."""
    ring.partons[0].helicity = RIGHT_HANDED
    free, factor = 0, COLOURS / (4 * LANES) * diagonal_factor(ring.length)
    for k in range(ring.length):
        parton = ring.partons[k]
        if parton.beam:
            factor /= COLOURS**2 - 1 if parton.flavour == GLUON else COLOURS
        if k > 0 and parton.flavour >= 0:
            flipped = (pattern << 3) >> free & 1
            parton.helicity = LANE_BITS[free % len(LANE_BITS)] ^ (flipped * RIGHT_HANDED)
            free, factor = free + 1, factor * 2 * COLOURS
    return factor


@inline_kernel
def abs2(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@kernel
def couple_boson(work: Record, model: Record, ring: Record) -> None:
    """Fill `work.line` from the recursion's result, with the boson's couplings and propagator."""
    quark = ring.partons[0]
    photon = model.photon[quark.flavour] / ring.boson_mass2
    resonance = complex(ring.boson_mass2 - model.mass2, -model.mass_width)
    resonance *= 1 / abs2(resonance)
    for n in range(HELICITIES):
        lane, lepton, mirror = n % LANES, n // LANES % 2, n // (2 * LANES)
        coupling = model.massive[quark.flavour, (quark.helicity >> lane & 1) ^ mirror, lepton ^ mirror]
        real, imaginary = work.table[RESULT + lepton, lane], work.table[RESULT + lepton, LANES + lane]
        work.line[n] = (photon + coupling * resonance) * complex(real, -imaginary if mirror else imaginary)


@inline_kernel
def _couples(model: Record, ring: Record) -> bool:
    """Whether the flavours let the boson couple to the first line, and gluons to the others."""
    for k in range(1, ring.length - 1):
        if ring.partons[k].flavour < 0 and ring.partons[k + 1].flavour != -ring.partons[k].flavour:
            return False
    return model.partner[ring.partons[0].flavour] == ring.partons[ring.length - 1].flavour


@kernel
def flow_square(work: Record, model: Record, ring: Record) -> float:
    """Fill `work.flow` with the boson on every line, and return the sum of squares."""
    for n in range(HELICITIES):
        work.flow[n] = work.first[n] = work.incoherent[n] = 0.0
    for start in range(ring.length):
        if ring.partons[start].flavour > 0:
            rotate(ring, start, work.turned)
            if _couples(model, work.turned):
                set_wave_functions(work.table, work.turned)
                recurse(work.table, work.turned)
                couple_boson(work, model, work.turned)
                for n in range(HELICITIES):
                    work.flow[n] += work.line[n]
                    work.incoherent[n] += abs2(work.line[n])
                    work.first[n] += abs2(work.line[n]) if start == 0 else 0.0
    total = 0.0
    for n in range(HELICITIES):
        total += abs2(work.flow[n])
    return total


@kernel
def first_line_share(work: Record) -> float:
    """The part of the last `flow_square` that falls to the ring as written, and not to its rotations."""
    total = 0.0
    for n in range(HELICITIES):
        if work.first[n] > 0:
            total += abs2(work.flow[n]) * work.first[n] / work.incoherent[n]
    return total


@kernel
def two_jet_squares(work: Record, model: Record, ring: Record) -> tuple[float, float]:
    """For four partons, the sum over both colour flows: at leading colour, and exact.

    The other flow has the gluons exchanged, or the antiquarks. `work` is left as after `flow_square`.
    """
    gluons = ring.partons[1].flavour == GLUON
    other = 2 if gluons else 3
    copy(ring, work.exchanged)
    work.exchanged.partons[1], work.exchanged.partons[other] = ring.partons[other], ring.partons[1]
    leading = flow_square(work, model, work.exchanged)
    for n in range(HELICITIES):
        work.other_flow[n] = work.flow[n]
    leading += flow_square(work, model, ring)
    overlap = 0.0
    for n in range(HELICITIES):
        if gluons or ring.partons[2].helicity >> n % LANES & 1:  # Only quarks of equal helicity interfere.
            overlap += 2 * (work.flow[n] * work.other_flow[n].conjugate()).real
    return leading, leading - (leading + overlap) / COLOURS**2 if gluons else leading + overlap / COLOURS
