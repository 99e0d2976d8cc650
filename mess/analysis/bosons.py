"""Finding the Z or W of an event from its leptons, with the cuts of Rivet's MC_Z* and MC_W* analyses."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.analysis.leptons import Lepton
from mess.analysis.momenta import Momenta
from mess.analysis.objects import Floats
from mess.events.batch import EventBatch, Status
from mess.kernels.jit import inline_kernel, kernel
from mess.kernels.vectors import Vector, add, dot, load, massless, scale, store

PHOTON, Z_BOSON, W_BOSON = 22, 23, 24
# What leaves no trace: neutrinos, neutral bosons, and the usual dark-matter candidates.
INVISIBLE = (12, 14, 16, 18, 23, 25, 39, 1000012, 1000014, 1000016, 1000022, 1000039)

DRESSING_RADIUS = 0.2
LEPTON_MIN_PT = 25.0
LEPTON_MAX_ETA = 3.5
MIN_MISSING_ET = 25.0
Z_WINDOW, Z_TARGET = (65.0, 115.0), 91.2
W_WINDOW, W_TARGET = (60.0, 100.0), 80.4

NONE = -1


class Boson(NamedTuple):
    """One row an event, with NaN where no boson was found."""

    found: NDArray[np.bool_]
    momentum: Momenta
    charge: Floats
    # Two columns. Z: both dressed leptons. W: the bare charged lepton, and the missing momentum.
    leptons: Momenta
    # One row a particle: those that jets are made of, in the events with a boson.
    rest: NDArray[np.bool_]


class _Particles(NamedTuple):
    """One row a particle, of a batch or of one event."""

    pdg: NDArray[np.int32]
    momentum: Floats
    final: NDArray[np.bool_]
    prompt: NDArray[np.bool_]
    rest: NDArray[np.bool_]


class _Found(NamedTuple):
    momentum: Floats
    charge: Floats
    leptons: Floats


@inline_kernel
def _is_visible(pdg: int) -> bool:
    return abs(pdg) not in INVISIBLE


@inline_kernel
def _is_prompt(event: _Particles, index: int, flavour: int) -> bool:
    return abs(event.pdg[index]) == flavour and event.final[index] and event.prompt[index]


@inline_kernel
def _delta_r2(p: Vector, q: Vector) -> float:
    delta_eta = math.asinh(p.z / math.hypot(p.x, p.y)) - math.asinh(q.z / math.hypot(q.x, q.y))
    return delta_eta**2 + math.atan2(p.x * q.y - p.y * q.x, p.x * q.x + p.y * q.y) ** 2


@kernel
def _dressed_by(event: _Particles, photon: int, flavour: int) -> int:
    """The bare lepton that a particle is added to, if it is a prompt photon near one."""
    closest, smallest = NONE, DRESSING_RADIUS**2
    for lepton in range(len(event.pdg)):
        if _is_prompt(event, lepton, flavour):
            distance = _delta_r2(load(event.momentum, photon), load(event.momentum, lepton))
            if distance < smallest:
                closest, smallest = lepton, distance
    return closest


@inline_kernel
def _dresses(event: _Particles, index: int, lepton: int) -> bool:
    return _is_prompt(event, index, PHOTON) and _dressed_by(event, index, abs(event.pdg[lepton])) == lepton


@inline_kernel
def _dressed(event: _Particles, lepton: int) -> Vector:
    p = load(event.momentum, lepton)
    for index in range(len(event.pdg)):
        if _dresses(event, index, lepton):
            p = add(p, load(event.momentum, index))
    return p


@inline_kernel
def _accepted(p: Vector) -> bool:
    pt2 = p.x * p.x + p.y * p.y
    return pt2 > LEPTON_MIN_PT**2 and p.z * p.z < pt2 * math.sinh(LEPTON_MAX_ETA) ** 2


@inline_kernel
def _miss(p: Vector, window: tuple[float, float], target: float) -> float:
    """How far a candidate's mass lies from the target; infinite outside the window."""
    mass = math.sqrt(max(dot(p, p), 0.0))
    return abs(mass - target) if window[0] <= mass < window[1] else math.inf


@inline_kernel
def _mark_visible(event: _Particles) -> None:
    for index in range(len(event.pdg)):
        event.rest[index] = event.final[index] and _is_visible(event.pdg[index])


@inline_kernel
def _find_z(event: _Particles, flavour: int, number: int, out: _Found) -> None:
    best, pair = math.inf, (NONE, NONE)
    for one in range(len(event.pdg)):
        if not (event.pdg[one] > 0 and _is_prompt(event, one, flavour)):
            continue
        for other in range(len(event.pdg)):
            if event.pdg[other] < 0 and _is_prompt(event, other, flavour):
                p, q = _dressed(event, one), _dressed(event, other)
                miss = _miss(add(p, q), Z_WINDOW, Z_TARGET)
                if miss < best and _accepted(p) and _accepted(q):
                    best, pair = miss, (one, other)
                    store(out.momentum, number, add(p, q))
                    store(out.leptons[number], 0, p)
                    store(out.leptons[number], 1, q)
    if best < math.inf:
        out.charge[number] = 0
        _mark_visible(event)
        for lepton in pair:
            for index in range(len(event.pdg)):
                if index == lepton or _dresses(event, index, lepton):
                    event.rest[index] = False


@inline_kernel
def _missing(event: _Particles) -> tuple[Vector, float]:
    """The stand-in for the neutrino, and the missing ET.

    Rivet takes minus the visible pz. With beam remnants that is the invisible pz, which needs none.
    """
    visible = transverse = Vector(0.0, 0.0, 0.0, 0.0)
    invisible_pz = 0.0
    for index in range(len(event.pdg)):
        p = load(event.momentum, index)
        if event.final[index] and not _is_visible(event.pdg[index]):
            invisible_pz += p.z
        elif event.final[index] and (p.x != 0 or p.y != 0):
            visible, transverse = add(visible, p), add(transverse, scale(p.e / massless(p).e, p))
    neutrino = massless(Vector(0.0, -visible.x, -visible.y, invisible_pz))
    return neutrino, math.sqrt(transverse.x**2 + transverse.y**2)


@inline_kernel
def _find_w(event: _Particles, flavour: int, number: int, out: _Found) -> None:
    neutrino, missing_et = _missing(event)
    best, chosen = math.inf, NONE
    for lepton in range(len(event.pdg)):
        if missing_et >= MIN_MISSING_ET and _is_prompt(event, lepton, flavour):
            p = _dressed(event, lepton)
            miss = _miss(add(p, neutrino), W_WINDOW, W_TARGET)
            if miss < best and _accepted(p):
                best, chosen = miss, lepton
                store(out.momentum, number, add(p, neutrino))
    if chosen != NONE:
        out.charge[number] = -1 if event.pdg[chosen] > 0 else 1
        store(out.leptons[number], 0, load(event.momentum, chosen))
        store(out.leptons[number], 1, neutrino)
        _mark_visible(event)
        event.rest[chosen] = False  # Its photons stay among the jets, as in Rivet.


@inline_kernel
def _find_undecayed(event: _Particles, boson: int, number: int, out: _Found) -> bool:
    for index in range(len(event.pdg)):
        if abs(event.pdg[index]) == boson and event.final[index]:
            store(out.momentum, number, load(event.momentum, index))
            out.charge[number] = 0 if boson == Z_BOSON else event.pdg[index] // W_BOSON
            _mark_visible(event)
            event.rest[index] = False
            return True
    return False


@kernel
def _find_bosons(
    offsets: NDArray[np.int64], batch: _Particles, boson: int, flavour: int, out: _Found
) -> None:
    for number in range(len(offsets) - 1):
        rows = slice(offsets[number], offsets[number + 1])
        event = _Particles(
            batch.pdg[rows], batch.momentum[rows], batch.final[rows], batch.prompt[rows], batch.rest[rows]
        )
        if _find_undecayed(event, boson, number, out):
            continue
        if boson == Z_BOSON:
            _find_z(event, flavour, number, out)
        else:
            _find_w(event, flavour, number, out)


def find_bosons(batch: EventBatch, prompt: NDArray[np.bool_], boson: int, lepton: Lepton) -> Boson:
    """`boson` is Z_BOSON or W_BOSON. One that has not decayed is taken as it is, with no cut."""
    rest = np.zeros(len(batch.pdg), np.bool_)
    particles = _Particles(batch.pdg, batch.momentum, batch.status == Status.FINAL, prompt, rest)
    out = _Found(*(np.full((batch.size, *shape), np.nan) for shape in ((4,), (), (2, 4))))
    _find_bosons(batch.offsets, particles, boson, lepton.value, out)
    return Boson(~np.isnan(out.charge), Momenta(out.momentum), out.charge, Momenta(out.leptons), rest)
