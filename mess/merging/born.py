"""The Born matrix element, up to factors that all histories of one event share."""

from mess.kernels.jit import Record, inline_kernel, kernel
from mess.qcd.electroweak import SIN2_THETA, Z_MASS, Z_WIDTH
from mess.shower.state import FIRST_FINAL, GLUON, invariant, quark_pairs

_Z_BOSON = 23


@inline_kernel
def _charges(pdg: int) -> tuple[float, float]:
    """The electric charge and the weak isospin of a quark or lepton."""
    upper = pdg % 2 == 0
    return (0.0 if pdg > 10 else 2 / 3) - (0.0 if upper else 1.0), 0.5 if upper else -0.5


@kernel
def _electroweak(state: Record) -> float:
    """A quark pair and one boson, or two leptons."""
    quark = state.partons[state.first_coloured]
    quark = quark if quark.flavour > 0 else state.partons[quark.next]
    antiquark = state.partons[quark.next]
    charged = quark.flavour != -antiquark.flavour
    charge, isospin = _charges(quark.flavour)
    if state.singlet_size == 1:
        return (isospin - charge * SIN2_THETA) ** 2 + (charge * SIN2_THETA) ** 2
    if state.first_coloured == FIRST_FINAL:
        lepton = state.partons[0 if state.partons[0].flavour > 0 else 1]
    else:
        lepton = state.singlet[0 if state.singlet[0].flavour > 0 else 1]
    if charged:
        return invariant(lepton, quark) ** 2
    lepton_charge, lepton_isospin = _charges(lepton.flavour)
    s = invariant(quark, antiquark)
    z_over_photon = s / complex(s - Z_MASS**2, Z_MASS * Z_WIDTH) / (SIN2_THETA * (1 - SIN2_THETA))
    total = 0.0
    for quark_left in (0.0, 1.0):
        for lepton_left in (0.0, 1.0):
            weak = quark_left * isospin - charge * SIN2_THETA
            weak *= lepton_left * lepton_isospin - lepton_charge * SIN2_THETA
            amplitude = charge * lepton_charge + weak * z_over_photon
            angle = invariant(lepton, quark if quark_left == lepton_left else antiquark)
            total += (amplitude.real**2 + amplitude.imag**2) * angle**2
    return total


@kernel
def _two_to_two(state: Record) -> float:
    """QCD in the ring's colour flow, without colour factors. Partons 1 and 4 are a quark line, if any."""
    one = state.partons[0]
    for slot in range(state.slots):
        parton = state.partons[slot]
        if parton.flavour < 0 and (one.flavour >= 0 or parton.mass > one.mass):
            one = parton
    two, four = state.partons[one.next], state.partons[one.previous]
    three = state.partons[two.next]
    s = invariant(two, three) + two.mass**2 + three.mass**2
    near, far = invariant(one, two) / s, invariant(one, three) / s
    if one.flavour == GLUON:
        return (1 + near**4 + far**4) / near**2
    rho = 4 * one.mass * four.mass / s
    if two.flavour != GLUON:
        return near**2 + far**2 + rho / 2
    return far / near * (near**2 + far**2 + rho * max(1 - rho / (4 * near * far), 0.0))


@inline_kernel
def _is_lepton(particle: Record) -> bool:
    return 11 <= abs(particle.flavour) <= 16


@kernel
def born_weight(state: Record) -> float:
    """1 where no matrix element is at hand."""
    partons, singlets = state.slots - state.first_coloured, state.singlet_size
    if state.first_coloured == FIRST_FINAL:
        return _electroweak(state) if partons == 2 and quark_pairs(state) == 1 and singlets == 0 else 1.0
    if partons == 4 and singlets == 0 and state.born.junctions < 2:
        return _two_to_two(state)
    one_z = singlets == 1 and state.singlet[0].flavour == _Z_BOSON
    leptons = singlets == 2 and _is_lepton(state.singlet[0]) and _is_lepton(state.singlet[1])
    return _electroweak(state) if partons == 2 and quark_pairs(state) == 1 and (one_z or leptons) else 1.0
