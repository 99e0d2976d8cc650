"""The shower's antennae against leading-colour amplitudes, with the colour factors divided out of both."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mess.checks.antenna_samples import SCRATCH, add_branching, load_ring
from mess.checks.comparison import Comparison
from mess.checks.hard_events import HardSample
from mess.events.batch import blank_batch
from mess.generate.squares import flow_square
from mess.kernels.jit import Record, new_record
from mess.kernels.random import start_stream
from mess.merging.merger import Merger
from mess.shower.antennae import C_A
from mess.shower.branching import Branching, branch, cluster, splitting_sign
from mess.shower.conversion import store_state
from mess.shower.sectors import Clustering, softest_clustering
from mess.shower.state import GLUON, STATE, Kind, is_incoming, ring_slots, topology_of

APPROACH = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)  # the invariant that vanishes, over S
LIMIT_TOLERANCE = 1e-4
RATIO_EDGES = np.linspace(-1, 1, 41)  # in log10
MOST_EMISSIONS = 4
_FIXED = 0.37  # the other invariant in a collinear limit
_AZIMUTHS = 0.3 + np.arange(4) * math.pi / 2  # Four cancel the terms in phi and 2 phi.


def stripped_square(state: Record) -> float:
    """The squared amplitude of a state's colour flow, without its coupling and colour factors."""
    event = blank_batch(1, state.slots + state.singlet_size)
    store_state(state, event, 0)
    order, slot, factor = [], ring_slots(state)[-1], 1.0
    for _ in range(state.slots - state.first_coloured):
        flavour = state.partons[slot].flavour
        order.append(slot if is_incoming(slot) else slot + state.singlet_size)
        factor /= C_A if flavour >= 0 else 1.0
        if is_incoming(slot):
            factor *= C_A**2 - 1 if flavour == GLUON else C_A
        slot = int(state.partons[slot].previous)
    return factor * flow_square(event.pdg.tolist(), event.momentum, order, 1 / (4 * math.pi))


class _Limit(NamedTuple):
    name: str
    kind: Kind
    first: int
    second: int
    left: int
    flavour: int
    u_vanishes: bool
    v_vanishes: bool


def _limits(state: Record) -> Iterator[_Limit]:
    """Every soft-gluon and collinear limit of every antenna. A quark pair is of a new flavour."""
    for left in range(state.first_coloured, state.slots):
        right = int(state.partons[left].next)
        if state.partons[left].flavour > 0:
            continue
        first, second = (right, left) if is_incoming(right) else (left, right)
        topology = topology_of(first, second).name
        ends = "".join("g" if state.partons[end].flavour == GLUON else "q" for end in (first, second))
        for limit, vanishing in (("soft", (True, True)), ("u", (True, False)), ("v", (False, True))):
            yield _Limit(
                f"{topology} E {ends}, {limit}", Kind.EMISSION, first, second, left, GLUON, *vanishing
            )
        for end, other in ((first, second), (second, first)):
            flavour = int(state.partons[end].flavour)
            if is_incoming(end):
                kind, letter = (
                    (Kind.GLUON_CONVERSION, "G") if flavour == GLUON else (Kind.QUARK_CONVERSION, "Q")
                )
                yield _Limit(f"{topology} {letter}, u", kind, end, other, left, flavour or 5, True, False)
            elif flavour == GLUON:
                pair, mixed = ((other, end), True) if is_incoming(other) else ((end, other), False)
                name, flavour = f"{topology} S, {'v' if mixed else 'u'}", 5 * splitting_sign(*pair, left)
                yield _Limit(name, Kind.SPLITTING, *pair, left, flavour, not mixed, mixed)


def _limit_ratio(state: Record, limit: _Limit, small: float) -> float:
    u, v = small if limit.u_vanishes else _FIXED, small if limit.v_vanishes else _FIXED
    branching = Branching(limit.kind, limit.first, limit.second, limit.left, limit.flavour, u, v, 0.0)
    exact, backup = 0.0, new_record(STATE)
    for phi in _AZIMUTHS:
        after = state.copy()
        branch(after, branching, phi, backup)
        exact += stripped_square(after) / len(_AZIMUTHS)
    antenna = cluster(after, Clustering(0.0, limit.kind, limit.first, int(state.slots), limit.second))[1]
    return antenna * stripped_square(state) / exact


def _states(merger: Merger, born: HardSample, jets: int, count: int) -> Iterator[tuple[Record, float]]:
    """States and their weights, as the shower's own approximation spreads them above the merging scale."""
    scratch, events = new_record(SCRATCH), born.events
    for number in range(count):
        event, t, weight = number % events.size, math.inf, 1.0
        start_stream(scratch.evolution.stream, merger.settings.seed, number, jets)
        load_ring(events, event, scratch.chains, scratch.state)
        for _ in range(jets):
            t, factor = add_branching(
                scratch, merger.model, merger.pdf, merger.scales, t, events.scale[event]
            )
            weight *= factor
        if weight > 0:
            yield scratch.state, weight


def _is_hard(state: Record) -> bool:
    """No b quark, which the limits add, and no invariant so small that it would delay a limit."""
    partons = state.partons[state.first_coloured : state.slots]
    p = np.stack([partons[name] for name in "exyz"], axis=1)
    s = ((p * [1, -1, -1, -1]) @ p.T)[np.triu_indices(len(p), 1)]
    return bool(s.min() > 0.03 * s.max() and np.abs(partons["flavour"]).max() < 5)


def singular_limits(merger: Merger, born: HardSample) -> list[Comparison]:
    """The approach to each kind of limit, from the first hard state that has it."""
    found: dict[str, list[float]] = {}
    for jets in range(3):
        for state, _ in _states(merger, born, jets, 3000 if jets else 20):
            for limit in _limits(state) if _is_hard(state) else ():
                if limit.name not in found:
                    found[limit.name] = [_limit_ratio(state, limit, small) for small in APPROACH]
    return [
        Comparison(
            check="limits",
            process=born.process,
            variant=name,
            observable="approach",
            x=list(APPROACH),
            ratio=ratios,
            error=[0.0] * len(ratios),
            tolerance=LIMIT_TOLERANCE,
        )
        for name, ratios in sorted(found.items())
    ]


def _product_ratio(state: Record, jets: int) -> float:
    exact, product = stripped_square(state), 1.0
    for _ in range(jets):
        product *= cluster(state, softest_clustering(state))[1]
    return product * stripped_square(state) / exact


def ratio_distributions(merger: Merger, born: HardSample, points: int) -> list[Comparison]:
    """The share of the cross section in each bin of log10(antenna product / amplitude)."""
    comparisons = []
    for jets in range(1, MOST_EMISSIONS + 1):
        rows = [
            (_product_ratio(state, jets), weight) for state, weight in _states(merger, born, jets, points)
        ]
        ratios, weights = np.transpose(rows)
        logs = np.clip(np.log10(ratios), RATIO_EDGES[0], RATIO_EDGES[-1])
        shares, squares = (
            np.histogram(logs, RATIO_EDGES, weights=(weights / weights.sum()) ** n)[0] for n in (1, 2)
        )
        comparisons.append(
            Comparison(
                check="amplitudes",
                process=born.process,
                variant=f"{jets} emission{'s' * (jets > 1)}",
                observable="log10 ratio",
                x=((RATIO_EDGES[:-1] + RATIO_EDGES[1:]) / 2).tolist(),
                ratio=shares.tolist(),
                error=np.sqrt(squares).tolist(),
                tolerance=None,
            )
        )
    return comparisons
