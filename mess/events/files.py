"""Event files of any format: opening samples, and writing samples and showered events."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Protocol

from mess.events.batch import EventBatch
from mess.events.header import Header
from mess.events.hepmc_writer import HepmcWriter
from mess.events.lhe import LheSample
from mess.events.lhe_writer import ShoweredLheWriter, write_lhe
from mess.events.output import atomic_path
from mess.events.sample import Sample
from mess.events.streams import output_stream, read_blocks
from mess.kernels.errors import InputError
from mess.kernels.lazy import lazy_module

if TYPE_CHECKING:
    from mess.events import hdf5, hdf5_writer
else:
    hdf5, hdf5_writer = lazy_module("mess.events.hdf5"), lazy_module("mess.events.hdf5_writer")

_HDF5_MARK = b"\x89HDF\r\n\x1a\n"


class EventWriter(Protocol):
    def write(self, batch: EventBatch, sample: int = 0, populations: int = 0) -> None:
        """Add showered events, whose weights are in pb and sum to the cross section.

        HepMC3 records, for the errors, which input file they come from and how many populations it has.
        """


def open_sample(path: str | Path) -> Sample:
    """An LHE file, plain or compressed, or an LHEH5 file. The content tells which."""
    path = Path(path)
    if not path.is_file():
        cause = "is a folder or a pipe, but an event file is needed" if path.exists() else "no such file"
        raise InputError(f"{path}: {cause}")
    if not next(read_blocks(path), b"").startswith(_HDF5_MARK):
        return LheSample(path)
    with path.open("rb") as stream:
        if stream.read(len(_HDF5_MARK)) != _HDF5_MARK:
            raise InputError(
                f"{path}: an HDF5 file cannot be read while compressed: unpack it, as with gunzip"
            )
    return hdf5.Hdf5Sample(path)


def sample_format(path: str | Path) -> Literal["lhe", "hdf5"]:
    """The format that `write_sample` gives a file of this name."""
    name = Path(path).name.lower()
    if name.endswith((".lhe", ".lhe.gz")):
        return "lhe"
    if name.endswith((".h5", ".hdf5")):
        return "hdf5"
    raise InputError(f"{path}: the name of a sample must end in .lhe, .lhe.gz, .h5 or .hdf5")


def write_sample(path: str | Path, header: Header, batches: Iterable[EventBatch]) -> None:
    """Write canonical events. With weight strategy -4, the cross section is sum(weight) / sum(trials)."""
    if sample_format(path) == "lhe":
        with output_stream(path) as stream:
            write_lhe(stream, header, batches)
    else:
        with atomic_path(path) as scratch:
            hdf5_writer.write_hdf5(scratch, header, batches)


@contextmanager
def event_writer(path: str | Path, header: Header, kind: Literal["lhe", "hepmc"]) -> Iterator[EventWriter]:
    """Write showered events to a file, a .gz file, a pipe, or "-" for standard output."""
    with output_stream(path) as stream:
        if kind == "hepmc":
            hepmc = HepmcWriter(stream, header.beams)
            yield hepmc
            hepmc.finish()
            return
        is_pipe = str(path) == "-" or (Path(path).exists() and not Path(path).is_file())
        with tempfile.TemporaryFile(dir=None if is_pipe else Path(path).resolve().parent) as spool:
            lhe = ShoweredLheWriter(spool)
            yield lhe
            lhe.finish(stream, header)
