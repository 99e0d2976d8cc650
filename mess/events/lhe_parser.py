"""The compiled parser of Les Houches events."""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import NO_POPULATION, EventBatch
from mess.events.lhe_weights import WeightColumns, read_named_weight, read_weight_list
from mess.events.markup import attribute, content_end, is_tag, next_content, tag_end, text_end
from mess.events.text import LESS, Text, as_text, byte, ends_field, line_end, read_integer, read_number
from mess.kernels.jit import inline_kernel, kernel

# The most particle lines in an event, intermediate ones included.
MAX_PARTICLES = 1000

_EVENT, _EVENT_END, _FILE_END, _INIT = map(as_text, (b"<event", b"</event", b"</LesHouchesEvents", b"<init"))
_SCALES, _WGT, _WEIGHTS = map(as_text, (b"<scales", b"<wgt", b"<weights"))
_STATUS_FIELD, _INTEGER_FIELDS = 1, 6  # of a particle line
_TRIALS, _NTRIES, _POPULATION = map(as_text, (b"trials", b"ntries", b"population"))
_MUF, _MUF2 = map(as_text, (b"muf", b"muf2"))


class Stop(IntEnum):
    """Why the parser stopped."""

    NONE = 0
    TEXT_USED_UP = 1
    BATCH_FULL = 2
    NO_ROOM_FOR_PARTICLES = 3
    FILE_END = 4
    BAD_EVENT_LINE = 5
    BAD_PARTICLE_LINE = 6
    TOO_MANY_PARTICLES = 7
    NOT_CLOSED = 8
    NOT_OPENED = 9
    STRAY_PARTICLE = 10
    SECOND_INIT = 11


@kernel
def _is_particle_line(text: Text, at: int) -> bool:
    for field in range(_INTEGER_FIELDS):
        value, at, good = read_integer(text, at)
        if not good or (field == _STATUS_FIELD and abs(value) != 1):
            return False
    for _ in range(4):
        component, at = read_number(text, at)
    return math.isfinite(component)


@kernel
def _next_tag(text: Text, at: int, tags_end_remarks: bool) -> int:
    """Also stops at a particle line, which must not be passed over: its event may have lost its tags."""
    while True:
        at = next_content(text, at, tags_end_remarks)
        if at == text_end(text) or byte(text, at) == LESS or _is_particle_line(text, at):
            return at
        at += 1
        while byte(text, at) != LESS and byte(text, at) >= ord(" "):
            at += 1


@inline_kernel
def _read_field(text: Text, at: int) -> tuple[float, int, bool]:
    value, at = read_number(text, at)
    return value, at, math.isfinite(value) and ends_field(byte(text, at))


@inline_kernel
def _read_particle(text: Text, at: int, batch: EventBatch, row: int, weightless: bool) -> tuple[int, bool]:
    """The second mother, mass, lifetime and spin are not needed: generators differ most in those."""
    batch.pdg[row], at, has_pdg = read_integer(text, at)
    status, at, has_status = read_integer(text, at)
    batch.mother[row], at, has_mother = read_integer(text, at)
    _, at, has_other_mother = read_integer(text, at)
    batch.colour[row], at, has_colour = read_integer(text, at)
    batch.anticolour[row], at, has_anticolour = read_integer(text, at)
    batch.status[row] = max(-100, min(status, 100))
    good = has_pdg & has_status & has_mother & has_other_mother & has_colour & has_anticolour
    for column in range(1, 5):  # the file has the energy last
        batch.momentum[row, column % 4], at, has_component = _read_field(text, at)
        good &= has_component | weightless  # A point that failed may hold NaN.
    return content_end(text, at), good


@inline_kernel
def _read_event_line(text: Text, at: int, batch: EventBatch, event: int) -> tuple[int, int, bool]:
    particles, at, has_count = read_integer(text, at)
    batch.subprocess[event], at, has_process = read_integer(text, at)
    batch.weight[event], at, has_weight = _read_field(text, at)
    batch.scale[event], at, has_scale = _read_field(text, at)
    _, at, has_alpha = _read_field(text, at)
    batch.alpha_s[event], at, has_alpha_s = _read_field(text, at)
    good = has_count & has_process & has_weight
    good &= (has_scale & has_alpha & has_alpha_s) | (batch.weight[event] == 0)
    return particles, content_end(text, at), good and particles >= 0


@inline_kernel
def _read_attributes(text: Text, start: int, end: int, batch: EventBatch, event: int) -> None:
    batch.trials[event], batch.population[event] = 1, NO_POPULATION
    if end - start > len(_EVENT) + 1:
        batch.trials[event] = attribute(text, start, end, _TRIALS, attribute(text, start, end, _NTRIES, 1.0))
        population = attribute(text, start, end, _POPULATION, -1.0)
        if 0 <= population < 2**31:
            batch.population[event] = int(population)
        squared = attribute(text, start, end, _MUF2, 0.0)
        if squared > 0:
            batch.scale[event] = math.sqrt(squared)


@kernel
def _read_trailer(
    text: Text, at: int, named: WeightColumns, weights: NDArray[np.float64], tags_end_remarks: bool
) -> tuple[Stop, int, float]:
    """Read the optional blocks, to the end of the event. The last value is a stated mu_F, or 0."""
    expected, scale = 0, 0.0
    while True:
        at = _next_tag(text, at, tags_end_remarks)
        if is_tag(text, at, _EVENT_END):
            return Stop.NONE, at + len(_EVENT_END), scale
        if at == text_end(text) or is_tag(text, at, _EVENT) or is_tag(text, at, _FILE_END):
            return Stop.NOT_CLOSED, at, scale
        if byte(text, at) != LESS:
            return Stop.STRAY_PARTICLE, at, scale
        if is_tag(text, at, _SCALES):
            scale = attribute(text, at, tag_end(text, at), _MUF, 0.0)
        elif len(weights) > 0 and is_tag(text, at, _WGT):
            expected = read_named_weight(text, at, named, expected, weights)
        elif len(weights) > 0 and expected == 0 and is_tag(text, at, _WEIGHTS):
            read_weight_list(text, at, named, weights)
        at += 1


@inline_kernel
def _close_event(
    text: Text, at: int, batch: EventBatch, event: int, named: WeightColumns
) -> tuple[Stop, int]:
    """A </event> on a # line is a mention, unless the event has no other."""
    stop, end, scale = _read_trailer(text, at, named, batch.variations[event], False)
    if stop != Stop.NONE and end < text_end(text):
        again, closed, scale = _read_trailer(text, at, named, batch.variations[event], True)
        if again == Stop.NONE:
            stop, end = again, closed
    if scale > 0:
        batch.scale[event] = scale
    return stop, end


@inline_kernel
def _read_event(
    text: Text, start: int, batch: EventBatch, event: int, named: WeightColumns
) -> tuple[Stop, int]:
    """On a fault, the position is that of the bad line."""
    opened = tag_end(text, start)
    line = next_content(text, opened, False)
    particles, at, good = _read_event_line(text, line, batch, event)
    if not good:
        return Stop.BAD_EVENT_LINE, line
    if particles > MAX_PARTICLES:
        return Stop.TOO_MANY_PARTICLES, line
    first, weightless = batch.offsets[event], batch.weight[event] == 0
    if first + particles > len(batch.pdg):
        return Stop.NO_ROOM_FOR_PARTICLES, start
    _read_attributes(text, start, opened, batch, event)
    for row in range(first, first + particles):
        line = next_content(text, at, False)
        at, good = _read_particle(text, line, batch, row, weightless)
        if not good:
            return Stop.BAD_PARTICLE_LINE, line
    batch.offsets[event + 1] = first + particles
    return _close_event(text, at, batch, event, named)


@kernel
def _on_last_line(text: Text, at: int) -> bool:
    return line_end(text, at) == text_end(text)


@kernel
def parse_batch(
    text: Text, at: int, batch: EventBatch, count: int, named: WeightColumns, starts: NDArray[np.int64]
) -> tuple[Stop, int, int]:
    """Add events to the `count` in the batch. Returns why and where it stopped, and the new count.

    An event that the text's end cuts is left for the next call, which must start where this one stopped.
    `starts` gets each event's place in the text.
    """
    while count < len(batch.number):
        tag = _next_tag(text, at, False)
        if is_tag(text, tag, _EVENT):
            stop, end = _read_event(text, tag, batch, count, named)
            if stop != Stop.NONE:
                return (Stop.TEXT_USED_UP, tag, count) if _on_last_line(text, end) else (stop, end, count)
            starts[count] = tag
            at, count = end, count + 1
        elif is_tag(text, tag, _FILE_END):
            return Stop.FILE_END, tag, count
        elif is_tag(text, tag, _EVENT_END):
            return Stop.NOT_OPENED, tag, count
        elif is_tag(text, tag, _INIT):
            return Stop.SECOND_INIT, tag, count
        elif _on_last_line(text, tag):
            return Stop.TEXT_USED_UP, at, count
        elif byte(text, tag) != LESS:
            return Stop.NOT_OPENED, tag, count
        else:
            at = tag + 1
    return Stop.BATCH_FULL, at, count


def parse_events(text: Text, at: int, batch: EventBatch, count: int) -> tuple[Stop, int, int]:
    """`parse_batch` for a blank batch, without named weights."""
    room = batch._replace(subprocess=np.empty(batch.size, np.int32), variations=np.empty((batch.size, 0)))
    nothing = np.empty(0, np.int64)
    return parse_batch(text, at, room, count, WeightColumns(nothing, nothing), np.empty(batch.size, np.int64))
