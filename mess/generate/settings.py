"""The settings of a sample, checked before anything runs."""

import math
from dataclasses import dataclass

from mess.events.process import Process
from mess.kernels.errors import InputError
from mess.qcd.electroweak import Z_MASS
from mess.qcd.sets import DEFAULT_PDF

MAX_JETS = 9
MAX_EXACT_JETS = 2
PROCESSES = (Process.EE, Process.Z, Process.W_MINUS, Process.W_PLUS)
CUT_DEFINITIONS = ("kt", "cuts")
COLOUR_SUMS = ("leading", "full")
MAX_ENHANCE = 4.0  # beyond it, soft events would get so rare that their weights are useless
LEAST_CUT = 1e-6  # of the energy; below it, rounding spoils the amplitudes


@dataclass(frozen=True, kw_only=True)
class GenerateSettings:
    """Scales are in GeV. `jets` counts partons beyond the Born process, which needs no cut."""

    process: Process
    jets: int
    cut: float | None = None
    energy: float | None = None  # sqrt(s); 500 for e+e- and 14000 for pp if None
    cut_definition: str = "kt"  # or "cuts": each jet's pT above the cut, each pair's distance above `radius`
    radius: float = 0.4
    mass_window: tuple[float, float] | None = None  # of the leptons; 60-120 for Z and 50-110 for W if None
    alpha_s: float = 0.130
    factorisation_scale: float = Z_MASS
    pdf: str = DEFAULT_PDF
    enhance: float = 0.0
    seed: int = 1
    for_merging: bool = False  # draw events by their expected merged weight, and divide that out
    colour: str = "leading"  # or "full"; up to two jets the colour sum is always exact

    def __post_init__(self) -> None:
        if self.process not in PROCESSES:
            raise InputError(f"process must be one of {', '.join(PROCESSES)}, not {self.process}")
        object.__setattr__(self, "process", Process(self.process))
        most = MAX_JETS if self.hadronic else MAX_EXACT_JETS
        if self.jets not in range(most + 1):
            raise InputError(f"jets must lie between 0 and {most} for {self.process}, not {self.jets}")
        if self.cut_definition not in CUT_DEFINITIONS[: 2 if self.hadronic else 1]:
            raise InputError(f"cut_definition {self.cut_definition!r} does not apply to {self.process}")
        if self.colour not in COLOUR_SUMS:
            raise InputError(f"colour must be {' or '.join(COLOUR_SUMS)}, not {self.colour!r}")
        for name in ("sqrt_s", "radius", "alpha_s", "factorisation_scale"):
            if not 0 < getattr(self, name) < math.inf:
                label = "energy" if name == "sqrt_s" else name
                raise InputError(f"{label} must be positive and finite, not {getattr(self, name)}")
        if not 0 <= self.enhance <= MAX_ENHANCE:
            raise InputError(f"enhance must lie between 0 and {MAX_ENHANCE:g}, not {self.enhance}")
        if not 0 <= self.seed < 2**63:
            raise InputError(f"seed must lie between 0 and 2^63, not {self.seed}")
        self._check_mass_window()
        self._check_cut()

    def _check_mass_window(self) -> None:
        low, high = self.lepton_masses
        if not self.hadronic:
            if self.mass_window:
                raise InputError("mass_window does not apply to ee")
        elif self.process == Process.Z and low == 0:
            raise InputError("a mass_window from 0 leaves the cross section infinite, at the photon's pole")
        elif not 0 <= low < high:
            raise InputError(f"mass_window must rise from 0 or more to below the energy, not {low} to {high}")

    def _check_cut(self) -> None:
        if self.jets == 0:
            return
        if self.cut is None or not self.cut > 0:
            given = "no cut" if self.cut is None else f"a cut of {self.cut} GeV"
            raise InputError(
                f"{given} leaves the cross section with {self.jets} jets infinite: give one above 0"
            )
        if self.cut < LEAST_CUT * self.sqrt_s:
            raise InputError(
                f"a cut of {self.cut} GeV is too low: the least is {LEAST_CUT * self.sqrt_s:g} GeV"
            )
        if self.hadronic:
            limit = (self.sqrt_s - self.lepton_masses[0]) / max(self.jets, 2)
        else:
            limit = self.sqrt_s / math.sqrt(math.comb(self.jets + 2, 2))
        if self.cut >= limit:
            raise InputError(
                f"a cut of {self.cut} GeV leaves no room for {self.jets} jets at {self.sqrt_s} GeV"
            )

    @property
    def hadronic(self) -> bool:
        return self.process != Process.EE

    @property
    def sqrt_s(self) -> float:
        if self.energy is None:
            return 14000.0 if self.hadronic else 500.0
        return self.energy

    @property
    def lepton_masses(self) -> tuple[float, float]:
        low, high = self.mass_window or ((60.0, 120.0) if self.process == Process.Z else (50.0, 110.0))
        return low, min(high, self.sqrt_s)
