"""A hadron collision, given by the jets' (pT, y, phi) and the boson's mass, rapidity and decay angles.

Cross sections are densities in d^2pT dy of each jet, and dy dm^2 of the boson, averaged over its decay.
"""

import math

from mess.generate.ring import decay, momentum, set_momentum
from mess.kernels.jit import Record, inline_kernel, kernel
from mess.kernels.vectors import Vector, add

# The scale in GeV above which the enhancement of hard events sets in.
ENHANCE_SCALE = 100.0


@inline_kernel
def _on_shell(x: float, y: float, rapidity: float, mass2: float) -> Vector:
    rise, half = math.exp(rapidity), math.sqrt(x * x + y * y + mass2) / 2
    return Vector(half * (rise + 1 / rise), x, y, half * (rise - 1 / rise))


@inline_kernel
def place(jet: Record, x: float, y: float, rapidity: float) -> None:
    set_momentum(jet, _on_shell(x, y, rapidity, 0.0))
    jet.pt, jet.rapidity, jet.azimuth = math.sqrt(x * x + y * y), rapidity, math.atan2(y, x)


@inline_kernel
def turn_jet(jet: Record, x: float, y: float) -> None:
    """`place`, at the jet's own rapidity."""
    pt = math.sqrt(x * x + y * y)
    growth = pt / jet.pt
    set_momentum(jet, Vector(jet.e * growth, x, y, jet.z * growth))
    jet.pt, jet.azimuth = pt, math.atan2(y, x)


@kernel
def balance(ring: Record) -> tuple[float, float]:
    """Let the boson and the incoming partons conserve momentum. Return the energies along +z and -z."""
    jets = Vector(0.0, 0.0, 0.0, 0.0)
    for k in range(ring.length):
        if not ring.partons[k].beam:
            jets = add(jets, momentum(ring.partons[k]))
    boson = _on_shell(-jets.x, -jets.y, ring.boson.rapidity, ring.boson_mass2)
    set_momentum(ring.boson, boson)
    total = add(jets, boson)
    forward, backward = (total.e + total.z) / 2, (total.e - total.z) / 2
    for k in range(ring.length):
        parton = ring.partons[k]
        if parton.beam:
            energy = forward if parton.beam > 0 else backward
            set_momentum(parton, Vector(-energy, 0.0, 0.0, -energy * parton.beam))
    return forward, backward


@inline_kernel
def distance2(a: Record, b: Record) -> float:
    turn = abs(a.azimuth - b.azimuth)
    return (a.rapidity - b.rapidity) ** 2 + min(turn, 2 * math.pi - turn) ** 2


@kernel
def passes_cut(model: Record, ring: Record) -> bool:
    for k in range(ring.length):
        a = ring.partons[k]
        if a.beam:
            continue
        if not a.pt > model.cut:
            return False
        for m in range(k):
            b = ring.partons[m]
            if (b.beam == 0) & (distance2(a, b) <= model.radius**2):
                least = model.radius * (model.cut / min(a.pt, b.pt) if model.kt_cut else 1.0)
                if distance2(a, b) <= least * least:
                    return False
    return True


@inline_kernel
def enhancement(model: Record, ring: Record) -> float:
    hardest = 0.0
    for k in range(ring.length):
        if not ring.partons[k].beam:
            hardest = max(hardest, ring.partons[k].pt)
    return (1 + hardest / ENHANCE_SCALE) ** model.enhance if model.enhance else 1.0


@inline_kernel
def mass_density(model: Record, mass2: float) -> float:
    """The density of `draw_mass`: a Breit-Wigner peak, and for the photon a part flat in the logarithm."""
    peak = model.mass_width / ((mass2 - model.mass2) ** 2 + model.mass_width**2)
    density = (1 - model.photon_share) * peak / (model.highest_angle - model.lowest_angle)
    return density + (model.photon_share / (mass2 * model.log_window) if model.photon_share else 0.0)


@kernel
def draw_mass(model: Record, ring: Record, u: float) -> float:
    """Draw the boson's squared mass, and return the Jacobian."""
    if u < model.photon_share:
        ring.boson_mass2 = model.lowest_mass2 * math.exp(model.log_window * u / model.photon_share)
    else:
        place = (u - model.photon_share) / (1 - model.photon_share)
        angle = model.lowest_angle + place * (model.highest_angle - model.lowest_angle)
        ring.boson_mass2 = model.mass2 + model.mass_width * math.tan(angle)
    return 1 / mass_density(model, ring.boson_mass2)


@kernel
def decay_boson(ring: Record, u: float, v: float) -> None:
    lepton, antilepton = decay(momentum(ring.boson), ring.boson_mass2, 0.0, 0.0, 2 * u - 1, 2 * math.pi * v)
    set_momentum(ring.lepton, lepton)
    set_momentum(ring.antilepton, antilepton)


@inline_kernel
def flux(ring: Record, forward: float, backward: float) -> float:
    """What turns x f x f |M|^2 into the density of the cross section, in GeV units."""
    return (16 * math.pi**3) ** (2 - ring.length) / (16 * math.pi * (4 * forward * backward) ** 2)
