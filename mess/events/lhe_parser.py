"""The compiled parser of Les Houches events."""

import math
from enum import IntEnum

from mess.events.batch import NO_POPULATION, EventBatch
from mess.events.sample import MAX_PARTICLES
from mess.events.text import (
    SPACE,
    Text,
    as_text,
    byte,
    line_end,
    read_integer,
    read_number,
    skip_blanks,
    starts_with,
)
from mess.kernels.jit import inline_kernel, kernel

_HASH, _LESS, _GREATER, _EQUALS = b"#<>="
_EVENT, _EVENT_END, _FILE_END, _SCALES = map(
    as_text, (b"<event", b"</event", b"</LesHouchesEvents", b"<scales")
)
_STATUS_FIELD, _INTEGER_FIELDS = 1, 6  # of a particle line
_COMMENT, _COMMENT_END = as_text(b"<!--"), as_text(b"-->")
_TRIALS, _POPULATION, _MUF, _MUF2 = map(as_text, (b"trials", b"population", b"muf", b"muf2"))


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


@inline_kernel
def _end(text: Text) -> int:
    return len(text) - 1


@inline_kernel
def _is_tag(text: Text, at: int, name: Text) -> bool:
    if not starts_with(text, at, name):
        return False
    return byte(text, at + len(name)) == _GREATER or 0 < byte(text, at + len(name)) <= SPACE


@kernel
def _skip_comment(text: Text, at: int) -> int:
    while at < _end(text) and not starts_with(text, at, _COMMENT_END):
        at += 1
    return min(at + len(_COMMENT_END), _end(text))


@inline_kernel
def _next_content(text: Text, at: int) -> int:
    """Skip white space and comments."""
    while at < _end(text):
        if byte(text, at) <= SPACE:
            at += 1
        elif byte(text, at) == _HASH:
            at = line_end(text, at)
        elif byte(text, at) == _LESS and starts_with(text, at, _COMMENT):
            at = _skip_comment(text, at)
        else:
            break
    return at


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
def _next_tag(text: Text, at: int) -> int:
    """Also stops at a particle line, which must not be passed over: its event may have lost its tags."""
    while True:
        at = _next_content(text, at)
        if at == _end(text) or byte(text, at) == _LESS or _is_particle_line(text, at):
            return at
        while byte(text, at) != _LESS and byte(text, at) >= SPACE:
            at += 1


@inline_kernel
def _tag_end(text: Text, at: int) -> int:
    while at < _end(text) and byte(text, at) != _GREATER:
        at += 1
    return min(at + 1, _end(text))


@kernel
def _attribute(text: Text, start: int, end: int, name: Text, default: float) -> float:
    """The value of name="number" in the tag from `start` to `end`."""
    for at in range(start + 1, end - len(name)):
        if byte(text, at - 1) <= SPACE and starts_with(text, at, name):
            equals = skip_blanks(text, at + len(name))
            if byte(text, equals) == _EQUALS:
                return read_number(text, min(skip_blanks(text, equals + 1) + 1, end))[0]
    return default


@inline_kernel
def _read_field(text: Text, at: int) -> tuple[float, int, bool]:
    value, at = read_number(text, at)
    return value, at, math.isfinite(value) and byte(text, at) <= SPACE


@inline_kernel
def _read_particle(text: Text, at: int, batch: EventBatch, row: int) -> tuple[int, bool]:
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
        good &= has_component
    return line_end(text, at), good


@inline_kernel
def _read_event_line(text: Text, at: int, batch: EventBatch, event: int) -> tuple[int, int, bool]:
    particles, at, has_count = read_integer(text, at)
    _, at, has_process = read_integer(text, at)
    batch.weight[event], at, has_weight = _read_field(text, at)
    batch.scale[event], at, has_scale = _read_field(text, at)
    _, at, has_alpha = _read_field(text, at)
    batch.alpha_s[event], at, has_alpha_s = _read_field(text, at)
    good = has_count & has_process & has_weight & has_scale & has_alpha & has_alpha_s
    return particles, line_end(text, at), good and particles >= 0


@inline_kernel
def _read_attributes(text: Text, start: int, end: int, batch: EventBatch, event: int) -> None:
    batch.trials[event], batch.population[event] = 1, NO_POPULATION
    if end - start > len(_EVENT) + 1:
        batch.trials[event] = _attribute(text, start, end, _TRIALS, 1.0)
        population = _attribute(text, start, end, _POPULATION, -1.0)
        if 0 <= population < 2**31:
            batch.population[event] = int(population)
        squared = _attribute(text, start, end, _MUF2, 0.0)
        if squared > 0:
            batch.scale[event] = math.sqrt(squared)


@inline_kernel
def _read_trailer(text: Text, at: int, batch: EventBatch, event: int) -> tuple[Stop, int]:
    """Pass over weights and other optional blocks, to the end of the event."""
    while True:
        at = _next_tag(text, at)
        if _is_tag(text, at, _EVENT_END):
            return Stop.NONE, at + len(_EVENT_END)
        if at == _end(text) or _is_tag(text, at, _EVENT) or _is_tag(text, at, _FILE_END):
            return Stop.NOT_CLOSED, at
        if byte(text, at) != _LESS:
            return Stop.STRAY_PARTICLE, at
        if _is_tag(text, at, _SCALES):
            stated = _attribute(text, at, _tag_end(text, at), _MUF, 0.0)
            if stated > 0:
                batch.scale[event] = stated
        at += 1


@inline_kernel
def _read_event(text: Text, start: int, batch: EventBatch, event: int) -> tuple[Stop, int]:
    """On a fault, the position is that of the bad line."""
    opened = _tag_end(text, start)
    line = _next_content(text, opened)
    particles, at, good = _read_event_line(text, line, batch, event)
    if not good:
        return Stop.BAD_EVENT_LINE, line
    if particles > MAX_PARTICLES:
        return Stop.TOO_MANY_PARTICLES, line
    first = batch.offsets[event]
    if first + particles > len(batch.pdg):
        return Stop.NO_ROOM_FOR_PARTICLES, start
    _read_attributes(text, start, opened, batch, event)
    for row in range(first, first + particles):
        line = _next_content(text, at)
        at, good = _read_particle(text, line, batch, row)
        if not good:
            return Stop.BAD_PARTICLE_LINE, line
    batch.offsets[event + 1] = first + particles
    return _read_trailer(text, at, batch, event)


@kernel
def _on_last_line(text: Text, at: int) -> bool:
    return line_end(text, at) == _end(text)


@kernel
def parse_events(text: Text, at: int, batch: EventBatch, count: int) -> tuple[Stop, int, int]:
    """Add events to the `count` in the batch. Returns why and where it stopped, and the new count.

    An event that the text's end cuts is left for the next call, which must start where this one stopped.
    """
    while count < len(batch.number):
        tag = _next_tag(text, at)
        if _is_tag(text, tag, _EVENT):
            stop, end = _read_event(text, tag, batch, count)
            if stop != Stop.NONE:
                return (Stop.TEXT_USED_UP, tag, count) if _on_last_line(text, end) else (stop, end, count)
            at, count = end, count + 1
        elif _is_tag(text, tag, _FILE_END):
            return Stop.FILE_END, tag, count
        elif _is_tag(text, tag, _EVENT_END):
            return Stop.NOT_OPENED, tag, count
        elif _on_last_line(text, tag):
            return Stop.TEXT_USED_UP, at, count
        elif byte(text, tag) != _LESS:
            return Stop.NOT_OPENED, tag, count
        else:
            at = tag + 1
    return Stop.BATCH_FULL, at, count
