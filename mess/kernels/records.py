"""Copying a record. Numba's own assignment moves it a byte at a time."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from mess.kernels.jit import Record


def copy_record(source: Record, target: Record) -> None:
    for name in source.dtype.names:
        target[name] = source[name]


@intrinsic
def _move_bytes(_: Any, source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        size = context.get_constant(types.intp, source.size)
        cgutils.raw_memmove(builder, arguments[1], arguments[0], size, 1)
        return context.get_dummy_value()

    return (types.none(source, target), generate) if source == target else None


@overload(copy_record, jit_options={"forceinline": True})
def _compiled_copy_record(source: Any, target: Any) -> Any:
    def compiled(source: Any, target: Any) -> None:
        _move_bytes(source, target)  # type: ignore[call-arg]

    return compiled
