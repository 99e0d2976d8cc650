"""All that a merge run knows before it merges."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

from mess.analysis.leptons import Lepton, lightest_lepton
from mess.events.batch import Beams
from mess.events.checks import HardEvents, prepare
from mess.events.choice import BornChoice
from mess.merging.settings import MergeSettings
from mess.run.first_run import compile_shower
from mess.run.inputs import InputFile, check_one_sample, common_process, settle_born
from mess.run.job import MergeJob, check_job
from mess.run.units import Units
from mess.run.weights import file_weight_names, own_weight_names


@dataclass
class Setup:
    job: MergeJob
    settings: MergeSettings
    files: list[InputFile]
    choice: BornChoice
    file_weights: list[str] = field(default_factory=list)  # the names of those that are carried through
    remarks: list[str] = field(default_factory=list)  # to warn of at the end

    @property
    def beams(self) -> Beams:
        return self.files[0].header.beams

    @property
    def weight_names(self) -> list[str]:
        """Of the columns of the showered events' `variations`."""
        return own_weight_names(self.settings) + self.file_weights

    @cached_property
    def first_events(self) -> HardEvents:
        first, choice = self.choice.files[0], self.choice
        return prepare(first.batch, first.header, first.path, choice.process, choice.b_mass)

    @property
    def lepton(self) -> Lepton:
        """The flavour that the analyses select."""
        return self.job.lepton or lightest_lepton(file.batch for file in self.choice.files)

    @cached_property
    def units(self) -> Units:
        """Asked for before the merging, this costs a pass over the files. Asked for after it, nothing."""
        return Units(self.files, self.job.jets)

    @property
    def events_to_merge(self) -> int | None:
        """About how many, if that is known."""
        job = self.job
        if all(file.survey.whole for file in self.files):
            cells = (item for file in self.files for item in file.survey.cells.items())
            return sum(sums.events for cell, sums in cells if job.jets in (None, cell.jets)) // job.chunk[1]
        sizes = [file.sample.size or file.header.stated_events or 0 for file in self.files]
        if job.jets is not None or not all(sizes):
            return None
        return sum(min(size, job.events or size) for size in sizes) // job.chunk[1]


def open_run(job: MergeJob, settings: MergeSettings, unset: Collection[str] = ()) -> Setup:
    """The settings that are `unset` follow from the files. For `max_jets` that takes a pass over them."""
    files = job.inputs()
    if job.engine == "mess":
        compile_shower()
    choice = settle_born(files, job.process, None if "b_mass" in unset else settings.b_mass)
    settings = replace(settings, born=choice.process.born, b_mass=choice.b_mass)
    if len(job.cross_section) == 1:
        check_one_sample(files)
    if "max_jets" in unset:
        settings = replace(settings, max_jets=max(max(file.surveyed().multiplicities) for file in files))
    check_job(job, settings)
    setup = Setup(
        job,
        settings,
        files,
        choice,
        remarks=choice.warnings(min((settings.merging_scale, *settings.vary_merging_scale))),
    )
    setup.file_weights = file_weight_names(files, job.weights, setup.weight_names, setup.remarks)
    if all(file.survey.whole for file in files):
        # What can be refused now should not wait for the merging.
        common_process(files)
        _ = setup.units
    return setup
