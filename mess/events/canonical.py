"""The first release's way to canonical events, for the processes with short names. `prepare` takes any."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch
from mess.events.census import sort_into_kinds
from mess.events.colours import Integers
from mess.events.faults import Fault
from mess.events.process import Process
from mess.events.readings import reading_as
from mess.events.repair import repair_events


class Born(IntEnum):
    UNKNOWN = 0
    EE = 1
    Z = 2
    W_MINUS = 3
    W_PLUS = 4


def make_canonical(
    raw: EventBatch,
    hadronic: bool,
    beam_energy: tuple[float, float],
    out: EventBatch,
    jets: Integers,
    borns: NDArray[np.int8],
) -> tuple[Fault, int]:
    """Fill `out`, `jets` and `borns`. Stops at a fault, and returns it with its event."""
    fault, event, kinds, kind_of = sort_into_kinds(raw, hadronic)
    if fault != Fault.NONE:
        return fault, event
    lines = np.zeros(raw.size, np.int64)
    borns[:] = Born.UNKNOWN
    for index, kind in enumerate(kinds):
        for born in list(Born)[1:]:
            if reading := reading_as(Process[born.name], kind):
                chosen = kind_of == index
                borns[chosen], jets[chosen], lines[chosen] = born, reading.partons - 2, reading.lines
    if not borns.all():
        return Fault.PROCESS, int(borns.argmin())
    return repair_events(raw, lines, jets, hadronic, beam_energy, 0.0, out, np.empty(len(raw.pdg), np.int32))
