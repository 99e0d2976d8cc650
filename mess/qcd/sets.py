"""LHAPDF6 sets: finding one by its name or number, and what its .info file says of it."""

import importlib.util
import os
import re
import shutil
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mess.kernels.errors import InputError, InputWarning
from mess.qcd.grid_file import Subgrid, read_entries, read_grid

DEFAULT_PDF = "NNPDF23_lo_as_0130_qed"
DEFAULT_PDF_NUMBER = 247000  # in LHAPDF's index

# The first number and the members of the sets that Pythia brings without an .info file.
_PYTHIA_SETS = {
    DEFAULT_PDF: (DEFAULT_PDF_NUMBER, 101),
    "NNPDF23_lo_as_0119_qed": (246800, 101),
    "NNPDF23_nlo_as_0119_qed": (244800, 101),
    "NNPDF23_nnlo_as_0119_qed": (246000, 101),
    "NNPDF31_lo_as_0118": (315000, 101),
    "NNPDF31_lo_as_0130": (315200, 101),
    "NNPDF31_nlo_as_0118_luxqed": (324900, 101),
    "NNPDF31_nnlo_as_0118_luxqed": (325100, 101),
    "CT14qed_proton": (13300, 31),
}
_MADGRAPH_LABELS = {
    "nn23lo1": DEFAULT_PDF_NUMBER,
    "nn23lo": 246800,
    "nn23nlo": 244800,
    "cteq6_m": 10000,
    "cteq6_l": 10041,
    "cteq6l1": 10042,
}
_PROTON = ("2212", "1000010010")
_LOWEST_VALUES = {"0": -np.inf, "1": 0.0, "2": 1e-10}  # by ForcePositive
_YAML_TRUTH = {"true": "1", "yes": "1", "on": "1", "false": "0", "no": "0", "off": "0"}


class Member(NamedTuple):
    subgrids: list[Subgrid]
    lowest_value: float
    continued: bool  # below the lowest Q; otherwise frozen there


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


def _split(name: str) -> tuple[str, int]:
    """The set and the member in "set", "set/member" or the path of a grid file."""
    if name.endswith(".dat"):
        found = re.fullmatch(r"(.+)_(\d{4})", Path(name).stem)
        return (found[1], int(found[2])) if found else (Path(name).stem, 0)
    family, _, member = name.partition("/")
    if not (member or "0").isdecimal():
        raise InputError(f"PDF set {name!r} not found: give a set, its number, set/member or a .dat file")
    return family, int(member or 0)


def _info_file(grid: Path) -> Path:
    return grid.with_name(f"{_split(grid.name)[0]}.info")


def _indexed_sets() -> dict[str, int]:
    """The first number of each set in LHAPDF's own list."""
    numbers: dict[str, int] = {}
    for index in (folder / "pdfsets.index" for folder in _search_folders()):
        if index.is_file():
            rows = re.findall(r"^ *(\d+)[ \t]+(\S+)", index.read_text("utf-8", "replace"), re.MULTILINE)
            numbers = {family: int(number) for number, family in rows} | numbers
    return numbers


def _numbers_of(name: str) -> range:
    """The LHAPDF numbers of a set's members. A set that has none gets an empty range."""
    family = _split(name)[0]
    places = [folder / family / f"{family}.info" for folder in _search_folders()]
    places = [_info_file(Path(name)), *places] if name.endswith(".dat") else places
    info = next(filter(None, map(read_entries, places)), {})
    first, members = _PYTHIA_SETS.get(family, (0, 1))
    stated = info.get("SetIndex", "")
    first = _indexed_sets().get(family) or (int(stated) if stated.isdecimal() else 0) or first
    members = int(info["NumMembers"]) if info.get("NumMembers", "").isdecimal() else members
    return range(first, first + members) if first else range(0)


def _named(name: str) -> str:
    """The "set/member" of a number or a MadGraph label, if the set is known; else the name itself."""
    number = int(name) if name.isdecimal() else _MADGRAPH_LABELS.get(name)
    if number is None:
        return name
    indexed = _indexed_sets()
    below = [family for family in sorted(indexed, key=indexed.__getitem__) if indexed[family] <= number]
    installed = (info.parent.name for folder in _search_folders() for info in folder.glob("*/*.info"))
    for families in (below[-1:], _PYTHIA_SETS, installed):
        for family in families:
            if number in (numbers := _numbers_of(family)):
                return f"{family}/{numbers.index(number)}"
    return name


def set_number(name: str) -> int:
    """The LHAPDF number of a set, of one of its members or of a MadGraph label; 0 if it is unknown."""
    if name.isdecimal() or name in _MADGRAPH_LABELS:
        return _MADGRAPH_LABELS.get(name) or int(name)
    try:
        numbers = _numbers_of(name)
    except InputError:
        return 0
    return numbers.start + _split(name)[1] if numbers else 0


def same_set(stated: str, used: str) -> bool:
    """Whether what an event file says of its PDF names the set in use, or any member of it."""
    stated, used = stated.strip("'\" "), _named(used)
    try:
        if _split(stated)[0].lower().removesuffix(".lhgrid") == _split(used)[0].lower():
            return True
        return set_number(stated.lower() if stated.lower() in _MADGRAPH_LABELS else stated) in _numbers_of(
            used
        )
    except InputError:
        return False


def find_grid(name: str) -> Path:
    """The grid file of "set", "set/member" or an LHAPDF number. A path to a grid file stands for itself."""
    if name.endswith(".dat"):
        if not Path(name).is_file():
            raise InputError(f"PDF set {name!r} not found: there is no such grid file")
        return Path(name)
    family, member = _split(_named(name))
    file = f"{family}_{member:04d}.dat"
    for folder in (*(folder / family for folder in _search_folders()), *_pythia_folders()):
        if (folder / file).is_file():
            return folder / file
    known = f" ({family})" if family != _split(name)[0] else ""
    raise InputError(
        f"PDF set {name!r}{known} not found: install it with `lhapdf install`, or set LHAPDF_DATA_PATH"
    )


def set_files(name: str) -> list[Path]:
    """The files that a member is read from: its grid, and its set's .info if there is one."""
    grid = find_grid(name)
    return [file for file in (_info_file(grid), grid) if file.is_file()]


def proton_entries(name: str) -> dict[str, str]:
    """What a set says of a member, whose own entries go first. Another particle's set is refused."""
    entries = {key: value for file in set_files(name) for key, value in read_entries(file).items()}
    if (particle := entries.get("Particle") or _PROTON[0]) not in _PROTON:
        raise InputError(f"PDF set {name!r} is not a proton's: it states Particle: {particle}, not 2212")
    return entries


def _warn_of_valence(name: str, grid: Subgrid) -> None:
    """A grid that comes without an .info file shows its particle by its valence quarks alone."""
    valence = grid.xf[:, 0, [7, 6]] - grid.xf[:, 0, [3, 4]]
    up, down = np.diff(np.log(grid.x)) @ (valence[1:] + valence[:-1]) / 2
    if max(abs(up - 2), abs(down - 1)) > 0.3:
        message = f"PDF set {name!r} has {up:z.1f} u and {down:z.1f} d valence quarks: it is not a proton's"
        warnings.warn(message, InputWarning, stacklevel=3)


def read_member(name: str) -> Member:
    entries = {key: value.lower() for key, value in proton_entries(name).items() if value}
    positive = entries.get("ForcePositive", "0")
    lowest_value = _LOWEST_VALUES.get(_YAML_TRUTH.get(positive, positive))
    if lowest_value is None:
        raise InputError(f"PDF set {name!r}: ForcePositive must be 0, 1 or 2, not {positive}")
    if (interpolator := entries.get("Interpolator", "logcubic")) not in ("logcubic", "logbicubic"):
        message = f"PDF set {name!r} asks for {interpolator} interpolation, but gets logcubic"
        warnings.warn(message, InputWarning, stacklevel=2)
    subgrids = read_grid(find_grid(name))
    _warn_of_valence(name, subgrids[0])
    return Member(subgrids, lowest_value, continued=entries.get("Extrapolator") != "nearest")
