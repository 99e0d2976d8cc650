"""Where a sample comes from, and what its files hold."""

import glob
import hashlib
import json
import re
from collections import deque
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from mess.events.output import write_json
from mess.kernels.errors import InputError

BUILTIN = "builtin"
SURVEYS = Path(".snakemake/mess/surveys-1")
_BATCH = 4096
_TEMPLATE_MARKS = re.compile("[<>{}]")
_EVENT_FILE = re.compile(r"\.(lhef?|h5|hdf5)(\.(gz|bz2|xz|zstd?))?$", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Source:
    """One entry of a set's `source`: a path or glob, a URL, or a Zenodo record."""

    path: str | None = None
    url: str | None = None
    zenodo: int | None = None
    jets: list[int] | None = None  # the multiplicities to take; by default all that the files hold
    group: str = "all"
    group_pattern: str | None = None
    checksum: str | None = None
    title: str | None = None
    files: Sequence[str] = ()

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
        return f"{self.group}:{found[0]}"


@dataclass(frozen=True, kw_only=True)
class SampleFile:
    path: str
    process: str
    jets: list[int]
    events: int
    kt_cut: float | None = None  # the generation cut, if the header states it in kT
    radius: float | None = None
    group: str = "all"


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


def _read_through(path: Path, limit: int | None) -> SampleFile:
    # Imported here, so that a study of built-in samples loads no kernel.
    from mess.run.inputs import InputFile

    file = InputFile(path, group="", process=None, limit=limit)
    deque(file.read(_BATCH), maxlen=0)
    cut = file.header.cut if file.header.cut and file.header.cut.definition == "kt" else None
    return SampleFile(
        path=str(path),
        process=str(file.survey.process),
        jets=sorted(file.survey.multiplicities),
        events=file.survey.events,
        kt_cut=cut.value if cut else None,
        radius=cut.radius if cut else None,
    )


def _job_path(path: Path, stamp: str) -> str:
    """A name that neither Snakemake takes for a template, nor a command for an option."""
    if _TEMPLATE_MARKS.search(str(path)):
        link = SURVEYS / stamp / _TEMPLATE_MARKS.sub("_", path.name)
        if not link.is_symlink():
            link.parent.mkdir(exist_ok=True)
            link.symlink_to(path.resolve())
        return str(link)
    return str(path.absolute() if str(path).startswith("-") else path)


def survey(path: Path, source: Source, limit: int | None) -> SampleFile:
    """What the first `limit` events hold. A file is read once, and again only if it changes."""
    status = path.stat()
    stamp = _digest(str(path.resolve()), status.st_size, status.st_mtime_ns, limit)
    record = SURVEYS / f"{stamp}.json"
    if not record.is_file():
        write_json(record, asdict(_read_through(path, limit)))
    found = SampleFile(**json.loads(record.read_text(encoding="utf-8")))
    if missing := set(source.jets or ()) - set(found.jets):
        raise InputError(f"{path}: holds no events with {min(missing)} jets, though the config says so")
    jets = source.jets or found.jets
    return replace(found, path=_job_path(path, stamp), jets=jets, group=source.group_of(path))
