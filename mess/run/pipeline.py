"""A whole merging, from event files to histograms, event output and a summary."""

import sys
import time
import warnings
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from mess import __version__
from mess.analysis.leptons import Lepton, lightest_lepton
from mess.events.batch import EventBatch
from mess.events.files import event_writer, open_sample
from mess.events.output import atomic_path, write_json
from mess.events.process import Process
from mess.kernels.errors import InputError, InputWarning
from mess.merging.merger import Merger
from mess.merging.result import MergedBatch, Outcome
from mess.merging.settings import MergeSettings
from mess.run import summary
from mess.run.accounting import Contribution, Sums
from mess.run.inputs import InputFile, joint_process, open_inputs, unit_weights, warn_about

ENGINES = ("mess", "vincia", "pythia")
SHOWERS_PER_BATCH = 4096

Item = TypeVar("Item")
Result = TypeVar("Result")
Key = tuple[int, int]  # a file's index, and a multiplicity

_WORTH_A_WARNING = {
    Outcome.NO_COLOUR_RING: "their colour chains cannot be joined; supply leading-colour flows",
    Outcome.VANISHING_DENSITY: "the PDF vanishes for an incoming parton",
    Outcome.TOO_MANY_PARTONS: "the shower outgrew its capacity",
    Outcome.PEER_ERROR: "Pythia reported an error",
}


@dataclass(frozen=True, kw_only=True)
class MergeJob:
    """What to read and write. The fields are the flags of `mess merge`."""

    files: Sequence[Path]
    groups: Sequence[str] = ()
    process: Process | None = None
    engine: str = "mess"
    jets: int | None = None
    events: int | None = None
    chunk: tuple[int, int] = (0, 1)
    threads: int = 1
    analyses: Sequence[str] = ()
    analysis_path: Sequence[Path] = ()
    lepton: Lepton | None = None
    yoda: Path | None = None
    hepmc: Path | None = None
    lhe: Path | None = None
    summary: Path | None = None

    def inputs(self) -> list[InputFile]:
        return open_inputs([Path(file) for file in self.files], self.groups, self.process, self.events)


class _Task(NamedTuple):
    source: int
    events: EventBatch
    jets: np.ndarray


def _surveyed(files: list[InputFile]) -> list[InputFile]:
    for file in files:
        deque(file.read(SHOWERS_PER_BATCH), maxlen=0)
    return files


def highest_multiplicity(job: MergeJob) -> int:
    return max(max(file.survey.multiplicities) for file in _surveyed(job.inputs()))


def _in_order(function: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result]:
    """`map` on threads, with few items in flight so that memory stays bounded."""
    if threads == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[Result]] = deque()
        for item in items:
            waiting.append(pool.submit(function, item))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


class _Run:
    """Reads and books on the calling thread; merges and analyses on any."""

    def __init__(self, job: MergeJob, settings: MergeSettings) -> None:
        self.job, self.settings, self.files = job, settings, job.inputs()
        self.beams = self.files[0].header.beams
        self.process: Process | None = None
        self.merger = Merger(settings, self.beams) if job.engine == "mess" else None
        self.peers: dict[int, Any] = {}
        self.analyses: Any = None
        self.sums: dict[Key, Sums] = defaultdict(Sums)
        self.by_population: dict[Key, np.ndarray] = {}
        self.tallies: dict[Key, Any] = {}
        self.outcomes = np.zeros(len(Outcome), np.int64)
        self.counts: Counter[str] = Counter()
        self.seconds = dict.fromkeys(("read", "history", "shower", "analysis"), 0.0)

    def tasks(self) -> Iterator[_Task]:
        job, (chunk, chunks) = self.job, self.job.chunk
        size = max(SHOWERS_PER_BATCH // self.settings.repeat, 1)
        started = time.thread_time()
        for source, file in enumerate(self.files):
            for index, hard in enumerate(
                file.read(size, self.settings.max_jets if job.jets is None else None)
            ):
                self.seconds["read"] += time.thread_time() - started
                self._meet(source, hard.process)
                # Errors from the spread between populations do not add, so such a file stays whole.
                if (source + (0 if file.header.populations else index)) % chunks == chunk:
                    chosen = np.full(hard.events.size, True) if job.jets is None else hard.jets == job.jets
                    if chosen.any():
                        yield _Task(source, hard.events.select(chosen), hard.jets[chosen])
                started = time.thread_time()

    def _meet(self, source: int, process: Process) -> None:
        """Set up what must wait for the first events; the imports are slow, and often not needed."""
        job, file = self.job, self.files[source]
        self.process = joint_process(self.process, process, file.path)
        if job.yoda and self.analyses is None:
            from mess.analysis.runner import load_analyses

            lepton = job.lepton or lightest_lepton(open_sample(file.path).batches(limit=SHOWERS_PER_BATCH))
            self.analyses = load_analyses(process, self.beams.sqrt_s, job.analyses, job.analysis_path, lepton)
        if self.merger is None and source not in self.peers:
            from mess.peers.pythia_engine import PeerMerger

            settings = replace(self.settings, seed=self.settings.seed + source * 2**32)
            self.peers = {source: PeerMerger(job.engine, settings, file.header, job.process or process)}

    def work(self, task: _Task) -> tuple[_Task, MergedBatch, dict[int, Any], float]:
        try:
            if self.merger:
                merged = self.merger.merge(task.events, task.source)
            else:
                merged = self.peers[task.source].merge(task.events)
        except InputError as error:
            raise InputError(f"{self.files[task.source].path}: {error}") from error
        started, tallies = time.thread_time(), {}
        if self.analyses:
            for jets, events in _by_multiplicity(task, merged):
                tallies[jets] = self.analyses.fill(events)
        return task, merged, tallies, time.thread_time() - started

    def book(
        self, task: _Task, merged: MergedBatch, tallies: dict[int, Any], analysis_seconds: float
    ) -> None:
        file, events = self.files[task.source], task.events
        merged_weight = events.weight * merged.factor.mean(axis=1)
        for jets in np.unique(task.jets).tolist():
            key, chosen = (task.source, jets), task.jets == jets
            w, x, kept = events.weight[chosen], merged_weight[chosen], merged.outcome[chosen] == Outcome.KEPT
            self.sums[key].add(Sums.of(len(w), int(kept.sum()), w, x, file.denominators(events)[chosen]))
            if populations := file.header.populations:
                spread = self.by_population.setdefault(key, np.zeros((2, populations)))
                spread += [np.bincount(events.population[chosen], column, populations) for column in (w, x)]
        for jets, tally in tallies.items():
            self.tallies.setdefault((task.source, jets), self.analyses.new_tally()).add(tally)
        self.outcomes += np.bincount(merged.outcome.ravel(), minlength=len(Outcome))
        self.counts.update(merged.counts)
        self.seconds["history"] += merged.history_seconds
        self.seconds["shower"] += merged.shower_seconds
        self.seconds["analysis"] += analysis_seconds

    def contributions(self, units: dict[Key, float]) -> list[Contribution]:
        parts = []
        for (source, jets), unit in sorted(units.items()):
            if self.job.jets in (None, jets):
                sums = self.sums[source, jets]
                if (source, jets) in self.by_population:
                    w, x = self.by_population[source, jets]
                    sums = Sums.of(sums.read, sums.kept, w, x, np.ones_like(w))
                parts.append(Contribution(self.files[source].normalisation(), jets, unit, sums))
        if not parts:
            raise InputError(f"{self.files[0].path}: no event with {self.job.jets} jets was found")
        return parts

    def summarise(self, units: dict[Key, float]) -> summary.Summary:
        return {
            "format": summary.FORMAT,
            "format_version": summary.FORMAT_VERSION,
            "version": __version__,
            "engine": self.job.engine,
            "process": self.process,
            "sqrt_s": self.beams.sqrt_s,
            "seed": self.settings.seed,
            "seeds": [self.settings.seed],
            "settings": asdict(self.settings),
            "samples": [
                {"path": str(f.path), "group": f.group, "populations": f.populations, "notes": f.header.notes}
                for f in self.files
            ],
            "chunk": list(self.job.chunk),
            "rejections": {o.name.lower(): int(self.outcomes[o]) for o in Outcome if o != Outcome.KEPT},
            "counts": dict(self.counts),
            "cpu_seconds": self.seconds,
            **summary.results(self.contributions(units)),
        }

    def write_histograms(self, path: Path, units: dict[Key, float], result: summary.Summary) -> None:
        from mess.analysis.runner import Part
        from mess.analysis.yoda import write_yoda

        parts = [
            Part(tally, units[key], self.files[key[0]].populations) for key, tally in self.tallies.items()
        ]
        write_yoda(
            path, self.analyses.objects(parts, result["cross_section_pb"], result["cross_section_error_pb"])
        )


def _by_multiplicity(task: _Task, merged: MergedBatch) -> Iterator[tuple[int, EventBatch]]:
    kept_jets = task.jets[np.nonzero(merged.outcome == Outcome.KEPT)[0]]
    for jets in np.unique(kept_jets).tolist():
        yield jets, merged.events.select(kept_jets == jets)


def _event_output(job: MergeJob, stack: ExitStack) -> Callable[[_Task, MergedBatch], None]:
    """Events leave with weights in pb, so the files are read once before, for their normalisation."""
    paths: dict[Literal["hepmc", "lhe"], Path | None] = {"hepmc": job.hepmc, "lhe": job.lhe}
    if not any(paths.values()):
        return lambda *_: None
    files = _surveyed(job.inputs())
    units = unit_weights(files)
    header = replace(files[0].header, cross_section=0.0, cross_section_error=0.0)
    writers = [stack.enter_context(event_writer(path, header, kind)) for kind, path in paths.items() if path]

    def write(task: _Task, merged: MergedBatch) -> None:
        unit = np.array([units.get((task.source, jets), 0.0) for jets in range(task.jets.max() + 1)])
        weight = merged.events.weight * unit[task.jets[np.nonzero(merged.outcome == Outcome.KEPT)[0]]]
        for writer in writers:
            events = merged.events._replace(weight=weight)
            writer.write(events, sample=task.source, populations=files[task.source].populations)

    return write


def _progress(run: _Run, stack: ExitStack) -> Callable[[int], Any]:
    if not sys.stderr.isatty():
        return lambda _: None
    from tqdm import tqdm

    job, sizes = run.job, [file.sample.size for file in run.files]
    known = None not in sizes and job.jets is None and job.chunk[1] == 1
    total = sum(min(size or 0, job.events or size or 0) for size in sizes) if known else None
    return stack.enter_context(tqdm(total=total, unit=" events", unit_scale=True, leave=False)).update


def check_job(job: MergeJob, settings: MergeSettings) -> None:
    if job.engine not in ENGINES:
        raise InputError(f"the engine must be one of {', '.join(ENGINES)}, not {job.engine!r}")
    if job.jets is not None and job.jets > settings.max_jets:
        raise InputError(f"--jets {job.jets} is more than --max-jets {settings.max_jets}")
    taken = {Path(file).resolve() for file in job.files}
    for output in filter(None, (job.yoda, job.hepmc, job.lhe, job.summary)):
        if Path(output).resolve() in taken and not Path(output).is_char_device():
            raise InputError(f"{output}: is also an input or another output")
        taken.add(Path(output).resolve())


def merge_files(job: MergeJob, settings: MergeSettings) -> summary.Summary:
    """Merge event files, write what the job asks for, and return the summary."""
    check_job(job, settings)
    run = _Run(job, settings)
    with ExitStack() as stack:
        # All outputs move into place together, after the last step that can fail.
        yoda, json = (path and stack.enter_context(atomic_path(path)) for path in (job.yoda, job.summary))
        write_events, advance = _event_output(job, stack), _progress(run, stack)
        threads = job.threads if run.merger else 1
        for task, merged, tallies, seconds in _in_order(run.work, run.tasks(), threads):
            run.book(task, merged, tallies, seconds)
            write_events(task, merged)
            advance(task.events.size)
        units = unit_weights(run.files)
        result = run.summarise(units)
        if yoda:
            run.write_histograms(yoda, units, result)
        if json:
            write_json(json, result)
    warn_about(run.files, settings, job.jets)
    for outcome, reason in _WORTH_A_WARNING.items():
        if run.outcomes[outcome]:
            message = f"{run.outcomes[outcome]} of the events got weight 0: {reason}"
            warnings.warn(message, InputWarning, stacklevel=2)
    return result
