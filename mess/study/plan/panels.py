"""Which panels a sample set gets, and the paper's figure that each answers to."""

from enum import StrEnum
from typing import NamedTuple

from mess.analysis.observables import observables
from mess.events.process import Process
from mess.study.plan.sample_set import SampleSet, Section, file_name


class Kind(StrEnum):
    CONTRIBUTIONS = "contributions"
    SCALES = "scales"
    SWEEP = "sweep"
    COMPARISON = "comparison"


class Panel(NamedTuple):
    kind: Kind
    observable: str  # a short name, or a histogram's path

    @property
    def name(self) -> str:
        return f"{self.kind}_{file_name(self.observable)}"


_PAPER_FIGURES = {
    (Section.VALIDATION, Kind.CONTRIBUTIONS): {"ee": 3, "z": 5, "wm": 7, "wp": 9},
    (Section.VALIDATION, Kind.SCALES): {"ee": 4, "z": 6, "wm": 8, "wp": 10},
    (Section.NINE_JETS, Kind.CONTRIBUTIONS): {"z": 11, "wm": 12},
    (Section.NINE_JETS, Kind.COMPARISON): {"wm": 13},
}


def _paper_observables(samples: SampleSet, kind: Kind) -> list[str]:
    """The left panel and the right."""
    leptons = samples.process is Process.EE
    if kind in (Kind.SCALES, Kind.SWEEP):
        return ["y23", "C"] if leptons else ["d01", "boson_pt"]
    if leptons:
        return ["y23", "y34"]
    highest = min(max(samples.max_jets, 2), 9) if samples.section is Section.NINE_JETS else 2
    return ["d01", f"d{highest - 1}{highest}"]


def _kinds(samples: SampleSet) -> list[Kind]:
    possible = {
        Kind.CONTRIBUTIONS: True,
        Kind.SCALES: samples.scale_variations,
        Kind.SWEEP: samples.sweep,
        Kind.COMPARISON: samples.band + samples.peers,
    }
    return [kind for kind, runs in possible.items() if runs]


def default_panels(samples: SampleSet) -> list[Panel]:
    """What the targets draw."""
    panels = []
    for kind in _kinds(samples):
        names = _paper_observables(samples, kind)
        if samples.section is Section.SAMPLES and kind is Kind.CONTRIBUTIONS:
            names += ["C", "thrust"] if samples.process is Process.EE else ["boson_pt", "jets"]
        panels += [Panel(kind, name) for name in (*names, *samples.histograms)]
    return panels


def possible_panels(samples: SampleSet) -> dict[str, Panel]:
    """What can be asked for by its file's name."""
    names = [*observables(samples.process), *samples.histograms]
    return {panel.name: panel for panel in (Panel(kind, name) for kind in _kinds(samples) for name in names)}


def paper_figure(samples: SampleSet, panel: Panel) -> str:
    number = _PAPER_FIGURES.get((samples.section, panel.kind), {}).get(samples.process)
    sides = dict(zip(_paper_observables(samples, panel.kind), ("left", "right"), strict=True))
    return f"Figure {number}, {sides[panel.observable]}" if number and panel.observable in sides else "none"
