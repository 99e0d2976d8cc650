"""Other values of k_R as weights on the nominal shower (docs/physics.md, "Variations")."""

from mess.kernels.jit import Record, inline_kernel, kernel
from mess.kernels.random import uniform
from mess.shower.model import shower_coupling, varied_coupling


@inline_kernel
def copy_weights(model: Record, source: Record, target: Record) -> None:
    for index in range(model.variations):
        target[index] = source[index]


@kernel
def passes_coupling(evolution: Record, model: Record, kind: int, t: float, bound: float) -> bool:
    """A trial's last test. Each weight gains its own probability of the result, over the nominal one."""
    nominal = shower_coupling(model, kind, t)
    evolution.violations += int(nominal > bound)
    passes = uniform(evolution.stream) * bound < nominal
    for index in range(model.variations):
        varied = varied_coupling(model, index, kind, t)
        evolution.weights[index] *= varied / nominal if passes else (bound - varied) / (bound - nominal)
    return passes
