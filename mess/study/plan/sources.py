"""Where a sample comes from, and what its files hold."""

import glob
import hashlib
import json
import os
import re
import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mess.events.output import write_json
from mess.events.process import Process
from mess.kernels.errors import InputError
from mess.kernels.lazy import lazy_module
from mess.study.fingerprints import code_files, fingerprint

if TYPE_CHECKING:
    from mess.run import index
else:
    index = lazy_module("mess.run.index")  # A study of built-in samples is planned without Numba.

BUILTIN = "builtin"
SURVEYS = Path(".snakemake/mess/surveys-2")
_TEMPLATE_MARKS = re.compile("[<>{}]")
_EVENT_FILE = re.compile(r"\.(lhef?|h5|hdf5)(\.(gz|bz2|xz|zstd?))?$", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Source:
    """One entry of a set's `source`: a path or glob, a URL, or a Zenodo record."""

    path: str | None = None
    url: str | None = None
    zenodo: int | None = None
    jets: list[int] | None = None  # the multiplicities to take; by default all that the files hold
    group: str = ""  # With none, `mess merge` tells for itself which files are runs of one sample.
    group_pattern: str | None = None
    checksum: str | None = None
    title: str | None = None
    files: Sequence[str] = ()
    cross_section: float | None = None

    @classmethod
    def from_config(cls, entry: str | dict[str, Any], place: str) -> "Source":
        if isinstance(entry, str):
            entry = {"url" if re.match("https?://", entry) else "path": entry}
        if len({"path", "url", "zenodo"} & set(entry)) != 1:
            raise InputError(f"{place}: each source needs exactly one of path, url and zenodo")
        if "path" in entry and (misplaced := {"checksum", "title", "files"} & set(entry)):
            raise InputError(f"{place}: {min(misplaced)} applies to a url or zenodo source, not to a path")
        try:
            re.compile(entry.get("group_pattern", ""))
        except re.error as error:
            raise InputError(f"{place}: group_pattern is no regular expression: {error}") from error
        return cls(**entry)

    @property
    def address(self) -> str | None:
        """What `mess fetch` takes; None for a local source."""
        return f"zenodo:{self.zenodo}" if self.zenodo else self.url

    @property
    def download_name(self) -> str:
        return _digest(self.address, self.checksum, self.title, *self.files)

    def local_paths(self) -> list[Path]:
        """A file of that very name goes before a glob."""
        path = Path(self.path or "").expanduser()
        found = [path] if path.exists() else sorted(map(Path, glob.glob(str(path))))  # noqa: PTH207
        if not found:
            several = re.search(r"\.\w+[,; ]+\S+\.\w", str(path))
            cure = "; several files are written as [a.lhe, b.lhe]" if several else ""
            raise InputError(f"{self.path}: no such file (paths are relative to {Path.cwd()}){cure}")
        return found

    def fetched_paths(self, folder: Path) -> list[Path]:
        """A record or archive may also hold a README, or run cards. A lone file is taken by any name."""
        paths = sorted(path for path in folder.rglob("[!.]*") if path.is_file())
        return [path for path in paths if len(paths) == 1 or _EVENT_FILE.search(path.name)]

    def group_of(self, path: Path) -> str:
        """Files that the pattern missed would all be one group, and so be averaged."""
        if not self.group_pattern:
            return self.group
        found = re.search(self.group_pattern, path.name)
        if not (found and found[0]):
            raise InputError(
                f"{path}: group_pattern '{self.group_pattern}' finds nothing in its name, so it is unknown"
                " whether the file adds to the others or is averaged with them: mend the pattern, or give the"
                " file a source of its own with a `group`"
            )
        return f"{self.group or 'all'}:{found[0]}"


@dataclass(frozen=True, kw_only=True)
class SampleFile:
    path: str
    process: str
    jets: list[int]  # those that it holds, and that its source takes
    events: int
    kt_cut: float | None = None  # the generation cut, if the header states it in kT
    radius: float | None = None
    group: str = ""
    index: str | None = None  # for `mess merge --index`
    taken_jets: list[int] | None = None  # its source's `jets`
    cross_section: float | None = None  # pb, from the config
    declared: str | None = None  # the process that it was read as, if that was not left to the file

    def may_hold(self, jets: int) -> bool:
        """A run that happens to hold no such event still counts in the average."""
        return self.taken_jets is None or jets in self.taken_jets


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


@cache
def _reading_code() -> str:
    return fingerprint(code_files(["mess.run.index"]))


def _scan(path: Path, limit: int | None, declared: Process | None, out: Path) -> SampleFile:
    file = index.write_index(path, out, limit, declared)
    cut = file.header.cut if file.header.cut and file.header.cut.definition == "kt" else None
    return SampleFile(
        path=str(path),
        process=str(file.survey.process),
        jets=sorted(file.survey.multiplicities),
        events=file.survey.events,
        kt_cut=cut.value if cut else None,
        radius=cut.radius if cut else None,
        index=str(out),
        declared=declared,
    )


def scanned(path: Path, limit: int | None, declared: str | None = None) -> SampleFile:
    """What the first `limit` events hold. A file is read once, and again only if it or its reader changes."""
    status = path.stat()
    versions = SURVEYS / _digest(str(path), limit, *([str(declared)] if declared else []))
    folder = versions / _digest(status.st_size, status.st_mtime_ns, _reading_code())
    record = folder / "survey.json"
    if not record.is_file():
        for outdated in set(versions.glob("*")) - {folder}:  # It may hold a large unpacked copy.
            shutil.rmtree(outdated, ignore_errors=True)
        write_json(
            record, asdict(_scan(path, limit, Process(declared) if declared else None, folder / "index.json"))
        )
    return SampleFile(**json.loads(record.read_text(encoding="utf-8")))


def _job_path(path: Path) -> Path:
    """A name that neither Snakemake takes for a template, nor a command for an option."""
    if not (_TEMPLATE_MARKS.search(str(path)) or str(path).startswith("-")):
        return path
    link = SURVEYS / "links" / _digest(str(path)) / _TEMPLATE_MARKS.sub("_", path.name)
    if not link.is_symlink():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(path if path.is_absolute() else os.path.relpath(path, link.parent.resolve()))
    return link


def survey(path: Path, source: Source, limit: int | None, declared: Process | None = None) -> SampleFile:
    """One file of a source."""
    group, found = source.group_of(path), scanned(path, limit, declared)
    return replace(
        found,
        path=str(_job_path(path)),
        jets=[jets for jets in found.jets if jets in (source.jets or [jets])],
        group=group,
        taken_jets=source.jets,
        cross_section=source.cross_section,
    )


def check_one_sample(files: Sequence[SampleFile]) -> None:
    """One cross section cannot be that of files with different multiplicities."""
    fullest = max(files, key=lambda file: len(file.jets))
    for file in files:
        if file.jets and set(file.jets).isdisjoint(fullest.jets):
            cause = f"holds other multiplicities than {fullest.path}"
            raise InputError(f"{file.path}: {cause}, so each needs a cross_section of its own")


def survey_all(
    paths: Sequence[Path], source: Source, limit: int | None, declared: Process | None = None
) -> list[SampleFile]:
    files = [survey(path, source, limit, declared) for path in paths]
    if missing := set(source.jets or ()).difference(*(file.jets for file in files)):
        name = source.path or source.address
        raise InputError(f"{name}: holds no events with {min(missing)} jets, though the config says so")
    if source.cross_section and files:
        check_one_sample(files)
    return files
