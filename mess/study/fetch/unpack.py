"""Turning a download into sample files. Kinds are told by content."""

import gzip
import lzma
import os
import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from mess.kernels.errors import InputError

_GZIP, _HDF5, _ZIP = b"\x1f\x8b", b"\x89HDF", b"PK\x03\x04"
_DAMAGE = (EOFError, zlib.error, gzip.BadGzipFile, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, NotImplementedError, RuntimeError) as error:
        raise InputError(f"{name}: cannot be unpacked: {error}") from error


def _starts_with(path: Path, mark: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(len(mark)) == mark


def is_archive(path: Path) -> bool:
    return _starts_with(path, _ZIP) or tarfile.is_tarfile(path)


def is_zipped_hdf5(path: Path) -> bool:
    """HDF5 needs random access, so it cannot stay compressed as LHE can."""
    if not _starts_with(path, _GZIP):
        return False
    with gzip.open(path) as file:
        return file.read(len(_HDF5)) == _HDF5


def _write(content: IO[bytes] | gzip.GzipFile, target: Path) -> None:
    with content, target.open("wb") as file:
        shutil.copyfileobj(content, file)


def place_file(download: Path, target: Path) -> None:
    """A hard link where possible: the public samples are too large to keep twice."""
    if is_zipped_hdf5(download):
        with gzip.open(download) as unzipped:
            _write(unzipped, target)
        return
    try:
        os.link(download, target)
    except OSError:
        with download.open("rb") as content:
            _write(content, target)


def _members(archive: Path) -> Iterator[tuple[str, IO[bytes]]]:
    """Regular files only: links and devices are not samples."""
    if _starts_with(archive, _ZIP):
        with zipfile.ZipFile(archive) as zipped:
            yield from (
                (entry.filename, zipped.open(entry)) for entry in zipped.infolist() if not entry.is_dir()
            )
        return
    with tarfile.open(archive) as tar:
        for member in tar:
            if member.isfile() and (content := tar.extractfile(member)):
                yield member.name, content


def _new_file(folder: Path, name: str, source: str) -> Path:
    relative = PurePosixPath(name)
    if relative.is_absolute() or ".." in relative.parts or not relative.parts or "\0" in name:
        raise InputError(f"{source}: the name {name!r} leads outside the folder")
    if (folder / relative).exists():
        raise InputError(f"{source}: a second file is named {name}: choose between them with --files")
    (folder / relative).parent.mkdir(parents=True, exist_ok=True)
    return folder / relative


def unpack_into(folder: Path, download: Path, name: str) -> None:
    if not is_archive(download):
        plain = name.removesuffix(".gz") if is_zipped_hdf5(download) else name
        place_file(download, _new_file(folder, plain, name))
        return
    for member, content in _members(download):
        target = _new_file(folder, member, name)
        _write(content, target)
        if member.endswith(".gz") and is_zipped_hdf5(target):
            place_file(target, _new_file(folder, member.removesuffix(".gz"), name))
            target.unlink()
