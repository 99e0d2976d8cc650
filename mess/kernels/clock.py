"""A clock that kernels can read."""

import time
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload


def nanoseconds() -> int:
    return time.monotonic_ns()


@intrinsic
def _clock_gettime(_: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        word, whole = ir.IntType(32), ir.IntType(64)
        timespec = cgutils.alloca_once(builder, ir.LiteralStructType([whole, whole]))
        prototype = ir.FunctionType(word, [word, timespec.type])
        function = cgutils.get_or_insert_function(builder.module, prototype, "clock_gettime")
        builder.call(function, [word(time.CLOCK_MONOTONIC), timespec])
        seconds, fraction = cgutils.unpack_tuple(builder, builder.load(timespec), 2)
        return builder.add(builder.mul(seconds, whole(10**9)), fraction)

    return types.int64(), generate


@overload(nanoseconds)
def _compiled_nanoseconds() -> Any:
    return lambda: _clock_gettime()  # type: ignore[call-arg]
