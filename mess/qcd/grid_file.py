"""The two files of an LHAPDF6 set: a member's grid, and the .info that its members share."""

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.kernels.errors import InputError

_ENTRY = re.compile(r"""^["']?(\w+)["']?[ \t]*:[ \t]*["']?([^\s"'#]*)""", re.MULTILINE)
_COMMENT = re.compile("#.*")
_SEPARATOR = re.compile(r"\n[ \t]*---[ \t]*(?=\n|\Z)")
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[+-]\d{3}(?![\d.]))")  # Fortran drops the E of a long one
_JOINT = re.compile(r"(?<=[\d.])(?=[+-])|(?<=e[+-]\d\d)(?=\d\.)|(?<=e[+-]\d{3})(?=\d\.)")


class Subgrid(NamedTuple):
    x: NDArray[np.float64]
    q: NDArray[np.float64]
    xf: NDArray[np.float64]  # [x, Q, flavour + 5], the gluon being flavour 0


def read_entries(path: Path) -> dict[str, str]:
    """The first word of each entry of an .info file, or of a grid's head. A missing file has none."""
    if not path.is_file():
        return {}
    with path.open(encoding="utf-8-sig", errors="replace") as lines:
        head = lines if path.suffix == ".info" else takewhile(lambda line: line.strip() != "---", lines)
        return dict(_ENTRY.findall("".join(head)))


def _numbers(text: str) -> NDArray[np.float64]:
    try:
        return np.array(text.split(), float)
    except ValueError:
        # Columns of fixed width leave no space before a sign, and some writers none at all.
        text = _BARE_EXPONENT.sub("e", text.lower().replace("d", "e"))
        return np.array(_JOINT.sub(" ", text).split(), float)


def _parse_block(block: str) -> Iterator[Subgrid]:
    """A Q knot that stands twice starts a new subgrid. An x knot that does is taken once."""
    lines = re.split(r"\n\s*", block.strip(), maxsplit=3)
    if len(lines) < 4:
        raise ValueError("a subgrid lacks its knots, flavours or values")
    x, q, flavours, values = map(_numbers, lines)
    if len(values) != (needed := len(x) * len(q) * len(flavours)):
        raise ValueError(f"a subgrid has {len(values)} values, but its knots and flavours need {needed}")
    if not all(np.isfinite(numbers).all() for numbers in (x, q, flavours, values)):
        raise ValueError("a value is not finite")
    table, xf = values.reshape(len(x), len(q), len(flavours)), np.zeros((len(x), len(q), 11))
    for column, flavour in enumerate(0 if pdg == 21 else int(pdg) for pdg in flavours):
        if abs(flavour) <= 5:
            xf[:, :, flavour + 5] = table[:, :, column]
    distinct = np.append(np.diff(x) != 0, True)
    for start, end in pairwise([0, *(np.flatnonzero(np.diff(q) == 0) + 1), len(q)]):
        yield Subgrid(x[distinct], q[start:end], xf[distinct, start:end])


def _check_knots(subgrids: list[Subgrid]) -> None:
    if not subgrids or any(not np.array_equal(grid.x, subgrids[0].x) for grid in subgrids):
        raise ValueError("it needs subgrids that share their x knots")
    for x, q, _ in subgrids:
        if min(len(x), len(q)) < 2 or min(x[0], q[0], *np.diff(x), *np.diff(q)) <= 0:
            raise ValueError("its knots are too few, or do not rise")
    if any(above.q[0] < below.q[-1] * (1 - 1e-4) for below, above in pairwise(subgrids)):
        raise ValueError("its subgrids overlap in Q")


def read_grid(path: Path) -> list[Subgrid]:
    """The subgrids of a file in the lhagrid1 format, by rising Q."""
    text = _COMMENT.sub("", path.read_text(encoding="utf-8-sig", errors="replace"))
    try:
        blocks = _SEPARATOR.split(f"\n{text}")[1:]
        subgrids = [grid for block in blocks if block.strip() for grid in _parse_block(block)]
        _check_knots(subgrids)
    except ValueError as error:
        raise InputError(f"{path}: not a usable LHAPDF6 grid: {error}") from error
    return subgrids
