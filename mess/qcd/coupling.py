"""The shower's coupling, by default at two loops in the CMW scheme (docs/physics.md, "Coupling")."""

import math

import numpy as np

from mess.kernels.jit import Record, inline_kernel, kernel, new_record, record_type
from mess.qcd.electroweak import Z_MASS

ALPHA_S_AT_Z = 0.118
ALPHA_S_MAX = 2.0
FREEZE_SCALE = 0.75  # GeV, added in quadrature to the argument
CHARM, BOTTOM, TOP = 1.5, 4.8, 171.0  # thresholds in GeV
CMW_FACTORS = {3: 1.661, 4: 1.618, 5: 1.569, 6: 1.513}  # on Lambda, by the number of flavours

COUPLING = record_type(log_lambda2=(np.float64, 7), lowest_mu2=np.float64, order=np.int64, at_z=np.float64)


@kernel
def two_loop(log_ratio: float, flavours: int) -> float:
    """alpha_s at ln(mu^2 / Lambda^2)."""
    b = 33.0 - 2.0 * flavours
    correction = 6.0 * (153.0 - 19.0 * flavours) / (b * b) * math.log(log_ratio) / log_ratio
    return 12.0 * math.pi / (b * log_ratio) * (1.0 - correction)


@inline_kernel
def _running(log_ratio: float, flavours: int, order: int) -> float:
    if order == 2:
        return two_loop(log_ratio, flavours)
    return 12.0 * math.pi / ((33.0 - 2.0 * flavours) * log_ratio)


def _log_lambda2(mu: float, value: float, flavours: int, order: int) -> float:
    """The ln(Lambda^2) at which alpha_s(mu) has this value, by bisection."""
    low, high = 1.0, 30.0
    if not _running(high, flavours, order) < value < _running(low, flavours, order):
        low, high = 1e-3, 100.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if _running(middle, flavours, order) > value else (low, middle)
    return 2 * math.log(mu) - low


def new_coupling(at_z: float = ALPHA_S_AT_Z, order: int = 2, cmw: bool = True) -> Record:
    """Lambda is matched across the thresholds in MSbar, and only then rescaled to CMW."""
    logs = {5: _log_lambda2(Z_MASS, at_z, 5, order)}
    for known, flavours, mu in ((5, 6, TOP), (5, 4, BOTTOM), (4, 3, CHARM)):
        value = _running(2 * math.log(mu) - logs[known], known, order)
        logs[flavours] = _log_lambda2(mu, value, flavours, order)
    coupling = new_record(COUPLING)
    coupling.order, coupling.at_z = order, at_z
    for flavours, factor in CMW_FACTORS.items():
        coupling.log_lambda2[flavours] = logs[flavours] + 2 * math.log(factor if cmw else 1.0)
    coupling.lowest_mu2 = 1.33**2 * math.exp(coupling.log_lambda2[3])
    return coupling


@kernel
def alpha_s(coupling: Record, scaled_t: float) -> float:
    """The coupling at k_R pT^2."""
    if coupling.order == 0:
        return coupling.at_z
    mu2 = max(FREEZE_SCALE**2 + scaled_t, coupling.lowest_mu2)
    flavours = 3 + int(mu2 > CHARM**2) + int(mu2 > BOTTOM**2) + int(mu2 > TOP**2)
    return min(
        ALPHA_S_MAX, _running(math.log(mu2) - coupling.log_lambda2[flavours], flavours, coupling.order)
    )
