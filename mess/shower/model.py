"""The shower's parameters, and the tables of bounds that its overestimates use.

ln t is cut into equal windows. Within one, every overestimate is constant in ln t.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import Beams
from mess.events.born import Born
from mess.kernels.errors import InputError
from mess.kernels.jit import Record, inline_kernel, new_record, record_type
from mess.qcd.coupling import COUPLING, alpha_s, new_coupling
from mess.qcd.pdf import density_table, load_pdf
from mess.shower.limits import FLAVOURS, LOG_CUTOFF_T, MAX_FRACTION
from mess.shower.parameters import DEFAULT_PARAMETERS, MAX_VARIATIONS, ShowerParameters
from mess.shower.state import BORN, GLUON, Kind, Topology

K_R = DEFAULT_PARAMETERS.k_r
PROTON = 2212
_DEFAULT_BORN = Born()
MAX_SQRT_S = 1e6  # GeV

WINDOWS = 56
WINDOW_WIDTH = 0.6
# One window begins at the lowest default cutoff, and those below it reach under any cutoff allowed.
_ANCHOR_LOG_T, _ANCHOR_WINDOW = float(LOG_CUTOFF_T.min()), 8
LOWEST_LOG_T = _ANCHOR_LOG_T - _ANCHOR_WINDOW * WINDOW_WIDTH
X_BINS = 168
X_BIN_WIDTH = 0.125  # in ln x
# Ratios are capped where a density vanishes, as NLO ones do, or the shower would stall there.
# A conversion is all but immediate by then.
MAX_SAME_RATIO = 30.0
MAX_CHANGED_RATIO = 1e4
# With variations, the coupling is at most this share of its bound: a rejection's weight divides by the rest.
_VARIED_SHARE = 0.7
# For weighted Sudakovs: the factor on the trials' rate, and the weight at which Russian roulette begins.
_OVERSAMPLING, _LOWEST_SUDAKOV = 10.0, 3e-3
_SAMPLES = 6  # a window or bin, when bounding the densities
_MARGIN = 1.02  # for what lies between the samples

WINDOW = record_type(
    log_t=np.float64,  # the lower edge
    t=np.float64,
    alpha_s=(np.float64, len(Kind)),  # bounds, by Kind
    least_share=(np.float64, len(Kind)),  # of its bound, which the coupling has all through the window
)
DENSITY_BOUND = record_type(
    same=np.float32,  # on f(x') / f(x), for all x' > x
    changed=np.float32,  # the same with a gluon above a quark, or all quarks above a gluon
)
MODEL = record_type(
    coupling=COUPLING,
    k_r=(np.float64, len(Kind)),
    variations=np.int64,
    k_r_factors=(np.float64, MAX_VARIATIONS),
    lowest_varied_t=np.float64,
    oversampling=np.float64,  # the factor in `strength` that is taken out as a weight; 0 for a plain shower
    lowest_sudakov=np.float64,
    log_cutoff_t=(np.float64, len(Topology)),
    strength=(np.float64, len(Kind)),  # a factor on each kind's rate; 0 turns it off
    sector_slack=np.float64,  # a branching competes with itself, so rounding needs room
    departures=np.int64,
    born=BORN,
    b_mass=np.float64,
    beam_energy=(np.float64, 2),
    beam_sign=(np.int64, 2),  # -1 for an antiproton
    windows=(WINDOW, WINDOWS),
    density_bounds=(DENSITY_BOUND, (2 * FLAVOURS + 1, X_BINS, WINDOWS)),
)


@inline_kernel
def window_of(log_t: float) -> int:
    return math.floor((log_t - _ANCHOR_LOG_T) / WINDOW_WIDTH) + _ANCHOR_WINDOW


@inline_kernel
def x_bin(log_x: float) -> int:
    return min(max(int(-log_x / X_BIN_WIDTH), 0), X_BINS - 1)


@inline_kernel
def proton_flavour(model: Record, side: int, crossed_flavour: int) -> int:
    """The flavour in the proton whose density an incoming parton has."""
    return -crossed_flavour * model.beam_sign[side]


@inline_kernel
def log_fraction(model: Record, state: Record, side: int) -> float:
    return math.log(state.partons[side].e / model.beam_energy[side])


@inline_kernel
def shower_coupling(model: Record, kind: int, t: float) -> float:
    return alpha_s(model.coupling, model.k_r[kind] * t)


@inline_kernel
def weighs_trials(model: Record) -> bool:
    return model.variations > 0 or model.oversampling > 0


@inline_kernel
def varied_coupling(model: Record, variation: int, kind: int, t: float) -> float:
    factor = model.k_r_factors[variation] if t > model.lowest_varied_t else 1.0
    return alpha_s(model.coupling, factor * model.k_r[kind] * t)


def _coupling_bound(coupling: Record, scaled_t: float, factors: tuple[float, ...]) -> float:
    """From this k_R t upwards. The coupling falls, and its steps at the thresholds are downwards too."""
    nominal = alpha_s(coupling, scaled_t)
    return max(nominal / _VARIED_SHARE, alpha_s(coupling, min(factors) * scaled_t)) if factors else nominal


@cache
def _density_bounds(pdf: str, log_t: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The two bounds of one window, each [flavour, x bin]. Along the last axis x falls."""
    log_x = np.minimum(-np.arange(X_BINS * _SAMPLES + 1) * X_BIN_WIDTH / _SAMPLES, math.log(MAX_FRACTION))
    values = density_table(load_pdf(pdf), log_x, np.linspace(log_t, log_t + WINDOW_WIDTH, _SAMPLES))
    gluon = values[FLAVOURS + GLUON]
    changed = np.repeat(gluon[None], len(values), axis=0)
    changed[FLAVOURS + GLUON] = values.sum(axis=0) - gluon
    lowest = np.minimum(values[..., 1:], values[..., :-1])
    lowest = np.minimum(lowest[:, 1:], lowest[:, :-1])  # of the four corners of each mesh cell

    def bound(above: NDArray[np.float64], cap: float) -> NDArray[np.float64]:
        highest = np.maximum.accumulate(np.maximum(above[:, 1:], above[:, :-1]), axis=-1)
        ratio = (highest[..., 1:] / lowest).max(axis=1)
        return np.minimum(_MARGIN * ratio.reshape(-1, X_BINS, _SAMPLES).max(axis=-1), cap)

    return bound(values, MAX_SAME_RATIO), bound(changed, MAX_CHANGED_RATIO)


def is_hadronic(beams: Beams) -> bool:
    return abs(beams.pdg[0]) == PROTON


def new_model(
    beams: Beams,
    pdf: str,
    renormalisation_factor: float = 1.0,
    gluons_only: bool = False,
    parameters: ShowerParameters = DEFAULT_PARAMETERS,
    born: Born = _DEFAULT_BORN,
) -> Record:
    if not 0 < beams.sqrt_s <= MAX_SQRT_S:
        raise InputError(f"the collision energy must lie between 0 and {MAX_SQRT_S:g} GeV: {beams.sqrt_s:g}")
    model = new_record(MODEL)
    model.coupling = new_coupling(parameters.alpha_s, parameters.alpha_s_order, parameters.cmw)
    model.k_r[:] = np.multiply(parameters.k_r, renormalisation_factor)
    model.log_cutoff_t[:] = np.log(np.square(parameters.cutoffs))
    model.strength[:] = [kind == Kind.EMISSION or not gluons_only for kind in Kind]
    model.born = born.partons, born.junctions, born.quark_pairs, born.heavy_flavour
    model.b_mass = parameters.b_mass
    model.sector_slack = 1e-7
    model.beam_energy[:] = beams.energy
    model.beam_sign[:] = np.sign(beams.pdg)
    coupling, factors = model.coupling, parameters.vary_renormalisation
    model.variations, model.k_r_factors[: len(factors)] = len(factors), factors
    model.lowest_varied_t = parameters.vary_above**2
    lowest_incoming = window_of(model.log_cutoff_t[Topology.IF :].min()) - 1  # one to spare, for rounding
    for index in range(window_of(2 * math.log(beams.sqrt_s)) + 1):
        window = model.windows[index]
        window.log_t = _ANCHOR_LOG_T + (index - _ANCHOR_WINDOW) * WINDOW_WIDTH
        window.t = math.exp(window.log_t)
        top = window.t * math.exp(WINDOW_WIDTH)
        varied = factors if top > model.lowest_varied_t else ()
        window.alpha_s[:] = [_coupling_bound(coupling, k_r * window.t, varied) for k_r in model.k_r]
        window.least_share[:] = np.divide([alpha_s(coupling, k_r * top) for k_r in model.k_r], window.alpha_s)
        if is_hadronic(beams) and index >= lowest_incoming:
            bounds = model.density_bounds[:, :, index]
            bounds["same"], bounds["changed"] = _density_bounds(pdf, window.log_t)
    return model


def weigh_sudakovs(model: Record) -> None:
    """Make a trial shower's model give its no-branching probability as a weight."""
    model.oversampling, model.lowest_sudakov = _OVERSAMPLING, _LOWEST_SUDAKOV
    model.strength[:] *= _OVERSAMPLING
