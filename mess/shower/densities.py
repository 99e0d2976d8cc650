"""The ratio R of parton densities in a branching, as a share of its bound."""

import math

from mess.kernels.jit import Record, inline_kernel, kernel
from mess.qcd.pdf import density
from mess.shower.branching import Branching
from mess.shower.limits import FLAVOURS, MAX_FRACTION
from mess.shower.maps import growth_ii
from mess.shower.model import MAX_CHANGED_RATIO, MAX_SAME_RATIO, proton_flavour
from mess.shower.state import GLUON, Kind, is_incoming


@inline_kernel
def fraction_growth(branching: Branching) -> tuple[float, float]:
    """The factors by which an IF or II branching raises its parents' momentum fractions."""
    if is_incoming(branching.second):
        return growth_ii(branching.u, branching.v)
    return 1 / (1 - branching.v), 1.0


@kernel
def _leg_share(pdf: Record, end: Record, growth: float, converts: bool, log_t: float) -> float:
    log_x, flavour = end.log_x + math.log(growth), end.density_row - FLAVOURS
    if log_x >= math.log(MAX_FRACTION):
        return 0.0
    ratio = density(pdf, GLUON if converts else flavour, log_x, log_t) / density(
        pdf, flavour, end.log_x, log_t
    )
    if converts:
        return min(ratio, MAX_CHANGED_RATIO) / end.changed_bound
    return min(ratio, MAX_SAME_RATIO) / end.same_bound


@kernel
def _quark_share(pdf: Record, end: Record, growth: float, log_t: float, level: float) -> tuple[float, int]:
    """Add up the quarks' shares above an incoming gluon until they pass `level`; the last is the one."""
    log_x, total = end.log_x + math.log(growth), 0.0
    if log_x >= math.log(MAX_FRACTION):
        return total, GLUON
    norm = 1 / density(pdf, GLUON, end.log_x, log_t)
    for flavour in (2, 1, -1, -2, 3, -3, 4, -4, 5, -5):
        total = min(total + density(pdf, flavour, log_x, log_t) * norm, MAX_CHANGED_RATIO)
        if total > level * end.changed_bound:
            break
    return total / end.changed_bound, flavour


@inline_kernel
def density_share(
    model: Record, pdf: Record, antenna: Record, branching: Branching, log_t: float, level: float
) -> tuple[float, int]:
    """R over its bound, which must pass `level`, and the flavour of the new parton."""
    first, second = antenna.first, antenna.second
    if first.slot != branching.first:
        first, second = second, first
    first_growth, second_growth = fraction_growth(branching)
    share = _leg_share(pdf, second, second_growth, False, log_t) if is_incoming(second.slot) else 1.0
    if branching.kind != Kind.GLUON_CONVERSION:
        converts = branching.kind == Kind.QUARK_CONVERSION
        return share * _leg_share(pdf, first, first_growth, converts, log_t), branching.flavour
    if share <= level:
        return 0.0, GLUON
    quarks, flavour = _quark_share(pdf, first, first_growth, log_t, level / share)
    return share * quarks, -proton_flavour(model, first.slot, flavour)
