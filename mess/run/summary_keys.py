"""The keys of a summary and their types. docs/merging.md and docs/variations.md say what they mean."""

from collections.abc import Mapping, Sequence
from typing import NotRequired, TypedDict


class CrossSection(TypedDict):
    cross_section_pb: float
    cross_section_error_pb: float


class Totals(CrossSection):
    events_read: int
    events_kept: int


class WeightedCrossSection(CrossSection):
    mean_weight: float
    mean_weight_error: float


class Multiplicity(Totals, WeightedCrossSection):
    pass


class Variation(CrossSection):
    by_jets: dict[str, WeightedCrossSection]


class Curve(TypedDict):
    cross_section_pb: list[float]
    cross_section_error_pb: list[float]


class Curves(Curve):
    by_jets: dict[str, Curve]


class Scan(TypedDict):
    merging_scales: list[float]
    ckkwl: Curves
    unitarised: Curves


class StoredNormalisation(TypedDict):
    path: str
    d: float
    dd: float
    populations: int
    relative_error: float
    subprocess: NotRequired[int | None]


class StoredSums(TypedDict):
    read: int
    kept: int
    w: float
    ww: float
    x: float
    xx: float
    xw: float
    xd: float


class StoredContribution(TypedDict):
    file: StoredNormalisation
    jets: int
    unit: float
    sums: StoredSums
    columns: NotRequired[Mapping[str, Sequence[float]]]


class Results(Totals):
    """All that follows from the sums of weights."""

    by_jets: dict[str, Multiplicity]
    variations: dict[str, Variation]
    exclusive: NotRequired[dict[str, CrossSection]]
    scan: NotRequired[Scan]
    contributions: list[StoredContribution]


class SampleEntry(TypedDict):
    path: str
    group: str
    populations: int
    notes: dict[str, str]
    failed_points: int
    normalisation: dict[str, object] | None


class PoolEntry(TypedDict):
    jets: int
    group: str
    channels: list[str]
    averaged: list[str]


class Settings(TypedDict):
    """The fields of `MergeSettings`, of which these are read back."""

    merging_scale: float
    max_jets: int
    start_scale: str
    scale_definition: str
    radius: float
    renormalisation_factor: float
    alpha_s: NotRequired[float]
    cutoff_ff: NotRequired[float]
    scheme: NotRequired[str]


class Hadrons(TypedDict):
    tune: Sequence[str]
    mpi: bool
    lines: list[str]


class Summary(Results):
    format: str
    format_version: int
    version: str
    engine: str
    process: str
    born_process: NotRequired[str]
    sqrt_s: float
    seed: int
    seeds: list[int]
    settings: Settings
    hadrons: NotRequired[Hadrons]
    samples: list[SampleEntry]
    pools: NotRequired[list[PoolEntry]]
    chunk: list[int]
    rejections: dict[str, int]
    counts: dict[str, int]
    cpu_seconds: dict[str, float]
