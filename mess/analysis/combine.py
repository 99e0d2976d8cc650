"""Adding the YODA files of multiplicities, chunks or subprocesses."""

import math
import warnings
from collections.abc import Sequence
from pathlib import Path

from mess.analysis.loading import DERIVED_BY, Analysis, analysis_files
from mess.analysis.objects import CROSS_SECTION, Counter, Histo1D, Objects, YodaObject, cross_section
from mess.analysis.objects import set_cross_section as set_cross_section
from mess.errors import InputError, InputWarning


def _sum(path: str, terms: list[YodaObject]) -> YodaObject | None:
    """None for a kind that cannot be added."""
    first, *others = terms
    if any(type(other) is not type(first) for other in others):
        raise InputError(f"{path}: cannot be added, as its kind differs between the files")
    if others and not isinstance(first, Histo1D | Counter):
        return None
    try:
        return sum(others, start=first)  # type: ignore[type-var]
    except ValueError as error:
        raise InputError(f"{path}: cannot be added, as {error}") from error


def _add_plainly(files: Sequence[Objects], folders: Sequence[str | Path]) -> Objects:
    total: Objects = {}
    derived: dict[str, str] = {}
    paths = dict.fromkeys(path for file in files for path in file if path != CROSS_SECTION)
    for path in paths:
        terms = [file[path] for file in files if path in file]
        if len(terms) < len(files):
            raise InputError(
                f"{path}: only {len(terms)} of the {len(files)} files hold it: run the same analyses"
            )
        if DERIVED_BY in terms[0].annotations:
            derived[path] = terms[0].annotations[DERIVED_BY]
        elif (added := _sum(path, terms)) is not None:
            total[path] = added
    available = analysis_files(folders)
    for name in dict.fromkeys(derived.values()):
        if name in available:
            total |= Analysis(available[name]).derive(total)
    if lost := [path for path in paths if path not in total]:
        message = (
            f"left out {len(lost)} objects that neither add nor can be made again, the first being {lost[0]}"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    return total


def add_files(files: Sequence[Objects], folders: Sequence[str | Path] = ()) -> Objects:
    """Histograms and cross sections add; what an analysis derived from them is made again."""
    if len(files) == 1:
        return dict(files[0])
    total = _add_plainly(files, folders)
    if all(CROSS_SECTION in file for file in files):
        try:
            values, errors = zip(*map(cross_section, files), strict=True)
        except ValueError as error:
            raise InputError(f"the files cannot be added: {error}") from error
        set_cross_section(total, math.fsum(values), math.hypot(*errors))
    return total
