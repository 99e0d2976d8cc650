"""The shower's parameters that a user may set."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real

from mess.kernels.errors import InputError
from mess.qcd.coupling import ALPHA_S_AT_Z

LOWEST_CUTOFF = 0.1  # GeV
MAX_VARIATIONS = 16

# A running coupling above 0.15 has its Landau pole beyond the charm threshold.
_RANGES = {"alpha_s": (0.05, 0.15), "b_mass": (0.0, 10.0), "vary_above": (0.0, 1e6)}
_RANGES |= {f"cutoff_{name}": (LOWEST_CUTOFF, 1e6) for name in ("ff", "if", "ii")}
_RANGES |= {
    f"k_r_{name}": (1e-3, 1e3) for name in ("emission", "splitting", "quark_conversion", "gluon_conversion")
}


def varied_values(name: str, values: object, most: int) -> tuple[float, ...]:
    """Distinct positive numbers, as a tuple."""
    listed = list(values) if isinstance(values, Iterable) else [math.nan]
    if not all(isinstance(value, Real) and 0 < float(value) < math.inf for value in listed):
        raise InputError(f"{name} must be a list of positive, finite numbers, not {values!r}")
    if len(set(listed)) < len(listed):
        raise InputError(f"{name} holds a value twice: {values!r}")
    if len(listed) > most:
        raise InputError(f"{name} may hold at most {most} values, not {len(listed)}")
    return tuple(map(float, listed))


@dataclass(frozen=True, kw_only=True)
class ShowerParameters:
    """Cutoffs and masses are in GeV. None of these needs a new compilation."""

    alpha_s: float = ALPHA_S_AT_Z  # at the Z mass, in the MSbar scheme
    alpha_s_order: int = 2  # loops; 0 for a fixed coupling
    cmw: bool = True  # rescale Lambda to the CMW scheme
    k_r_emission: float = 0.66  # the coupling's argument is k_R pT^2
    k_r_splitting: float = 0.8
    k_r_quark_conversion: float = 0.5
    k_r_gluon_conversion: float = 0.5
    cutoff_ff: float = 0.75  # in the evolution pT
    cutoff_if: float = 1.5
    cutoff_ii: float = 1.25
    b_mass: float = 0.0  # of final b quarks
    vary_renormalisation: tuple[float, ...] = ()  # further factors on every k_R, each of which gets a weight
    vary_above: float = 0.0  # the pT below which those leave the coupling alone

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(f"{name} must lie between {low:g} and {high:g}, not {getattr(self, name)}")
        factors = varied_values("vary_renormalisation", self.vary_renormalisation, MAX_VARIATIONS)
        object.__setattr__(self, "vary_renormalisation", factors)
        if self.alpha_s_order not in (0, 1, 2):
            raise InputError(f"alpha_s_order must be 0, 1 or 2, not {self.alpha_s_order!r}")
        if self.cmw not in (True, False):
            raise InputError(f"cmw must be true or false, not {self.cmw!r}")

    @property
    def k_r(self) -> tuple[float, float, float, float]:
        """By `Kind`."""
        return self.k_r_emission, self.k_r_splitting, self.k_r_quark_conversion, self.k_r_gluon_conversion

    @property
    def cutoffs(self) -> tuple[float, float, float]:
        """By `Topology`."""
        return self.cutoff_ff, self.cutoff_if, self.cutoff_ii


DEFAULT_PARAMETERS = ShowerParameters()
