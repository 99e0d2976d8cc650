"""Streaming Les Houches event files, versions 1 to 3."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

from mess.events.batch import EventBatch, blank_batch, with_more_rows
from mess.events.lhe_header import read_preamble
from mess.events.lhe_parser import Stop, parse_events
from mess.events.sample import MAX_PARTICLES, Sample
from mess.events.streams import read_blocks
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
}


class LheSample(Sample):
    def __init__(self, path: Path) -> None:
        self.path = path
        self.header, self.weights_in_pb, self._events_start = read_preamble(read_blocks(path), path)

    def batches(self, size: int = 4096, limit: int | None = None) -> Iterator[EventBatch]:
        reader = _Reader(self.path, self._events_start)
        while not reader.finished and (limit is None or reader.events < limit):
            batch = reader.read(size if limit is None else min(size, limit - reader.events))
            if batch.size:
                yield batch
            elif not reader.events:
                raise InputError(f"{self.path}: the file has no events")


class _Reader:
    """Feeds the parser with text, and with room for particles."""

    def __init__(self, path: Path, start: int) -> None:
        self.path = path
        self.events = 0
        self.finished = False
        self._particles_an_event = 8.0
        self._blocks = read_blocks(path)
        block = b""
        while start >= len(block) and (following := next(self._blocks, b"")):
            start, block = start - len(block), following
        self._text, self._at = block[start:] + b"\0", 0

    def read(self, size: int) -> EventBatch:
        batch, count = blank_batch(size, math.ceil(size * self._particles_an_event)), 0
        while not self.finished and count < size:
            stop, self._at, count = parse_events(as_text(self._text), self._at, batch, count)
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
        return batch.head(count)

    def _extend_text(self, event: int) -> None:
        rest = self._text[self._at : -1]
        if len(rest) > MAX_EVENT_BYTES:
            raise event_error(self.path, event, f"it is longer than the limit of {MAX_EVENT_BYTES >> 20} MiB")
        if not (block := next(self._blocks, b"")):
            cause = "inside this event" if b"<event" in rest else "before it, with no </LesHouchesEvents>"
            raise event_error(self.path, event, f"the file is cut short {cause}")
        self._text, self._at = b"".join((rest, block, b"\0")), 0

    def _finish(self) -> None:
        """Reading to the end also verifies a gzip file's checksum."""
        for block in itertools.chain([self._text[self._at :]], self._blocks):
            if b"</event>" in block:
                raise InputError(f"{self.path}: events follow </LesHouchesEvents>: give joined files apart")
        self.finished = True
