"""Hard events of any process, from a line such as "u:1,0 u~:0,1 > w+[e+ ve] w-[d:2,0 u~:0,2]".

Colour tags follow a colon, and decay products stand in brackets.
"""

import re

import numpy as np

from mess.events.batch import Beams, blank_batch, join_batches
from mess.events.header import Header
from mess.events.words import word_for

_CODES = {word_for(pdg): pdg for pdg in range(-25, 26)}
_MASSES = {6: 173.0, 23: 91.2, 24: 80.4, 25: 125.0, 32: 400.0}
ENERGY = 1000.0  # of each collision, in GeV
HADRONS = Header(Beams((2212, 2212), (6500.0, 6500.0)), 1.0, 0.0, weight_strategy=3)
LEPTONS = Header(Beams((-11, 11), (ENERGY / 2, ENERGY / 2)), 1.0, 0.0, weight_strategy=3)


def _lines(text):
    """Rows of (pdg, status, colour, anticolour, mother)."""
    rows, mothers = [], [0]
    for word in re.findall(r"[\[\]]|[^\s\[\]>]+", text):
        if word == "[":
            rows[-1][1] = 2
            mothers.append(len(rows))
        elif word == "]":
            mothers.pop()
        else:
            name, _, tags = word.partition(":")
            colours = [500 + int(tag) if int(tag) else 0 for tag in (tags or "0,0").split(",")]
            incoming = len(rows) < 2
            rows.append(
                [_CODES.get(name) or int(name), -1 if incoming else 1, *colours, mothers[-1] or 1 - incoming]
            )
    return np.array(rows)


def _decay(random, mother, masses):
    mass, masses = np.sqrt(mother[0] ** 2 - mother[1:] @ mother[1:]), np.array(masses)
    if len(masses) == 1:
        return mother[None]
    p = random.normal(size=(len(masses), 3))
    p -= p.mean(axis=0)
    length2, factor = np.square(p).sum(axis=1), mass
    for _ in range(60):
        energy = np.sqrt(masses**2 + factor**2 * length2)
        factor -= (energy.sum() - mass) / (factor * length2 / energy).sum()
    along = factor * p @ mother[1:]
    shift = (energy + along / (mother[0] + mass)) / mass
    return np.column_stack(((mother[0] * energy + along) / mass, factor * p + np.outer(shift, mother[1:])))


def _event(random, rows, b_mass):
    event, masses = blank_batch(1, len(rows)), _MASSES | {5: b_mass}
    event.offsets[1] = len(rows)
    for name, column in zip(("pdg", "status", "colour", "anticolour", "mother"), rows.T, strict=True):
        getattr(event, name)[:] = column
    hard = np.flatnonzero(event.mother == 1)
    half = (ENERGY if len(hard) > 1 or abs(event.pdg[0]) == 11 else masses[abs(event.pdg[hard[0]])]) / 2
    event.momentum[:2] = (half, 0, 0, half), (half, 0, 0, -half)
    for place in (1, *(np.flatnonzero(event.status == 2) + 1)):
        products = np.flatnonzero(event.mother == place)
        mother = event.momentum[place - 1] if place > 1 else event.momentum[:2].sum(axis=0)
        event.momentum[products] = _decay(
            random, mother, [masses.get(abs(pdg), 0) for pdg in event.pdg[products]]
        )
    return event._replace(scale=np.array([200.0]), alpha_s=np.array([0.11]))


def events_of(*texts, each=1, b_mass=0.0, seed=1):
    """Events as a reader gives them."""
    random = np.random.default_rng(seed)
    events = join_batches([_event(random, _lines(text), b_mass) for _ in range(each) for text in texts])
    return events._replace(number=np.arange(events.size))


def header_of(events):
    return LEPTONS if abs(events.pdg[0]) == 11 else HADRONS
