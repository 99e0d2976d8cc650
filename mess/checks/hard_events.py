"""Hard events for the checks."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mess.events.batch import EventBatch
from mess.events.checks import prepare
from mess.events.files import open_sample
from mess.events.header import Header
from mess.events.process import Process
from mess.kernels.errors import InputError

_WHOLE = 2_000_000  # The checks hold their hard events in memory.


class HardSample(NamedTuple):
    """Events of one multiplicity, with weights in pb."""

    events: EventBatch
    jets: int
    process: Process
    header: Header


def read_multiplicity(
    paths: Sequence[Path], jets: int, most: int, process: Process | None = None, b_mass: float = 0.0
) -> HardSample:
    """At most so many events with this many jets, from the first file that has any."""
    for path in paths:
        sample = open_sample(path)
        for size in (min(most, _WHOLE), min(20 * most, _WHOLE)):  # A file may mix multiplicities.
            batch = next(iter(sample.batches(size, size)), None)
            if batch is None:
                break
            hard = prepare(batch, sample.header, path, process, b_mass)
            if (hard.jets == jets).sum() >= most:
                break
        if batch is not None and (hard.jets == jets).any():
            chosen = hard.jets == jets
            read = np.cumsum(chosen) - chosen < most
            unit = sample.unit_weight(int(read.sum()), batch.weight[read].sum(), batch.trials[read].sum())
            events = hard.events.select(chosen & read)
            return HardSample(events._replace(weight=events.weight * unit), jets, hard.process, sample.header)
    raise InputError(f"{paths[0]}: no event with {jets} jets was found")
