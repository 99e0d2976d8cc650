"""What a file says about all its events."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mess.events.batch import Beams


class GenerationCut(NamedTuple):
    definition: str  # "kt" (Durham in e+e-), or "cuts" for a plain cut on the jets' pT
    value: float  # GeV
    radius: float | None = None  # the D of a hadronic kT cut


@dataclass(frozen=True)
class Header:
    beams: Beams
    cross_section: float  # pb, as the file states it
    cross_section_error: float
    weight_strategy: int  # IDWTUP
    pdf: str | None = None  # the set's name or LHAPDF number, where the file gives one
    cut: GenerationCut | None = None
    populations: int = 0  # how many independent populations were run; 0 for independent events
    next_to_leading_order: bool = False
    # What a reader of the file should know: settings, approximations.
    notes: dict[str, str] = field(default_factory=dict)
