"""Kernels as other kernels call them: lowered to LLVM's code, but neither optimised nor made executable.

Numba would do both for every function, each time with all its callees, and add a wrapper for Python. Doing
them once, in the kernel that Python calls, takes a fraction of the time. This leans on Numba's internals.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class _NoEnvironment:
    def set_env(self, *_: object) -> None:
        """There is no machine code that could use one."""


class _Library(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _NoEnvironment() if self._finalized else self._codegen

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Compiler(Compiler):
    def compile_extra(self, func: Callable[..., Any]) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class _Dispatcher(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """One version serves all constants: LLVM folds them anyway."""
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class _Outer(CPUDispatcher):
    @cached_property
    def _inner(self) -> _Dispatcher:
        options = self.targetoptions | {"no_cpython_wrapper": True}
        return _Dispatcher(self.py_func, targetoptions=options, pipeline_class=_Compiler)

    @property
    def _numba_type_(self) -> Any:
        """What Numba sees where another kernel names this one."""
        return types.Dispatcher(self._inner)


def call_as_inner(kernel: Any) -> None:
    """From now on, kernels that call this one get its inner version."""
    kernel.__class__ = _Outer
