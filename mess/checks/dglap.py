"""Backward evolution against DGLAP: the rates at which an incoming parton changes flavour."""

import math
from typing import Any

import numpy as np

from mess.checks.comparison import Array, Comparison
from mess.checks.states import boson_and_jet, offered_branchings, ring_state
from mess.merging.merger import Merger
from mess.qcd.pdf import density_table
from mess.shower.antennae import C_F
from mess.shower.limits import FLAVOURS, MAX_FRACTION
from mess.shower.model import shower_coupling
from mess.shower.state import GLUON, Kind

JET_PT = 1000.0  # GeV, so that t << S
PT_EDGES = np.geomspace(10.0, 40.0, 5)
TOLERANCE = 0.01  # for the curvature that a straight line to pT = 0 misses

# The leg in slot 0: crossed flavours of (incoming, incoming, jet, boson), and the ring.
_LEGS = {
    "gluon": ((GLUON, -2, 2, 23), (1, 0, 2)),
    "u quark": ((-2, GLUON, 2, 23), (0, 1, 2)),
    "anti-d quark": ((1, -1, GLUON, 23), (1, 2, 0)),
    "b quark": ((-5, GLUON, 5, 23), (0, 1, 2)),
}


def _gauss(low: float, high: float, points: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return low + (high - low) * (nodes + 1) / 2, weights * (high - low) / 2


def dglap_rate(merger: Merger, flavour: int, x: float, low_t: float, high_t: float) -> float:
    """The integral over ln t and z of alpha_s/(2 pi) P(z) x'f(x') / [x f(x)], for a change of flavour."""
    log_t, t_weights = _gauss(math.log(low_t), math.log(high_t), 8)
    log_z, z_weights = _gauss(math.log(x / MAX_FRACTION), 0.0, 96)
    z, above = np.exp(log_z), density_table(merger.pdf, math.log(x) - log_z, log_t)
    here = density_table(merger.pdf, np.log([x]), log_t)[flavour + FLAVOURS]
    if flavour == GLUON:
        kind, parents = Kind.GLUON_CONVERSION, above.sum(axis=0) - above[FLAVOURS]
        kernel = C_F * (1 + (1 - z) ** 2) / z
    else:
        kind, parents = Kind.QUARK_CONVERSION, above[FLAVOURS]
        kernel = (z * z + (1 - z) ** 2) / 2
    coupling = np.array([shower_coupling(merger.model, kind.value, t) for t in np.exp(log_t)])
    return float((coupling / (2 * math.pi) * t_weights) @ (parents / here) @ (kernel * z * z_weights))


def _extrapolated(pt: Array, ratio: Array, error: Array) -> dict[str, Any]:
    """The points, and as the last their straight line at pT = 0: the sectors leave terms of order pT / √S."""
    (_, limit), covariance = np.polyfit(pt, ratio, 1, w=1 / error, cov="unscaled")
    return {
        "x": [*pt.tolist(), 0.0],
        "ratio": [*ratio.tolist(), float(limit)],
        "error": [*error.tolist(), math.sqrt(covariance[1, 1])],
    }


def dglap(merger: Merger, branchings: int) -> list[Comparison]:
    """About so many branchings a leg, from a merger for 14 TeV. Its emissions are turned off, for speed."""
    merger.model.strength[[Kind.EMISSION, Kind.SPLITTING]] = 0
    momenta, edges, comparisons = boson_and_jet(JET_PT, 0.0), PT_EDGES**2, []
    x = momenta[0, 0] / merger.model.beam_energy[0]
    for name, (flavours, ring) in _LEGS.items():
        rates = np.array(
            [dglap_rate(merger, -flavours[0], x, *pair) for pair in np.c_[edges[:-1], edges[1:]]]
        )
        passes = math.ceil(branchings / rates.sum())
        offers = offered_branchings(merger, ring_state(flavours, momenta, ring), edges[-1], edges[0], passes)
        counts = np.histogram(offers["t"][offers["leg"] == 0], edges)[0]
        expected = passes * rates
        points = _extrapolated(np.sqrt(PT_EDGES[:-1] * PT_EDGES[1:]), counts / expected, expected**-0.5)
        comparisons.append(
            Comparison(
                check="DGLAP", process="z", variant=name, observable="pT", tolerance=TOLERANCE, **points
            )
        )
    return comparisons
