"""A merging that real Rivet analyses: which analyses go to it, and which run built in."""

import warnings
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mess.analysis.leptons import Lepton
from mess.analysis.loading import analysis_files
from mess.analysis.runner import load_analyses
from mess.events.batch import Status
from mess.kernels.errors import InputError, InputWarning
from mess.merging.settings import MergeSettings
from mess.peers.rivet_tools import call
from mess.run.job import MergeJob
from mess.run.pipeline import run
from mess.run.result import MergeResult
from mess.run.setup import Setup, open_run
from mess.run.sinks import SinkMaker
from mess.run.sinks.choice import sinks_of
from mess.run.sinks.histograms import HistogramSink
from mess.run.sinks.rivet import RivetSink
from mess.run.summary import Summary


class _Plan(NamedTuple):
    rivet: list[str]  # names, perhaps with options
    built_in: list[str]  # those that Rivet lacks


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def _selects_electrons(setup: Setup) -> bool:
    """Not so for other leptons, or for a boson that has not decayed."""
    final = (file.batch.pdg[file.batch.status == Status.FINAL] for file in setup.choice.files)
    return setup.lepton is Lepton.ELECTRON and any(np.any(abs(pdg) == Lepton.ELECTRON) for pdg in final)


def _plan(setup: Setup) -> _Plan:
    known = {line.split()[0] for line in call("rivet", "-q", "--list-analyses").splitlines() if line.strip()}
    job, process = setup.job, setup.first_events.process
    ours = analysis_files(job.analysis_path)
    names = job.analyses or load_analyses(process, setup.beams.sqrt_s, (), job.analysis_path).names
    if not _selects_electrons(setup) and (twins := sorted(set(names) & set(ours) & known)):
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


def run_with_rivet(setup: Setup) -> MergeResult:
    """Rivet runs those of the job's analyses that it has. Its objects and ours go into one file."""
    job = setup.job
    if job.hepmc or not job.yoda:
        raise InputError("the events go to Rivet: give --yoda, and no --hepmc")
    plan = _plan(setup)
    if not plan.rivet:
        _warn(f"no analysis is left for Rivet: {', '.join(plan.built_in)} run built in")
        return run(setup, sinks_of(job))
    setup = replace(setup, job=replace(job, yoda=None))
    built_in: list[SinkMaker] = [partial(HistogramSink, names=plan.built_in)] if plan.built_in else []
    return run(setup, [*built_in, partial(RivetSink, names=plan.rivet, path=job.yoda), *sinks_of(setup.job)])


def merge_into_rivet(job: MergeJob, settings: MergeSettings) -> Summary:
    """As `merge_files`, with Rivet."""
    return run_with_rivet(open_run(job, settings)).summary
