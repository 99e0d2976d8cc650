"""The kinds of event in a batch, and the messages that say what is wrong with one."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import MAX_HARD_PARTONS, EventBatch, Status
from mess.events.faults import MAX_OTHER_ROWS, Fault
from mess.events.header import Header
from mess.events.particles import BOTTOM, PROTON, particle_name
from mess.events.readings import Kind, read_kind
from mess.events.screening import fill_owners, screen
from mess.kernels.errors import InputError, event_error

_LIGHTEST_B = 2.0  # GeV; a smaller mass is rounding
_KINDS: dict[int, Kind] = {}  # by key: there are few

_CAUSES = {
    Fault.INCOMING: "{reaction} does not have one incoming particle along each beam",
    Fault.STATUS: "a particle has a status that the Les Houches accord does not know",
    Fault.PROCESS: "the process {reaction} does not conserve charge, quark number or lepton family",
    Fault.TOO_MANY_PARTONS: f"it has more than the limit of {MAX_HARD_PARTONS} partons",
    Fault.COLOURS_MISSING: "colour flows are missing, and that of {reaction} is not unique",
    Fault.COLOURS_BROKEN: "broken colour tags in {reaction}: {tags}",
    Fault.IMBALANCE: "momenta do not balance: final minus incoming (E, px, py, pz) is ({excess}) GeV",
    Fault.OFF_SHELL: "a momentum is off its mass shell, not positive in energy, or incoming with pT",
    Fault.BEYOND_BEAM: "an incoming particle has more energy than its beam",
    Fault.SCALE: "the factorisation scale is missing: it is {scale:g}",
    Fault.COUPLING: "the matrix element's alpha_s is missing or not below 1: it is {alpha_s:g}",
    Fault.WEIGHT: "its weight or its number of trials is not a valid number",
    Fault.BEAMS: (
        "cannot merge the process {reaction} of {beams} beams: "
        "only partons of protons and antiprotons, or a lepton and its antiparticle, may collide"
    ),
    Fault.DEEP_INELASTIC: "deep inelastic scattering is not supported: {reaction}",
    Fault.PHOTON_BEAM: "photon beams and incoming photons are not supported: {reaction}",
    Fault.COLOURED_NEW: "coloured new particles are not supported: {reaction}",
    Fault.JUNCTION: "colour junctions are not supported: {reaction} changes the baryon number",
    Fault.TOO_MANY_ROWS: f"it has more than the limit of {MAX_OTHER_ROWS} singlets and decay products",
    Fault.DECAY_IMBALANCE: "a resonance's momentum is not that of its decay products: {reaction}",
    Fault.BELOW_THRESHOLD: "too little energy for the masses in {reaction}: is the b mass too high?",
}


def is_hadronic(header: Header) -> bool:
    return all(abs(pdg) == PROTON for pdg in header.beams.pdg)


class Census(NamedTuple):
    """Events as a file has them, of which none is out of reach."""

    batch: EventBatch
    header: Header
    path: str | Path
    kinds: tuple[Kind, ...]  # in the order of their first events
    kind_of: NDArray[np.int64]  # one row an event

    def error(self, kind: Kind, cause: str) -> InputError:
        """For the first event of a kind. `cause` follows the event's particles."""
        event = int(np.argmax(self.kind_of == self.kinds.index(kind)))
        return event_error(self.path, int(self.batch.number[event]), _reaction(self.batch, event) + cause)

    def b_mass(self) -> float:
        """That of the final b quarks, in GeV; 0 if there are none."""
        p = self.batch.momentum[(np.abs(self.batch.pdg) == BOTTOM) & (self.batch.status == Status.FINAL)]
        mass2 = float(np.median(p[:, 0] ** 2 - np.square(p[:, 1:]).sum(axis=1))) if len(p) else 0.0
        return round(mass2**0.5, 3) if mass2 > _LIGHTEST_B**2 else 0.0


def take_census(batch: EventBatch, header: Header, path: str | Path) -> Census:
    fault, event, kinds, kind_of = sort_into_kinds(batch, is_hadronic(header))
    if fault != Fault.NONE:
        raise fault_error(fault, batch, event, header, path)
    return Census(batch, header, path, kinds, kind_of)


def sort_into_kinds(
    batch: EventBatch, hadronic: bool
) -> tuple[Fault, int, tuple[Kind, ...], NDArray[np.int64]]:
    """The first fault and its event; if there is none, the kinds, and each event's place among them."""
    kind_of, firsts = np.empty(batch.size, np.int64), np.empty(batch.size, np.int64)
    keys = np.empty(batch.size, np.uint64)
    fault, count = screen(batch, hadronic, kind_of, keys, firsts)
    if fault != Fault.NONE:
        return fault, count, (), kind_of
    found = zip(keys[:count].tolist(), firsts[:count].tolist(), strict=True)
    return fault, 0, tuple(_kind(batch, key, event) for key, event in found), kind_of


def _kind(batch: EventBatch, key: int, event: int) -> Kind:
    if key not in _KINDS:
        owners = np.empty(batch.offsets[event + 1] - batch.offsets[event], np.int64)
        fill_owners(batch, event, owners)
        _KINDS[key] = read_kind(batch, event, owners.tolist(), keeps_flavour=bool(key & 1))
    return _KINDS[key]


def _rows(batch: EventBatch, event: int, status: Status) -> list[int]:
    return [
        row for row in range(batch.offsets[event], batch.offsets[event + 1]) if batch.status[row] == status
    ]


def _reaction(batch: EventBatch, event: int) -> str:
    def names(status: Status) -> str:
        return " ".join(particle_name(batch.pdg[row]) for row in _rows(batch, event, status)[:20])

    resonances = f" (through {names(Status.INTERMEDIATE)})" if names(Status.INTERMEDIATE) else ""
    return f"{names(Status.INCOMING)} > {names(Status.FINAL)}{resonances}"


def fault_error(fault: Fault, batch: EventBatch, event: int, header: Header, path: str | Path) -> InputError:
    incoming, final = _rows(batch, event, Status.INCOMING), _rows(batch, event, Status.FINAL)
    with np.errstate(all="ignore"):
        excess = batch.momentum[final].sum(axis=0) - batch.momentum[incoming].sum(axis=0)
    cause = _CAUSES[fault].format(
        reaction=_reaction(batch, event),
        beams=" ".join(map(particle_name, header.beams.pdg)),
        tags=" ".join(f"({batch.colour[row]},{batch.anticolour[row]})" for row in incoming + final),
        excess=", ".join(f"{component:.3g}" for component in excess),
        scale=batch.scale[event],
        alpha_s=batch.alpha_s[event],
    )
    return event_error(path, int(batch.number[event]), cause)
