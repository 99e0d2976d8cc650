"""Writing HepMC3 text. It is compiled, since building events through pyhepmc costs far more than merging."""

from typing import IO

import numpy as np
from numpy.typing import NDArray

from mess import __version__
from mess.events.batch import NO_POPULATION, Beams, EventBatch, Status
from mess.events.lhe_writer import hard_event_weights
from mess.events.particles import PROTON
from mess.events.tables import invariant_mass
from mess.events.text import (
    NEWLINE,
    NUMBER_WIDTH,
    Text,
    as_text,
    write_byte,
    write_integer,
    write_number,
    write_word,
)
from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.vectors import Vector

_EVENT, _PARTICLE = b"EP"
_UNITS_AND_WEIGHT, _CROSS_SECTION = as_text(b"\nU GEV MM\nW"), as_text(b"\nA 0 GenCrossSection")
_VERTEX = as_text(b"V -1 0 [1,2]\n")
_BEAM_STATUS, _FINAL_STATUS = 4, 1
_DIQUARK = 2101
_LINE_BYTES = 10 * NUMBER_WIDTH
_RUNNING = record_type(number=np.int64, events=np.int64, cross_section=np.float64, error=np.float64)


class HepmcWriter:
    """Each event is one vertex, from the beams to the final particles.

    A hadron leaves a remnant along its beam, which balances the momentum.
    Weights are in pb. An event's cross section is the sum of the weights so far, so the last is the total.
    Repeated showers of one hard event share their event number.
    """

    def __init__(self, stream: IO[bytes], beams: Beams) -> None:
        self._stream = stream
        self._beams = Beams(
            (int(beams.pdg[0]), int(beams.pdg[1])), (float(beams.energy[0]), float(beams.energy[1]))
        )
        self._number = self._events = 0
        self._sum = self._sum_squares = 0.0
        stream.write(b"HepMC::Version 3.02.05\nHepMC::Asciiv3-START_EVENT_LISTING\nW Weight\n")
        stream.write(f"T MESS\\|{__version__}\\|sector shower with CKKW-L merging\n".encode())

    def write(self, batch: EventBatch, sample: int = 0, populations: int = 0) -> None:
        if not batch.size:
            return
        hard_event = np.cumsum(np.diff(batch.number, prepend=-1) != 0) - 1
        sum_squares = self._sum_squares + np.cumsum(np.square(hard_event_weights(batch)))
        running = np.empty(batch.size, _RUNNING)
        running["number"] = self._number + 1 + hard_event
        running["events"] = self._events + 1 + np.arange(batch.size)
        running["cross_section"] = np.cumsum(np.concatenate(([self._sum], batch.weight)))[1:]
        running["error"] = np.sqrt(sum_squares[hard_event])
        self._number, self._events, self._sum, _ = running[-1].item()
        self._sum_squares = sum_squares[-1]
        text = np.empty(_LINE_BYTES * (len(batch.pdg) + 6 * batch.size), np.uint8)
        origin = f"\nA 0 mess_sample {sample}\nA 0 mess_populations {populations}\nA 0 mess_population"
        length = _format_events(batch, running, self._beams, as_text(origin.encode()), text)
        self._stream.write(text[:length].data)

    def finish(self) -> None:
        self._stream.write(b"HepMC::Asciiv3-END_EVENT_LISTING\n\n")


@kernel
def _write_particle(text: Text, at: int, index: int, pdg: int, p: Vector, status: int) -> int:
    at = write_byte(text, at, _PARTICLE)
    for integer in (index, 0 if status == _BEAM_STATUS else -1, np.int64(pdg)):
        at = write_integer(text, at, int(integer))
    for value in (p.x, p.y, p.z, p.e, invariant_mass(p.e, p.x, p.y, p.z), float(status)):
        at = write_number(text, at, value)
    return write_byte(text, at, NEWLINE)


@inline_kernel
def _write_opening(text: Text, at: int, particles: int, weight: float, so_far: Record) -> int:
    at = write_byte(text, at, _EVENT)
    for integer in (so_far.number, 1, particles):
        at = write_integer(text, at, integer)
    at = write_number(text, write_word(text, at, _UNITS_AND_WEIGHT), weight)
    at = write_word(text, at, _CROSS_SECTION)
    at = write_number(text, write_number(text, at, so_far.cross_section), so_far.error)
    return write_integer(text, write_integer(text, at, so_far.events), so_far.events)


@inline_kernel
def _along_beam(energy: float, side: int) -> Vector:
    return Vector(energy, 0.0, 0.0, (1 - 2 * side) * energy)


@inline_kernel
def _write_particles(text: Text, at: int, batch: EventBatch, event: int, beams: Beams) -> int:
    for side in range(2):
        beam = _along_beam(beams.energy[side], side)
        at = _write_particle(text, at, side + 1, beams.pdg[side], beam, _BEAM_STATUS)
    at, index = write_word(text, at, _VERTEX), 2
    for row in range(batch.offsets[event], batch.offsets[event + 1]):
        energy, x, y, z = batch.momentum[row]
        pdg, p, side = np.int64(batch.pdg[row]), Vector(energy, x, y, z), 0 if z > 0 else 1
        if batch.status[row] == Status.INCOMING and abs(beams.pdg[side]) == PROTON:
            pdg = _DIQUARK * np.sign(beams.pdg[side])
            p = _along_beam(max(beams.energy[side] - energy, 0.0), side)
        elif batch.status[row] != Status.FINAL:
            continue
        index += 1
        at = _write_particle(text, at, index, int(pdg), p, _FINAL_STATUS)
    return at


@kernel
def _format_events(
    batch: EventBatch, running: NDArray[np.void], beams: Beams, origin: Text, text: Text
) -> int:
    at, hadronic = 0, abs(beams.pdg[0]) == PROTON
    for event in range(len(batch.number)):
        particles = 2
        for status in batch.status[batch.offsets[event] : batch.offsets[event + 1]]:
            particles += status == Status.FINAL or (hadronic and status == Status.INCOMING)
        at = _write_opening(text, at, particles, batch.weight[event], running[event])
        if batch.population[event] != NO_POPULATION:
            at = write_number(text, write_word(text, at, origin), float(batch.population[event]))
        at = _write_particles(text, write_byte(text, at, NEWLINE), batch, event, beams)
    return at
