"""The shower's parameters that a user may set."""

from dataclasses import dataclass

from mess.kernels.errors import InputError
from mess.qcd.coupling import ALPHA_S_AT_Z

LOWEST_CUTOFF = 0.1  # GeV

# A running coupling above 0.15 has its Landau pole beyond the charm threshold.
_RANGES = {"alpha_s": (0.05, 0.15), "b_mass": (0.0, 10.0)}
_RANGES |= {f"cutoff_{name}": (LOWEST_CUTOFF, 1e6) for name in ("ff", "if", "ii")}
_RANGES |= {
    f"k_r_{name}": (1e-3, 1e3) for name in ("emission", "splitting", "quark_conversion", "gluon_conversion")
}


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

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(f"{name} must lie between {low:g} and {high:g}, not {getattr(self, name)}")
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
