"""Adding the YODA files of multiplicities, chunks or subprocesses."""

import math
import shutil
import warnings
from collections.abc import Sequence
from pathlib import Path

from mess.analysis.loading import DERIVED_BY, Analysis, analysis_files
from mess.analysis.objects import (
    CROSS_SECTION,
    EVENT_COUNT,
    Counter,
    Histo1D,
    Objects,
    YodaObject,
    cross_section,
)
from mess.analysis.objects import set_cross_section as set_cross_section
from mess.analysis.yoda_blocks import RAW
from mess.kernels.errors import InputError, InputWarning
from mess.peers.rivet_tools import made_by_rivet, rivet_merge


def _sum(path: str, terms: list[YodaObject]) -> YodaObject | None:
    """None for a kind that cannot be added."""
    first, *others = terms
    if any(type(other) is not type(first) for other in others):
        raise InputError(f"{path}: cannot be added, as its kind differs between the files")
    if not isinstance(first, Histo1D | Counter):
        return None
    try:
        return sum(others, start=first)  # type: ignore[type-var]
    except ValueError as error:
        raise InputError(f"{path}: cannot be added, as {error}") from error


def _add_plainly(files: Sequence[Objects], paths: Sequence[str], folders: Sequence[str | Path]) -> Objects:
    total: Objects = {}
    deriving: dict[str, None] = {}
    for path in paths:
        terms = [file[path] for file in files]
        if DERIVED_BY in terms[0].annotations:
            deriving[terms[0].annotations[DERIVED_BY]] = None
        elif (added := _sum(path, terms)) is not None:
            total[path] = added
    available = analysis_files(folders)
    for name in deriving:
        if name in available:
            total |= Analysis(available[name]).derive(total)
    return total


def _add_rivet_objects(files: Sequence[Objects]) -> Objects:
    theirs = [made_by_rivet(file) for file in files]
    if all(theirs) and shutil.which("rivet-merge"):
        return rivet_merge(theirs)
    if any(theirs):
        message = "without rivet-merge, Rivet's histograms add as they are: wrong for any of fixed area"
        warnings.warn(message, InputWarning, stacklevel=4)
    return {}


def _add_objects(files: Sequence[Objects], folders: Sequence[str | Path]) -> Objects:
    paths = dict.fromkeys(path for file in files for path in file if not path.startswith(RAW))
    paths.pop(CROSS_SECTION, None)
    for path in paths:
        if (holders := sum(path in file for file in files)) < len(files):
            raise InputError(f"{path}: only {holders} of {len(files)} files hold it: run the same analyses")
    total = _add_rivet_objects(files)
    total |= _add_plainly(files, [path for path in paths if path not in total], folders)
    if lost := [path for path in paths if path not in total]:
        message = f"left out {len(lost)} objects that neither add nor can be made again, such as {lost[0]}"
        warnings.warn(message, InputWarning, stacklevel=3)
    return total


def _saw_events(file: Objects) -> bool:
    """Rivet writes nothing for a chunk that kept no event."""
    count = file.get(EVENT_COUNT)
    return not isinstance(count, Counter) or count.entries > 0


def add_files(files: Sequence[Objects], folders: Sequence[str | Path] = ()) -> Objects:
    """Histograms and cross sections add; what an analysis derived from them is made again."""
    filled = [file for file in files if _saw_events(file)] or files[:1]
    total = dict(filled[0]) if len(filled) == 1 else _add_objects(filled, folders)
    if len(files) > 1 and all(CROSS_SECTION in file for file in files):
        try:
            values, errors = zip(*map(cross_section, files), strict=True)
        except ValueError as error:
            raise InputError(f"the files cannot be added: {error}") from error
        set_cross_section(total, sum(values), math.hypot(*errors))
    return total
