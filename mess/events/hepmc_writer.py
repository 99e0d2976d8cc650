"""Writing HepMC3 text. It is compiled, since building events through pyhepmc costs far more than merging."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mess import __version__
from mess.events.batch import NO_POPULATION, Beams, EventBatch, Status
from mess.events.hepmc_record import FINAL, Particles, hepmc_particles
from mess.events.hepmc_totals import RunningTotals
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
from mess.kernels.errors import InputError, InputWarning
from mess.kernels.jit import inline_kernel, kernel

NOMINAL = "Default"
# Rivet takes a lone weight for an unnamed one. The prefix is the field's for a weight that is no variation.
UNIT_WEIGHT = "EXTRA__unit"

_SHARED_NUMBERS = (
    "showers of one hard event share their HepMC event number. Rivet 4.1 then fills histograms of whole "
    "numbers, such as jet multiplicities, wrongly: use `mess rivet`, or set RIVET_IGNORE_EVTGROUPS=1"
)
_EVENT, _PARTICLE = b"EP"
_WEIGHTS, _CROSS_SECTION = as_text(b"\nU GEV MM\nW"), as_text(b"\nA 0 GenCrossSection")
_PDF, _VERTEX = as_text(b"\nA 0 GenPdfInfo"), as_text(b"V -1 0 [1,2]\n")
_SAMPLE, _POPULATIONS, _POPULATION = (
    as_text(f"\nA 0 mess_{name}".encode()) for name in ("sample", "populations", "population")
)
_LINE_BYTES = 10 * NUMBER_WIDTH
_OPENING_LINES = 4  # as much room as an event takes before its particles, but for its weights
_MASSLESS_BELOW = 1e-12  # of the squared energy: rounding
_PDF_FIELDS = 9


def weight_labels(names: Sequence[str]) -> list[str]:
    """The names as HepMC and YODA files hold them: what would break those formats becomes _."""
    labels = [re.sub(r"[^\w.,:=+@()-]+", "_", name.strip(), flags=re.ASCII) for name in names]
    for label, count in Counter([NOMINAL, "", *labels]).items():
        if count > 1:
            raise InputError(f"the name {label!r} of a weight is empty, taken twice, or the nominal one's")
    return labels


class _Openings(NamedTuple):
    """One row an event."""

    number: NDArray[np.int64]
    so_far: NDArray[np.int64]  # events
    sample: NDArray[np.int64]
    populations: NDArray[np.int64]
    population: NDArray[np.int64]
    pdf: NDArray[np.float64]  # the fields of GenPdfInfo; the first is 0 if there are none
    # One column a weight.
    weights: NDArray[np.float64]
    cross_section: NDArray[np.float64]
    error: NDArray[np.float64]


class HepmcWriter:
    """Each event has one vertex from the beams, and one for each decay. Weights are in pb.

    A proton leaves a remnant along its beam, which balances momentum and flavour.
    If `plain`, each event has a number of its own, and a lone weight gets no UNIT_WEIGHT beside it.
    """

    def __init__(
        self, stream: IO[bytes], beams: Beams, weight_names: Sequence[str] = (), plain: bool = False
    ) -> None:
        self._stream, self._plain, self._variations = stream, plain, len(weight_names)
        self._names = [NOMINAL, *(weight_labels(weight_names) if weight_names or plain else [UNIT_WEIGHT])]
        self._beams = Beams(
            (int(beams.pdg[0]), int(beams.pdg[1])), (float(beams.energy[0]), float(beams.energy[1]))
        )
        self._number = self._events = 0
        self._totals, self._sum_squares, self._error = RunningTotals(), 0.0, 0.0
        stream.write(b"HepMC::Version 3.02.05\nHepMC::Asciiv3-START_EVENT_LISTING\n")
        stream.write(b"W " + "\\|".join(self._names).encode() + b"\n")
        stream.write(f"T MESS\\|{__version__}\\|sector shower with CKKW-L merging\n".encode())

    def write(
        self,
        batch: EventBatch,
        sample: ArrayLike = 0,
        populations: ArrayLike = 0,
        progress: ArrayLike | None = None,
        hard: EventBatch | None = None,
    ) -> None:
        """`sample`, `populations` and `progress` hold one value, or one an event.

        Neighbours with equal number and sample are one hard event, and share their number in the file.
        `progress` is the share of the run's hard events consumed so far. An event's cross section is the
        sum of the weights so far over that share. `hard` holds, event for event, the unshowered one,
        whose incoming partons and scale GenPdfInfo states; without it, it states those of `batch`.
        """
        if not batch.size:
            return
        pdf = _pdf_info(batch if hard is None else hard, self._beams)
        openings = self._openings(batch, sample, populations, 1.0 if progress is None else progress, pdf)
        particles = hepmc_particles(batch, self._beams)
        lines = particles.offsets[-1] + _OPENING_LINES * batch.size
        text = np.empty(_LINE_BYTES * lines + 3 * NUMBER_WIDTH * openings.weights.size, np.uint8)
        self._stream.write(text[: _format_events(openings, particles, text)].data)

    @property
    def correlation(self) -> float:
        """The cross section's error so far, over what it would be if all events were independent."""
        return self._error / self._sum_squares**0.5 if self._sum_squares else 1.0

    def finish(self) -> None:
        self._stream.write(b"HepMC::Asciiv3-END_EVENT_LISTING\n\n")

    def _weights(self, batch: EventBatch) -> NDArray[np.float64]:
        others = batch.variations if self._variations else np.ones((batch.size, len(self._names) - 1))
        weights = np.column_stack([batch.weight, others]) if len(others) else batch.weight[:, np.newaxis]
        if weights.shape[1] != len(self._names):
            raise ValueError(f"{len(self._names)} weights are named, but the events have {weights.shape[1]}")
        return np.ascontiguousarray(weights, np.float64)

    def _openings(
        self,
        batch: EventBatch,
        sample: ArrayLike,
        populations: ArrayLike,
        progress: ArrayLike,
        pdf: NDArray[np.float64],
    ) -> _Openings:
        source, sizes, population = (
            np.full(batch.size, column, np.int64) for column in (sample, populations, batch.population)
        )
        weights, share = self._weights(batch), np.full(batch.size, progress, np.float64)[:, np.newaxis]
        opens = _opens_group(batch.number, source, weights)
        count = self._events + 1 + np.arange(batch.size)
        number = count if self._plain else self._number + np.cumsum(opens)
        if number[-1] < count[-1] and self._number == self._events:
            warnings.warn(_SHARED_NUMBERS, InputWarning, stacklevel=3)
        self._number, self._events = number[-1], count[-1]
        if len(pdf) != batch.size or not (share > 0).all():
            raise ValueError("each event needs one hard event, and a progress above 0")
        total, error = self._totals.add(weights, opens, source, population, sizes)
        self._sum_squares += float(np.square(batch.weight).sum())
        self._error = float(error[-1, 0])
        return _Openings(number, count, source, sizes, population, pdf, weights, total / share, error / share)


def _opens_group(
    number: NDArray[np.int64], source: NDArray[np.int64], weights: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """Showers of one hard event are a group, unless they have no weight in common, as a k_R's forks."""
    opens = np.append(True, (np.diff(number) != 0) | (np.diff(source) != 0))
    carriers = np.add.reduceat(weights != 0, np.flatnonzero(opens), dtype=np.int64)
    return opens | (carriers.max(axis=1) < 2)[np.cumsum(opens) - 1]


def _pdf_info(batch: EventBatch, beams: Beams) -> NDArray[np.float64]:
    """Flavours, momentum fractions and scale. The densities and the set's number stay 0, for unknown."""
    fields = np.zeros((batch.size, _PDF_FIELDS))
    if max(map(abs, beams.pdg)) > 100:
        rows = np.flatnonzero(batch.status == Status.INCOMING)
        event, side = np.searchsorted(batch.offsets, rows, "right") - 1, 1 * (batch.momentum[rows, 3] <= 0)
        fields[event, side] = batch.pdg[rows]
        fields[event, 2 + side] = batch.momentum[rows, 0] / np.take(beams.energy, side)
        fields[:, 4] = batch.scale
    return fields


@inline_kernel
def _write_particle(text: Text, at: int, particles: Particles, row: int, place: int) -> int:
    at = write_byte(text, at, _PARTICLE)
    for integer in (place, particles.parent[row], particles.pdg[row]):
        at = write_integer(text, at, integer)
    energy, x, y, z = particles.momentum[row]
    squared = energy * energy - x * x - y * y - z * z
    for value in (x, y, z, energy, np.sqrt(squared) if squared > _MASSLESS_BELOW * energy * energy else 0.0):
        at = write_number(text, at, value)
    return write_byte(text, write_integer(text, at, particles.status[row]), NEWLINE)


@inline_kernel
def _write_weights(text: Text, at: int, openings: _Openings, event: int) -> int:
    at = write_word(text, at, _WEIGHTS)
    for weight in openings.weights[event]:
        at = write_number(text, at, weight)
    at = write_word(text, at, _CROSS_SECTION)
    for column in range(openings.weights.shape[1]):
        at = write_number(text, at, openings.cross_section[event, column])
        at = write_number(text, at, openings.error[event, column])
        if column == 0:  # the events accepted, and attempted
            at = write_integer(text, write_integer(text, at, openings.so_far[event]), openings.so_far[event])
    return at


@inline_kernel
def _write_attributes(text: Text, at: int, openings: _Openings, event: int) -> int:
    if openings.pdf[event, 0] != 0:
        at = write_word(text, at, _PDF)
        for value in openings.pdf[event]:
            at = write_number(text, at, value)
    if openings.population[event] != NO_POPULATION:
        at = write_integer(text, write_word(text, at, _SAMPLE), openings.sample[event])
        at = write_integer(text, write_word(text, at, _POPULATIONS), openings.populations[event])
        at = write_integer(text, write_word(text, at, _POPULATION), openings.population[event])
    return write_byte(text, at, NEWLINE)


@kernel
def _format_events(openings: _Openings, particles: Particles, text: Text) -> int:
    at = 0
    for event in range(len(openings.number)):
        first, end, vertices = particles.offsets[event], particles.offsets[event + 1], 1
        for status in particles.status[first + 2 : end]:
            vertices += status != FINAL
        at = write_byte(text, at, _EVENT)
        for integer in (openings.number[event], vertices, end - first):
            at = write_integer(text, at, integer)
        at = _write_attributes(text, _write_weights(text, at, openings, event), openings, event)
        for row in range(first, end):
            at = _write_particle(text, at, particles, row, row - first + 1)
            if row == first + 1:
                at = write_word(text, at, _VERTEX)
    return at
