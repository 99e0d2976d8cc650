"""How kernels are compiled and cached, and the records that they work on."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import UserProvidedCacheLocator

from mess.kernels.inner import call_as_inner
from mess.kernels.paths import PACKAGE, cache_root

Function = TypeVar("Function", bound=Callable[..., Any])

# One element of a structured array. Kernels get it as a pointer and reach its fields by name.
Record: TypeAlias = Any

_IMPORT = re.compile(r"^(?:from|import) (mess[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": {"contract"},
}
_NUMBA_CONFIG: Any = numba.config  # Its attributes are made at run time.

if _NUMBA_CONFIG.DISABLE_JIT:
    np.seterr(over="ignore")  # The random stream relies on 64-bit wrap-around.


@cache
def _imported_files(source: Path) -> frozenset[Path]:
    modules = []
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        modules += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    files = (PACKAGE.parent / f"{module.replace('.', '/')}.py" for module in modules)
    return frozenset(file for file in files if file.is_file())


@cache
def _cache_folder(source: Path) -> Path:
    """Numba misses a change in a callee's file, so the folder's name hashes every file imported."""
    files, waiting = set(), {source}
    while waiting:
        files |= waiting
        waiting = set().union(*map(_imported_files, waiting)) - files
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files)))
    return cache_root() / "kernels" / f"{source.stem}-{digest.hexdigest()[:16]}"


class Locator(UserProvidedCacheLocator):
    """The folder's name stands for the sources, so every installation of them may share it."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""


def _compile(function: Function, **options: Any) -> Function:
    # Numba reads these when it decorates, so other users of Numba keep their own.
    previous = _NUMBA_CONFIG.CACHE_DIR, _NUMBA_CONFIG.CACHE_LOCATOR_CLASSES
    _NUMBA_CONFIG.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
    _NUMBA_CONFIG.CACHE_DIR = str(_cache_folder(Path(function.__code__.co_filename)))
    try:
        compiled = numba.njit(cache=True, **_OPTIONS, **options)(function)
    finally:
        _NUMBA_CONFIG.CACHE_DIR, _NUMBA_CONFIG.CACHE_LOCATOR_CLASSES = previous
    if not _NUMBA_CONFIG.DISABLE_JIT:
        call_as_inner(compiled)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile without reference counting. A kernel cannot allocate, copy slices or return an array."""
    # Left unsaid, `forceinline` is inherited from the caller, and each call gets a copy of all below it.
    return _compile(function, _nrt=False, forceinline=False)


def inline_kernel(function: Function) -> Function:
    """A small kernel on a hot path, which LLVM must inline into its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    """A kernel that may create arrays: for work done once a batch."""
    return _compile(function, forceinline=False)


def is_cached(function: Callable[..., object]) -> bool:
    """Whether a kernel has been compiled before, or needs no compilation."""
    if not (source := getattr(function, "py_func", None)):
        return True
    return any(_cache_folder(Path(source.__code__.co_filename)).glob(f"*.{source.__name__}-*.nbi"))


def record_type(**fields: Any) -> np.dtype:
    """A structured type. A field is a type, or a pair of a type and a shape."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def new_record(dtype: np.dtype) -> Record:
    """A zeroed record of its own."""
    return np.zeros(1, dtype)[0]
