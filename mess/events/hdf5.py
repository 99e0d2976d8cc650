"""Reading LHEH5 files: the tables of version 2, and the groups of versions 0.1, 0.2 and 1."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from mess.events.batch import NO_POPULATION, Beams, EventBatch
from mess.events.description import check_header, with_description
from mess.events.header import Header, Subprocess
from mess.events.lhe_parser import MAX_PARTICLES
from mess.events.sample import Rows, Sample
from mess.events.tables import INIT_COLUMNS, PARTICLE_COLUMNS
from mess.kernels.errors import InputError, event_error

EVENT_COLUMNS = (
    "pid",
    "nparticles",
    "start",
    "trials",
    "scale",
    "fscale",
    "rscale",
    "aqed",
    "aqcd",
    "NOMINAL",
)
PROCESS_COLUMNS = ("procId", "npLO", "npNLO", "xSection", "error", "unitWeight")
COLUMNS = {
    "init": INIT_COLUMNS,
    "procInfo": PROCESS_COLUMNS,
    "events": EVENT_COLUMNS,
    "particles": PARTICLE_COLUMNS,
}
_NEWEST_VERSION = 2
_MOST_PROCESSES = 100_000


class _Rows:
    """Rows first:end of a table, by column name. The table is one dataset, or a group with one a column."""

    def __init__(self, file: h5py.File, name: str, first: int, end: int) -> None:
        if name not in file:
            raise KeyError(f"it lacks the dataset {name}")
        self._name, self._table, self._rows = name, file[name], slice(first, end)
        self._weight_names: list[str] = []
        if isinstance(self._table, h5py.Dataset):
            labels = self._table.attrs.get("properties", self._table.attrs.get(name, COLUMNS.get(name, ())))
            labels = [label.decode() if isinstance(label, bytes) else str(label) for label in labels]
            block = self._table[self._rows] if self._table.ndim == 2 else self._table[:][np.newaxis]
            self._table, self._rows = dict(zip(labels, block.T, strict=False)), slice(None)
            if name == "events" and len(labels) >= len(EVENT_COLUMNS):
                # The nominal weight is the first, whatever its generator calls it.
                self._table["weight"] = block[:, EVENT_COLUMNS.index("NOMINAL") :]
                self._weight_names = labels[len(EVENT_COLUMNS) :]

    def __contains__(self, column: str) -> bool:
        return column in self._table

    def reals(self, column: str) -> NDArray[np.float64]:
        if column not in self:
            raise KeyError(f"it lacks the dataset {self._name}/{column}")
        dataset = self._table[column]
        values = np.atleast_1d(dataset[self._rows] if dataset.ndim else dataset[()])
        return np.asarray(values[:, 0] if values.ndim == 2 else values, np.float64)

    def named_weights(self) -> dict[str, NDArray[np.float64]]:
        """The columns after the nominal weight."""
        if "weight" not in self or self._table["weight"].ndim != 2:
            return {}
        columns = np.asarray(self._table["weight"][self._rows], np.float64).T[1:]
        names = self._weight_names or [f"weight_{place + 1}" for place in range(len(columns))]
        return dict(zip(names, columns, strict=False))

    def codes(self, column: str) -> NDArray[np.int32]:
        """Of particles. Padding may be NaN."""
        return self.integers(column, np.int32, nan=0.0)

    def integers(self, column: str, dtype: type = np.int64, nan: float = math.nan) -> NDArray:
        values = self.reals(column)
        with np.errstate(invalid="ignore"):
            integers: NDArray = values.astype(dtype)
        if not np.array_equal(integers, values):
            integers[np.isnan(values)] = 0
            if np.array_equal(integers, np.where(np.isnan(values), nan, values)):
                return integers
            raise ValueError(f"{self._name}/{column} holds a value that is not a valid integer")
        return integers


class Hdf5Sample(Sample):
    size: int

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._open() as file:
            if "events" not in file and "event" not in file:
                raise InputError(f"{path}: unknown HDF5 layout: not LHEH5, as it lacks the dataset events")
            if "version" in file and (version := np.ravel(file["version"])[0]) > _NEWEST_VERSION:
                raise InputError(f"{path}: unknown layout: LHEH5 version {version} is newer than this MESS")
            self._events, self._particles = (
                ("events", "particles") if "events" in file else ("event", "particle")
            )
            self.size = len(file["events"] if "events" in file else _dataset(file, "event/weight"))
            self.header = check_header(self._read_header(file), path)
        if not self.size:
            raise InputError(f"{path}: the file has no events")

    @contextmanager
    def _open(self) -> Iterator[h5py.File]:
        try:
            with h5py.File(self.path, "r", locking=False) as file:
                yield file
        except (OSError, RuntimeError) as error:
            raise InputError(f"{self.path}: the HDF5 file is cut short or damaged: {error}") from error
        except (KeyError, ValueError, TypeError, IndexError, AttributeError) as error:
            raise InputError(f"{self.path}: not a usable LHEH5 file: {error.args[0]}") from error

    def _read_header(self, file: h5py.File) -> Header:
        init, processes = _Rows(file, "init", 0, 1), _Rows(file, "procInfo", 0, _MOST_PROCESSES)
        orders = processes if "npNLO" in processes else _Rows(file, self._events, 0, 1)
        pdf = int(init.integers("PDFsetA")[0]) if "PDFsetA" in init else 0
        values, errors = np.nan_to_num(processes.reals("xSection")), np.nan_to_num(processes.reals("error"))
        numbers = processes.integers("procId").tolist() if "procId" in processes else []
        header = Header(
            beams=Beams(
                (int(init.integers("beamA")[0]), int(init.integers("beamB")[0])),
                (float(init.reals("energyA")[0]), float(init.reals("energyB")[0])),
            ),
            cross_section=float(values.sum()),
            cross_section_error=math.hypot(*errors),
            weight_strategy=int(init.integers("weightingStrategy")[0]),
            pdf=str(pdf) if pdf > 0 else None,
            next_to_leading_order="ctevents" in file or _is_next_to_leading(orders),
            subprocesses=tuple(map(Subprocess, numbers, values.tolist(), errors.tolist())),
            weight_names=tuple(_Rows(file, self._events, 0, 1).named_weights()),
        )
        return with_description(header, file.attrs["mess"], self.path) if "mess" in file.attrs else header

    def rows(self, size: int, limit: int | None = None, weights: Sequence[str] = ()) -> Iterator[Rows]:
        end = self.size if limit is None else min(limit, self.size)
        with self._open() as file:
            for first in range(0, end, size):
                events = self._read(file, first, min(first + size, end), weights)
                yield Rows(events, events.number)

    def rows_at(self, numbers: range, span: range, weights: Sequence[str] = ()) -> Rows:
        with self._open() as file:
            events = self._read(file, numbers.start, numbers.stop, weights)
        return Rows(events, events.number)

    def _read(self, file: h5py.File, first: int, end: int, weights: Sequence[str]) -> EventBatch:
        events = _Rows(file, self._events, first, end)
        if "start" in events or "index" not in file:
            starts, counts = events.integers("start"), events.integers("nparticles")
        else:
            index = _Rows(file, "index", first, end)
            starts = index.integers("start")
            # Writers differ on whether `end` is the last row or the one after it.
            counts = (
                events.integers("nparticles") if "nparticles" in events else index.integers("end") - starts
            )
        if (bad := np.flatnonzero((counts < 0) | (counts > MAX_PARTICLES) | (starts < 0))).size:
            cause = f"its place or its particle count is not valid: the limit is {MAX_PARTICLES} particles"
            raise event_error(self.path, first + int(bad[0]), cause)
        scale = events.reals("scale")
        if "fscale" in events:
            scale = np.where(events.reals("fscale") > 0, events.reals("fscale"), scale)
        populations = (
            file["population"][first:end] if "population" in file else np.full(end - first, NO_POPULATION)
        )
        # Converters mark unknown trials with NaN or -1.
        trials = events.reals("trials") if "trials" in events else np.ones(end - first)
        numbers = events.reals("pid") if "pid" in events else np.zeros(end - first)
        columns: dict[str, NDArray] = {
            "weight": events.reals("weight").copy(),
            "trials": np.where(trials >= 0, trials, 1.0),
            "subprocess": np.nan_to_num(numbers).astype(np.int32),
            "scale": scale.copy(),
            "alpha_s": events.reals("aqcd").copy(),
            "population": populations.astype(np.int32),
        }
        if any(column.shape != (end - first,) for column in (starts, counts, *columns.values())):
            raise ValueError("the datasets of its events differ in length")
        if weights:
            named = events.named_weights()
            columns["variations"] = np.column_stack([named[name] for name in weights])
        offsets = np.concatenate(([0], np.cumsum(counts)))
        particles = self._read_particles(file, starts, counts, offsets)
        return EventBatch(offsets=offsets, number=np.arange(first, end), **particles, **columns)

    def _read_particles(
        self,
        file: h5py.File,
        starts: NDArray[np.int64],
        counts: NDArray[np.int64],
        offsets: NDArray[np.int64],
    ) -> dict[str, NDArray]:
        used = counts > 0
        first, end = (starts[used].min(), (starts + counts)[used].max()) if used.any() else (0, 0)
        if end - first > MAX_PARTICLES * len(starts):
            raise ValueError("the particles of neighbouring events lie too far apart")
        table = _Rows(file, self._particles, int(first), int(end))
        columns: dict[str, NDArray] = {
            "pdg": table.codes("id"),
            "status": table.codes("status").clip(-100, 100).astype(np.int8),
            "colour": table.codes("color1"),
            "anticolour": table.codes("color2"),
            "mother": table.codes("mother1"),
            "momentum": np.stack([table.reals(name) for name in ("e", "px", "py", "pz")], axis=1),
        }
        if any(len(column) != end - first for column in columns.values()):
            raise ValueError(f"the dataset {self._particles} is cut short")
        if np.array_equal(starts - first, offsets[:-1]):
            return columns
        rows = np.repeat(starts - first - offsets[:-1], counts) + np.arange(offsets[-1])
        return {name: column[rows] for name, column in columns.items()}


def _dataset(file: h5py.File, name: str) -> h5py.Dataset:
    if name not in file:
        raise KeyError(f"it lacks the dataset {name}")
    return file[name]


def _is_next_to_leading(orders: _Rows) -> bool:
    """Tree-level files mark npNLO with -1, or with 0 beside a valid npLO."""
    if "npNLO" not in orders or "npLO" not in orders:
        return False
    return bool(np.any(orders.reals("npNLO") > np.where(orders.reals("npLO") < 0, -1, 0)))
