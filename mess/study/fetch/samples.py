"""From a URL or Zenodo record to a sample file, or a folder of them, that appears whole or not at all."""

import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from mess.events.output import atomic_path, write_json
from mess.kernels.errors import InputError
from mess.study.fetch.transfer import Checksum, Client, RemoteFile, announce, readable_size
from mess.study.fetch.unpack import is_archive, place_file, refusing_damage, unpack_into
from mess.study.fetch.zenodo import Record

MANIFEST = "manifest.json"
FORMAT_VERSION = 1


def _check_replaceable(folder: Path) -> None:
    ours = folder.is_dir() and ((folder / MANIFEST).is_file() or not any(folder.iterdir()))
    if folder.exists() and not ours:
        raise InputError(f"{folder}: exists, and is neither empty nor a folder that `mess fetch` wrote")


@contextmanager
def _atomic_folder(folder: Path) -> Iterator[Path]:
    _check_replaceable(folder)
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder.parent) as scratch:
        new = Path(scratch, "new")
        new.mkdir()
        yield new
        if folder.exists():
            folder.rename(Path(scratch, "old"))
        new.rename(folder)


def _write_folder(out: Path, title: str, downloads: dict[RemoteFile, Path]) -> None:
    with _atomic_folder(out) as folder:
        for remote, download in downloads.items():
            with refusing_damage(remote.name):
                unpack_into(folder, download, remote.name)
        files = [
            {
                "name": file.relative_to(folder).as_posix(),
                "size": file.stat().st_size,
                "checksum": str(Checksum.of(file)),
            }
            for file in sorted(folder.rglob("*"))
            if file.is_file() and file != folder / MANIFEST
        ]
        sources = [remote.url for remote in downloads]
        write_json(
            folder / MANIFEST,
            {"format_version": FORMAT_VERSION, "title": title, "sources": sources, "files": files},
        )


def fetch_url(url: str, out: Path, checksum: Checksum | None, client: Client) -> None:
    """`out` becomes the file, or a folder if the file is an archive."""
    try:
        parts = urlsplit(url)
    except ValueError as error:
        raise InputError(f"{url}: {error}") from error
    if parts.scheme not in ("http", "https") or not parts.netloc:
        raise InputError(f"{url}: is neither an http(s) URL nor a Zenodo record such as zenodo:123")
    remote = RemoteFile(PurePosixPath(unquote(parts.path)).name or parts.netloc, url, checksum=checksum)
    download = client.download(remote)
    with refusing_damage(remote.name):
        if is_archive(download):
            _write_folder(out, remote.name, {remote: download})
            return
        with atomic_path(out) as scratch:
            place_file(download, scratch)


def chosen_files(source: str, record: Record, title: str | None, patterns: Sequence[str]) -> list[RemoteFile]:
    """The title guards against a wrong record number. It must occur as whole words: Z is not in 'size'."""
    if title and not re.search(rf"(?<![^\W_]){re.escape(title)}(?![^\W_])", record.title, re.IGNORECASE):
        raise InputError(f"{source}: its title is {record.title!r}, which lacks {title!r}: check the number")
    for pattern in patterns:
        if not any(fnmatchcase(file.name, pattern) for file in record.files):
            raise InputError(f"{source}: no file matches {pattern!r}; --list shows the files")
    return [file for file in record.files if any(fnmatchcase(file.name, each) for each in patterns or ["*"])]


def fetch_record(title: str, files: Sequence[RemoteFile], out: Path, client: Client) -> None:
    _check_replaceable(out)
    total = readable_size(sum(file.size or 0 for file in files))
    free = readable_size(shutil.disk_usage(client.cache).free)
    announce(f"{title}: {len(files)} files, {total} in all; the cache {client.cache} has {free} free")
    _write_folder(out, title, {file: client.download(file) for file in files})
