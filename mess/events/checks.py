"""From the events of a file to hard events that can be merged, or to the reason why not."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import PARTICLE_FIELDS, EventBatch, blank_batch
from mess.events.census import fault_error, is_hadronic, take_census
from mess.events.faults import Fault
from mess.events.header import Header
from mess.events.process import Process
from mess.events.readings import reading_as
from mess.events.recognition import check_kinds, narrowed, recognise
from mess.events.repair import repair_events


class HardEvents(NamedTuple):
    """Canonical events: the two incoming particles, along +z and -z, the hard system, and then each decay.

    A decayed resonance has the status INTERMEDIATE, and its products have its place, from 1, as their mother.
    A lone Z or W that decays to two leptons has no row. Momenta balance, colour tags connect, and partons
    are massless, but for tops and, if a mass was asked for, final b quarks.
    """

    events: EventBatch
    jets: NDArray[np.int32]  # partons beyond the Born process
    process: Process


def prepare(
    batch: EventBatch, header: Header, path: str | Path, expected: Process | None = None, b_mass: float = 0.0
) -> HardEvents:
    """Check and repair a batch of at least one event. `path` is for messages.

    With nothing `expected`, the process follows from this batch alone: `choose_born` looks at all files.
    """
    census = take_census(batch, header, path)
    process = Process(expected) if expected else recognise([census])
    check_kinds(process, [census])
    readings = [reading for kind in census.kinds if (reading := reading_as(process, kind))]
    lines = np.array([reading.lines for reading in readings], np.int64)[census.kind_of]
    jets = np.array([reading.partons - process.born.partons for reading in readings], np.int32)[
        census.kind_of
    ]
    room = blank_batch(batch.size, len(batch.pdg))
    events = batch._replace(
        scale=batch.scale.copy(), **{name: getattr(room, name) for name in ("offsets", *PARTICLE_FIELDS)}
    )
    energies = float(header.beams.energy[0]), float(header.beams.energy[1])
    scratch = np.empty(len(batch.pdg), np.int32)
    fault, event = repair_events(
        batch, lines, jets, is_hadronic(header), energies, float(b_mass), events, scratch
    )
    if fault != Fault.NONE:
        raise fault_error(fault, batch, event, header, path)
    return HardEvents(events.head(batch.size), jets, narrowed(process, census))
