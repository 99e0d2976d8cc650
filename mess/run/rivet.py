"""A merging whose showered events flow through a pipe into real Rivet."""

import contextlib
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from mess.analysis.leptons import Lepton, lightest_lepton
from mess.analysis.loading import analysis_files
from mess.analysis.objects import EVENT_COUNT, Counter, Objects
from mess.analysis.runner import load_analyses
from mess.analysis.yoda import read_yoda, write_yoda
from mess.events.output import atomic_path, write_json
from mess.kernels.errors import InputError, InputWarning
from mess.merging.settings import MergeSettings
from mess.peers.rivet_tools import call, environment, failure, folder_of, pass_on_warnings, program
from mess.run.combine import state_cross_sections, summary_cross_sections
from mess.run.job import MergeJob, check_job
from mess.run.pipeline import merge_files
from mess.run.summary import Summary
from mess.run.tasks import SHOWERS_PER_BATCH


class _Plan(NamedTuple):
    rivet: list[str]  # names, perhaps with options
    built_in: list[str]  # those that Rivet lacks


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def _plan(job: MergeJob) -> _Plan:
    known = {line.split()[0] for line in call("rivet", "-q", "--list-analyses").splitlines() if line.strip()}
    ours, file = analysis_files(job.analysis_path), job.inputs()[0]
    first = next(file.read(SHOWERS_PER_BATCH))
    names = (
        job.analyses or load_analyses(first.process, file.header.beams.sqrt_s, (), job.analysis_path).names
    )
    lepton = job.lepton or lightest_lepton([first.events])
    if lepton is not Lepton.ELECTRON and (twins := sorted(set(names) & set(ours) & known)):
        _warn(f"Rivet's {', '.join(twins)} would select electrons only, so they run built in")
        known -= set(twins)
    plan = _Plan([], [])
    for name in dict.fromkeys(names):
        if name in known or (":" in name and name.partition(":")[0] in known | set(ours)):
            plan.rivet.append(name)
        elif name in ours:
            plan.built_in.append(name)
        else:
            raise InputError(f"neither Rivet nor MESS has an analysis {name}: see `rivet --list-analyses`")
    return plan


@contextlib.contextmanager
def _rivet_process(names: Sequence[str], output: Path, log: Path) -> Iterator[tuple[subprocess.Popen, Path]]:
    """Yields Rivet and the path of its standard input. At the end, waits for it."""
    command = [program("rivet"), "-q", *(f"--analysis={name}" for name in names), "-o", str(output), "-"]
    with (
        log.open("wb") as logged,
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=logged,
            stderr=logged,
            env=environment("rivet") | {"RIVET_IGNORE_EVTGROUPS": "1"},
        ) as rivet,
    ):
        assert rivet.stdin is not None
        try:
            yield rivet, Path(f"/dev/fd/{rivet.stdin.fileno()}")
        except BrokenPipeError as error:
            raise failure("rivet", log.read_text(errors="replace")) from error
        except BaseException:
            rivet.kill()
            raise


def _rivet_objects(output: Path, log: str, plan: _Plan) -> Objects:
    objects = read_yoda(output)
    ran = {folder_of(path).partition(":")[0] for path in objects}
    for name in plan.rivet:
        if name.partition(":")[0] not in ran:
            raise InputError(f"Rivet did not run {name}: its beams or energy are not those of the events")
    pass_on_warnings("rivet", log)
    return objects


def _run(job: MergeJob, settings: MergeSettings, plan: _Plan, folder: Path) -> tuple[Summary, Objects]:
    theirs, ours, log = folder / "rivet.yoda", folder / "built_in.yoda", folder / "log"
    with _rivet_process(plan.rivet, theirs, log) as (rivet, pipe):
        piped = replace(job, hepmc=pipe, analyses=plan.built_in, yoda=ours if plan.built_in else None)
        summary = merge_files(piped, settings)
    objects: Objects = read_yoda(ours) if plan.built_in else {EVENT_COUNT: Counter(0.0, 0.0, 0.0)}
    if summary["events_kept"]:  # Rivet fails without events, which a small chunk may well have.
        printed = log.read_text(errors="replace")
        if rivet.returncode or not theirs.exists():
            raise failure("rivet", printed)
        objects = (objects if plan.built_in else {}) | _rivet_objects(theirs, printed, plan)
    state_cross_sections(objects, summary_cross_sections(summary))
    return summary, objects


def merge_into_rivet(job: MergeJob, settings: MergeSettings) -> Summary:
    """As `merge_files`, but Rivet runs those of the job's analyses that it has."""
    if job.hepmc or not job.yoda:
        raise InputError("the events go to Rivet: give --yoda, and no --hepmc")
    check_job(job, settings)
    plan = _plan(job)
    if not plan.rivet:
        _warn(f"no analysis is left for Rivet: {', '.join(plan.built_in)} run built in")
        return merge_files(job, settings)
    if any(file.header.populations for file in job.inputs()):
        _warn("Rivet takes the events of a population as independent, so its errors are too small")
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="mess-rivet-")))
        yoda, json, lhe = (
            path and stack.enter_context(atomic_path(path)) for path in (job.yoda, job.summary, job.lhe)
        )
        summary, objects = _run(replace(job, summary=None, lhe=lhe), settings, plan, folder)
        write_yoda(yoda or job.yoda, objects)
        if json:
            write_json(json, summary)
    return summary
