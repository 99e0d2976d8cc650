"""A set of tree-level samples of one process, and the merging runs that are made of it."""

import hashlib
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from mess.events.process import Process
from mess.generate.settings import MAX_EXACT_JETS
from mess.kernels.errors import InputError
from mess.study.plan.sources import SampleFile, Source, survey_all

CKKWL = "ckkwl"
MOST_SCALES, MOST_FACTORS = 64, 16  # that one pass varies; the kernels' own limits would be slow to import
_LONGEST_LIST = 60  # characters, in the name of a folder


class Section(StrEnum):
    """The part of the config that holds a set, which is also the target that draws it."""

    SAMPLES = "samples"
    VALIDATION = "validation"
    NINE_JETS = "nine_jets"


class Run(NamedTuple):
    """One merging of all the multiplicities up to `max_jets`."""

    merging_scale: float
    max_jets: int
    renormalisation_factor: float = 1.0
    engine: str = "mess"
    scheme: str = CKKWL
    # Further values, which the same pass gives as named weights.
    other_scales: tuple[float, ...] = ()
    other_factors: tuple[float, ...] = ()

    @property
    def name(self) -> str:
        words = [f"tms{self.merging_scale:.10g}_n{self.max_jets}" if self.max_jets else "shower"]
        if self.renormalisation_factor != 1:
            words.append(f"kr{self.renormalisation_factor:.10g}")
        if self.engine != "mess":
            words.append(self.engine)
        if self.scheme != CKKWL:
            words.append(self.scheme)
        for word, values in (("also_tms", self.other_scales), ("also_kr", self.other_factors)):
            if listed := "-".join(f"{value:.10g}" for value in values):
                short = len(listed) <= _LONGEST_LIST
                words.append(word + (listed if short else hashlib.sha256(listed.encode()).hexdigest()[:8]))
        return "_".join(words)

    @property
    def seed_name(self) -> str:
        """Neither the scheme nor the variations change the seed."""
        return self._replace(scheme=CKKWL, other_scales=(), other_factors=()).name


def file_name(text: str) -> str:
    """A user's name as part of a path. Elsewhere it is shown as it was written."""
    return re.sub(r"[^A-Za-z0-9_+-]+", "_", text).strip("_-")[:80] or "unnamed"


@dataclass(kw_only=True)
class SampleSet:
    title: str  # its key in the config
    name: str  # of its folders
    section: Section
    builtin: bool  # the generator makes the multiplicities that no source holds
    sources: list[Source]
    files: list[SampleFile]  # of the local sources
    sweep: list[Run] = field(default_factory=list)
    shower_parameters: dict[str, float] = field(default_factory=dict)  # those that the config gives

    by_rivet: bool = False

    # The config's keys.
    process: Process
    merging_scale: float
    max_jets: int
    pdf: str
    start_scale: str
    scale_definition: str = "kt"
    radius: float = 0.4
    min_pair_mass: float | None = None
    match_vincia: bool = False
    scheme: str = CKKWL
    weights: Sequence[str] = ()
    hadronise: bool = False
    mpi: bool = True
    pythia_settings: Sequence[str] = ()
    normalise: str | None = None
    lepton: str | None = None
    analyses: Sequence[str] = ()
    histograms: Sequence[str] = ()
    events: Sequence[int | None] = (None,)
    repeat: Sequence[int] = (1,)
    energy: float | None = None
    cut: float | None = None
    enhance: Sequence[float] = (0.0,)
    for_merging: bool = False  # these two for the multiplicities that are grown
    colour: str = "leading"
    weighted_sudakovs: bool = False
    scale_factors: Sequence[float] = ()
    renormalisation_factors: Sequence[float] = ()
    band_as_weights: bool = True
    vary_above: float | None = None
    peer: str | None = None
    peer_events: Sequence[int] = ()

    @property
    def central(self) -> Run:
        return Run(self.merging_scale, self.max_jets, scheme=self.scheme if self.max_jets else CKKWL)

    @property
    def shower(self) -> Run:
        return Run(self.merging_scale, 0)

    @property
    def scale_variations(self) -> list[Run]:
        """One-jet merging, as in the paper; the central scale comes first."""
        factors = dict.fromkeys([1, *sorted(self.scale_factors)]) if self.scale_factors else ()
        return [Run(self.merging_scale * factor, 1, scheme=self.scheme) for factor in factors]

    @property
    def band(self) -> list[Run]:
        return [self.central._replace(renormalisation_factor=k) for k in self.renormalisation_factors]

    @property
    def peers(self) -> list[Run]:
        return [self.central._replace(engine=self.peer, scheme=CKKWL)] if self.peer else []

    def passes(self, runs: Sequence[Run]) -> list[Run]:
        """The mergings that give runs of different scales. The first has the scale nearest to the set's own.

        One pass gives all, unless the history depends on the scale, as Vincia's does. Rivet divides by the
        sum of the nominal weights, which in a job of few events may be 0 where another scale's is not.
        """
        ordered = sorted(runs, key=lambda run: abs(math.log(run.merging_scale / self.merging_scale)))
        if self.match_vincia or self.by_rivet or not 0 < len(runs) <= MOST_SCALES + 1:
            return ordered
        return [ordered[0]._replace(other_scales=tuple(sorted(run.merging_scale for run in ordered[1:])))]

    @property
    def band_pass(self) -> Run:
        """The central merging with the band as its weights; or without, if each factor has its own run."""
        factors = sorted(set(self.renormalisation_factors) - {1}) if self.band_as_weights else []
        return self.central._replace(other_factors=tuple(factors) if len(factors) <= MOST_FACTORS else ())

    def pass_of(self, run: Run) -> Run:
        """The merging whose jobs give a run. The band's pass holds the central run, but no file weights."""
        return self.band_pass if run == self.central and not self.weights else run

    @property
    def runs(self) -> dict[str, Run]:
        runs = [*self.sweep, *self.scale_variations, *self.band, *self.peers, self.central, self.shower]
        runs += [*self.passes(self.sweep), *self.passes(self.scale_variations), self.band_pass]
        return {run.name: run for run in runs}

    @property
    def multiplicities(self) -> range:
        return range(max(run.max_jets for run in self.runs.values()) + 1)

    @property
    def grown(self) -> list[int]:
        """The multiplicities that one pass of the generator grows."""
        needed = [jets for jets in self.multiplicities[MAX_EXACT_JETS + 1 :] if self.generates(jets)]
        return list(range(needed[0], needed[-1] + 1)) if needed else []

    def lowest_scale(self, jets: int) -> float:
        return min(run.merging_scale for run in self.runs.values() if run.max_jets >= jets)

    def generation_cut(self, jets: int) -> float:
        return self.cut or self.lowest_scale(jets)

    def downloads(self, jets: int) -> list[Source]:
        """The remote sources that may hold this multiplicity."""
        return [source for source in self.sources if source.address and jets in (source.jets or [jets])]

    def generates(self, jets: int) -> bool:
        return self.builtin and not self.downloads(jets) and not any(jets in f.jets for f in self.files)

    def pooled_files(self, jets: int, fetched: Iterable[tuple[Source, Path]] = ()) -> list[SampleFile]:
        """The files that may count for a multiplicity: local ones, and those in its `downloads`' folders."""
        files = list(self.files)
        for source, folder in fetched:
            files += survey_all(source.fetched_paths(folder), source, most_events(self.events), self.process)
        return [file for file in files if file.may_hold(jets)]

    def cross_sections(self, files: Sequence[SampleFile]) -> list[float]:
        """Those that the config states: one a file, or none."""
        stated = [file.cross_section for file in files if file.cross_section]
        if stated and (lacking := [file.path for file in files if not file.cross_section]):
            raise self.refusal(f"{lacking[0]} needs a cross_section too, as other files of the set have one")
        if stated and self.normalise == "weights":
            raise self.refusal("cross_section and `normalise: weights` contradict each other")
        return stated

    def files_with(self, jets: int, fetched: Iterable[tuple[Source, Path]] = ()) -> list[SampleFile]:
        """Those of `pooled_files` that hold the multiplicity."""
        files = [file for file in self.pooled_files(jets, fetched) if jets in file.jets]
        if not files:
            raise self.refusal(f"no sample with {jets} jets: the merging needs 0 to {self.max_jets}")
        self.check_cuts(jets, files)
        return files

    def check_cuts(self, jets: int, files: Iterable[SampleFile]) -> None:
        """A cut that is defined otherwise than the merging scale cannot be compared: `mess merge` warns."""
        cuts = {"its samples": self.cut}
        if self.scale_definition == "kt":
            cuts |= {file.path: file.kt_cut for file in files if file.radius in (None, self.radius)}
        scale = self.lowest_scale(jets)
        for sample, cut in cuts.items():
            if jets and cut and scale < cut:
                raise self.refusal(f"merging scale {scale:g} GeV lies below the {cut:g} GeV cut of {sample}")

    def refusal(self, cause: str) -> InputError:
        return InputError(f"config: {self.section}.{self.title}: {cause}")


def most_events(events: Sequence[int | None]) -> int | None:
    return max((count for count in events if count), default=None)
