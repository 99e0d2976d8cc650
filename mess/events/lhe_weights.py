"""The named weights of Les Houches events: <wgt> tags by their id, and <weights> lists by their place."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.markup import APOSTROPHE, GREATER, QUOTE, attribute_start, next_content, tag_end
from mess.events.text import SPACE, Text, as_text, byte, read_number
from mess.kernels.jit import kernel

_ID = as_text(b"id")
_BASE, _MODULUS = 131, 2**55 - 55
_VALUE = r"""\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))"""
_CARRIED = re.compile(rf"<wgt\s[^<>]*?\bid{_VALUE}")
_DECLARED = re.compile(rf"<weight(?:info)?\s[^<>]*?\b(?:id|name){_VALUE}")
_LIST = re.compile(r"<weights(?:\s[^<>]*)?>([^<]*)")


class WeightColumns(NamedTuple):
    """For each weight of the file, the column of a batch's `variations` that takes it, or -1."""

    codes: NDArray[np.int64]
    columns: NDArray[np.int64]


def _names(pattern: re.Pattern[str], text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys("".join(groups).strip() for groups in pattern.findall(text)))


def weight_names(header: str, first_event: str) -> tuple[str, ...]:
    """Headers often declare weights that the events lack, so the first event decides."""
    if carried := _names(_CARRIED, first_event):
        return carried
    listed = _LIST.search(first_event)
    count, declared = len(listed[1].split()) if listed else 0, _names(_DECLARED, header)
    return declared if len(declared) == count else tuple(f"weight_{place + 1}" for place in range(count))


def weight_columns(names: Sequence[str], wanted: Sequence[str]) -> WeightColumns:
    places = {name: column for column, name in enumerate(wanted)}
    codes = [_code(as_text(name.encode("latin-1") + b"\0"), 0) for name in names] if wanted else []
    return WeightColumns(
        np.array(codes, np.int64), np.array([places.get(name, -1) for name in names], np.int64)
    )


@kernel
def _code(text: Text, at: int) -> int:
    """A hash of the name that starts here, blanks aside."""
    code = 0
    while byte(text, at) >= SPACE and byte(text, at) not in (QUOTE, APOSTROPHE, GREATER):
        if byte(text, at) > SPACE:
            code = (code * _BASE + byte(text, at)) % _MODULUS
        at += 1
    return code


@kernel
def read_named_weight(
    text: Text, start: int, known: WeightColumns, expected: int, row: NDArray[np.float64]
) -> int:
    """Read a <wgt> tag, which is sought at the `expected` place first. Returns the place to expect next."""
    end = tag_end(text, start)
    name = attribute_start(text, start, end, _ID)
    code = _code(text, name) if name >= 0 else -1
    for step in range(len(known.codes)):
        place = (expected + step) % len(known.codes)
        if known.codes[place] == code:
            if known.columns[place] >= 0:
                row[known.columns[place]] = read_number(text, next_content(text, end, False))[0]
            return place + 1
    return expected


@kernel
def read_weight_list(text: Text, start: int, known: WeightColumns, row: NDArray[np.float64]) -> None:
    at = tag_end(text, start)
    for column in known.columns:
        value, at = read_number(text, next_content(text, at, False))
        if column >= 0:
            row[column] = value
