"""Weights from a shower's trials: other values of k_R, and the no-branching probability (docs/physics.md)."""

from mess.kernels.jit import Record, inline_kernel, kernel
from mess.kernels.random import uniform
from mess.shower.model import shower_coupling, varied_coupling


@inline_kernel
def copy_weights(model: Record, source: Record, target: Record) -> None:
    for index in range(model.variations):
        target[index] = source[index]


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
    passes = uniform(evolution.stream) * bound < nominal
    for index in range(model.variations if t > model.lowest_varied_t else 0):
        varied = varied_coupling(model, index, kind, t)
        evolution.weights[index] *= varied / nominal if passes else (bound - varied) / (bound - nominal)
    return passes
