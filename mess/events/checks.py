"""From the events of a file to hard events that can be merged, or to the reason why not."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import MAX_HARD_PARTONS, PARTICLE_FIELDS, EventBatch, Status, blank_batch
from mess.events.canonical import Born, Fault, make_canonical
from mess.events.header import Header
from mess.events.particles import PROTON, particle_name
from mess.events.process import Process
from mess.kernels.errors import event_error

_PROCESSES = {
    Born.EE: Process.EE,
    Born.Z: Process.Z,
    Born.W_MINUS: Process.W_MINUS,
    Born.W_PLUS: Process.W_PLUS,
}
_CHARGED = (Born.W_MINUS, Born.W_PLUS)

_CAUSES = {
    Fault.INCOMING: "{reaction} does not have one incoming particle along each beam",
    Fault.STATUS: "a particle has a status that the Les Houches accord does not know",
    Fault.PROCESS: "cannot merge the process {reaction} of {beams} beams: only ee > jets, Z + jets, W + jets",
    Fault.TOO_MANY_PARTONS: f"it has more than the limit of {MAX_HARD_PARTONS} partons",
    Fault.COLOURS_MISSING: "colour flows are missing, and that of {reaction} is not unique",
    Fault.COLOURS_BROKEN: "broken colour tags in {reaction}: {tags}",
    Fault.IMBALANCE: "momenta do not balance: final minus incoming (E, px, py, pz) is ({excess}) GeV",
    Fault.OFF_SHELL: "a momentum is off its mass shell, not positive in energy, or incoming with pT",
    Fault.BEYOND_BEAM: "an incoming particle has more energy than its beam",
    Fault.SCALE: "the factorisation scale is missing: it is {scale:g}",
    Fault.COUPLING: "the matrix element's alpha_s is missing or not below 1: it is {alpha_s:g}",
    Fault.WEIGHT: "its weight or its number of trials is not a valid number",
}


class HardEvents(NamedTuple):
    """Canonical events: the two incoming particles, along +z and -z, and then the final ones.

    Partons are massless, momenta balance, and colour tags connect.
    """

    events: EventBatch
    jets: NDArray[np.int32]  # partons beyond the Born process
    process: Process


def prepare(
    batch: EventBatch, header: Header, path: str | Path, expected: Process | None = None
) -> HardEvents:
    """Check and repair a batch of at least one event. `path` is for messages."""
    room = blank_batch(batch.size, len(batch.pdg) + 2)
    events = batch._replace(
        scale=batch.scale.copy(), **{name: getattr(room, name) for name in ("offsets", *PARTICLE_FIELDS)}
    )
    jets, borns = np.empty(batch.size, np.int32), np.empty(batch.size, np.int8)
    hadronic = all(abs(pdg) == PROTON for pdg in header.beams.pdg)
    energies = float(header.beams.energy[0]), float(header.beams.energy[1])
    fault, event = make_canonical(batch, hadronic, energies, events, jets, borns)
    if fault != Fault.NONE:
        raise event_error(path, int(batch.number[event]), _explain(fault, batch, event, header))
    return HardEvents(events.head(batch.size), jets, _common_process(borns, batch, path, expected))


def _common_process(
    borns: NDArray[np.int8], batch: EventBatch, path: str | Path, expected: Process | None
) -> Process:
    first = _PROCESSES[Born(borns[0])]
    wanted = expected or (Process.W if borns[0] in _CHARGED else first)
    allowed = _CHARGED if wanted == Process.W else [born for born in _PROCESSES if _PROCESSES[born] == wanted]
    strangers = (borns != allowed[0]) & (borns != allowed[-1])
    if strangers.any():
        event = int(strangers.argmax())
        cause = f"{_reaction(batch, event)} is the process {_PROCESSES[Born(borns[event])]}, not {wanted}"
        raise event_error(path, int(batch.number[event]), cause)
    return first if (borns == borns[0]).all() else Process.W


def _rows(batch: EventBatch, event: int, status: Status) -> list[int]:
    return [
        row for row in range(batch.offsets[event], batch.offsets[event + 1]) if batch.status[row] == status
    ]


def _reaction(batch: EventBatch, event: int) -> str:
    def names(status: Status) -> str:
        return " ".join(particle_name(batch.pdg[row]) for row in _rows(batch, event, status)[:20])

    resonances = f" (through {names(Status.INTERMEDIATE)})" if names(Status.INTERMEDIATE) else ""
    return f"{names(Status.INCOMING)} > {names(Status.FINAL)}{resonances}"


def _explain(fault: Fault, batch: EventBatch, event: int, header: Header) -> str:
    incoming, final = _rows(batch, event, Status.INCOMING), _rows(batch, event, Status.FINAL)
    with np.errstate(all="ignore"):
        excess = batch.momentum[final].sum(axis=0) - batch.momentum[incoming].sum(axis=0)
    return _CAUSES[fault].format(
        reaction=_reaction(batch, event),
        beams=" ".join(map(particle_name, header.beams.pdg)),
        tags=" ".join(f"({batch.colour[row]},{batch.anticolour[row]})" for row in incoming + final),
        excess=", ".join(f"{component:.3g}" for component in excess),
        scale=batch.scale[event],
        alpha_s=batch.alpha_s[event],
    )
