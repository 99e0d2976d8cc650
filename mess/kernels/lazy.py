"""The one place that puts off an import: Numba and the optional packages take long to load."""

import importlib
from types import ModuleType


class _Deferred(ModuleType):
    def __getattr__(self, name: str) -> object:
        return getattr(importlib.import_module(self.__name__), name)


def lazy_module(name: str) -> ModuleType:
    """Stands for a module, which is imported when one of its names is first used.

    For type checkers, import the module itself under `if TYPE_CHECKING`, and call this under `else`.
    """
    return _Deferred(name)
