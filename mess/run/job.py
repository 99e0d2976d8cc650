"""What a merge run reads and writes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from mess.analysis.leptons import Lepton
from mess.events.normalisation import Basis
from mess.events.process import Process
from mess.kernels.errors import InputError
from mess.merging.settings import MergeSettings
from mess.peers.hadron_settings import DEFAULT_TUNES, Tune, read_tune
from mess.run.engines import ENGINES
from mess.run.index import read_index
from mess.run.inputs import InputFile, open_inputs


@dataclass(frozen=True, kw_only=True)
class MergeJob:
    """The fields are the flags of `mess merge`."""

    files: Sequence[Path]
    groups: Sequence[str] = ()
    normalise: Basis | None = None
    cross_section: Sequence[float] = ()  # pb: one for all files, or one a file
    weights: Sequence[str] = ()  # patterns for the names of the files' own; none for all
    index: Sequence[Path] = ()
    process: Process | None = None
    engine: str = "mess"
    jets: int | None = None
    events: int | None = None
    chunk: tuple[int, int] = (0, 1)
    threads: int = 1
    hadronise: bool = False
    mpi: bool = True
    pythia_settings: Sequence[str] = ()
    analyses: Sequence[str] = ()
    analysis_path: Sequence[Path] = ()
    lepton: Lepton | None = None
    yoda: Path | None = None
    hepmc: Path | None = None
    lhe: Path | None = None
    summary: Path | None = None

    def __post_init__(self) -> None:
        for name in ("threads", "events"):
            if getattr(self, name) is not None and not getattr(self, name) >= 1:
                raise InputError(f"{name} must be a whole number from 1, not {getattr(self, name)}")
        if not 0 <= self.chunk[0] < self.chunk[1]:
            raise InputError(f"chunk must be (I, N) with 0 <= I < N, not {self.chunk}")
        if self.normalise not in (None, *Basis):
            raise InputError(f"normalise must be one of {', '.join(Basis)}, not {self.normalise!r}")
        if self.cross_section and self.normalise == Basis.WEIGHTS:
            raise InputError("--cross-section and --normalise weights contradict each other")
        if not all(0 < value < math.inf for value in self.cross_section):
            raise InputError(f"--cross-section must be positive and finite, not {list(self.cross_section)}")
        for name, counts in (("cross-section", (0, 1, len(self.files))), ("index", (0, len(self.files)))):
            if (given := len(getattr(self, name.replace("-", "_")))) not in counts:
                raise InputError(f"--{name} needs one value a file: {given} for {len(self.files)} files")
        if not self.hadronise and (self.pythia_settings or not self.mpi):
            raise InputError("--no-mpi and --pythia-settings need --hadronise")
        if self.hadronise and self.lhe:
            raise InputError("an LHE file holds no hadrons: with --hadronise, write --hepmc")

    @cached_property
    def tune(self) -> Tune:
        """Empty without hadrons."""
        own = [DEFAULT_TUNES[self.engine]] if self.hadronise and self.engine in DEFAULT_TUNES else []
        return read_tune(self.pythia_settings or own)

    def inputs(self) -> list[InputFile]:
        paths = [Path(file) for file in self.files]
        indices = [
            read_index(Path(index), path, self.events) for index, path in zip(self.index, paths, strict=False)
        ]
        files = open_inputs(paths, self.groups, self.process, self.events, indices)
        for place, file in enumerate(files):
            file.basis = self.normalise and Basis(self.normalise)
            if self.cross_section:
                file.given_cross_section = self.cross_section[place % len(self.cross_section)]
        return files


def check_job(job: MergeJob, settings: MergeSettings) -> None:
    if job.engine not in ENGINES:
        raise InputError(f"the engine must be one of {', '.join(ENGINES)}, not {job.engine!r}")
    if job.jets is not None and job.jets > settings.max_jets:
        raise InputError(f"--jets {job.jets} is more than --max-jets {settings.max_jets}")
    taken = {Path(file).resolve() for file in (*job.files, *job.index)}
    for output in filter(None, (job.yoda, job.hepmc, job.lhe, job.summary)):
        if Path(output).resolve() in taken and not Path(output).is_char_device():
            raise InputError(f"{output}: is also an input or another output")
        taken.add(Path(output).resolve())
