"""Writing LHEH5 2.0 files."""

from collections.abc import Iterable
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import ArrayLike

from mess.events.batch import EventBatch, Status
from mess.events.description import encode_description
from mess.events.hdf5 import COLUMNS, EVENT_COLUMNS
from mess.events.header import Header
from mess.events.tables import init_row, particle_table
from mess.qcd.electroweak import ALPHA

_CHUNK_ROWS = 1024


def write_hdf5(path: Path, header: Header, batches: Iterable[EventBatch]) -> None:
    # Through a Python file, a full disk is an ordinary OSError.
    with path.open("w+b") as stream, h5py.File(stream, "w") as file:
        file.attrs["mess"] = encode_description(header)
        file["version"] = np.array([2, 0, 0], np.int32)
        file["init"] = np.array(init_row(header), np.float64)
        for name in ("events", "particles"):
            width = len(COLUMNS[name])
            file.create_dataset(
                name, (0, width), np.float64, maxshape=(None, width), chunks=(_CHUNK_ROWS, width)
            )
        file.create_dataset("population", (0,), np.int32, maxshape=(None,), chunks=(_CHUNK_ROWS,))
        legs = 0
        for batch in batches:
            _append_events(file, batch)
            legs = max(legs, _most_legs(batch))
        file["procInfo"] = np.array(
            [[1, legs, -1, header.cross_section, header.cross_section_error, 1]], float
        )
        for name, columns in COLUMNS.items():
            file[name].attrs["properties"] = columns


def _most_legs(batch: EventBatch) -> int:
    """npLO counts the incoming and final particles, as in the files that Sherpa writes."""
    external = np.abs(batch.status) == Status.FINAL
    return int(np.diff(np.concatenate(([0], np.cumsum(external)))[batch.offsets]).max(initial=0))


def _append_events(file: h5py.File, batch: EventBatch) -> None:
    table = particle_table(batch)
    columns: dict[str, ArrayLike] = {
        "pid": 1,
        "nparticles": np.diff(table.offsets),
        "start": len(file["particles"]) + table.offsets[:-1],
        "trials": batch.trials,
        **dict.fromkeys(("scale", "fscale", "rscale"), batch.scale),
        "aqed": ALPHA,
        "aqcd": batch.alpha_s,
        "NOMINAL": batch.weight,
    }
    events = np.column_stack(np.broadcast_arrays(*(columns[name] for name in EVENT_COLUMNS)))
    for name, rows in (("events", events), ("particles", table.rows), ("population", batch.population)):
        before = len(file[name])
        file[name].resize(before + len(rows), axis=0)
        file[name][before:] = rows
