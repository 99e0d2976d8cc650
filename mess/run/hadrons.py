"""The step from showered partons to hadrons, between the engine and the sinks."""

import warnings
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial

from mess.kernels.errors import InputError, InputWarning
from mess.peers.hadron_settings import pythia_start
from mess.peers.hadroniser import Hadroniser
from mess.run.job import MergeJob
from mess.run.piece import Piece
from mess.run.setup import Setup
from mess.run.summary_keys import Hadrons

_NOTABLE_LOSS = 1e-3


def hadron_step(setup: Setup, stack: ExitStack) -> Callable[[Piece], Piece]:
    """Any thread may call what is returned. Pythia's processes end with the stack."""
    job = setup.job
    if not job.hadronise:
        return lambda piece: piece
    hadroniser = Hadroniser(pythia_start(setup.beams, job.tune, job.mpi), job.threads, stack)
    return partial(_hadronised, setup, hadroniser)


def _hadronised(setup: Setup, hadroniser: Hadroniser, piece: Piece) -> Piece:
    task = piece.task
    try:
        done = hadroniser.hadronise(
            piece.events, (setup.settings.seed, task.source), task.hard.jets[piece.origin]
        )
    except InputError as error:
        raise InputError(f"{setup.files[task.source].path}: {error}") from error
    return piece._replace(events=done.events, hadrons=done)


def hadron_entry(job: MergeJob) -> Hadrons:
    """For the summary."""
    return {"tune": job.tune.names, "mpi": job.mpi, "lines": [line for _, line in job.tune.lines]}


def warn_of_losses(counts: Mapping[str, int]) -> None:
    lost, events = counts.get("hadronisation_lost", 0), counts.get("hadronised", 0)
    if lost > _NOTABLE_LOSS * events:
        message = (
            f"Pythia failed on {lost} of {events} events: other events stand in for them, with their weights"
        )
        warnings.warn(message, InputWarning, stacklevel=4)
