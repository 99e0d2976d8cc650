"""The options of a merging, as Python keywords. They are those of `mess merge` (docs/merging.md)."""

import difflib
import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TypeAlias, TypedDict, TypeVar

from mess.analysis.leptons import Lepton
from mess.events.process import Process
from mess.kernels.errors import InputError
from mess.merging.settings import MergeSettings
from mess.run.job import MergeJob
from mess.run.setup import Setup, open_run

File: TypeAlias = str | os.PathLike[str]
Files: TypeAlias = File | Iterable[File]
Item = TypeVar("Item")

LEPTONS = {"e": Lepton.ELECTRON, "mu": Lepton.MUON, "tau": Lepton.TAU}


class MergeOptions(TypedDict, total=False):
    """Scales and masses are in GeV. None stands for an option's default."""

    # The merging.
    max_jets: int | None
    process: str | None
    scale_definition: str
    radius: float
    min_pair_mass: float
    start_scale: str
    pdf: str
    match_vincia: bool
    scheme: str
    weighted_sudakovs: bool
    vary_merging_scale: float | Sequence[float]
    vary_renormalisation: float | Sequence[float]
    vary_above: float
    # The shower.
    alpha_s: float
    alpha_s_order: int
    cmw: bool
    renormalisation_factor: float
    k_r_emission: float
    k_r_splitting: float
    k_r_quark_conversion: float
    k_r_gluon_conversion: float
    cutoff_ff: float
    cutoff_if: float
    cutoff_ii: float
    b_mass: float | None
    # The hadrons.
    hadronise: bool
    mpi: bool
    pythia_settings: Files
    # The files.
    groups: Sequence[str]
    normalise: str | None
    cross_section: float | Sequence[float]
    weights: str | Sequence[str]
    events: int | None
    jets: int | None
    chunk: tuple[int, int] | str
    index: Files
    # The run.
    engine: str
    seed: int
    repeat: int
    threads: int
    # The outputs.
    analyses: str | Sequence[str]
    analysis_path: Files
    lepton: str | Lepton | None
    yoda: File | None
    hepmc: File | None
    lhe: File | None
    summary: File | None


def _each(convert: Callable[..., Item]) -> Callable[[object], tuple[Item, ...]]:
    def converted(value: object) -> tuple[Item, ...]:
        return tuple(
            map(convert, value if isinstance(value, Iterable) and not isinstance(value, str) else [value])
        )

    return converted


def _whole(value: float) -> int:
    if value != int(value):
        raise ValueError("it must be a whole number")
    return int(value)


def _chunk(value: str | Sequence[int]) -> tuple[int, int]:
    index, count = map(int, value.split("/") if isinstance(value, str) else value)
    return index, count


def _lepton(value: str | Lepton) -> Lepton:
    if value not in (*LEPTONS, *Lepton):
        raise ValueError(f"it must be one of {', '.join(LEPTONS)}")
    return LEPTONS[value] if isinstance(value, str) else Lepton(value)


_CONVERSIONS: dict[str, Callable[..., object]] = {
    **{entry.name: float for entry in fields(MergeSettings) if entry.type is float},
    **dict.fromkeys(("max_jets", "jets", "events", "seed", "repeat", "threads", "alpha_s_order"), _whole),
    **dict.fromkeys(("yoda", "hepmc", "lhe", "summary"), Path),
    **dict.fromkeys(("files", "index", "analysis_path"), _each(Path)),
    **dict.fromkeys(("groups", "analyses", "pythia_settings", "weights"), _each(str)),
    **dict.fromkeys(("cross_section", "vary_merging_scale", "vary_renormalisation"), _each(float)),
    "pdf": str,
    "process": Process,
    "chunk": _chunk,
    "lepton": _lepton,
}


def _converted(name: str, value: object) -> object:
    known = ["files", "merging_scale", *MergeOptions.__annotations__]
    if name not in known:
        close = difflib.get_close_matches(name, known, n=1)
        raise TypeError(f"there is no option {name}" + (f"; did you mean {close[0]}?" if close else ""))
    try:
        return _CONVERSIONS[name](value) if name in _CONVERSIONS else value
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} cannot be {value!r}: {error}") from error


def from_fields(kind: Callable[..., Item], values: Mapping[str, object]) -> Item:
    """A dataclass from those of the values that it has a field for."""
    return kind(**{name: values[name] for name in inspect.signature(kind).parameters if name in values})


def open_options(files: Files, merging_scale: float, options: Mapping[str, object]) -> Setup:
    given = {"files": files, "merging_scale": merging_scale, **options}
    values = {name: _converted(name, value) for name, value in given.items() if value is not None}
    job = from_fields(MergeJob, values)
    settings = from_fields(MergeSettings, {"max_jets": 0, **job.tune.shower, **values})
    return open_run(job, settings, unset={"max_jets", "b_mass"} - set(values))
