"""Counter-based random streams (SplitMix64), so that no result depends on chunks or threads."""

import numpy as np

from mess.kernels.jit import Record, inline_kernel, record_type

STREAM = record_type(counter=np.uint64)

_STEP = np.uint64(0x9E3779B97F4A7C15)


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
