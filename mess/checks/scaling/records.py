"""Stored measurements, and the means that figures and tables show."""

import json
import math
import statistics
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from mess.kernels.errors import InputError

Value = TypeVar("Value")

FORMAT_VERSION = 1
ENGINES = ("mess", "vincia", "pythia")
MIB = 2**20
GROUPS_FROM_JETS = 7  # The paper profiles each group of subprocesses apart from here on.
NO_VALGRIND = (
    "the memory figures need Valgrind, which was not found: "
    "install it with `apt install valgrind`, or use the conda environment of environment.yml"
)

Measurement = dict[str, Any]


class Mean(NamedTuple):
    value: float
    spread: float  # the standard deviation between repeats; 0 for a single one

    @classmethod
    def of(cls, values: Sequence[float]) -> "Mean":
        return cls(statistics.fmean(values), statistics.stdev(values) if len(values) > 1 else 0.0)


Curve = dict[int, Mean]  # by multiplicity


def read_measurements(paths: Sequence[Path], kind: str) -> list[Measurement]:
    records = []
    for path in paths:
        try:
            record = json.loads(path.read_text(encoding="utf-8"))
            found, version = record["format"], int(record["format_version"])
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{path}: not a result of `mess {kind}`") from error
        if found != f"mess-{kind}":
            raise InputError(f"{path}: not a result of `mess {kind}`, but {found}")
        if version > FORMAT_VERSION:
            raise InputError(f"{path}: has format version {version}; this MESS reads up to {FORMAT_VERSION}")
        records.append(record)
    return records


def seconds_curve(record: Measurement, quantity: str, engine: str) -> Curve:
    """CPU seconds an event."""
    points = (
        point for point in record["points"] if (point["quantity"], point["engine"]) == (quantity, engine)
    )
    return {point["jets"]: Mean.of(point["seconds_per_event"]) for point in points}


def growth_exponent(curve: Curve, from_jets: int = 3) -> float | None:
    """The p of time ~ jets^p, fitted where the cost that every event has no longer hides the growth."""
    points = [(math.log(jets), math.log(mean.value)) for jets, mean in curve.items() if jets >= from_jets]
    return statistics.linear_regression(*zip(*points, strict=True)).slope if len(points) > 1 else None


def memory_runs(records: Sequence[Measurement], engine: str, jets: int) -> list[dict[str, Any]]:
    runs = (run for record in records if record["engine"] == engine for run in record["runs"])
    return [run for run in runs if run["jets"] == jets]


def memory_multiplicities(records: Sequence[Measurement]) -> list[int]:
    return sorted({run["jets"] for record in records for run in record["runs"]})


def allocation_curve(records: Sequence[Measurement], engine: str) -> Curve:
    """Bytes allocated and freed per 1000 events, averaged over runs and groups."""
    runs = {jets: memory_runs(records, engine, jets) for jets in memory_multiplicities(records)}
    return {
        jets: Mean.of([1000 * run["total_bytes"] / run["events"] for run in runs[jets]])
        for jets in runs
        if runs[jets]
    }


def for_jets(values: Sequence[Value], jets: int) -> Value:
    """Lists have one entry a multiplicity, and the last serves all higher ones."""
    return values[min(jets, len(values) - 1)]
