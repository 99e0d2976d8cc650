"""The channels of importance sampling: a layout of the ring, and one way to draw its momenta.

The channels of a layout share its cross section by smooth fractions that add up to one. So each is an
integral of its own, and no channel needs the density of another.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from mess.generate.collision import ENHANCE_SCALE, balance, decay_boson, draw_mass, place
from mess.generate.ring import MAX_PARTONS, decay, momentum, patterns, set_momentum
from mess.generate.settings import GenerateSettings
from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.vectors import Vector, add, dot

BOSON = -1
# The decay of the partons first...last into first...split and the rest.
NODE = record_type(first=np.int64, split=np.int64, last=np.int64)
CHANNEL = record_type(
    length=np.int64,
    role=(np.int64, MAX_PARTONS),  # the sign of each parton's flavour
    beam=(np.int64, MAX_PARTONS),
    recoiler=np.int64,  # pp: the jet, or BOSON, that balances the others' pT
    tree=(NODE, MAX_PARTONS),  # e+e-: the decays, parents first
)
_RAPIDITY_WIDTH = 2.0
_KNEE = 50.0  # GeV: above about this, pT spectra steepen


def _trees(first: int, last: int) -> Iterator[list[tuple[int, int, int]]]:
    if first == last:
        yield []
    for split in range(first, last):
        for left, right in itertools.product(_trees(first, split), _trees(split + 1, last)):
            yield [(first, split, last), *left, *right]


def list_channels(settings: GenerateSettings) -> NDArray[np.void]:
    """In pp the first incoming parton of the ring moves along +z: the mirror image is left to the caller."""
    length = settings.jets + 2
    rows: list[tuple[object, ...]] = []
    for pattern in patterns(settings.jets):
        role = np.pad((1, *pattern, -1), (0, MAX_PARTONS - length))
        if not settings.hadronic:
            trees = (tree + [(0, 0, 0)] * (MAX_PARTONS - len(tree)) for tree in _trees(0, length - 1))
            rows += [(length, role, 0, 0, tree) for tree in trees]
            continue
        for forward, backward in itertools.combinations(range(length), 2):
            beam = np.zeros(MAX_PARTONS)
            beam[forward], beam[backward] = 1, -1
            jets = np.flatnonzero(beam[:length] == 0) if settings.jets > 1 else ()
            rows += [(length, role, beam, recoiler, 0) for recoiler in (BOSON, *jets)]
    return np.array(rows, CHANNEL)


def dimensions(settings: GenerateSettings) -> int:
    return 3 * settings.jets + (4 if settings.hadronic else 2)


@inline_kernel
def _logarithmic(u: float, low: float, high: float) -> tuple[float, float]:
    span = math.log(high / low)
    value = low * math.exp(u * span)
    return value, value * span


@kernel
def _falling(u: float, low: float, high: float, knee: float) -> tuple[float, float]:
    """A value with density 1 / (value (value + knee)), and the Jacobian."""
    fraction, jacobian = _logarithmic(u, low / (low + knee), high / (high + knee))
    return knee * fraction / (1 - fraction), jacobian * knee / (1 - fraction) ** 2


@kernel
def _peaked(u: float, width: float, limit: float) -> tuple[float, float]:
    """A value within +-limit with density 1 / (value^2 + width^2), and the Jacobian."""
    span = math.atan(limit / width)
    tangent = math.tan((2 * u - 1) * span)
    return width * tangent, 2 * span * width * (1 + tangent * tangent)


@kernel
def _draw_transverse(model: Record, channel: Record, ring: Record, u: NDArray[np.float64]) -> float:
    """Each azimuth is drawn from the one before. The boson uses the numbers of a jet that recoils."""
    weight, azimuth, x, y, n = 1.0, 0.0, 0.0, 0.0, 0
    for k in range(ring.length):
        if ring.partons[k].beam:
            continue
        soft = model.cut if k == channel.recoiler else 0.0
        pt, jacobian = _falling(u[n], model.cut, model.sqrt_s / 2 + soft, _KNEE + 2 * math.hypot(x, y))
        turn, turn_jacobian = _peaked(u[n + 1], 2.0 if n else 100.0, math.pi)
        pt, azimuth, n = pt - soft, azimuth + turn, n + 3
        weight *= pt * jacobian * turn_jacobian
        ring.partons[k].x, ring.partons[k].y = pt * math.cos(azimuth), pt * math.sin(azimuth)
        x, y = x + ring.partons[k].x, y + ring.partons[k].y
    if channel.recoiler != BOSON:
        ring.partons[channel.recoiler].x, ring.partons[channel.recoiler].y = -x, -y
    return weight


@kernel
def _draw_rapidities(model: Record, ring: Record, u: NDArray[np.float64], mirror: float) -> float:
    """Each is drawn from that of the parton before if it is a jet, else from the boson's, which is 0."""
    weight, n = 1.0, 2
    limit = math.log(model.sqrt_s**2 / (model.cut * min(model.cut, math.sqrt(ring.boson_mass2))))
    for k in range(ring.length):
        jet, centre, width = ring.partons[k], 0.0, _RAPIDITY_WIDTH
        if jet.beam:
            continue
        if k > 0 and not ring.partons[k - 1].beam:
            before, pt = ring.partons[k - 1], math.hypot(jet.x, jet.y)
            chord2 = 2 * abs(1 - (jet.x * before.x + jet.y * before.y) / (pt * before.pt))
            centre = before.rapidity
            width = math.sqrt(chord2 + (model.radius * model.cut / min(pt, before.pt)) ** 2)
        step, jacobian = _peaked(u[n], width, limit)
        place(jet, jet.x, jet.y, centre + mirror * step)
        weight, n = weight * jacobian, n + 3
    return weight


@kernel
def _recoil_share(channel: Record, ring: Record) -> float:
    """The hardest object should be the one to recoil."""
    total = own = (ring.boson.x**2 + ring.boson.y**2 + ring.boson_mass2) ** 3
    for k in range(ring.length):
        if not ring.partons[k].beam and ring.length > 3:
            total += ring.partons[k].pt ** 6
            own = ring.partons[k].pt ** 6 if k == channel.recoiler else own
    return own / total


@kernel
def draw_collision(
    model: Record, channel: Record, ring: Record, u: NDArray[np.float64], mirror: float
) -> float:
    """Set the momenta of a hadron collision, mirrored in z if `mirror` is -1, and return the weight."""
    n = 3 * (ring.length - 2)
    weight = draw_mass(model, ring, u[n]) * _draw_transverse(model, channel, ring, u)
    if ring.length > 2:
        weight *= _draw_rapidities(model, ring, u, mirror)
    ring.boson.rapidity = 0.0
    forward, backward = balance(ring)
    span = math.log(model.sqrt_s**2 / (4 * forward * backward))
    if not (span > 0 and min(forward, backward) > 0):
        return 0.0
    ring.boson.rapidity = mirror * (u[n + 1] - 0.5) * span - math.log(forward / backward) / 2
    for k in range(ring.length):
        jet = ring.partons[k]
        if not jet.beam:
            place(jet, jet.x, jet.y, jet.rapidity + ring.boson.rapidity)
    balance(ring)
    decay_boson(ring, u[n + 2], u[n + 3])
    return weight * span * _recoil_share(channel, ring)


@kernel
def _durham(ring: Record) -> float:
    """The smallest kT of any pair."""
    least = math.inf
    for k in range(ring.length):
        for m in range(k):
            p, q = momentum(ring.partons[k]), momentum(ring.partons[m])
            least = min(least, 2 * dot(p, q) * min(p.e / q.e, q.e / p.e))
    return math.sqrt(least)


@kernel
def _tree_share(channels: NDArray[np.void], channel: Record, ring: Record) -> float:
    """A tree takes the part of phase space where its propagators are large."""
    own = total = 0.0
    for other in channels:
        if other.role[1] != channel.role[1]:  # Up to four partons this tells the layouts apart.
            continue
        poles, same = 1.0, True
        for step in range(ring.length - 1):
            p = Vector(0.0, 0.0, 0.0, 0.0)
            for k in range(other.tree[step].first, other.tree[step].last + 1):
                p = add(p, momentum(ring.partons[k]))
            poles, same = poles / dot(p, p) ** 2, same and other.tree[step].split == channel.tree[step].split
        own, total = poles if same else own, total + poles
    return own / total


@kernel
def _draw_masses(model: Record, node: Record, ring: Record, u: NDArray[np.float64]) -> float:
    """A cluster is held by its first parton, with its mass in `pt`. That mass is at least the cut."""
    left, right = ring.partons[node.first], ring.partons[node.split + 1]
    left_cluster, right_cluster = node.first < node.split, node.split + 1 < node.last
    mass, weight, n = left.pt, 1.0, 2 * ring.length - 3 + node.split
    if mass <= model.cut * (left_cluster + right_cluster):
        return 0.0
    left.pt = right.pt = 0.0
    if left_cluster:
        left.pt, jacobian = _logarithmic(u[n], model.cut, mass - model.cut * right_cluster)
        weight *= jacobian * left.pt / math.pi
    if right_cluster:
        right.pt, jacobian = _logarithmic(u[n + 1], model.cut, mass - left.pt)
        weight *= jacobian * right.pt / math.pi
    kallen = (mass**2 - left.pt**2 - right.pt**2) ** 2 - (2 * left.pt * right.pt) ** 2
    return weight * math.sqrt(max(kallen, 0.0)) / (8 * math.pi * mass**2)


@kernel
def _draw_decay(model: Record, node: Record, ring: Record, u: NDArray[np.float64]) -> float:
    left, right = ring.partons[node.first], ring.partons[node.split + 1]
    mass, n = left.pt, 2 * node.split
    weight = _draw_masses(model, node, ring, u)
    # A cluster in flight likes a soft daughter, at either end of the angle.
    reach = math.log(model.sqrt_s / model.cut) if node.last - node.first < ring.length - 1 else 0.5
    cos = math.tanh((2 * u[n] - 1) * reach) / math.tanh(reach)
    p, q = decay(momentum(left), mass**2, left.pt**2, right.pt**2, cos, 2 * math.pi * u[n + 1])
    set_momentum(left, p)
    set_momentum(right, q)
    return weight * reach * (1 / math.tanh(reach) - cos * cos * math.tanh(reach))


@kernel
def draw_annihilation(
    model: Record, channels: NDArray[np.void], channel: Record, ring: Record, u: NDArray[np.float64]
) -> tuple[float, float]:
    """Set the momenta of e+ e- -> partons. Return the weight, with flux and cut, and the enhancement."""
    beam, ring.boson_mass2 = model.sqrt_s / 2, model.sqrt_s**2
    set_momentum(ring.antilepton, Vector(-beam, 0.0, 0.0, beam))  # The incoming electron moves along -z.
    set_momentum(ring.lepton, Vector(-beam, 0.0, 0.0, -beam))
    set_momentum(ring.partons[0], Vector(model.sqrt_s, 0.0, 0.0, 0.0))
    ring.partons[0].pt, weight = model.sqrt_s, 1 / (2 * ring.boson_mass2)
    for step in range(ring.length - 1):
        weight *= _draw_decay(model, channel.tree[step], ring, u)
        if weight == 0:
            return 0.0, 1.0
    kt = _durham(ring)
    if not kt > model.cut:
        return 0.0, 1.0
    return weight * _tree_share(channels, channel, ring), (1 + kt / ENHANCE_SCALE) ** model.enhance
