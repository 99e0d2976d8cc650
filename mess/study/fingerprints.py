"""Digests of the code and the PDF grids behind a job. As a rule's parameter, one reruns it when they change.

They go by content, so that neither a new installation nor a renamed folder reruns anything.
"""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from mess.kernels.paths import PACKAGE
from mess.qcd.sets import set_files

# An import, at any depth, or a module's name in quotes: one that is loaded late, or run with -m.
_IMPORT = re.compile(
    r"""^ *(?:from|import) (mess[\w.]*)(?: import (\([^)]*\)|.*))?|"(mess\.[\w.]+)\"""", re.M
)


def _module_file(module: str) -> Path:
    return PACKAGE.parent / f"{module.replace('.', '/')}.py"


@cache
def _used_files(source: Path) -> frozenset[Path]:
    """The modules that a file imports, and the data files beside it that it names."""
    if source.suffix != ".py":
        return frozenset()
    text, modules = source.read_text(encoding="utf-8", errors="replace"), []
    for module, names, quoted in _IMPORT.findall(text):
        modules += [module or quoted, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    data = (source.parent / name for name in re.findall(r'"([\w-]+\.\w+)"', text))
    return frozenset(file for file in (*map(_module_file, modules), *data) if file.is_file())


def code_files(modules: Iterable[str], files: Iterable[Path] = (), without: Iterable[str] = ()) -> set[Path]:
    """The modules and files with all that they import, but for modules whose names start as in `without`."""
    left_out = tuple(str(_module_file(start).with_suffix("")) for start in without)
    found, waiting = set(), {*map(_module_file, modules), *files}
    while waiting:
        found |= waiting
        used = set().union(*map(_used_files, waiting))
        waiting = {file for file in used - found if not str(file).startswith(left_out)}
    return found


@cache
def _file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def fingerprint(files: Iterable[Path]) -> str:
    return hashlib.sha256("".join(sorted(set(map(_file_digest, files)))).encode()).hexdigest()[:16]


@cache
def pdf_fingerprint(name: str) -> str:
    return fingerprint(set_files(name))
