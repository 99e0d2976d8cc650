"""From Pythia's event records to the final particles and the decays that lead to them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Pythia's status codes, without their sign.
_HARD_INCOMING = 21
_HARD_OUTGOING = (22, 23)
_DECAY_PRODUCTS = range(91, 98)
_HADRONS = range(100, 1_000_000)  # PDG codes


class Record(NamedTuple):
    """Event i owns the rows offsets[i]:offsets[i + 1]."""

    offsets: NDArray[np.int64]
    pdg: NDArray[np.int32]
    status: NDArray[np.int32]  # Pythia's; positive for a final particle
    mother: NDArray[np.int32]  # the first one's place in the event; 0 for none
    colour: NDArray[np.int32]
    anticolour: NDArray[np.int32]
    momentum: NDArray[np.float64]  # columns E, px, py, pz


def _among(values: NDArray[np.int32], codes: range) -> NDArray[np.bool_]:
    return (values >= codes.start) & (values < codes.stop)


def _mothers_of(daughters: NDArray[np.bool_], mother: NDArray[np.int64]) -> NDArray[np.bool_]:
    found = np.zeros(len(mother), np.bool_)
    found[mother[daughters]] = True
    return found


def _nearest(ancestor: NDArray[np.int64], wanted: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Each row's nearest wanted ancestor. Each turn doubles the generations that are passed."""
    ancestor = ancestor.copy()
    while len(rows := np.flatnonzero(~wanted[ancestor])):
        ancestor[rows] = ancestor[ancestor[rows]]
    return ancestor


def decay_trees(record: Record) -> Record:
    """Pythia's places start at 0, with a row for the whole event. Those of the result start at 1.

    It keeps the final particles, and the last copy of each decayed resonance, lepton and hadron.
    A string may join partons of several decays, so a hadron that it makes has no resonance for a mother.
    """
    first = np.repeat(record.offsets[:-1], np.diff(record.offsets))
    mother, code = first + record.mother, np.abs(record.status)
    root = first == np.arange(len(first))
    resonance = _mothers_of(np.isin(code, _HARD_OUTGOING), mother) & (code != _HARD_INCOMING)
    colourless = (record.colour == 0) & (record.anticolour == 0)
    decayed = _mothers_of(_among(code, _DECAY_PRODUCTS), mother) & colourless
    kept = ((record.status > 0) | resonance | decayed) & ~root
    owner = _nearest(mother, kept | root)
    from_string = _among(np.abs(record.pdg) % _HADRONS.stop, _HADRONS) & resonance[owner]
    owner[from_string] = first[from_string]
    count = np.cumsum(kept)
    place = (count[owner] - count[first]).astype(np.int32)
    offsets = np.append(0, count)[record.offsets]
    return Record(offsets, *(column[kept] for column in record._replace(mother=place)[1:]))
