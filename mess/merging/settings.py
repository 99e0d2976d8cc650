"""The settings of a merging."""

import math
from dataclasses import dataclass
from enum import StrEnum

from mess.events.born import Born
from mess.kernels.errors import InputError
from mess.qcd.sets import DEFAULT_PDF
from mess.shower.departures import Departure
from mess.shower.parameters import ShowerParameters, varied_values

MAX_MERGING_SCALES = 64


class ScaleDefinition(StrEnum):
    KT = "kt"  # Durham kT in e+e-
    PT = "pt"  # the shower's evolution variable
    CUTS = "cuts"  # cuts on the jets' pT, separation and pair mass


class StartScale(StrEnum):
    KINEMATIC = "kinematic"
    FACTORISATION = "factorisation"


class Scheme(StrEnum):
    CKKWL = "ckkwl"
    UNITARISED = "unitarised"  # UMEPS: what a multiplicity adds is subtracted from the one below


@dataclass(frozen=True, kw_only=True)
class MergeSettings(ShowerParameters):
    """Scales are in GeV. With `max_jets=0`, Born events get the plain shower."""

    merging_scale: float
    max_jets: int
    scale_definition: ScaleDefinition = ScaleDefinition.KT
    radius: float = 0.4  # D of the kT definition; the least separation in the cuts definition
    min_pair_mass: float = 0.0  # for the cuts definition
    start_scale: StartScale = StartScale.KINEMATIC
    pdf: str = DEFAULT_PDF
    renormalisation_factor: float = 1.0  # multiplies every k_R
    match_vincia: bool = False  # turns on all departures
    departures: Departure = Departure.NONE
    gluons_only: bool = False  # no splitting and no flavour change: for checks
    scheme: Scheme = Scheme.CKKWL
    vary_merging_scale: tuple[float, ...] = ()  # further merging scales, each of which gets a weight
    weighted_sudakovs: bool = False  # trial showers give weights instead of rejecting events
    seed: int = 1
    repeat: int = 1
    born: Born = Born()  # noqa: RUF009 (a tuple)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, kind in (
            ("scale_definition", ScaleDefinition),
            ("start_scale", StartScale),
            ("scheme", Scheme),
        ):
            if getattr(self, name) not in list(kind):
                raise InputError(f"{name} must be one of {', '.join(kind)}, not {getattr(self, name)!r}")
            object.__setattr__(self, name, kind(getattr(self, name)))
        for name in ("merging_scale", "radius", "renormalisation_factor", "repeat"):
            if not 0 < getattr(self, name) < math.inf:
                raise InputError(f"{name} must be positive and finite, not {getattr(self, name)}")
        for name in ("max_jets", "min_pair_mass", "seed"):
            if not 0 <= getattr(self, name) < 2**63:
                raise InputError(f"{name} must lie between 0 and 2^63, not {getattr(self, name)}")
        scales = varied_values("vary_merging_scale", self.vary_merging_scale, MAX_MERGING_SCALES)
        object.__setattr__(self, "vary_merging_scale", scales)
        if scales and Departure.HISTORY in self.active_departures:
            raise InputError(
                "vary_merging_scale cannot go with match_vincia, whose history depends on the merging scale: "
                "make one run a scale"
            )

    @property
    def active_departures(self) -> Departure:
        return Departure.ALL if self.match_vincia else self.departures
