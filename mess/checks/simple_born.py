"""Born events of further processes for the closure check, which holds for any distribution of them."""

from typing import NamedTuple

import numpy as np

from mess.checks.comparison import Array
from mess.checks.hard_events import HardSample
from mess.events.batch import Beams, Status, blank_batch
from mess.events.header import Header
from mess.events.process import Process

_PROTONS = Beams((2212, 2212), (6500.0, 6500.0))
_LEPTONS = Beams((11, -11), (45.6, 45.6))
_Flow = tuple[tuple[int, int, int], ...]  # each particle's PDG code, colour and anticolour


class SimpleBorn(NamedTuple):
    words: str
    flows: tuple[_Flow, ...]  # taken in turn
    mass: float  # of each final particle, in GeV
    energies: tuple[float, float]  # the range of the collision's energy
    merging_scale: float  # the lowest to be checked
    b_mass: float = 0.0


SIMPLE_BORNS = {
    "h": SimpleBorn("p p > h", (((21, 1, 2), (21, 2, 1), (25, 0, 0)),), 125.0, (125.0, 125.0), 15.0),
    "jj": SimpleBorn(
        "p p > j j",
        (
            ((21, 1, 2), (21, 3, 1), (21, 3, 4), (21, 4, 2)),
            ((2, 1, 0), (21, 2, 1), (2, 3, 0), (21, 2, 3)),
            ((2, 1, 0), (1, 2, 0), (2, 2, 0), (1, 1, 0)),
            ((21, 1, 2), (21, 3, 1), (3, 3, 0), (-3, 0, 2)),
        ),
        0.0,
        (300.0, 600.0),
        20.0,
    ),
    "tt": SimpleBorn(
        "p p > t t~",
        (((21, 1, 2), (21, 3, 1), (6, 3, 0), (-6, 0, 2)), ((2, 1, 0), (-2, 0, 2), (6, 1, 0), (-6, 0, 2))),
        173.0,
        (350.0, 900.0),
        20.0,
    ),
    "eebb": SimpleBorn(
        "e+ e- > b b~", (((11, 0, 0), (-11, 0, 0), (5, 1, 0), (-5, 0, 1)),), 4.7, (91.2, 91.2), 4.0, 4.7
    ),
}


def _momenta(random: np.random.Generator, born: SimpleBorn, rapidity: Array) -> Array:
    """[event, particle, component], with the final pair away from the beams."""
    size, half = len(rapidity), random.uniform(*born.energies, len(rapidity)) / 2
    p = np.zeros((size, len(born.flows[0]), 4))
    p[:, :, 0], p[:, 0, 3], p[:, 1, 3] = half[:, None], half, -half
    if p.shape[1] == 3:
        p[:, 2, 0] = 2 * half
    else:
        cos, phi = random.uniform(-0.7, 0.7, size), random.uniform(0, 2 * np.pi, size)
        sin = np.sqrt(1 - cos**2)
        p[:, 2, 1:] = (np.sqrt(half**2 - born.mass**2) * [sin * np.cos(phi), sin * np.sin(phi), cos]).T
        p[:, 3, 1:] = -p[:, 2, 1:]
    cosh, sinh = np.cosh(rapidity)[:, None], np.sinh(rapidity)[:, None]
    p[..., 0], p[..., 3] = cosh * p[..., 0] + sinh * p[..., 3], sinh * p[..., 0] + cosh * p[..., 3]
    return p


def simple_born(name: str, size: int, seed: int) -> HardSample:
    """Flat in energy, angle and rapidity. mu_F is half the collision's energy, or the boson's mass."""
    born, random = SIMPLE_BORNS[name], np.random.default_rng(seed)
    process, rows = Process(born.words), len(born.flows[0])
    events = blank_batch(size, size * rows)
    p = _momenta(random, born, random.uniform(-1, 1, size) * (not process.leptonic))
    events.offsets[:], events.momentum[:] = rows * np.arange(size + 1), p.reshape(-1, 4)
    events.pdg[:], events.colour[:], events.anticolour[:] = np.resize(born.flows, (size * rows, 3)).T
    events.status[:] = np.where(np.arange(size * rows) % rows < 2, Status.INCOMING, Status.FINAL)
    events.scale[:], events.alpha_s[:] = np.sqrt(p[:, 0, 0] * p[:, 1, 0]) * (2 if rows == 3 else 1), 0.13
    return HardSample(events, 0, process, Header(_LEPTONS if process.leptonic else _PROTONS, 1.0, 0.0, 3))
