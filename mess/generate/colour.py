"""Amplitudes of any colour flow, suppressed ones included, and their exact sum. Slow: for checks only.

A flow is a set of chains. Once each antiquark is paired with the quark of its line, the chains close into
one ring or several. Separate rings exchange the U(1) part of the gluon, with a factor -1/N. Like a photon it
couples to quarks alone, which is what remains of a gluon when it is summed over all places in a ring.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mess.generate.amplitudes import COLOURS, HELICITIES, couple_boson, diagonal_factor, new_work
from mess.generate.currents import RING_CURRENT, recurse, set_wave_functions, stretch
from mess.generate.lanes import LANES
from mess.generate.ring import GLUON, PARTICLE, copy
from mess.kernels.jit import Record
from mess.kernels.vectors import Vector

Order: TypeAlias = tuple[int, ...]  # of partons, by their places in a list
Flow: TypeAlias = tuple[Order, ...]
Amplitudes: TypeAlias = NDArray[np.complex128]  # [helicities of the antiquarks, other helicities]


def _partitions(rings: Sequence[Order]) -> Iterator[list[list[Order]]]:
    if not rings:
        yield []
        return
    for blocks in _partitions(rings[1:]):
        yield [[rings[0]], *blocks]
        yield from ([*blocks[:n], [rings[0], *blocks[n]], *blocks[n + 1 :]] for n in range(len(blocks)))


def _cycles(successor: dict[int, int]) -> list[list[int]]:
    cycles, left = [], dict(successor)
    while left:
        cycles.append([next(iter(left))])
        while (following := left.pop(cycles[-1][-1])) in left:
            cycles[-1].append(following)
    return cycles


@cache
def _colour_matrix(flows: tuple[Flow, ...]) -> NDArray[np.float64]:
    """N to the power of the closed loops that two flows make, with U(N) gluons."""
    links = [dict(pair for chain in flow for pair in itertools.pairwise(chain)) for flow in flows]
    ends = np.array([[link[start] for start in links[0]] for link in links])
    forward = np.argsort(np.argsort(ends, axis=1), axis=1)
    step = np.argsort(forward, axis=1)[np.arange(len(flows))[:, None, None], forward[None]]
    place = lowest = step
    for _ in links[0]:
        place = np.take_along_axis(step, place, axis=2)
        lowest = np.minimum(lowest, place)
    return COLOURS ** (lowest == np.arange(len(links[0]))).sum(axis=2)


class ColourFlows:
    """The flows of some partons, listed in any order in `point`, for the helicities set there."""

    def __init__(self, model: Record, point: Record) -> None:
        self.model, self.point, self.work = model, point, new_work()
        self.partons = point.partons[: point.length]
        self.flavours = self.partons["flavour"].tolist()
        self.quarks, self.gluons, self.antiquarks = (
            np.flatnonzero(np.sign(self.flavours) == sign).tolist() for sign in (1, GLUON, -1)
        )

    def flows(self) -> Iterator[Flow]:
        for ends in itertools.permutations(self.antiquarks):
            for order in itertools.permutations([*self.gluons, *ends[:-1]]):
                if tuple(n for n in order if n in ends) == ends[:-1]:
                    cuts = [0, *(order.index(end) + 1 for end in ends[:-1]), len(order) + 1]
                    parts = ((*order, ends[-1])[a:b] for a, b in itertools.pairwise(cuts))
                    yield tuple((quark, *part) for quark, part in zip(self.quarks, parts, strict=True))

    def _rotations(self, ring: Order) -> Iterator[Order]:
        return (ring[k:] + ring[:k] for k, n in enumerate(ring) if self.flavours[n] > 0)

    def _exchange(self, rings: list[Order]) -> tuple[NDArray[np.void], NDArray[np.float64]]:
        """The U(1) gluon that all these rings merge into, and its current."""
        current = np.zeros((4, 2 * LANES))
        for ring in rings:
            for rotation in self._rotations(ring):
                for _ in self._recursions(rotation, [other for other in rings if other != ring]):
                    current += self.work.table[RING_CURRENT : RING_CURRENT + 4]
        gluon, members = np.zeros(1, PARTICLE), list(itertools.chain(*rings))
        for name in Vector._fields:
            gluon[name] = self.partons[name][members].sum()
        return gluon, -current / (COLOURS * (gluon["e"] ** 2 - sum(gluon[name] ** 2 for name in "xyz")))

    def _recursions(self, ring: Order, others: list[Order]) -> Iterator[Record]:
        """Run the recursion once for each way to hang the other rings on this one."""
        for blocks in _partitions(others):
            exchanges, orders = [self._exchange(block) for block in blocks], [ring]
            partons = np.concatenate([self.partons, *(gluon for gluon, _ in exchanges)])
            for extra in range(len(self.partons), len(partons)):
                orders = [
                    (*order[:k], extra, *order[k:])
                    for order in orders
                    for k in range(1, len(order))
                    if partons["flavour"][order[k - 1]] >= 0
                ]
            for order in orders:
                turned, table = self.work.turned, self.work.table
                copy(self.point, turned)
                turned.length, turned.partons[: len(order)] = len(order), partons[list(order)]
                set_wave_functions(table, turned)
                for extra, (_, current) in enumerate(exchanges, len(self.partons)):
                    row = stretch(order.index(extra), order.index(extra))
                    table[row : row + 4] = current
                recurse(table, turned)
                yield turned

    def _with_boson(self, rings: list[Order], lines: dict[int, int]) -> NDArray[np.complex128]:
        """Summed over the lines that the boson can couple to, while gluons couple to the rest."""
        changing = {
            quark for antiquark, quark in lines.items() if self.flavours[quark] != -self.flavours[antiquark]
        }
        total = np.zeros(HELICITIES, complex)
        for ring in rings:
            for order in self._rotations(ring):
                if (
                    changing <= {order[0]}
                    and self.model.partner[self.flavours[order[0]]] == self.flavours[order[-1]]
                ):
                    for turned in self._recursions(order, [other for other in rings if other != ring]):
                        couple_boson(self.work, self.model, turned)
                        total += self.work.line
        return total

    def terms(self, flow: Flow) -> Iterator[tuple[int, Amplitudes]]:
        """For each pairing of antiquarks with quarks that contributes: its number of rings and amplitudes."""
        chains, lanes = {chain[0]: chain for chain in flow}, np.arange(HELICITIES)
        for quarks in itertools.permutations(self.quarks):
            lines = dict(zip(self.antiquarks, quarks, strict=True))
            cycles = _cycles({quark: lines[chain[-1]] for quark, chain in chains.items()})
            values = self._with_boson(
                [sum((chains[quark] for quark in cycle), ()) for cycle in cycles], lines
            )
            if values.any():
                # Pairings interfere only where they give each antiquark the same helicity.
                bits = (self.partons["helicity"][quark] >> lanes % LANES & 1 for quark in quarks)
                amplitudes = np.zeros((2 ** len(quarks), HELICITIES), complex)
                amplitudes[sum(bit << n for n, bit in enumerate(bits)), lanes] = values
                swaps = sum(a > b for a, b in itertools.combinations(quarks, 2))
                yield len(cycles), (-1) ** swaps * amplitudes

    def sums(self) -> tuple[float, float]:
        """The sum of squares as the samples have it beyond two jets, and the exact one.

        Both are in units of N^(gluons + quark pairs).
        """
        terms = {flow: list(self.terms(flow)) for flow in self.flows()}
        leading = sum((abs(a) ** 2).sum() for found in terms.values() for rings, a in found if rings == 1)
        exact = 0.0
        for count in range(len(self.gluons) + 1):
            for removed in itertools.combinations(self.gluons, count):  # Each gluon is U(N) less its U(1).
                reduced: dict[Flow, Amplitudes] = defaultdict(
                    lambda: np.zeros((2 ** len(self.quarks), HELICITIES), complex)
                )
                for flow, found in terms.items():
                    shorter = tuple(tuple(n for n in chain if n not in removed) for chain in flow)
                    reduced[shorter] += sum(amplitudes for _, amplitudes in found)
                vectors = np.reshape(list(reduced.values()), (len(reduced), -1))
                exact += (-1 / COLOURS) ** count * np.vdot(
                    vectors, _colour_matrix(tuple(reduced)) @ vectors
                ).real
        return leading * diagonal_factor(len(self.partons)), exact / COLOURS ** (
            len(self.gluons) + len(self.quarks)
        )
