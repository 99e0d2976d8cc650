"""Finding the Z or W of an event from its leptons, with the cuts of Rivet's MC_Z* and MC_W* analyses."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mess.analysis.leptons import Lepton
from mess.analysis.momenta import Momenta
from mess.analysis.objects import Floats
from mess.events.batch import EventBatch, Status
from mess.kernels.jit import inline_kernel, kernel
from mess.kernels.vectors import Vector, add, dot, load, massless, store, subtract

PHOTON, Z_BOSON, W_BOSON = 22, 23, 24
# What leaves no trace: neutrinos, neutral bosons, and the usual dark-matter candidates.
INVISIBLE = (
    *(12, 14, 16, 18, 23, 25, 32, 33, 35, 36, 39, 51, 52, 53, 54, 55),
    *(1000012, 1000014, 1000016, 1000022, 1000023, 1000025, 1000035, 1000039, 5000039),
)

DRESSING_RADIUS = 0.2
LEPTON_MIN_PT = 25.0
LEPTON_MAX_ETA = 3.5
MIN_MISSING_ET = 25.0
Z_WINDOW, Z_TARGET = (65.0, 115.0), 91.2
SHIFTED_Z_WINDOW = (66.0, 116.0)  # Rivet's MC_ZINC and MC_ZJETS have this one.
W_WINDOW, W_TARGET = (60.0, 100.0), 80.4

Window: TypeAlias = tuple[float, float]

NONE = -1
_CHARGED_LEPTONS, _GLUON = (11, 13, 15), 21


class Boson(NamedTuple):
    """One row an event, with NaN where no boson was found."""

    found: NDArray[np.bool_]
    momentum: Momenta
    charge: Floats
    # Two columns. Z: both dressed leptons. W: the dressed charged lepton, and the missing momentum.
    leptons: Momenta
    # One row a particle: those that jets are made of, in the events with a boson.
    rest: NDArray[np.bool_]


class _Particles(NamedTuple):
    """One row a particle, of a batch or of one event."""

    pdg: NDArray[np.int32]
    momentum: Floats
    incoming: NDArray[np.bool_]
    final: NDArray[np.bool_]
    prompt: NDArray[np.bool_]
    rest: NDArray[np.bool_]


class _Found(NamedTuple):
    momentum: Floats
    charge: Floats
    leptons: Floats


@inline_kernel
def _is_visible(pdg: int) -> bool:
    """Partons, which most particles are, need no search."""
    return pdg == _GLUON or abs(pdg) < INVISIBLE[0] or abs(pdg) not in INVISIBLE


@inline_kernel
def _is_prompt(event: _Particles, index: int, flavour: int) -> bool:
    return abs(event.pdg[index]) == flavour and event.final[index] and event.prompt[index]


@inline_kernel
def _delta_r2(p: Vector, q: Vector) -> float:
    delta_eta = math.asinh(p.z / math.hypot(p.x, p.y)) - math.asinh(q.z / math.hypot(q.x, q.y))
    return delta_eta**2 + math.atan2(p.x * q.y - p.y * q.x, p.x * q.x + p.y * q.y) ** 2


@kernel
def _dressed_by(event: _Particles, photon: int) -> int:
    """The bare charged lepton, of any flavour, that a prompt photon is added to."""
    closest, smallest = NONE, DRESSING_RADIUS**2
    for lepton in range(len(event.pdg)):
        if abs(event.pdg[lepton]) in _CHARGED_LEPTONS and event.final[lepton] and event.prompt[lepton]:
            distance = _delta_r2(load(event.momentum, photon), load(event.momentum, lepton))
            if distance < smallest:
                closest, smallest = lepton, distance
    return closest


@inline_kernel
def _dresses(event: _Particles, index: int, lepton: int) -> bool:
    return _is_prompt(event, index, PHOTON) and _dressed_by(event, index) == lepton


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
def _is_candidate(event: _Particles, index: int, flavour: int) -> bool:
    return _is_prompt(event, index, flavour) and _accepted(_dressed(event, index))


@inline_kernel
def _mass(p: Vector) -> float:
    return math.sqrt(max(dot(p, p), 0.0))


@inline_kernel
def _mark_visible(event: _Particles) -> None:
    for index in range(len(event.pdg)):
        event.rest[index] = event.final[index] and _is_visible(event.pdg[index])


@inline_kernel
def _remove_dressed(event: _Particles, lepton: int) -> None:
    for index in range(len(event.pdg)):
        if index == lepton or _dresses(event, index, lepton):
            event.rest[index] = False


@inline_kernel
def _find_z(event: _Particles, flavour: int, window: Window, number: int, out: _Found) -> None:
    """As in Rivet, only the pair closest to the Z mass is tested for the window."""
    best, pair = math.inf, (NONE, NONE)
    for one in range(len(event.pdg)):
        if not (event.pdg[one] > 0 and _is_candidate(event, one, flavour)):
            continue
        for other in range(len(event.pdg)):
            if event.pdg[other] < 0 and _is_candidate(event, other, flavour):
                mass = _mass(add(_dressed(event, one), _dressed(event, other)))
                if abs(mass - Z_TARGET) < abs(best - Z_TARGET):
                    best, pair = mass, (one, other)
    if window[0] <= best < window[1]:
        p, q = _dressed(event, pair[0]), _dressed(event, pair[1])
        store(out.momentum, number, add(p, q))
        store(out.leptons[number], 0, p)
        store(out.leptons[number], 1, q)
        out.charge[number] = 0
        _mark_visible(event)
        for lepton in pair:
            _remove_dressed(event, lepton)


@inline_kernel
def _missing(event: _Particles) -> Vector:
    """The stand-in for the neutrino: massless, with minus the visible three-momentum.

    Where incoming partons stand for the beams, the remnants would have carried minus their pz.
    """
    missing = Vector(0.0, 0.0, 0.0, 0.0)
    for index in range(len(event.pdg)):
        if event.incoming[index]:
            missing = add(missing, load(event.momentum, index))
        elif event.final[index] and _is_visible(event.pdg[index]):
            missing = subtract(missing, load(event.momentum, index))
    return massless(missing)


@inline_kernel
def _find_w(event: _Particles, flavour: int, number: int, out: _Found) -> None:
    neutrino = _missing(event)
    if math.hypot(neutrino.x, neutrino.y) < MIN_MISSING_ET:
        return
    best, chosen = math.inf, NONE
    for lepton in range(len(event.pdg)):
        if _is_candidate(event, lepton, flavour):
            mass = _mass(add(_dressed(event, lepton), neutrino))
            if abs(mass - W_TARGET) < abs(best - W_TARGET):
                best, chosen = mass, lepton
    if W_WINDOW[0] <= best < W_WINDOW[1]:
        p = _dressed(event, chosen)
        store(out.momentum, number, add(p, neutrino))
        store(out.leptons[number], 0, p)
        out.charge[number] = -1 if event.pdg[chosen] > 0 else 1
        store(out.leptons[number], 1, neutrino)
        _mark_visible(event)
        # As in Rivet, the jets lose every lepton that passes the cuts, chosen or not.
        for lepton in range(len(event.pdg)):
            if _is_candidate(event, lepton, flavour):
                _remove_dressed(event, lepton)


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
    offsets: NDArray[np.int64], batch: _Particles, boson: int, flavour: int, z_window: Window, out: _Found
) -> None:
    for number in range(len(offsets) - 1):
        rows = slice(offsets[number], offsets[number + 1])
        event = _Particles(
            batch.pdg[rows],
            batch.momentum[rows],
            batch.incoming[rows],
            batch.final[rows],
            batch.prompt[rows],
            batch.rest[rows],
        )
        if _find_undecayed(event, boson, number, out):
            continue
        if boson == Z_BOSON:
            _find_z(event, flavour, z_window, number, out)
        else:
            _find_w(event, flavour, number, out)


def find_bosons(
    batch: EventBatch, prompt: NDArray[np.bool_], boson: int, lepton: Lepton, z_window: Window = Z_WINDOW
) -> Boson:
    """`boson` is Z_BOSON or W_BOSON. One that has not decayed is taken as it is, with no cut."""
    rest = np.zeros(len(batch.pdg), np.bool_)
    particles = _Particles(
        batch.pdg, batch.momentum, batch.status == Status.INCOMING, batch.status == Status.FINAL, prompt, rest
    )
    out = _Found(*(np.full((batch.size, *shape), np.nan) for shape in ((4,), (), (2, 4))))
    _find_bosons(batch.offsets, particles, boson, lepton.value, (float(z_window[0]), float(z_window[1])), out)
    return Boson(~np.isnan(out.charge), Momenta(out.momentum), out.charge, Momenta(out.leptons), rest)
