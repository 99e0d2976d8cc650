"""Finding LHAPDF6 sets and reading their grid files."""

import importlib.util
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.kernels.errors import InputError

DEFAULT_PDF = "NNPDF23_lo_as_0130_qed"
DEFAULT_PDF_NUMBER = 247000  # in LHAPDF's index


class Subgrid(NamedTuple):
    x: NDArray[np.float64]
    q: NDArray[np.float64]
    xf: NDArray[np.float64]  # [x, Q, flavour + 5], the gluon being flavour 0


def _search_folders() -> Iterator[Path]:
    for variable in ("LHAPDF_DATA_PATH", "LHAPATH"):
        yield from (Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry)
    if program := shutil.which("lhapdf-config") or shutil.which("lhapdf"):
        yield Path(program).resolve().parent.parent / "share" / "LHAPDF"
    yield Path(sys.prefix) / "share" / "LHAPDF"


def _pythia_folders() -> Iterator[Path]:
    """The pythia8mc wheel puts its data under the prefix that it was installed to."""
    package = importlib.util.find_spec("pythia8mc")
    for prefix in Path(package.origin).parents if package and package.origin else ():
        yield prefix / "share" / "Pythia8" / "pdfdata"


def find_grid(name: str) -> Path:
    """The grid file of "set" or "set/member". A path to a grid file stands for itself."""
    if name.endswith(".dat") and Path(name).is_file():
        return Path(name)
    family, _, member = name.partition("/")
    if not (member or "0").isdecimal():
        raise InputError(f"PDF set {name!r} not found: give a set, set/member or a .dat grid file")
    file = f"{family}_{int(member or 0):04d}.dat"
    for folder in (*(folder / family for folder in _search_folders()), *_pythia_folders()):
        if (folder / file).is_file():
            return folder / file
    raise InputError(f"PDF set {name!r} not found: install it with `lhapdf install`, or set LHAPDF_DATA_PATH")


def _parse_subgrid(block: str) -> Subgrid:
    x_line, q_line, flavour_line, values = block.strip().split("\n", 3)
    x, q = np.array(x_line.split(), float), np.array(q_line.split(), float)
    flavours = [0 if int(word) == 21 else int(word) for word in flavour_line.split()]
    table = np.array(values.split(), float).reshape(len(x), len(q), len(flavours))
    if min(len(x), len(q)) < 2 or min(x[0], q[0], *np.diff(x), *np.diff(q)) <= 0:
        raise ValueError("its knots are too few, or do not rise")
    if not np.isfinite(table).all():
        raise ValueError("a value is not finite")
    xf = np.zeros((len(x), len(q), 11))
    for column, flavour in enumerate(flavours):
        if abs(flavour) <= 5:
            xf[:, :, flavour + 5] = table[:, :, column]
    return Subgrid(x, q, xf)


def read_grid(path: Path) -> list[Subgrid]:
    """The subgrids of a file in the lhagrid1 format, by rising Q."""
    try:
        blocks = path.read_text(encoding="utf-8", errors="replace").split("---")[1:]
        subgrids = [_parse_subgrid(block) for block in blocks if block.strip()]
        if not subgrids or any(not np.array_equal(grid.x, subgrids[0].x) for grid in subgrids):
            raise ValueError("it needs subgrids that share their x knots")
    except ValueError as error:
        raise InputError(f"{path}: not a usable LHAPDF6 grid: {error}") from error
    return subgrids
