"""Eight complex numbers in vector registers, so that one recursion gives eight helicity amplitudes.

In a kernel they add, subtract and multiply like numbers, among themselves and with floats. Without
compilation they are NumPy arrays. In memory they are a row of eight real, then eight imaginary parts.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

LANES = 8
Lanes: TypeAlias = Any

_PART = ir.VectorType(ir.DoubleType(), LANES)
_FAST = ("fast",)  # Lets LLVM drop the products with a real number's imaginary part.


def load(table: NDArray[np.float64], row: int) -> Lanes:
    return table[row, :LANES] + 1j * table[row, LANES:]


def store(table: NDArray[np.float64], row: int, value: Lanes) -> None:
    table[row, :LANES], table[row, LANES:] = value.real, value.imag


def signed_i(bits: int) -> Lanes:
    """+i in the lanes whose bit is set, and -i in the others."""
    return np.where(int(bits) >> np.arange(LANES) & 1, 1j, -1j)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: types.Type) -> None:
        super().__init__(manager, kind, ir.ArrayType(_PART, 2))


def _join(builder: Any, real: Any, imaginary: Any) -> Any:
    empty = ir.Constant(ir.ArrayType(_PART, 2), ir.Undefined)
    return builder.insert_value(builder.insert_value(empty, real, 0), imaginary, 1)


def _split(builder: Any, value: Any) -> tuple[Any, Any]:
    if value.type != ir.DoubleType():
        return builder.extract_value(value, 0), builder.extract_value(value, 1)
    first = builder.insert_element(_PART(0.0), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(0)), _PART(0.0)


def _add(builder: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    return builder.fadd(a, c, flags=_FAST), builder.fadd(b, d, flags=_FAST)


def _subtract(builder: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    return builder.fsub(a, c, flags=_FAST), builder.fsub(b, d, flags=_FAST)


def _multiply(builder: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    ac, bd, ad, bc = (builder.fmul(x, y, flags=_FAST) for x, y in ((a, c), (b, d), (a, d), (b, c)))
    return builder.fsub(ac, bd, flags=_FAST), builder.fadd(ad, bc, flags=_FAST)


def _define(operation: Callable[..., Any], emit: Callable[..., tuple[Any, Any]]) -> None:
    """Teach Numba (a + ib) `operation` (c + id)."""
    operands = ((_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES))

    @infer_global(operation)
    class Typing(AbstractTemplate):
        def generic(self, arguments: tuple[Any, ...], _: Any) -> Any:
            return signature(_LANES, *arguments) if tuple(arguments) in operands else None

    def lower(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return _join(builder, *emit(builder, *_split(builder, values[0]), *_split(builder, values[1])))

    for pair in operands:
        lower_builtin(operation, *pair)(lower)


_define(operator.add, _add)
_define(operator.sub, _subtract)
_define(operator.mul, _multiply)
type_callable(load)(lambda _: lambda table, row: _LANES)
type_callable(store)(lambda _: lambda table, row, value: types.none)
type_callable(signed_i)(lambda _: lambda bits: _LANES)


def _addresses(context: Any, builder: Any, call: Any, values: Any) -> list[Any]:
    data = context.make_array(call.args[0])(context, builder, values[0]).data
    row = context.cast(builder, values[1], call.args[1], types.int64)
    start = builder.gep(data, [builder.mul(row, row.type(2 * LANES))])
    return [builder.bitcast(builder.gep(start, [row.type(n)]), _PART.as_pointer()) for n in (0, LANES)]


@lower_builtin(load, types.Array, types.Integer)
def _load(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return _join(builder, *(builder.load(at, align=8) for at in _addresses(context, builder, call, values)))


@lower_builtin(store, types.Array, types.Integer, _LANES)
def _store(context: Any, builder: Any, call: Any, values: Any) -> Any:
    for part, at in zip(_split(builder, values[2]), _addresses(context, builder, call, values), strict=True):
        builder.store(part, at, align=8)
    return context.get_dummy_value()


@lower_builtin(signed_i, types.Integer)
def _signed_i(context: Any, builder: Any, call: Any, values: Any) -> Any:
    byte = context.cast(builder, values[0], call.args[0], types.uint8)
    chosen = builder.bitcast(byte, ir.VectorType(ir.IntType(1), LANES))
    return _join(builder, _PART(0.0), builder.select(chosen, _PART(1.0), _PART(-1.0)))
