"""Counter-based random streams (SplitMix64), so that no result depends on chunks or threads."""

import math

import numpy as np
from numpy.typing import NDArray

from mess.kernels.jit import Record, inline_kernel, kernel, record_type

STREAM = record_type(counter=np.uint64)

_STEP = np.uint64(0x9E3779B97F4A7C15)
_LAYERS, _TAIL = 256, 7.69711747013104972


def _layer_widths() -> NDArray[np.float64]:
    """Of equal areas under exp(-x), from the bottom. The lowest stands for the tail too."""
    area, widths = (_TAIL + 1) * math.exp(-_TAIL), [_TAIL + 1, _TAIL]
    while len(widths) < _LAYERS:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _layer_widths()
_HEIGHTS = np.exp(-_WIDTHS)


@inline_kernel
def _mix(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline_kernel
def start_stream(stream: Record, seed: int, number: int, part: int) -> None:
    """Begin the stream that belongs to (seed, event number, part); all three are non-negative."""
    key = _mix(np.uint64(seed) + _STEP)
    key = _mix(key + np.uint64(number) * _STEP)
    stream.counter = _mix(key + np.uint64(part) * _STEP)


@inline_kernel
def uniform(stream: Record) -> float:
    """The next number, strictly between 0 and 1."""
    stream.counter += _STEP
    return (float(np.int64(_mix(stream.counter) >> np.uint64(12))) + 0.5) * 2.0**-52


@inline_kernel
def _in_layer(stream: Record) -> tuple[int, float]:
    stream.counter += _STEP
    bits = _mix(stream.counter)
    layer = int(np.int64(bits & np.uint64(_LAYERS - 1)))
    return layer, (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52 * _WIDTHS[layer]


@kernel
def _at_layer_edge(stream: Record, layer: int, x: float) -> float:
    while x >= _WIDTHS[layer + 1]:
        if layer == 0:
            return _TAIL - math.log(uniform(stream))
        if _HEIGHTS[layer] + uniform(stream) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer]) < math.exp(-x):
            break
        layer, x = _in_layer(stream)
    return x


@inline_kernel
def exponential(stream: Record) -> float:
    """Distributed as -ln(uniform), but with no logarithm: Marsaglia and Tsang's ziggurat."""
    layer, x = _in_layer(stream)
    return x if x < _WIDTHS[layer + 1] else _at_layer_edge(stream, layer, x)
