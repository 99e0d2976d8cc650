"""A sector antenna shower with CKKW-L merging (Brooks and Preuss, arXiv:2008.09468).

`merge` merges event files into a cross section and histograms, and `showers` gives their events.
`generate_files` and `generate_batches` make tree-level samples. See docs/python.md.
"""

from typing import TYPE_CHECKING

from mess import _moved
from mess.kernels.errors import InputError, InputWarning
from mess.kernels.lazy import lazy_module

if TYPE_CHECKING:
    from mess.merging.settings import MergeSettings
    from mess.run.arrays import Batch
    from mess.run.generation import GenerateOptions, generate_batches, generate_files
    from mess.run.merge import merge, showers
    from mess.run.options import MergeOptions
    from mess.run.result import MergeResult

__version__ = "0.1.0"
__all__ = [
    "Batch",
    "GenerateOptions",
    "InputError",
    "InputWarning",
    "MergeOptions",
    "MergeResult",
    "MergeSettings",
    "generate_batches",
    "generate_files",
    "merge",
    "showers",
]

# These load Numba, so they wait until they are used.
_MODULES = {
    "MergeSettings": "merging.settings",
    "Batch": "run.arrays",
    "MergeOptions": "run.options",
    "MergeResult": "run.result",
    **dict.fromkeys(("merge", "showers"), "run.merge"),
    **dict.fromkeys(("GenerateOptions", "generate_batches", "generate_files"), "run.generation"),
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'mess' has no attribute {name!r}")
    return getattr(lazy_module(f"mess.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


_moved.install()
