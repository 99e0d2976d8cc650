"""Between canonical events and Pythia's event record."""

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import PARTICLE_FIELDS, EventBatch, Status
from mess.peers.pythia_types import Event, Particle, Pythia

_RESONANCE = -22  # the status of a decayed resonance in Pythia's record of the hard process
_FIRST_OUTGOING = 5
_COLUMNS = 9


def in_one_step(events: EventBatch) -> EventBatch:
    """Each decay chain as one decay. Pythia's CKKW-L loses the later steps."""
    first, mother = np.repeat(events.offsets[:-1], np.diff(events.offsets)), events.mother
    while (grandmother := np.where(mother > 0, events.mother[first + mother - 1], 0)).any():
        mother = np.where(grandmother > 0, grandmother, mother)
    kept = np.flatnonzero((events.status != Status.INTERMEDIATE) | (mother == 0))
    rows = kept[np.lexsort((mother[kept], first[kept]))]
    columns = {name: getattr(events._replace(mother=mother), name)[rows] for name in PARTICLE_FIELDS}
    return events._replace(offsets=np.searchsorted(kept, events.offsets), **columns)


def _row(particle: Particle, status: Status, mother: int) -> list[float]:
    codes = [particle.id(), particle.col(), particle.acol(), status, mother]
    return [*codes, particle.e(), particle.px(), particle.py(), particle.pz()]


def _decayed(event: Event) -> list[int]:
    """The last copy of each decayed resonance, mothers first."""
    lines = (index for index in range(_FIRST_OUTGOING, event.size()) if event[index].status() == _RESONANCE)
    return sorted({last for index in lines if not event[last := event[index].iBotCopyId()].isFinal()})


def _owner(event: Event, index: int, decayed: list[int]) -> int:
    """The resonance that a particle descends from; 0 for the hard system."""
    while (mother := event[index].mother1()) not in decayed:
        if not _FIRST_OUTGOING <= mother < index:
            return 0
        index = mother
    return mother


def showered_particles(pythia: Pythia, decays: bool) -> NDArray[np.float64]:
    """The columns are pdg, colour, anticolour, status, mother, E, px, py, pz."""
    event, systems = pythia.event, pythia.partonSystems
    incoming = sorted((event[systems.getInA(0)], event[systems.getInB(0)]), key=lambda p: -p.pz())
    rows = [_row(particle, Status.INCOMING, 0) for particle in incoming]
    if not decays:
        return np.array(rows + [_row(p, Status.FINAL, 0) for p in event.particles() if p.isFinal()])
    decayed = _decayed(event)
    outgoing = [*decayed, *(index for index in range(event.size()) if event[index].isFinal())]
    owners = [_owner(event, index, decayed) for index in outgoing]
    places = {0: 0}
    for line in (0, *decayed):
        for index, owner in zip(outgoing, owners, strict=True):
            if owner == line:
                status = Status.INTERMEDIATE if index in decayed else Status.FINAL
                rows.append(_row(event[index], status, places[line]))
                places[index] = len(rows)
    return _with_summed_decays(np.array(rows))


def _with_summed_decays(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """A resonance's line does not follow the recoil that its products take."""
    for row in np.flatnonzero(rows[:, 3] == Status.INTERMEDIATE)[::-1]:
        rows[row, 5:] = rows[rows[:, 4] == row + 1, 5:].sum(axis=0)
    return rows


def showered_batch(hard: EventBatch, particles: list[NDArray[np.float64]]) -> EventBatch:
    table = np.concatenate([np.empty((0, _COLUMNS)), *particles])
    pdg, colour, anticolour, status, mother = np.ascontiguousarray(table[:, :5].T, np.int32)
    return hard._replace(
        offsets=np.cumsum([0, *map(len, particles)]),
        pdg=pdg,
        status=status.astype(np.int8),
        colour=colour,
        anticolour=anticolour,
        momentum=np.ascontiguousarray(table[:, 5:]),
        mother=mother,
    )
