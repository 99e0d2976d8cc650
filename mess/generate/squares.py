"""Squared tree amplitudes at given momenta, for checks.

Particles are listed as in an event: PDG codes and (E, px, py, pz), the first two incoming. Squares are summed
over helicities and colours and averaged over the incoming ones. They hold no factor for identical particles.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from mess.events.process import Process
from mess.generate.amplitudes import diagonal_factor, set_helicities
from mess.generate.colour import ColourFlows
from mess.generate.model import QUARKS, build_model
from mess.generate.ring import GLUON, MAX_PARTONS, RING
from mess.generate.settings import GenerateSettings
from mess.kernels.errors import InputError
from mess.kernels.jit import Record, new_record
from mess.qcd.electroweak import W_MASS

MAX_EXACT_PARTONS = 8
_PROCESS: dict[tuple[int, ...], Process] = {
    (-11, 11): Process.Z,
    (-12, 11): Process.W_MINUS,
    (-11, 12): Process.W_PLUS,
}


def crossed(
    pdg: Sequence[int], momenta: ArrayLike, order: Sequence[int], alpha_s: float, w_mass: float = W_MASS
) -> tuple[Record, Record]:
    """The model, and a ring record with the partons in this order, all crossed to the final state."""
    sign, flavours = np.where(np.arange(len(pdg)) < 2, -1, 1), _flavours(pdg)
    momenta = np.asarray(momenta, float) * sign[:, None]
    leptons = sorted(
        (n for n, flavour in enumerate(flavours) if abs(flavour) > QUARKS), key=flavours.__getitem__
    )
    process = _PROCESS.get(tuple(flavours[n] for n in leptons))
    if (
        process is None
        or not 2 <= len(order) <= MAX_PARTONS
        or sorted([*leptons, *order]) != list(range(len(pdg)))
    ):
        raise InputError(
            f"{list(pdg)}: needs e+ e-, e- nubar or e+ nu, and 2 to {MAX_PARTONS} partons, each once"
        )
    ring, boson = new_record(RING), momenta[leptons].sum(axis=0)
    ring.length, ring.boson_mass2 = len(order), boson[0] ** 2 - boson[1:] @ boson[1:]
    for particle, n in zip((ring.antilepton, ring.lepton, *ring.partons), (*leptons, *order), strict=False):
        particle.e, particle.x, particle.y, particle.z = momenta[n]
        particle.flavour, particle.beam = flavours[n], n < 2
    return build_model(GenerateSettings(process=process, jets=0, alpha_s=alpha_s), w_mass), ring


def _flavours(pdg: Sequence[int]) -> list[int]:
    return [GLUON if code == 21 else int(-code if n < 2 else code) for n, code in enumerate(pdg)]


def _passes(model: Record, ring: Record) -> Iterator[float]:
    """Go through all helicities, and yield the factor of each pass, with N for each gluon and quark pair."""
    passes = 2 ** max(int((ring.partons["flavour"][: ring.length] >= 0).sum()) - 4, 0)
    for pattern in range(passes):
        factor = set_helicities(ring, pattern) / diagonal_factor(ring.length)
        yield factor * model.strong ** (ring.length - 2) / passes


def flow_square(
    pdg: Sequence[int], momenta: ArrayLike, order: Sequence[int], alpha_s: float, w_mass: float = W_MASS
) -> float:
    """The square of one colour flow at its leading order in 1/N, with N for each gluon and each quark pair.

    `order` lists the partons' places in `pdg`, from 0, chain after chain: from an outgoing quark or incoming
    antiquark, through its gluons, to an outgoing antiquark or incoming quark. If identical quarks let the
    chains join in several ways, their squares are added.
    """
    model, ring = crossed(pdg, momenta, order, alpha_s, w_mass)
    flows, total = ColourFlows(model, ring), 0.0
    if [0, *(end + 1 for end in flows.antiquarks)] != [*flows.quarks, len(order)]:
        raise InputError(f"{list(order)}: must list the partons in chains from quark to antiquark")
    flow = tuple(
        tuple(range(start, end + 1)) for start, end in zip(flows.quarks, flows.antiquarks, strict=True)
    )
    for factor in _passes(model, ring):
        terms = list(flows.terms(flow))
        fewest = min((rings for rings, _ in terms), default=0)
        total += factor * sum((abs(amplitudes) ** 2).sum() for rings, amplitudes in terms if rings == fewest)
    return float(total)


def colour_sums(
    pdg: Sequence[int], momenta: ArrayLike, alpha_s: float, w_mass: float = W_MASS
) -> tuple[float, float]:
    """The square summed over colour flows: as the samples have it beyond two jets, and exactly."""
    flavours = _flavours(pdg)
    order = sorted(
        (n for n, flavour in enumerate(flavours) if abs(flavour) <= QUARKS), key=lambda n: -flavours[n]
    )
    model, ring = crossed(pdg, momenta, order, alpha_s, w_mass)
    flows = ColourFlows(model, ring)
    if len(order) > MAX_EXACT_PARTONS or not 0 < len(flows.quarks) == len(flows.antiquarks):
        raise InputError(
            f"{list(pdg)}: the exact colour sum needs quark pairs, and at most {MAX_EXACT_PARTONS} partons"
        )
    leading, exact = np.sum([factor * np.array(flows.sums()) for factor in _passes(model, ring)], axis=0)
    return float(leading), float(exact)


def exact_square(pdg: Sequence[int], momenta: ArrayLike, alpha_s: float, w_mass: float = W_MASS) -> float:
    """The square with the exact colour sum."""
    return colour_sums(pdg, momenta, alpha_s, w_mass)[1]
