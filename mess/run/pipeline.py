"""The main job: open the files, merge their batches, hand them to the sinks, and normalise."""

import json
import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack
from functools import partial

from mess.events.output import atomic_path, write_json
from mess.kernels.errors import InputWarning
from mess.kernels.progress import progress_bar
from mess.merging.settings import MergeSettings
from mess.run.advice import warn_about, warn_of_counts, warn_of_rejections
from mess.run.engines import ENGINE_MAKERS, Engine
from mess.run.hadrons import hadron_step, warn_of_losses
from mess.run.inputs import settle_born
from mess.run.job import MergeJob
from mess.run.ledger import Ledger
from mess.run.piece import Piece, merge_task
from mess.run.result import MergeResult
from mess.run.setup import Setup, open_run
from mess.run.sinks import Sink, SinkMaker
from mess.run.sinks.choice import sinks_of
from mess.run.summary import Summary
from mess.run.tasks import Task, tasks_by_file, tasks_in_fair_order
from mess.run.threads import in_order


def run_in_steps(setup: Setup, makers: Sequence[SinkMaker]) -> Generator[None, None, MergeResult]:
    """The run, which pauses after each batch. All outputs move into place together, at the end."""
    job, ledger = setup.job, Ledger(setup)
    engine = ENGINE_MAKERS[job.engine](setup.settings, [file.header for file in setup.files])
    with ExitStack() as stack:
        summary_path = job.summary and stack.enter_context(atomic_path(job.summary))
        to_hadrons = hadron_step(setup, stack)
        sinks = [make(setup, stack) for make in makers]
        tasks = tasks_in_fair_order(setup) if any(sink.fair_order for sink in sinks) else tasks_by_file(setup)
        advance = progress_bar(setup.events_to_merge, stack)
        threads = job.threads if engine.thread_safe else 1
        for piece, handovers in in_order(partial(_work, setup, engine, to_hadrons, sinks), tasks, threads):
            ledger.book(piece)
            for hand_over in handovers:
                hand_over()
            advance(piece.task.hard.events.size)
            yield
        # Through JSON, so that the summary in memory is the one in the file.
        result = MergeResult(json.loads(json.dumps(ledger.summarise())))
        for sink in sinks:
            sink.finish(result)
        if summary_path:
            write_json(summary_path, result.summary)
    _warn(setup, result)
    return result


def _work(
    setup: Setup, engine: Engine, to_hadrons: Callable[[Piece], Piece], sinks: list[Sink], task: Task
) -> tuple[Piece, list[Callable[[], None]]]:
    piece = to_hadrons(merge_task(setup, engine, task))
    return piece, [sink.digest(piece) for sink in sinks]


def _warn(setup: Setup, result: MergeResult) -> None:
    for remark in (*setup.remarks, *setup.units.remarks):
        warnings.warn(remark, InputWarning, stacklevel=3)
    warn_about(setup.files, setup.settings, setup.job.jets)
    warn_of_rejections(result.summary["rejections"])
    warn_of_losses(result.summary["counts"])
    warn_of_counts(result.summary["counts"])


def run(setup: Setup, makers: Sequence[SinkMaker]) -> MergeResult:
    steps = run_in_steps(setup, makers)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            result: MergeResult = end.value
            return result


def merge_files(job: MergeJob, settings: MergeSettings) -> Summary:
    """Merge event files, write what the job asks for, and return the summary."""
    return run(open_run(job, settings), sinks_of(job)).summary


def highest_multiplicity(job: MergeJob) -> int:
    files = job.inputs()
    settle_born(files, job.process, None)
    return max(max(file.surveyed().multiplicities) for file in files)
