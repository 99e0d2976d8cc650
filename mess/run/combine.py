"""Adding the YODA files of multiplicities, chunks or subprocesses."""

import math
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from mess.analysis.loading import DERIVED_BY, Analysis, analysis_files
from mess.analysis.objects import (
    CROSS_SECTION,
    EVENT_COUNT,
    Counter,
    Histo1D,
    Objects,
    YodaObject,
    by_weight,
    cross_section,
    split_path,
    varied_path,
)
from mess.analysis.objects import set_cross_section as set_cross_section
from mess.analysis.yoda_blocks import RAW
from mess.events.hepmc_writer import weight_labels
from mess.kernels.errors import InputError, InputWarning
from mess.peers.rivet_tools import find_program, made_by_rivet, rivet_merge
from mess.run.summary import Summary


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
    analyses = [Analysis(available[name]) for name in deriving if name in available]
    for weight, objects in by_weight(total).items():
        for analysis in analyses:
            total |= {varied_path(path, weight): item for path, item in analysis.derive(objects).items()}
    return total


def _add_rivet_objects(files: Sequence[Objects]) -> Objects:
    theirs = [made_by_rivet(file) for file in files]
    if all(theirs) and find_program("rivet-merge"):
        return rivet_merge(theirs)
    if any(theirs):
        message = "without rivet-merge, Rivet's histograms add as they are: wrong for any of fixed area"
        warnings.warn(message, InputWarning, stacklevel=4)
    return {}


def _add_objects(files: Sequence[Objects], folders: Sequence[str | Path]) -> Objects:
    held = dict.fromkeys(path for file in files for path in file)
    paths = [path for path in held if not path.startswith(RAW) and split_path(path)[0] != CROSS_SECTION]
    for path in paths:
        if (holders := sum(path in file for file in files)) < len(files):
            raise InputError(
                f"{path}: only {holders} of {len(files)} files hold it: run the same analyses and variations"
            )
    total = _add_rivet_objects(files)
    total |= _add_plainly(files, [path for path in paths if path not in total], folders)
    if lost := [path for path in paths if path not in total]:
        message = f"left out {len(lost)} objects that neither add nor can be made again, such as {lost[0]}"
        warnings.warn(message, InputWarning, stacklevel=3)
    return total


def _saw_events(file: Objects) -> bool:
    """Rivet writes nothing for a chunk that kept no event."""
    counts = [item for path, item in file.items() if split_path(path)[0] == EVENT_COUNT]
    return not counts or any(not isinstance(count, Counter) or count.entries > 0 for count in counts)


def summary_cross_sections(summary: Summary) -> dict[str, tuple[float, float]]:
    """By the names that the weights have in YODA files."""
    varied = summary.get("variations", {})
    results = zip(["", *weight_labels(list(varied))], [summary, *varied.values()], strict=True)
    return {label: (each["cross_section_pb"], each["cross_section_error_pb"]) for label, each in results}


def state_cross_sections(objects: Objects, stated: Mapping[str, tuple[float, float]]) -> None:
    """Set each weight's cross section and error, unless Rivet wrote them."""
    for weight, (value, error) in stated.items():
        if f"{RAW}{varied_path(CROSS_SECTION, weight)[1:]}" not in objects:
            set_cross_section(objects, value, error, weight)


def _added_cross_sections(files: Sequence[Objects]) -> dict[str, tuple[float, float]]:
    added = {}
    for path, weight in map(split_path, files[0]):
        if path == CROSS_SECTION and all(varied_path(path, weight) in file for file in files):
            try:
                values, errors = zip(*(cross_section(file, weight) for file in files), strict=True)
            except ValueError as error:
                raise InputError(f"the files cannot be added: {error}") from error
            added[weight] = sum(values), math.hypot(*errors)
    return added


def add_files(files: Sequence[Objects], folders: Sequence[str | Path] = ()) -> Objects:
    """Histograms and cross sections add, weight by weight; what an analysis derived is made again."""
    filled = [file for file in files if _saw_events(file)] or files[:1]
    total = dict(filled[0]) if len(filled) == 1 else _add_objects(filled, folders)
    if len(files) > 1:
        state_cross_sections(total, _added_cross_sections(filled) | _added_cross_sections(files))
    return total
