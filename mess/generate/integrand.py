"""The cross section at points drawn through adaptive grids, one grid a channel."""

import numpy as np
from numpy.typing import NDArray

from mess.generate import amplitudes
from mess.generate.bias import merging_bias
from mess.generate.channels import draw_annihilation, draw_collision
from mess.generate.collision import balance, enhancement, flux, passes_cut
from mess.generate.model import PB, QUARKS
from mess.generate.settings import MAX_JETS
from mess.kernels.jit import Record, kernel, record_type
from mess.kernels.random import STREAM, start_stream, uniform
from mess.qcd.pdf import xf

BINS = 24
MAX_DIMENSIONS = 3 * MAX_JETS + 4
GRID = record_type(
    cumulative=np.float64,  # the probability of this channel and those before it
    probability=np.float64,
    edges=(np.float64, (MAX_DIMENSIONS, BINS + 1)),
)
TRIAL = record_type(
    weight=np.float64,  # pb, times the enhancement
    enhancement=np.float64,
    channel=np.int64,
    bins=(np.int8, MAX_DIMENSIONS),
)
SAMPLER = record_type(
    seed=np.int64,
    dimensions=np.int64,
    stream=STREAM,
    point=(np.float64, MAX_DIMENSIONS),
)


@kernel
def parton_density(pdf: Record, model: Record, parton: Record, flavour: int) -> float:
    """x f of an incoming parton if it had this flavour, and 1 for a jet."""
    if not parton.beam:
        return 1.0
    return max(xf(pdf, -flavour, -2 * parton.e / model.sqrt_s, model.factorisation_scale2), 0.0)


@kernel
def _draw_flavours(pdf: Record, model: Record, ring: Record, stream: Record) -> float:
    """Give each quark line a flavour in proportion to its densities. Return them over that chance."""
    weight = 1.0
    for k in range(ring.length):
        parton, before = ring.partons[k], ring.partons[k - 1 if k else ring.length - 1]
        if parton.flavour == 0:
            weight *= parton_density(pdf, model, parton, parton.flavour)
        elif parton.flavour > 0:
            total, strength = 0.0, 1.0
            for quark in range(1, QUARKS + 1):
                antiquark, share = (-quark, 1.0) if k else (model.partner[quark], model.strength[quark])
                chance = share * parton_density(pdf, model, parton, quark)
                chance *= parton_density(pdf, model, before, antiquark)
                total += chance
                if uniform(stream) * total < chance:
                    parton.flavour, before.flavour, strength = quark, antiquark, share
            weight *= total / strength
    return weight


@kernel
def ring_square(work: Record, model: Record, ring: Record, stream: Record) -> float:
    """The ring's part of the squared amplitude. The exact sum is shared among the flows by their squares."""
    factor = amplitudes.set_helicities(ring, int(uniform(stream) * 2**MAX_JETS))
    factor *= model.strong ** (ring.length - 2)
    if model.exact_colour and ring.length == 4:
        leading, full = amplitudes.two_jet_squares(work, model, ring)
        factor *= full / leading
    else:
        amplitudes.flow_square(work, model, ring)
    return factor * amplitudes.first_line_share(work)


@kernel
def _draw_point(sampler: Record, grids: NDArray[np.void], trial: Record) -> float:
    """Choose a channel and a point of its hypercube, and return the inverse of their density."""
    choice, low, high = uniform(sampler.stream), 0, len(grids) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if choice < grids[middle].cumulative else (middle + 1, high)
    grid, trial.channel = grids[low], low
    weight = 1 / grid.probability
    for n in range(sampler.dimensions):
        place = uniform(sampler.stream) * BINS
        cell = trial.bins[n] = min(int(place), BINS - 1)
        width = grid.edges[n, cell + 1] - grid.edges[n, cell]
        sampler.point[n] = grid.edges[n, cell] + (place - cell) * width
        weight *= width * BINS
    return weight


@kernel
def evaluate(
    sampler: Record,
    pdf: Record,
    model: Record,
    work: Record,
    channels: NDArray[np.void],
    grids: NDArray[np.void],
    numbers: NDArray[np.int64],
    trials: NDArray[np.void],
    rings: NDArray[np.void],
) -> None:
    """Make the trials with these numbers. `rings` gets their events, or is a single ring as scratch space."""
    for n in range(len(numbers)):
        trial, ring = trials[n], rings[n if len(rings) > 1 else 0]
        start_stream(sampler.stream, sampler.seed, numbers[n], 0)
        weight = _draw_point(sampler, grids, trial)
        channel, mirror = channels[trial.channel], 1 if uniform(sampler.stream) < 0.5 else -1
        ring.length, trial.weight, trial.enhancement = channel.length, 0.0, 1.0
        for k in range(ring.length):
            ring.partons[k].flavour, ring.partons[k].beam = channel.role[k], mirror * channel.beam[k]
        if model.hadronic:
            weight *= 2 * draw_collision(model, channel, ring, sampler.point, float(mirror))
            if not (weight > 0 and passes_cut(model, ring)):
                continue
            forward, backward = balance(ring)
            volume, trial.enhancement = flux(ring, forward, backward), enhancement(model, ring)
        else:
            volume, trial.enhancement = draw_annihilation(model, channels, channel, ring, sampler.point)
        if volume > 0 and (weight := weight * _draw_flavours(pdf, model, ring, sampler.stream)) > 0:
            if model.for_merging:
                trial.enhancement *= merging_bias(model, ring, work.turned)
            square = ring_square(work, model, ring, sampler.stream)
            trial.weight = PB * weight * volume * trial.enhancement * square
