"""Massive antennae against quasi-collinear kernels, and the shower against the exact e+e- -> Q Qbar g."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mess.checks.amplitudes import APPROACH, LIMIT_TOLERANCE
from mess.checks.comparison import Array, Comparison
from mess.checks.states import offered_branchings, ring_state
from mess.events.batch import Beams
from mess.kernels.jit import Record, new_record
from mess.merging.merger import Merger
from mess.merging.settings import MergeSettings
from mess.shower.antennae import C_F
from mess.shower.branching import Branching, branch, cluster, coloured_antenna, splitting_sign
from mess.shower.conversion import set_b_mass
from mess.shower.parameters import LOWEST_CUTOFF
from mess.shower.sectors import Clustering
from mess.shower.state import BOTTOM, GLUON, STATE, TOP, Kind, invariant

CONE_TOLERANCE = 0.01  # for the antenna's finite term
GLUON_ENERGIES = (0.05, 0.15)  # over the beam's
_ANGLES = np.geomspace(0.004, 1.0, 19)
_CONES = {"u, 3 TeV": (2, 0.0, 3000.0), "b, 500 GeV": (BOTTOM, 4.7, 500.0), "t, 3 TeV": (TOP, 173.0, 3000.0)}
_FIXED = 0.37  # the other invariant in a collinear limit
_MASS_SHARE = 0.15  # m^2 over the invariant that vanishes
_AZIMUTHS = 0.3 + np.arange(4) * math.pi / 2
_LEPTONIC, _HADRONIC = "e+ e- > b b~", "p p > b b~"
_MOMENTA = np.array([[0, 0, 300], [0, 0, -200], [150, 0, 40], [-90, 110, -70], [-60, -110, 130.0]])


def _emission(heavy: Record, j: Record, recoiler: Record, _: float) -> float:
    s, z = invariant(heavy, j), 1 / (1 + invariant(j, recoiler) / invariant(heavy, recoiler))
    return float(((1 + z * z) / (1 - z) - 2 * heavy.mass**2 / s) / s)


def _splitting(heavy: Record, j: Record, recoiler: Record, _: float) -> float:
    s, z = invariant(heavy, j) + 2 * j.mass**2, 1 / (1 + invariant(j, recoiler) / invariant(heavy, recoiler))
    return float((z * z + (1 - z) ** 2 + 2 * j.mass**2 / s) / s)


def _conversion(gluon: Record, j: Record, _: Record, parent_energy: float) -> float:
    z, mt2 = parent_energy / gluon.e, j.x**2 + j.y**2 + j.mass**2
    return float((z * z + (1 - z) ** 2 + 2 * z * (1 - z) * j.mass**2 / mt2) * (1 - z) / (z * mt2))


class _Limit(NamedTuple):
    """A ring in the order of its slots, in which j becomes collinear with `merger`."""

    flavours: tuple[int, ...]
    kind: Kind
    merger: int
    recoiler: int
    kernel: Callable[[Record, Record, Record, float], float]  # Catani, Dittmaier and Trocsanyi's


_LIMITS = {
    "FF E, Q beside a quark": _Limit((11, -11, -5, 5), Kind.EMISSION, 2, 3, _emission),
    "FF E, Q beside a gluon": _Limit((11, -11, -5, 0, 5), Kind.EMISSION, 4, 3, _emission),
    "FF S": _Limit((11, -11, -5, 0, 5), Kind.SPLITTING, 3, 4, _splitting),
    "IF E, Q beside a quark": _Limit((2, -2, 5, -5), Kind.EMISSION, 2, 1, _emission),
    "IF E, Q beside a gluon": _Limit((-5, 0, 5), Kind.EMISSION, 2, 1, _emission),
    "IF S": _Limit((2, -2, 0), Kind.SPLITTING, 2, 1, _splitting),
    "IF Q": _Limit((5, -5, 0), Kind.QUARK_CONVERSION, 1, 2, _conversion),
    "II Q": _Limit((-5, 5), Kind.QUARK_CONVERSION, 0, 1, _conversion),
}


def _state(flavours: Sequence[int], three_momenta: Array, mass: float) -> Record:
    """Final b and top quarks have this mass."""
    masses = [mass * (slot > 1 and abs(flavour) >= BOTTOM) for slot, flavour in enumerate(flavours)]
    momenta = np.c_[np.hypot(np.linalg.norm(three_momenta, axis=1), masses), three_momenta]
    state = ring_state(flavours, momenta, range(2 * (flavours[0] == 11), len(flavours)))
    state.partons["mass"][: len(masses)] = masses
    set_b_mass(state, mass)
    return state


def _quark_pair(flavour: int, mass: float, sqrt_s: float) -> Record:
    p = math.sqrt(sqrt_s**2 / 4 - mass**2)
    momenta = np.array([[0, 0, sqrt_s / 2], [0, 0, -sqrt_s / 2], [p, 0, 0], [-p, 0, 0]])
    return _state((11, -11, -flavour, flavour), momenta, mass)


def _collinear_ratio(limit: _Limit, small: float) -> float:
    flavours, kind, merger, recoiler, kernel = limit
    light = _state(flavours, _MOMENTA[: len(flavours)], 0.0)
    mass = math.sqrt(_MASS_SHARE * small * invariant(light.partons[merger], light.partons[recoiler]))
    state, left = _state(flavours, _MOMENTA[: len(flavours)], mass), min(merger, recoiler)
    first, second = (recoiler, merger) if recoiler < 2 <= merger else (merger, recoiler)
    u, v = (small, _FIXED) if first == merger else (_FIXED, small)
    flavour = BOTTOM * splitting_sign(first, second, left) if kind == Kind.SPLITTING else flavours[merger]
    branching = Branching(kind, first, second, left, GLUON if kind == Kind.EMISSION else flavour, u, v, 0.0)
    exact, j = 0.0, int(state.slots)
    for phi in _AZIMUTHS:
        after = state.copy()
        branch(after, branching, phi, new_record(STATE))
        exact += kernel(
            after.partons[merger], after.partons[j], after.partons[recoiler], state.partons[merger].e
        )
    return cluster(after, Clustering(0.0, kind, first, j, second))[1] * len(_AZIMUTHS) / exact


def exact_rate(rho: float, u: Array, v: Array) -> Array:
    """e+e- -> Q Qbar g by a vector current, over the Born rate, per alpha_s/(4 pi) du dv. rho is m^2/s."""
    y_1, y_2 = u * (1 - 2 * rho), v * (1 - 2 * rho)  # 1 - x of each quark
    soft = 2 * (1 - y_1 - y_2 - 2 * rho) / (y_1 * y_2) - 2 * rho * (y_1**-2 + y_2**-2)
    hard = (y_1 / y_2 + y_2 / y_1) / (1 + 2 * rho)
    return 2 * C_F * (soft + hard) * (1 - 2 * rho) ** 2 / math.sqrt(1 - 4 * rho)


def _soft_ratio(sqrt_s: float, share: float, small: float) -> float:
    u, v = small * share, small * (1 - share)
    rate = coloured_antenna(
        _quark_pair(TOP, 173.0, sqrt_s), Branching(Kind.EMISSION, 2, 3, 2, GLUON, u, v, 0.0)
    )
    return rate / exact_rate((173.0 / sqrt_s) ** 2, np.array([u]), np.array([v])).item()


def massive_limits() -> list[Comparison]:
    """In a quasi-collinear limit the mass vanishes with the invariant. In a soft one it stays."""
    curves = {
        (_LEPTONIC if limit.flavours[0] == 11 else _HADRONIC, name): [
            _collinear_ratio(limit, x) for x in APPROACH
        ]
        for name, limit in _LIMITS.items()
    }
    for sqrt_s, share in ((360.0, 0.45), (1000.0, 0.1)):
        name = f"soft, m / E = {2 * 173 / sqrt_s:.2f}"
        curves[_LEPTONIC, name] = [_soft_ratio(sqrt_s, share, x / 10) for x in APPROACH]
    return [
        Comparison(
            check="massive limits",
            process=process,
            variant=name,
            observable="approach",
            x=list(APPROACH),
            ratio=ratios,
            error=[0.0] * len(ratios),
            tolerance=LIMIT_TOLERANCE,
        )
        for (process, name), ratios in curves.items()
    ]


def _by_angle(rho: float, u: Array, v: Array, weights: Array) -> Array:
    """Sums in bins of the angle between the first quark and a gluon within the range of energies."""
    y_u, y_v = u * (1 - 2 * rho), v * (1 - 2 * rho)
    gluon, quark = y_u + y_v, 1 - y_v
    cos = (quark - 2 * y_u / gluon) / np.sqrt(np.maximum(quark**2 - 4 * rho, 1e-30))
    chosen = (gluon > GLUON_ENERGIES[0]) & (gluon < GLUON_ENERGIES[1]) & (np.abs(cos) < 1)
    return np.histogram(np.arccos(cos[chosen]), _ANGLES, weights=weights[chosen])[0]


def _exact_by_angle(rho: float) -> Array:
    """A midpoint sum over u + v and ln(u / (u + v))."""
    low, high = np.divide(GLUON_ENERGIES, 1 - 2 * rho)
    sums, logs = (np.arange(200) + 0.5) / 200, (np.arange(20_000) + 0.5) / 20_000
    total, share = np.meshgrid(low + (high - low) * sums, np.exp(-14 * logs))
    u, v = total * share, total * (1 - share)
    return _by_angle(rho, u, v, exact_rate(rho, u, v) * u * (high - low) * 14 / u.size)


def dead_cone(
    base: MergeSettings, passes: int, new_merger: Callable[[MergeSettings, Beams], Merger] = Merger
) -> list[Comparison]:
    """The gluons that the shower offers from a quark pair at a fixed coupling, by angle."""
    settings = replace(base, alpha_s_order=0, cutoff_ff=LOWEST_CUTOFF, gluons_only=True)
    comparisons = []
    for name, (flavour, mass, sqrt_s) in _CONES.items():
        merger, rho = new_merger(settings, Beams((11, -11), (sqrt_s / 2, sqrt_s / 2))), (mass / sqrt_s) ** 2
        highest_t = (GLUON_ENERGIES[1] * sqrt_s) ** 2
        offers = offered_branchings(merger, _quark_pair(flavour, mass, sqrt_s), highest_t, 0.0, passes)
        u = offers["t"] / (offers["v"] * sqrt_s**2 * (1 - 2 * rho))
        counts = _by_angle(rho, u, offers["v"], np.ones(len(u)))
        exact = _exact_by_angle(rho) * settings.alpha_s / (4 * math.pi)
        shown = passes * exact > 20
        comparisons.append(
            Comparison(
                check="dead cone",
                process="ee",
                variant=name,
                observable="angle",
                x=np.sqrt(_ANGLES[:-1] * _ANGLES[1:])[shown].tolist(),
                ratio=(counts / (passes * exact))[shown].tolist(),
                error=((passes * exact[shown]) ** -0.5).tolist(),
                reference=(exact / np.diff(np.log(_ANGLES)))[shown].tolist(),
                tolerance=CONE_TOLERANCE,
            )
        )
    return comparisons
