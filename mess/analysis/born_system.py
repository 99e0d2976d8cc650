"""An event's parts for any Born process: its singlets and tops, and what its jets are made of."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch, Status
from mess.events.particles import BOTTOM, GLUON, TOP
from mess.events.process import Process

_HADRONS = range(100, 1_000_000)  # PDG codes, diquarks included


class Parts(NamedTuple):
    """One row a particle."""

    heavy: NDArray[np.bool_]  # the singlets and tops of the hard system, decayed or not
    tops: NDArray[np.bool_]
    jets: NDArray[np.bool_]  # partons and hadrons that come from no resonance


def find_parts(batch: EventBatch, prompt: NDArray[np.bool_], process: Process) -> Parts:
    code, final = np.abs(batch.pdg), batch.status == Status.FINAL
    hard = batch.status != Status.INCOMING
    if len(batch.mother) == len(code):
        hard &= batch.mother == 0
    hadron = (code >= _HADRONS.start) & (code < _HADRONS.stop)
    light = final & ((code <= BOTTOM) | (code == GLUON) | hadron | ~prompt)
    # Without a Born parton, as in e+ e- > W+ W-, only the decays can give jets.
    return Parts(hard & ~light, hard & (code == TOP), light & hard if process.born.partons else light)
