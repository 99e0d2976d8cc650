"""What passes between a run and its Pythia processes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.peers.hadron_record import Record


class Start(NamedTuple):
    # Of the beams.
    pdg: tuple[int, int]
    energy: tuple[float, float]
    # Pythia's settings. The user's lines, each with its file and number, may change only the defaults.
    defaults: dict[str, object]
    required: dict[str, object]
    lines: tuple[tuple[str, str], ...]


class Partons(NamedTuple):
    offsets: NDArray[np.int64]
    rows: NDArray[np.float64]  # the particle lines of the Les Houches accord
    seeds: list[int]  # one an event


class Answer(NamedTuple):
    done: NDArray[np.int64]  # the places of the events that succeeded
    record: Record | None  # of those
    seconds: float  # CPU time
