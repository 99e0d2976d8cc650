"""What a PDG code says."""

from mess.kernels.jit import inline_kernel

BOTTOM, TOP, ELECTRON, MUON, TAU = 5, 6, 11, 13, 15
GLUON, PHOTON, Z_BOSON, W_BOSON, HIGGS, PROTON = 21, 22, 23, 24, 25, 2212

_QUARKS = dict(enumerate("duscbt", 1))
_NAMES = {GLUON: "g", PHOTON: "gamma", Z_BOSON: "Z", W_BOSON: "W+", -W_BOSON: "W-", HIGGS: "H"}
_NAMES |= {PROTON: "p", -PROTON: "pbar"} | _QUARKS | {-pdg: f"{name}bar" for pdg, name in _QUARKS.items()}
for _pdg, _name in {ELECTRON: "e", MUON: "mu", TAU: "tau"}.items():
    _NAMES |= {_pdg: f"{_name}-", -_pdg: f"{_name}+", _pdg + 1: f"nu_{_name}", -_pdg - 1: f"nubar_{_name}"}


def particle_name(pdg: int) -> str:
    return _NAMES.get(pdg, str(pdg))


@inline_kernel
def is_quark(pdg: int) -> bool:
    """One of the five massless flavours, or its antiquark."""
    return 0 < abs(pdg) <= BOTTOM


@inline_kernel
def is_parton(pdg: int) -> bool:
    return is_quark(pdg) | (pdg == GLUON)


@inline_kernel
def is_coloured(pdg: int) -> bool:
    """A parton or a top."""
    return (0 < abs(pdg) <= TOP) | (pdg == GLUON)


@inline_kernel
def is_lepton(pdg: int) -> bool:
    return ELECTRON <= abs(pdg) <= TAU + 1


@inline_kernel
def charge_thirds(pdg: int) -> int:
    """Three times the charge of a particle of the Standard Model."""
    sign = 1 if pdg > 0 else -1
    if 0 < abs(pdg) <= TOP:
        return sign * (2 - 3 * (pdg & 1))
    if is_lepton(pdg):
        return -3 * sign * (pdg & 1)
    return 3 * sign * (abs(pdg) == W_BOSON)


@inline_kernel
def is_light(pdg: int) -> bool:
    """A parton, lepton or photon."""
    return is_parton(pdg) | is_lepton(pdg) | (pdg == PHOTON)


@inline_kernel
def is_standard(pdg: int) -> bool:
    """An elementary particle of the Standard Model."""
    return is_light(pdg) | (abs(pdg) == TOP) | (Z_BOSON <= pdg <= HIGGS) | (pdg == -W_BOSON)
