"""Streaming Les Houches event files, versions 1 to 3."""

import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from mess.events.batch import blank_batch, with_more_rows
from mess.events.lhe_header import read_preamble
from mess.events.lhe_parser import MAX_PARTICLES, Stop, parse_batch
from mess.events.lhe_weights import weight_columns
from mess.events.sample import Rows, Sample
from mess.events.streams import read_blocks, read_range
from mess.events.text import as_text
from mess.kernels.errors import InputError, event_error

MAX_EVENT_BYTES = 8 << 20  # and so of any line after the header

_CAUSES = {
    Stop.BAD_EVENT_LINE: "its first line is not six finite numbers",
    Stop.BAD_PARTICLE_LINE: "a particle line is missing or cannot be read",
    Stop.TOO_MANY_PARTICLES: f"it has more than the limit of {MAX_PARTICLES} particles",
    Stop.NOT_CLOSED: "it has no </event> before",
    Stop.STRAY_PARTICLE: "it has more particle lines than it announces",
    Stop.NOT_OPENED: "it has no <event> before",
    Stop.SECOND_INIT: "a second <init> block stands before it: give joined files apart",
}


class LheSample(Sample):
    def __init__(self, path: Path) -> None:
        self.path = path
        self.header, self.weights_in_pb, self._events_start = read_preamble(read_blocks(path), path)

    def rows(self, size: int, limit: int | None = None, weights: Sequence[str] = ()) -> Iterator[Rows]:
        reader = _Reader(self, read_blocks(self.path), 0, weights)
        reader.skip_to(self._events_start)
        while not reader.finished and (limit is None or reader.events < limit):
            rows = reader.read(size if limit is None else min(size, limit - reader.events))
            if rows.events.size:
                yield rows

    def rows_at(self, numbers: range, span: range, weights: Sequence[str] = ()) -> Rows:
        reader = _Reader(self, read_range(self.path, span), numbers.start, weights)
        return reader.read(len(numbers))


class _Reader:
    """Feeds the parser with text, and with room for particles."""

    def __init__(self, sample: Sample, blocks: Iterator[bytes], first: int, weights: Sequence[str]) -> None:
        self.path, self.events, self.finished = sample.path, first, False
        self._named, self._columns = weight_columns(sample.header.weight_names, weights), len(weights)
        self._particles_an_event = 8.0
        self._blocks, self._text, self._at = blocks, b"\0", 0
        self._passed = 0  # bytes before the present text

    def skip_to(self, start: int) -> None:
        self._passed, block = start, b""
        while start >= len(block) and (following := next(self._blocks, b"")):
            start, block = start - len(block), following
        self._text = block[start:] + b"\0"

    def read(self, size: int) -> Rows:
        batch = blank_batch(size, math.ceil(size * self._particles_an_event))._replace(
            subprocess=np.empty(size, np.int32), variations=np.full((size, self._columns), np.nan)
        )
        starts, count = np.empty(size, np.int64), 0
        while not self.finished and count < size:
            before = count
            stop, self._at, count = parse_batch(
                as_text(self._text), self._at, batch, count, self._named, starts
            )
            starts[before:count] += self._passed
            if stop == Stop.TEXT_USED_UP:
                self._extend_text(self.events + count)
            elif stop == Stop.NO_ROOM_FOR_PARTICLES:
                batch = with_more_rows(batch, MAX_PARTICLES)
            elif stop == Stop.FILE_END:
                self._finish()
            elif stop != Stop.BATCH_FULL:
                line = self._text[self._at : self._at + 200].splitlines()[0].decode("latin-1")
                raise event_error(
                    self.path, self.events + count, f"{_CAUSES[stop]}: {' '.join(line.split())!a}"
                )
        batch.number[:] += self.events
        self.events += count
        self._particles_an_event = 1.1 * batch.offsets[count] / max(count, 1)
        if not self._columns:
            batch = batch._replace(variations=np.empty((0, 0)))
        return Rows(batch.head(count), starts[:count])

    def _extend_text(self, event: int) -> None:
        rest = self._text[self._at : -1]
        if len(rest) > MAX_EVENT_BYTES:
            raise event_error(self.path, event, f"it is longer than the limit of {MAX_EVENT_BYTES >> 20} MiB")
        if not (block := next(self._blocks, b"")):
            cause = "inside this event" if b"<event" in rest else "before it, with no </LesHouchesEvents>"
            raise event_error(self.path, event, f"the file is cut short {cause}")
        self._passed += self._at
        self._text, self._at = b"".join((rest, block, b"\0")), 0

    def _finish(self) -> None:
        """Reading to the end also verifies a compressed file's checksum."""
        for block in itertools.chain([self._text[self._at :]], self._blocks):
            if b"</event>" in block:
                raise InputError(f"{self.path}: events follow </LesHouchesEvents>: give joined files apart")
        self.finished = True
