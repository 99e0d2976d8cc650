"""Writing Les Houches event files."""

import dataclasses
import math
import pickle
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess import __version__
from mess.events.batch import NO_POPULATION, EventBatch
from mess.events.description import encode_description
from mess.events.header import Header
from mess.events.hepmc_writer import weight_labels
from mess.events.tables import PARTICLE_COLUMNS, ParticleTable, init_row, particle_table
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
from mess.kernels.jit import inline_kernel, kernel
from mess.qcd.electroweak import ALPHA

_OPEN, _OPENED, _CLOSE = map(as_text, (b"<event", b">\n", b"</event>\n"))
_TRIALS, _POPULATION = as_text(b" trials="), as_text(b" population=")
_QUOTE = ord('"')
_LINE_BYTES = NUMBER_WIDTH * len(PARTICLE_COLUMNS)  # also covers an event's tags and first line


class _WeightTags(NamedTuple):
    """The text before each named weight of an event, and after the last."""

    text: Text
    offsets: NDArray[np.int64]


def write_lhe(
    stream: IO[bytes], header: Header, batches: Iterable[EventBatch], max_weight: float = 1
) -> None:
    """If the events carry variations, these are written under the header's `weight_names`."""
    batches = iter(batches)
    first = list(islice(batches, 1))
    names = weight_labels(header.weight_names) if first and first[0].variations.size else []
    stream.write(
        '<LesHouchesEvents version="3.0">\n'
        f"<header>\n<mess>\n{encode_description(header)}\n</mess>\n{_declarations(names)}</header>\n"
        f"<init>\n{' '.join(map(str, init_row(header)))}\n"
        f"{float(header.cross_section)} {float(header.cross_section_error)} {max_weight} 1\n"
        f'<generator name="MESS" version="{__version__}"></generator>\n</init>\n'.encode()
    )
    tags = _weight_tags(names)
    for batch in chain(first, batches):
        if names and batch.variations.shape != (batch.size, len(names)):
            raise ValueError(
                f"{len(names)} weights are named, but the events have {batch.variations.shape[1]}"
            )
        table, weight_bytes = particle_table(batch), len(tags.text) + 2 * NUMBER_WIDTH * len(names)
        text = np.empty(_LINE_BYTES * (len(table.rows) + batch.size) + weight_bytes * batch.size, np.uint8)
        stream.write(text[: _format_events(batch, table, tags, text)].data)
    stream.write(b"</LesHouchesEvents>\n")


def _declarations(names: Sequence[str]) -> str:
    weights = "".join(f'<weight id="{name}"> {name} </weight>\n' for name in names)
    group = f'<weightgroup name="variations" combine="none">\n{weights}</weightgroup>\n'
    return f"<initrwgt>\n{group}</initrwgt>\n" if names else ""


def _weight_tags(names: Sequence[str]) -> _WeightTags:
    openings = [f'<wgt id="{name}">' for name in names]
    pieces = [f"<rwgt>\n{tag}" for tag in openings[:1]] + [f" </wgt>\n{tag}" for tag in openings[1:]]
    pieces.append(" </wgt>\n</rwgt>\n" if names else "")
    return _WeightTags(as_text("".join(pieces).encode()), np.cumsum([0, *map(len, pieces)]))


class ShoweredLheWriter:
    """Takes weights that sum to the cross section, and writes weights whose mean it is (IDWTUP = -4).

    That needs the number of events, and <init> needs their sum, so the events wait in `spool` until the end.
    """

    def __init__(self, spool: IO[bytes]) -> None:
        self._spool = spool
        self._batches = self._events = 0
        self._sum = self._sum_squares = self._largest = 0.0

    def write(self, batch: EventBatch, sample: int = 0, populations: int = 0) -> None:
        if batch.size:
            pickle.dump(batch, self._spool, pickle.HIGHEST_PROTOCOL)
            self._batches += 1
            self._events += batch.size
            self._sum += float(batch.weight.sum())
            self._sum_squares += float(np.square(hard_event_weights(batch)).sum())
            self._largest = max(self._largest, float(np.abs(batch.weight).max()))

    def finish(self, stream: IO[bytes], header: Header) -> None:
        header = dataclasses.replace(
            header,
            cross_section=self._sum,
            cross_section_error=math.sqrt(self._sum_squares),
            weight_strategy=-4,
        )
        write_lhe(stream, header, self._reweighted(), self._largest * self._events)

    def _reweighted(self) -> Iterator[EventBatch]:
        self._spool.seek(0)
        for _ in range(self._batches):
            batch = pickle.load(self._spool)
            yield batch._replace(
                weight=batch.weight * self._events,
                variations=batch.variations * self._events,
                trials=np.ones(batch.size),
            )


def hard_event_weights(batch: EventBatch) -> np.ndarray:
    """The weights, summed over the repeated showers of each hard event."""
    return np.add.reduceat(batch.weight, np.flatnonzero(np.diff(batch.number, prepend=-1)))


@inline_kernel
def _write_attribute(text: Text, at: int, name: Text, value: float) -> int:
    quote = write_word(text, at, name)
    at = write_number(text, quote, value)
    write_byte(text, quote, _QUOTE)  # in place of the number's leading space
    return write_byte(text, at, _QUOTE)


@inline_kernel
def _write_variations(text: Text, at: int, batch: EventBatch, event: int, tags: _WeightTags) -> int:
    count = len(tags.offsets) - 2
    for index in range(count + 1):
        at = write_word(text, at, tags.text[tags.offsets[index] : tags.offsets[index + 1]])
        if index < count:
            at = write_number(text, at, batch.variations[event, index])
    return at


@kernel
def _format_events(batch: EventBatch, table: ParticleTable, tags: _WeightTags, text: Text) -> int:
    at = 0
    for event in range(len(batch.number)):
        at = write_word(text, at, _OPEN)
        if batch.trials[event] != 1:
            at = _write_attribute(text, at, _TRIALS, batch.trials[event])
        if batch.population[event] != NO_POPULATION:
            at = _write_attribute(text, at, _POPULATION, float(batch.population[event]))
        at = write_integer(
            text, write_word(text, at, _OPENED), table.offsets[event + 1] - table.offsets[event]
        )
        for value in (1.0, batch.weight[event], batch.scale[event], ALPHA, batch.alpha_s[event]):
            at = write_number(text, at, value)
        for row in range(table.offsets[event], table.offsets[event + 1]):
            at = write_byte(text, at, NEWLINE)
            for value in table.rows[row]:
                at = write_number(text, at, value)
        at = _write_variations(text, write_byte(text, at, NEWLINE), batch, event, tags)
        at = write_word(text, at, _CLOSE)
    return at
