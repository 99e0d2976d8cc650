"""A cheap guess at a ring's cross section. It steers the Markov chains, and has no say in their result.

It is the Parke-Taylor product round the ring, with a factor for each quark line. That factor is the ratio of
the MHV amplitudes with the line and with two gluons in its place, and has the right collinear limits.
"""

from mess.generate.collision import mass_density
from mess.generate.integrand import parton_density
from mess.generate.ring import GLUON, momentum
from mess.kernels.jit import Record, inline_kernel, kernel
from mess.kernels.vectors import dot

# Rough sizes of a further quark line and of an incoming quark, relative to gluons. They affect speed only.
LINE_WEIGHT = 0.25
INCOMING_QUARK_WEIGHT = 6.0


@inline_kernel
def _invariant(a: Record, b: Record) -> float:
    return 2 * dot(momentum(a), momentum(b))


@inline_kernel
def _mhv_terms(s: float, t: float) -> tuple[float, float]:
    """The numerators for a quark line and for gluons, from their invariants with a third particle."""
    return abs(s * t) * (s * s + t * t), s**4 + t**4 + (s + t) ** 4


@kernel
def _line_factor(ring: Record, antiquark: int, quark: int) -> float:
    a, q = ring.partons[antiquark], ring.partons[quark]
    s, t = _invariant(a, ring.boson), _invariant(q, ring.boson)
    if quark == 0:  # The line radiates the boson, which has no pole as it is massive.
        s, t = s + (0.0 if a.beam else ring.boson_mass2), t + (0.0 if q.beam else ring.boson_mass2)
    line, gluons = _mhv_terms(s, t)
    for k in range(ring.length):
        if k != antiquark and k != quark:
            terms = _mhv_terms(_invariant(a, ring.partons[k]), _invariant(q, ring.partons[k]))
            line, gluons = line + terms[0], gluons + terms[1]
    pair = abs(_invariant(a, q))
    return line / (gluons + 2 * pair**4) * (pair / abs(s * t) if quark == 0 else LINE_WEIGHT)


@kernel
def stand_in(pdf: Record, model: Record, ring: Record, s: float) -> float:
    """`s` is the partons' squared collision energy. A constant for each multiplicity is left out."""
    value = model.strength[ring.partons[0].flavour] * mass_density(model, ring.boson_mass2) * s * s
    poles = 1.0
    for k in range(ring.length):
        before = k - 1 if k else ring.length - 1
        parton = ring.partons[k]
        poles *= _invariant(parton, ring.partons[before])
        if parton.beam:
            value *= 1.0 if parton.flavour == GLUON else INCOMING_QUARK_WEIGHT
            value *= parton_density(pdf, model, parton, parton.flavour)
        if parton.flavour > 0:
            value *= _line_factor(ring, before, k)
    return value / abs(poles)


@inline_kernel
def refinement(ring: Record) -> float:
    """What the stand-in overrates. That costs little in a Metropolis test, but more in a weight."""
    factor, incoming_gluons = 1.0, 0
    for k in range(ring.length):
        factor *= 0.7 if ring.partons[k].flavour > 0 else 1.0
        incoming_gluons += ring.partons[k].beam != 0 and ring.partons[k].flavour == GLUON
    return factor * (1.0, 0.8, 0.35)[incoming_gluons]
