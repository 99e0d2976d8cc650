"""What a file says about all its events."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mess.events.batch import Beams


class GenerationCut(NamedTuple):
    definition: str  # "kt" (Durham in e+e-), or "cuts" for a plain cut on the jets' pT
    value: float  # GeV
    radius: float | None = None  # the D of a hadronic kT cut


class Subprocess(NamedTuple):
    """A process line of <init>."""

    number: int  # LPRUP
    cross_section: float  # pb
    error: float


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
    subprocesses: tuple[Subprocess, ...] = field(default=(), compare=False)
    declared_process: str | None = None  # what follows `generate` in a MadGraph header
    weight_names: tuple[str, ...] = field(default=(), compare=False)  # of the weights beside the nominal one
    # The counts that the header states: of the events first written, and of the trials that they took.
    stated_events: int | None = None
    stated_trials: float | None = None
    event_norm: str | None = None  # MadGraph's word for what the weights are
    described: bool = field(default=False, compare=False)  # written by MESS, with its description
    remarks: tuple[str, ...] = ()  # oddities that the user must be warned of

    @property
    def states_cross_section(self) -> bool:
        """Writers that do not know it put 0, -1 or, as Sherpa does, 1 for each process."""
        values = [process.cross_section for process in self.subprocesses] or [self.cross_section]
        return self.cross_section > 0 and any(value != 1 for value in values)
