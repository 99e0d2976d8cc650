"""Squared tree amplitudes at given momenta, for checks.

Particles are listed as in an event: PDG codes and (E, px, py, pz), the first two incoming. Squares are summed
over helicities and colours and averaged over the incoming ones. They hold no factor for identical particles.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from mess.electroweak import W_MASS
from mess.errors import InputError
from mess.events.process import Process
from mess.generate import amplitudes
from mess.generate.model import QUARKS, build_model
from mess.generate.ring import GLUON, MAX_PARTONS, RING
from mess.generate.settings import MAX_EXACT_JETS, GenerateSettings
from mess.jit import Record, new_record

_PROCESS = {(-11, 11): Process.Z, (-12, 11): Process.W_MINUS, (-11, 12): Process.W_PLUS}


class _Point:
    """The particles, all crossed to the final state."""

    def __init__(self, pdg: Sequence[int], momenta: ArrayLike, alpha_s: float, w_mass: float) -> None:
        sign = np.where(np.arange(len(pdg)) < 2, -1, 1)
        self.momenta = np.asarray(momenta, float) * sign[:, None]
        self.flavours = [GLUON if code == 21 else int(s * code) for code, s in zip(pdg, sign, strict=True)]
        self.partons = [n for n, flavour in enumerate(self.flavours) if abs(flavour) <= QUARKS]
        self.leptons = sorted(set(range(len(pdg))) - set(self.partons), key=self.flavours.__getitem__)
        process = _PROCESS.get(tuple(self.flavours[n] for n in self.leptons))
        if process is None or not 2 <= len(self.partons) <= MAX_PARTONS:
            raise InputError(f"{list(pdg)}: needs e+ e-, e- nubar or e+ nu, and 2 to {MAX_PARTONS} partons")
        self.model = build_model(GenerateSettings(process=process, jets=0, alpha_s=alpha_s), w_mass)
        self.coupling = self.model.strong ** (len(self.partons) - 2)

    def ring(self, order: Sequence[int]) -> Record:
        ring = new_record(RING)
        ring.length = len(order)
        boson = self.momenta[self.leptons].sum(axis=0)
        ring.boson_mass2 = boson[0] ** 2 - boson[1:] @ boson[1:]
        particles = (ring.antilepton, ring.lepton, *ring.partons)
        for particle, n in zip(particles, (*self.leptons, *order), strict=False):
            particle.e, particle.x, particle.y, particle.z = self.momenta[n]
            particle.flavour, particle.beam = self.flavours[n], n < 2
        return ring

    def orders(self, order: Sequence[int]) -> Iterator[list[int]]:
        """The cyclic orders of a flow's chains."""
        starts = [k for k, n in enumerate(order) if self.flavours[n] > 0]
        ends = [k + 1 for k, n in enumerate(order) if self.flavours[n] < 0]
        if sorted(order) != self.partons or [0, *ends] != [*starts, len(order)]:
            raise InputError(f"{list(order)}: must list each parton once, in chains from quark to antiquark")
        first, *others = (order[start:end] for start, end in zip(starts, ends, strict=True))
        for chains in itertools.permutations(others):
            yield list(itertools.chain(first, *chains))


def flow_square(
    pdg: Sequence[int], momenta: ArrayLike, order: Sequence[int], alpha_s: float, w_mass: float = W_MASS
) -> float:
    """The leading-colour square of one colour flow, with a factor N for each gluon and each quark pair.

    `order` lists the partons' places in `pdg`, from 0, chain after chain: from an outgoing quark or incoming
    antiquark, through its gluons, to an outgoing antiquark or incoming quark. A colour-suppressed flow, whose
    chains form no ring, gives 0. If the chains form several rings, their squares are added.
    """
    point, work, total = _Point(pdg, momenta, alpha_s, w_mass), amplitudes.new_work(), 0.0
    passes = 2 ** max(sum(point.flavours[n] >= 0 for n in order) - 4, 0)
    for ring in map(point.ring, point.orders(order)):
        for pattern in range(passes):
            factor = amplitudes.set_helicities(ring, pattern)
            total += factor * amplitudes.flow_square(work, point.model, ring) / passes
    return total * point.coupling / (1 - 1 / amplitudes.COLOURS**2 if len(order) > 2 else 1)


def exact_square(pdg: Sequence[int], momenta: ArrayLike, alpha_s: float, w_mass: float = W_MASS) -> float:
    """The square with the exact colour sum, for up to four partons."""
    point, work = _Point(pdg, momenta, alpha_s, w_mass), amplitudes.new_work()
    quarks, gluons, antiquarks = (
        [n for n in point.partons if np.sign(point.flavours[n]) == sign] for sign in (1, GLUON, -1)
    )
    if len(point.partons) > MAX_EXACT_JETS + 2 or not 0 < len(quarks) == len(antiquarks):
        raise InputError(f"{list(pdg)}: the exact colour sum needs quark pairs, and at most four partons")
    ring = point.ring([quarks[0], *gluons, *antiquarks[1:], *quarks[1:], antiquarks[0]])
    factor = amplitudes.set_helicities(ring, 0) * point.coupling
    if ring.length < 4:
        return factor * amplitudes.flow_square(work, point.model, ring)
    return factor * amplitudes.two_jet_squares(work, point.model, ring)[1]
