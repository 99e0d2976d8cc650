"""Which flavour of lepton the boson selection takes. Like Rivet's, it takes one."""

from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from mess.events.batch import EventBatch, Status


class Lepton(IntEnum):
    ELECTRON = 11
    MUON = 13
    TAU = 15


def lightest_lepton(batches: Iterable[EventBatch]) -> Lepton:
    """The flavour to select by default: electrons, unless the events have only heavier leptons."""
    found = {int(pdg) for batch in batches for pdg in np.unique(abs(batch.pdg[batch.status == Status.FINAL]))}
    return next((lepton for lepton in Lepton if lepton in found), Lepton.ELECTRON)
