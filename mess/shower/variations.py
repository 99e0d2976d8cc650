"""Weights from a shower's trials: other values of k_R, and the no-branching probability (docs/physics.md)."""

import numpy as np

from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.random import uniform
from mess.shower.model import shower_coupling, varied_coupling
from mess.shower.parameters import MAX_VARIATIONS

# Unbounded, a whole shower's weights have a tail that no sample covers. A weight that grows by this factor
# leaves the nominal shower, which befalls at most one shower in so many.
MAX_GROWTH = 4.0
NOMINAL = -1

FORKS = record_type(
    watched=np.bool_,  # whether weights may leave
    begun=(np.float64, MAX_VARIATIONS),  # the weights when the watch began
    left=np.int64,  # one bit for each variation that has left
    followed=np.int64,  # the variation whose coupling takes over once it leaves, or NOMINAL
)


@inline_kernel
def copy_weights(model: Record, source: Record, target: Record) -> None:
    for index in range(model.variations):
        target[index] = source[index]


@inline_kernel
def watch_weights(evolution: Record, model: Record, followed: int) -> None:
    """Let weights leave from here on. To follow one, run the same shower again."""
    forks = evolution.forks
    if followed == NOMINAL:
        copy_weights(model, evolution.weights, forks.begun)
    copy_weights(model, forks.begun, evolution.weights)
    forks.watched, forks.left, forks.followed = True, 0, followed


@inline_kernel
def has_left(left: int, variation: int) -> bool:
    return variation != NOMINAL and left >> variation & 1 == 1


@inline_kernel
def _weigh_no_branching(
    evolution: Record, model: Record, kind: int, t: float, nominal: float, bound: float
) -> bool:
    """Take the chance of not branching as a factor. False if Russian roulette then ends the event."""
    bound *= model.oversampling
    evolution.sudakov *= 1 - nominal / bound
    for index in range(model.variations):
        evolution.weights[index] *= (bound - varied_coupling(model, index, kind, t)) / (bound - nominal)
    if evolution.sudakov >= model.lowest_sudakov:
        return True
    survives = uniform(evolution.stream) * model.lowest_sudakov < evolution.sudakov
    evolution.sudakov = model.lowest_sudakov
    return survives


@kernel
def passes_coupling(evolution: Record, model: Record, kind: int, t: float, bound: float) -> bool:
    """A trial's last test. Each weight gains its own probability of the result, over the nominal one."""
    nominal = shower_coupling(model, kind, t)
    evolution.violations += int(nominal > bound)
    if model.oversampling > 0:
        return not _weigh_no_branching(evolution, model, kind, t, nominal, bound)
    forks, level = evolution.forks, uniform(evolution.stream) * bound
    if forks.watched and has_left(forks.left, forks.followed):
        return level < varied_coupling(model, forks.followed, kind, t)
    passes = level < nominal
    for index in range(model.variations if t > model.lowest_varied_t else 0):
        varied = varied_coupling(model, index, kind, t)
        evolution.weights[index] *= varied / nominal if passes else (bound - varied) / (bound - nominal)
        if forks.watched and evolution.weights[index] > MAX_GROWTH * forks.begun[index]:
            forks.left |= 1 << index
    return passes
