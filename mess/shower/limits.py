"""Cutoffs and flavour thresholds: where the shower may branch (docs/physics.md, "Limits")."""

import numpy as np

from mess.kernels.jit import Record, inline_kernel
from mess.shower.branching import Branching, masses_fit, new_mass
from mess.shower.parameters import DEFAULT_PARAMETERS
from mess.shower.state import Kind, Topology, topology_of

FLAVOURS = 5
MAX_FRACTION = 0.98  # of its beam's energy, for an incoming parton

CUTOFF_T = np.array(DEFAULT_PARAMETERS.cutoffs) ** 2  # the defaults, by Topology
LOG_CUTOFF_T = np.log(CUTOFF_T)

# Indexed by flavour: g, d, u, s, c, b. These masses enter nothing else.
_PAIR_THRESHOLD = 4 * np.array([0.0, 0.33, 0.33, 0.5, 1.5, 4.8]) ** 2
_LIGHTEST_MESON = np.array(  # of d, s, c, b
    [
        [0.135, 0.498, 1.870, 5.280],
        [0.498, 0.548, 1.968, 5.367],
        [1.870, 1.968, 2.981, 6.277],
        [5.280, 5.367, 6.277, 9.4],
    ]
)
_MESON_ROW = [0, 0, 0, 1, 2, 3, 0]  # A top forms no meson.
_MESON_THRESHOLD = np.ascontiguousarray((1.01 * _LIGHTEST_MESON[np.ix_(_MESON_ROW, _MESON_ROW)]) ** 2)


@inline_kernel
def in_phase_space(topology: Topology, u: float, v: float) -> bool:
    return u > 0 and v > 0 and (max(u, v) if topology == Topology.IF else u + v) < 1


@inline_kernel
def above_thresholds(state: Record, branching: Branching) -> bool:
    kind, flavour, t = branching.kind, abs(branching.flavour), branching.t
    topology = topology_of(branching.first, branching.second)
    if state.massive and new_mass(state, flavour) > 0:
        if not masses_fit(state, branching):  # G has only now got its flavour.
            return False
        if kind == Kind.SPLITTING:
            return True
    if topology == Topology.FF:
        return t >= _PAIR_THRESHOLD[flavour] * branching.v
    if kind != Kind.QUARK_CONVERSION and t <= _PAIR_THRESHOLD[flavour]:
        return False
    if topology == Topology.II:
        return True
    final = flavour if kind == Kind.SPLITTING else abs(state.partons[branching.second].flavour)
    return t > _MESON_THRESHOLD[flavour, final] * branching.u
