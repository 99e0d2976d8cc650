"""The Born matrix element, up to factors that all histories of one event share."""

from mess.kernels.jit import Record, inline_kernel, kernel
from mess.qcd.electroweak import SIN2_THETA, Z_MASS, Z_WIDTH
from mess.shower.state import FIRST_FINAL, invariant


@inline_kernel
def _charges(pdg: int) -> tuple[float, float]:
    """The electric charge and the weak isospin of a quark or lepton."""
    upper = pdg % 2 == 0
    return (0.0 if pdg > 10 else 2 / 3) - (0.0 if upper else 1.0), 0.5 if upper else -0.5


@kernel
def born_weight(state: Record) -> float:
    quark = state.partons[state.born_quark]
    antiquark = state.partons[quark.next]
    charged = quark.flavour != -antiquark.flavour
    charge, isospin = _charges(quark.flavour)
    if state.singlet_size == 1:
        return 1.0 if charged else (isospin - charge * SIN2_THETA) ** 2 + (charge * SIN2_THETA) ** 2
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
