"""A Markov chain that wanders through all multiplicities, weighted by the leading-colour cross section.

A cycle makes many Metropolis moves on the cheap stand-in. It then accepts or rejects them all by the ratio
of the true cross section to the stand-in, which keeps the true distribution exactly. Helicities and decay
angles are drawn anew in each cycle. Each multiplicity has a boost that makes the chain visit all about
equally often, so its cross section is in proportion to its visits over its boost.

For merging, the moves also follow the bias, and no cycle is rejected: that ratio becomes the snapshot's
weight. Most of its spread is the helicities', so a rejection would undo good moves. The chain then also
keeps adding gluons, or removing them, until one such move fails, so that it crosses the multiplicities sooner
(a lifted chain: Diaconis, Holmes and Neal, 2000).
"""

import math

import numpy as np
from numpy.typing import NDArray

from mess.generate import moves
from mess.generate.bias import merging_bias, passing_bias
from mess.generate.collision import balance, decay_boson, enhancement, flux, passes_cut
from mess.generate.integrand import parton_density, ring_square
from mess.generate.ring import MAX_PARTONS, PARTICLE, RING, copy
from mess.generate.settings import MAX_EXACT_JETS
from mess.generate.standin import refinement, stand_in
from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.random import STREAM, uniform
from mess.kernels.records import copy_record

# The multiplicity whose cross section comes from importance sampling, and fixes all others.
ANCHOR_JETS = MAX_EXACT_JETS
SHORTEST = ANCHOR_JETS + 2
_BIAS_REACH = 2.0  # the factor by which a move usually changes the bias

CHAIN = record_type(
    stream=STREAM,
    state=RING,
    walker=RING,  # where the moves of this cycle have led
    proposal=RING,
    clustered=RING,
    spare=(PARTICLE, 1),
    guess=np.float64,  # the stand-in of the state
    ratio=np.float64,  # its true cross section over that; 0 before the first cycle
    longest=np.int64,
    moves=np.int64,
    accepted=np.int64,
    rising=np.bool_,  # for merging: whether gluons are being added
    gain=np.float64,  # how fast the next two adapt; 0 while events are made
    # By the length of the ring:
    boost=(np.float64, MAX_PARTONS + 1),
    typical_ratio=(np.float64, MAX_PARTONS + 1),
    visits=(np.int64, MAX_PARTONS + 1),
    attention=(np.float64, MAX_PARTONS + 1),  # for merging: the share of cycles that get a weight
)


@kernel
def _propose(model: Record, chain: Record) -> float:
    ring, stream, choice = chain.proposal, chain.stream, uniform(chain.stream)
    if choice < 0.52:
        rising = chain.rising if model.for_merging else choice < 0.26
        chain.rising = not rising  # `_wander` turns it back if the move succeeds.
        if rising:
            return moves.add_gluon(model, ring, chain.spare, stream) if ring.length < chain.longest else 0.0
        return moves.remove_gluon(model, ring, chain.spare, stream) if ring.length > SHORTEST else 0.0
    if choice < 0.70:
        return moves.move_jets(ring, stream)
    if choice < 0.74:
        return moves.move_boson(model, ring, stream)
    if choice < 0.84:
        return moves.reorder(ring, chain.spare, stream)
    if choice < 0.96:
        return moves.change_flavours(model, ring, stream)
    return moves.change_boson_line(model, ring, chain.spare, stream)


@kernel
def _guess(pdf: Record, model: Record, ring: Record) -> float:
    """Balance the ring, and return its stand-in, which is 0 outside the cuts."""
    forward, backward = balance(ring)
    if not (max(forward, backward) < model.sqrt_s / 2 and passes_cut(model, ring)):
        return 0.0
    guess = stand_in(pdf, model, ring, 4 * forward * backward) * _enhancement(model, ring)
    return guess * refinement(ring) if model.for_merging else guess


@inline_kernel
def _enhancement(model: Record, ring: Record) -> float:
    return enhancement(model, ring) if ring.length > SHORTEST else 1.0


@kernel
def _truth(pdf: Record, model: Record, work: Record, ring: Record, stream: Record) -> float:
    forward, backward = balance(ring)
    decay_boson(ring, uniform(stream), uniform(stream))
    value = flux(ring, forward, backward) * _enhancement(model, ring)
    for k in range(ring.length):
        value *= parton_density(pdf, model, ring.partons[k], ring.partons[k].flavour)
    return value * ring_square(work, model, ring, stream)


@inline_kernel
def _bias(model: Record, chain: Record, ring: Record) -> float:
    if not model.for_merging or ring.length == SHORTEST:
        return 1.0
    if chain.attention[ring.length] > 0:
        return merging_bias(model, ring, chain.clustered)
    return passing_bias(model, ring)


@inline_kernel
def _accepts(model: Record, chain: Record, odds: float) -> bool:
    """The Metropolis test. The bias is costly, so a first test stops most moves that it could not save.

    `first` turns into its inverse for the reverse move, so the two tests together keep the distribution.
    """
    if not model.for_merging:
        return uniform(chain.stream) < odds
    first = min(odds * _BIAS_REACH, max(odds / _BIAS_REACH, 1.0))
    if not uniform(chain.stream) < first:
        return False
    chain.proposal.bias = _bias(model, chain, chain.proposal)
    return uniform(chain.stream) * first * chain.walker.bias < odds * chain.proposal.bias


@kernel
def _wander(pdf: Record, model: Record, chain: Record) -> float:
    """Move the walker away from the state, and return its stand-in."""
    guess = chain.guess
    copy(chain.state, chain.walker)
    for _ in range(chain.moves):
        copy(chain.walker, chain.proposal)
        odds = _propose(model, chain)
        if odds > 0:
            new, old = chain.proposal.length, chain.walker.length
            odds *= (
                chain.boost[new] * chain.typical_ratio[new] / (chain.boost[old] * chain.typical_ratio[old])
            )
            proposed = _guess(pdf, model, chain.proposal)
            if _accepts(model, chain, odds * proposed / guess):
                guess, chain.rising = proposed, chain.rising != (new != old)
                copy(chain.proposal, chain.walker)
    return guess


@kernel
def _cycle(pdf: Record, model: Record, work: Record, chain: Record) -> None:
    guess = _wander(pdf, model, chain)
    ratio = _truth(pdf, model, work, chain.walker, chain.stream) / guess
    new, old = chain.walker.length, chain.state.length
    if uniform(chain.stream) * chain.ratio / chain.typical_ratio[old] < ratio / chain.typical_ratio[new]:
        chain.guess, chain.ratio, chain.accepted = guess, ratio, chain.accepted + 1
        copy(chain.walker, chain.state)
    chain.visits[chain.state.length] += 1
    if chain.gain > 0 and ratio > 0:
        chain.boost[chain.state.length] *= math.exp(-chain.gain)
        chain.typical_ratio[new] *= math.exp(
            chain.gain * math.tanh(math.log(ratio / chain.typical_ratio[new]))
        )


@kernel
def _weighted_cycle(pdf: Record, model: Record, work: Record, chain: Record) -> None:
    state = chain.state
    chain.guess = _wander(pdf, model, chain)
    copy(chain.walker, state)
    state.weight = 0.0
    if chain.gain > 0:
        chain.boost[state.length] *= math.exp(-chain.gain)
        # The mean of 1 / bias over biased events is 1 when the floor has its share.
        model.typical_weight[state.length] *= math.exp(chain.gain * (1 - 1 / state.bias) / 2)
    elif uniform(chain.stream) < chain.attention[state.length]:
        ratio = _truth(pdf, model, work, state, chain.stream) / chain.guess
        state.weight = ratio / (chain.typical_ratio[state.length] * chain.attention[state.length])


@kernel
def run_chain(
    pdf: Record, model: Record, work: Record, chain: Record, cycles: int, snapshots: NDArray[np.void]
) -> None:
    """Make this many cycles before each snapshot of the state."""
    chain.guess = _guess(pdf, model, chain.state)
    chain.state.bias, chain.state.weight = _bias(model, chain, chain.state), 1.0
    for n in range(len(snapshots)):
        for _ in range(cycles):
            if model.for_merging:
                _weighted_cycle(pdf, model, work, chain)
            else:
                _cycle(pdf, model, work, chain)
        copy_record(chain.state, snapshots[n])
