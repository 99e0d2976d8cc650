"""Metropolis-Hastings moves on a ring. Each returns the ratio of reverse to forward proposal density.

The ratio is 0 for a move that cannot be made. The caller restores momentum conservation afterwards.
"""

import math

from mess.generate.collision import distance2, draw_mass, mass_density, place, turn_jet
from mess.generate.model import QUARKS
from mess.generate.ring import GLUON, MAX_PARTONS
from mess.kernels.jit import Record, inline_kernel, kernel
from mess.kernels.random import uniform
from mess.kernels.records import copy_record

NEAR_SHARE = 0.3  # of new gluons are drawn round each colour neighbour that is a jet
NEAR_REACH = 1.5
BOSON_FIRMNESS = 40.0  # GeV


@inline_kernel
def _index(stream: Record, count: int) -> int:
    return int(uniform(stream) * count)


@inline_kernel
def _step(stream: Record, size: float) -> float:
    return size * (2 * uniform(stream) - 1)


@inline_kernel
def _recoil(ring: Record, recoiler: int, x: float, y: float) -> None:
    """A jet gives up this transverse momentum. For an incoming parton the boson does."""
    jet = ring.partons[recoiler]
    if not jet.beam:
        turn_jet(jet, jet.x - x, jet.y - y)


@inline_kernel
def _firmness(ring: Record, gap: int, k: int) -> float:
    """A recoil disturbs a hard jet least, and suits a neighbour best."""
    parton = ring.partons[k]
    return BOSON_FIRMNESS if parton.beam else parton.pt * (3.0 if gap <= k <= gap + 1 else 1.0)


@kernel
def _share_recoil(model: Record, ring: Record, gap: int, x: float, y: float, stream: Record) -> float:
    """Let something recoil, and return the chance that the reverse move picks it over the chance now."""
    if not model.for_merging:
        _recoil(ring, gap + _index(stream, 2) if uniform(stream) < 0.5 else _index(stream, ring.length), x, y)
        return 1.0
    total, recoiler = 0.0, 0
    for k in range(ring.length):
        total += _firmness(ring, gap, k)
    rest = uniform(stream) * total
    for k in range(ring.length - 1):
        rest -= _firmness(ring, gap, k)
        recoiler += rest > 0
    before = _firmness(ring, gap, recoiler)
    _recoil(ring, recoiler, x, y)
    after = _firmness(ring, gap, recoiler)
    return after / (total - before + after) * total / before


@inline_kernel
def _birth_limits(model: Record, left: Record, right: Record, pt: float) -> tuple[float, float, float]:
    """The least distance from a neighbour, and the range of rapidities between the two."""
    edge = max(math.log(model.sqrt_s / pt) - 3.0, 0.5)
    a = left.beam * edge if left.beam else left.rapidity
    b = right.beam * edge if right.beam else right.rapidity
    nearest = min(model.radius * (model.cut / pt if model.kt_cut else 1.0), NEAR_REACH / 2)
    return nearest, min(a, b) - 1.0, max(a, b) + 1.0


@kernel
def _birth_density(model: Record, left: Record, right: Record, gluon: Record) -> float:
    """The density in d^2pT dy with which `_draw_gluon` makes this gluon."""
    nearest, low, high = _birth_limits(model, left, right, gluon.pt)
    free, near = 1.0, 0.0
    for neighbour in (left, right):
        if not neighbour.beam:
            free, r2 = free - NEAR_SHARE, distance2(neighbour, gluon)
            near += NEAR_SHARE / r2 if nearest**2 < r2 < NEAR_REACH**2 else 0.0
    between = free / (high - low) if low < gluon.rapidity < high else 0.0
    return (between + near / math.log(NEAR_REACH / nearest)) * model.cut / (2 * math.pi * gluon.pt**3)


@kernel
def _draw_gluon(model: Record, left: Record, right: Record, gluon: Record, stream: Record) -> None:
    pt, choice, azimuth = model.cut / uniform(stream), uniform(stream), _step(stream, math.pi)
    nearest, low, high = _birth_limits(model, left, right, pt)
    neighbour = left if choice < NEAR_SHARE else right
    if choice < 2 * NEAR_SHARE and not neighbour.beam:
        distance = nearest * (NEAR_REACH / nearest) ** uniform(stream)
        rapidity = neighbour.rapidity + distance * math.cos(azimuth)
        azimuth = neighbour.azimuth + distance * math.sin(azimuth)
    else:
        rapidity = low + (high - low) * uniform(stream)
    gluon.flavour, gluon.beam = GLUON, 0
    place(gluon, pt * math.cos(azimuth), pt * math.sin(azimuth), rapidity)


@kernel
def add_gluon(model: Record, ring: Record, gluon: Record, stream: Record) -> float:
    """Put a gluon between two colour neighbours. `gluon` is scratch space."""
    gap = _index(stream, ring.length - 1)
    if ring.partons[gap].flavour < 0 or ring.length == MAX_PARTONS:
        return 0.0
    _draw_gluon(model, ring.partons[gap], ring.partons[gap + 1], gluon[0], stream)
    density = _birth_density(model, ring.partons[gap], ring.partons[gap + 1], gluon[0])
    odds = _share_recoil(model, ring, gap, gluon[0].x, gluon[0].y, stream)
    for k in range(ring.length, gap + 1, -1):
        copy_record(ring.partons[k - 1], ring.partons[k])
    copy_record(gluon[0], ring.partons[gap + 1])
    ring.length += 1
    return odds / density if density > 0 else 0.0


@kernel
def remove_gluon(model: Record, ring: Record, gluon: Record, stream: Record) -> float:
    """The reverse of `add_gluon`."""
    gap = _index(stream, ring.length - 2)
    copy_record(ring.partons[gap + 1], gluon[0])
    if gluon[0].flavour != GLUON or gluon[0].beam:
        return 0.0
    ring.length -= 1
    for k in range(gap + 1, ring.length):
        copy_record(ring.partons[k + 1], ring.partons[k])
    odds = _share_recoil(model, ring, gap, -gluon[0].x, -gluon[0].y, stream)
    return odds * _birth_density(model, ring.partons[gap], ring.partons[gap + 1], gluon[0])


@kernel
def move_jets(ring: Record, stream: Record) -> float:
    """Scale, turn or boost a stretch of the ring, most often a short one. Something else recoils."""
    first, count = _index(stream, ring.length), 1 + int(ring.length * uniform(stream) ** 3)
    recoiler, kind, size = _index(stream, ring.length), uniform(stream), uniform(stream)
    factor = math.exp(_step(stream, 1.2 * size)) if kind < 0.6 else 1.0
    turn, boost = (0.0, 0.0) if kind < 0.4 else (_step(stream, 1.5 * size), _step(stream, 1.5 * size))
    cos, sin, x, y, ratio = factor * math.cos(turn), factor * math.sin(turn), 0.0, 0.0, 1.0
    for k in range(first, first + count):
        jet = ring.partons[k % ring.length]
        if not jet.beam:
            x, y, ratio = x - jet.x, y - jet.y, ratio * factor * factor
            place(jet, cos * jet.x - sin * jet.y, sin * jet.x + cos * jet.y, jet.rapidity + boost)
            x, y = x + jet.x, y + jet.y
    if (recoiler - first) % ring.length >= count:
        _recoil(ring, recoiler, x, y)
    return ratio


@kernel
def move_boson(model: Record, ring: Record, stream: Record) -> float:
    """Draw the mass anew, and boost the boson alone or with all the jets."""
    ratio = mass_density(model, ring.boson_mass2)
    ratio *= draw_mass(model, ring, uniform(stream))
    together, boost = uniform(stream) < 0.4, _step(stream, 2.0)
    ring.boson.rapidity += boost
    for k in range(ring.length):
        jet = ring.partons[k]
        if together and not jet.beam:
            place(jet, jet.x, jet.y, jet.rapidity + boost)
    return ratio


@kernel
def reorder(ring: Record, spare: Record, stream: Record) -> float:
    """Reverse the momenta of a stretch, or swap those of its ends. The flavours stay in their places."""
    first, count = _index(stream, ring.length), 2 + int((ring.length - 1) * uniform(stream) ** 2)
    for n in range(count // 2 if uniform(stream) < 0.8 else 1):
        i, j = (first + n) % ring.length, (first + count - 1 - n) % ring.length
        copy_record(ring.partons[i], spare[0])
        copy_record(ring.partons[j], ring.partons[i])
        copy_record(spare[0], ring.partons[j])
        ring.partons[i].flavour, ring.partons[j].flavour = ring.partons[j].flavour, ring.partons[i].flavour
    return 1.0


@kernel
def _redraw_line(model: Record, ring: Record, quark: int, stream: Record) -> float:
    """Give any flavour to the line whose quark stands here."""
    flavour = 1 + _index(stream, QUARKS)
    antiquark = -flavour if quark else model.partner[flavour]
    ring.partons[quark].flavour, ring.partons[(quark - 1) % ring.length].flavour = flavour, antiquark
    return 1.0 if antiquark else 0.0


@kernel
def change_flavours(model: Record, ring: Record, stream: Record) -> float:
    """Turn two gluons into a junction or back, or change a line's flavour."""
    k, toggle = _index(stream, ring.length), uniform(stream) < 0.7
    parton, before = ring.partons[k], ring.partons[(k - 1) % ring.length]
    if parton.flavour > 0 and k > 0 and toggle:
        parton.flavour = before.flavour = GLUON
        return 1 / QUARKS
    if parton.flavour == GLUON and before.flavour == GLUON and toggle:
        return QUARKS * _redraw_line(model, ring, k, stream)
    return _redraw_line(model, ring, k, stream) if parton.flavour > 0 else 0.0


@kernel
def change_boson_line(model: Record, ring: Record, spare: Record, stream: Record) -> float:
    """Let the ring start at another quark. Both lines get new flavours."""
    start = 1 + _index(stream, ring.length - 1)
    if ring.partons[start].flavour <= 0:
        return 0.0
    for _ in range(start):
        copy_record(ring.partons[0], spare[0])
        for k in range(ring.length - 1):
            copy_record(ring.partons[k + 1], ring.partons[k])
        copy_record(spare[0], ring.partons[ring.length - 1])
    return _redraw_line(model, ring, ring.length - start, stream) * _redraw_line(model, ring, 0, stream)
