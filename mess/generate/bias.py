"""The bias of `--for-merging`: a guess at an event's CKKW-L weight, with a floor.

It is divided out of the weights, so it affects only how fast a merged result converges. The guess clusters
the ring by the sector rule, and multiplies couplings and double-logarithmic Sudakov factors. Densities are
left out: in an ordered step, their ratio cancels that within the no-branching probability.
"""

import math

from mess.generate.ring import GLUON, copy, momentum, set_momentum
from mess.kernels.jit import Record, inline_kernel, kernel
from mess.kernels.records import copy_record
from mess.kernels.vectors import add, combine, dot, subtract

# This share of events is drawn as without the bias. No weight exceeds the plain one by more than its inverse.
PLAIN_SHARE = 0.15
# An antenna of mass^2 s radiates RATE alpha_s (ln(s / t) - NARROWING) per unit of ln t. The two numbers are
# 3 / (2 pi) and 0 in the soft limit. Here they are fitted to the trial showers of Z + 9 jets.
_RATE, _NARROWING = 0.38, 0.9
_LOG_LAMBDA2 = math.log(0.17**2)  # GeV; at one loop, this follows the shower's coupling
_TYPICAL_COUPLING = 0.13


@inline_kernel
def _invariant(ring: Record, a: int, b: int) -> float:
    """Negative if just one of the two comes in."""
    return 2 * dot(momentum(ring.partons[a]), momentum(ring.partons[b]))


@inline_kernel
def _coupling(log_t: float) -> float:
    return 12 * math.pi / 23 / max(log_t - _LOG_LAMBDA2, 2.0)


@inline_kernel
def _scales(ring: Record, merger: int, j: int, recoiler: int) -> tuple[float, float]:
    """The squares of the sector resolution and of t, or infinity if the parents have no phase space."""
    near, far = _invariant(ring, merger, j), _invariant(ring, j, recoiler)
    outer = _invariant(ring, merger, recoiler)
    if (near + far + outer) * outer <= 0:
        return math.inf, math.inf
    total = outer + (near if near * outer > 0 else 0.0) + (far if far * outer > 0 else 0.0)
    share = abs(far / total)
    t2 = (near * share) ** 2
    return (t2 if ring.partons[j].flavour == GLUON else near * near * share), t2


@inline_kernel
def _softest(ring: Record) -> tuple[int, int, int, float]:
    """The merger, the parton j that goes, the recoiler, and t^2."""
    least, best = math.inf, (0, 0, 0, math.inf)
    for j in range(ring.length):
        if ring.partons[j].beam:
            continue
        flavour = ring.partons[j].flavour
        side = -1 if flavour < 0 else 1  # where its colour partner stands
        if 0 < j < ring.length - 1:  # A gluon is emitted, or a junction comes from a gluon.
            resolution, t2 = _scales(ring, j - side, j, j + side)
            if resolution < least:
                least, best = resolution, (j - side, j, j + side, t2)
        if flavour != GLUON and ring.partons[j + side].beam and ring.partons[j + side].flavour == GLUON:
            resolution, t2 = _scales(ring, j + side, j, j + 2 * side)
            if resolution < least:
                least, best = resolution, (j + side, j, j + 2 * side, t2)
    return best


@inline_kernel
def _cluster(ring: Record, merger: int, j: int, recoiler: int) -> None:
    """Kosower's inverse map. An incoming parent beside a final one is only rescaled."""
    first, second = ring.partons[merger], ring.partons[recoiler]
    a, p, b = momentum(first), momentum(ring.partons[j]), momentum(second)
    total = add(add(a, p), b)
    u, v, mass2 = 2 * dot(a, p), 2 * dot(p, b), dot(total, total)
    if first.beam and not second.beam:
        parent = combine(mass2 / (mass2 - v), a, 0.0, b)
    elif second.beam and not first.beam:
        parent = combine(1.0, total, -mass2 / (mass2 - u), b)
    else:
        u, v, r = u / mass2, v / mass2, v / (u + v)
        rho = math.sqrt(1 + 4 * r * (1 - r) * u * v / (1 - u - v))
        outer = combine((1 + rho - 2 * r * v) / (2 - 2 * v), a, (1 - rho - 2 * r * u) / (2 - 2 * u), b)
        parent = combine(r, p, 1.0, outer)
    set_momentum(first, parent)
    set_momentum(second, subtract(total, parent))
    if ring.partons[j].flavour != GLUON:
        first.flavour = ring.partons[j].flavour if first.flavour == GLUON else GLUON
    ring.length -= 1
    for k in range(j, ring.length):
        copy_record(ring.partons[k + 1], ring.partons[k])


@inline_kernel
def _antennae(ring: Record) -> tuple[int, float]:
    """Their number, and the mean logarithm of their squared masses."""
    count, product = 0, 1.0
    for k in range(ring.length - 1):
        if ring.partons[k].flavour >= 0:
            count, product = count + 1, product * _invariant(ring, k, k + 1)
    return count, math.log(abs(product)) / count


@kernel
def expected_weight(event: Record, ring: Record) -> float:
    """Roughly the mean CKKW-L factor of an event of the highest multiplicity. `ring` is scratch space."""
    copy(event, ring)
    couplings, exponent, lower = 1.0, 0.0, math.inf
    while True:
        merger, j, recoiler, t2 = _softest(ring)
        upper = math.log(t2) / 2 if t2 < math.inf else _antennae(ring)[1]
        if lower < upper:
            antennae, log_s = _antennae(ring)
            middle = (lower + upper) / 2
            exponent += _RATE * _coupling(middle) * antennae * (upper - lower) * (log_s - middle - _NARROWING)
        if not t2 < math.inf:
            weight = couplings * math.exp(-exponent)
            return weight if weight < math.inf else 0.0  # Rounding may have spoilt a map.
        couplings, lower = couplings * _coupling(upper) / _TYPICAL_COUPLING, upper
        _cluster(ring, merger, j, recoiler)


@kernel
def merging_bias(model: Record, ring: Record, scratch: Record) -> float:
    """How much more often the event is drawn for merging: about 1 on average."""
    return PLAIN_SHARE + expected_weight(ring, scratch) / model.typical_weight[ring.length]


@kernel
def passing_bias(model: Record, ring: Record) -> float:
    """A rougher and cheaper one, for the multiplicities that a chain only passes through.

    The weight falls with the summed pT and rises with the least t, by powers fitted at five and nine jets.
    """
    jets, total_pt, least_t = ring.length - 2, 0.0, math.inf
    for j in range(ring.length):
        total_pt += 0.0 if ring.partons[j].beam else ring.partons[j].pt
    for j in range(1, ring.length - 1):
        before, after = abs(_invariant(ring, j - 1, j)), abs(_invariant(ring, j, j + 1))
        t = before * after / (before + after + abs(_invariant(ring, j - 1, j + 1)))
        least_t = min(least_t, math.inf if ring.partons[j].beam else t)
    softness, spread = math.log(least_t / model.cut**2), math.log(total_pt / (jets * model.cut))
    weight = math.exp((0.19 * jets - 0.3) * softness - (0.23 * jets + 1.2) * spread)
    return PLAIN_SHARE + weight / model.typical_weight[ring.length]
