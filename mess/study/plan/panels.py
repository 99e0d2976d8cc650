"""Which panels a sample set gets, and the paper's figure that each answers to."""

from enum import StrEnum
from typing import NamedTuple

from mess.analysis.family import family
from mess.analysis.observables import BORN_ANALYSIS, SCAN, observables, resolutions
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
    first, second, *_ = resolutions(samples.process)
    if kind in (Kind.SCALES, Kind.SWEEP):
        return [first, _event_observables(samples.process)[0]]
    if samples.section is Section.NINE_JETS and not samples.process.leptonic:
        return [first, resolutions(samples.process)[: max(samples.max_jets, 2)][-1]]
    return [first, second]


def _event_observables(process: Process) -> list[str]:
    """Of the event as a whole. The first shows a change of the merging scale best."""
    if family(process) is Process.EE:
        return ["C", "thrust"]
    if process in list(Process):
        return ["boson_pt", "jets"]
    reaction = process.reaction
    lone = len(reaction.singlets) == 1 and process.born.partons == 2  # its mass is fixed
    return ["born_pt", "born_y" if lone else "born_mass", "jets"] if process.born.partons else ["jets"]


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
            names += _event_observables(samples.process)
        panels += [Panel(kind, name) for name in (*names, *samples.histograms)]
    return panels + _scan_panels(samples)


def _scan_panels(samples: SampleSet) -> list[Panel]:
    """The curves against the merging scale come from a sweep in one pass."""
    return [Panel(Kind.SWEEP, SCAN) for run in samples.passes(samples.sweep) if run.other_scales]


def possible_panels(samples: SampleSet) -> dict[str, Panel]:
    """What can be asked for by its file's name."""
    has_general = samples.process not in list(Process) or BORN_ANALYSIS in samples.analyses
    known = observables(samples.process).items()
    names = [
        *(name for name, shown in known if has_general or shown.analysis != BORN_ANALYSIS),
        *samples.histograms,
    ]
    panels = [Panel(kind, name) for kind in _kinds(samples) for name in names]
    return {panel.name: panel for panel in (*panels, *_scan_panels(samples))}


def paper_figure(samples: SampleSet, panel: Panel) -> str:
    number = _PAPER_FIGURES.get((samples.section, panel.kind), {}).get(samples.process)
    sides = dict(zip(_paper_observables(samples, panel.kind), ("left", "right"), strict=True))
    return f"Figure {number}, {sides[panel.observable]}" if number and panel.observable in sides else "none"
