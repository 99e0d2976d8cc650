"""The decays in a batch: what is prompt, and which vertices balance."""

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import PARTICLE_FIELDS, EventBatch, Status
from mess.events.particles import MUON, TAU

_BALANCE = 1e-4  # of the mother's energy


def is_hadron(pdg: NDArray[np.int32]) -> NDArray[np.bool_]:
    code = np.abs(pdg)
    return (code % 1000 > 100) & (code % 100 >= 10)  # A diquark has no third quark.


def _is_long_lived(pdg: NDArray[np.int32]) -> NDArray[np.bool_]:
    return is_hadron(pdg) | np.isin(np.abs(pdg), (MUON, TAU))


def _first_rows(batch: EventBatch) -> NDArray[np.int64]:
    return np.repeat(batch.offsets[:-1], np.diff(batch.offsets))


def _mother_rows(batch: EventBatch) -> NDArray[np.int64]:
    """-1 for none."""
    return np.where(batch.mother > 0, _first_rows(batch) + batch.mother - 1, -1)


def _without(batch: EventBatch, dropped: NDArray[np.bool_]) -> EventBatch:
    """The daughters of a dropped row go to its nearest ancestor that stays."""
    mother, gone = _mother_rows(batch), np.append(dropped, False)
    while len(rows := np.flatnonzero(gone[mother])):
        mother[rows] = mother[mother[rows]]
    before = np.append(0, np.cumsum(~dropped))
    place = np.where(mother >= 0, before[mother] - before[_first_rows(batch)] + 1, 0)
    batch = batch._replace(mother=place.astype(np.int32))
    columns = {name: getattr(batch, name)[~dropped] for name in PARTICLE_FIELDS}
    return batch._replace(offsets=before[batch.offsets], **columns)


def without_hadron_decays(batch: EventBatch) -> tuple[EventBatch, NDArray[np.bool_]]:
    """The final particles and resonances, and which of them are prompt: from no hadron's decay."""
    if not len(batch.mother):
        return batch, np.ones(len(batch.pdg), np.bool_)
    mother, hadron = _mother_rows(batch), is_hadron(batch.pdg)
    late = np.append(hadron, False)[mother]
    while len(rows := np.flatnonzero(np.append(late, False)[mother] & ~late)):
        late[rows] = True
    dropped = (batch.status == Status.INTERMEDIATE) & (hadron | late)
    return _without(batch, dropped), ~late[~dropped]


def without_open_decays(batch: EventBatch) -> EventBatch:
    """Leaves out each resonance whose daughters do not add up to it, since its partons went into strings."""
    resonance = (batch.status == Status.INTERMEDIATE) & ~_is_long_lived(batch.pdg)
    if not (len(batch.mother) and resonance.any()):
        return batch
    mother, energy = _mother_rows(batch), batch.momentum[:, 0]
    dropped = np.zeros_like(resonance)
    while True:
        passed_on = np.bincount(mother + 1, energy * ~dropped, len(energy) + 1)[1:]
        unbalanced = resonance & ~dropped & (np.abs(passed_on - energy) > _BALANCE * energy)
        if not unbalanced.any():
            return _without(batch, dropped) if dropped.any() else batch
        dropped |= unbalanced
