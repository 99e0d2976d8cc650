"""The CKKW-L weight: coupling and density ratios, and trial showers (the paper's section 2.4)."""

import math

from mess.kernels.jit import Record, inline_kernel, kernel
from mess.qcd.pdf import FLOOR, density
from mess.shower import departures
from mess.shower.branching import take_back
from mess.shower.evolution import next_branching, start_evolution
from mess.shower.model import log_fraction, proton_flavour, shower_coupling, varied_coupling
from mess.shower.state import FIRST_FINAL


@kernel
def _density_ratio(model: Record, pdf: Record, state: Record, upper_t: float, lower_t: float) -> float:
    ratio = 1.0
    for side in range(state.first_coloured, FIRST_FINAL):
        flavour = proton_flavour(model, side, state.partons[side].flavour)
        log_x = log_fraction(model, state, side)
        ratio *= density(pdf, flavour, log_x, math.log(upper_t)) / density(
            pdf, flavour, log_x, math.log(lower_t)
        )
    return ratio


@kernel
def has_density(model: Record, pdf: Record, state: Record, mu_f: float) -> bool:
    """Whether the shower's densities could have made the hard event: the weight divides by them."""
    for side in range(state.first_coloured, FIRST_FINAL):
        flavour = proton_flavour(model, side, state.partons[side].flavour)
        if density(pdf, flavour, log_fraction(model, state, side), 2 * math.log(mu_f)) <= FLOOR:
            return False
    return True


@inline_kernel
def is_ordered(history: Record, index: int) -> bool:
    """Whether the step that leaves this node lies below the one that made it."""
    return history.nodes[index - 1].t < history.nodes[index].t


@inline_kernel
def _is_weighted(model: Record, history: Record, index: int) -> bool:
    return is_ordered(history, index) or not departures.departs(model, departures.UNORDERED_WEIGHT)


@kernel
def node_factors(
    model: Record, pdf: Record, history: Record, index: int, mu_f: float, alpha_me: float
) -> tuple[float, float]:
    """The coupling ratio of the step that leaves a node, and the node's density ratio.

    mu_F stands at both ends of the chain of density ratios, so a Born event has weight 1.
    """
    node = history.nodes[index]
    upper_t = mu_f * mu_f if index == history.steps else node.t
    if index == 0:
        return 1.0, _density_ratio(model, pdf, node.state, upper_t, mu_f * mu_f)
    if not _is_weighted(model, history, index):
        return 1.0, 1.0
    following = history.nodes[index - 1]
    coupling = shower_coupling(model, following.kind, following.t) / alpha_me
    return coupling, _density_ratio(model, pdf, node.state, upper_t, following.t)


@kernel
def history_factor(model: Record, pdf: Record, history: Record, mu_f: float, alpha_me: float) -> float:
    """All of the weight but the trial showers."""
    factor = 1.0
    for index in range(history.steps + 1 if history.steps else 0):
        coupling, densities = node_factors(model, pdf, history, index, mu_f, alpha_me)
        factor *= coupling * densities
    return factor


@inline_kernel
def start_variations(model: Record, history: Record, weights: Record) -> None:
    """Each k_R variation's weight begins as the ratio of the history's couplings."""
    for variation in range(model.variations):
        weights[variation] = 1.0
        for index in range(history.steps):
            if _is_weighted(model, history, index + 1):
                kind, t = history.nodes[index].kind, history.nodes[index].t
                weights[variation] *= varied_coupling(model, variation, kind, t) / shower_coupling(
                    model, kind, t
                )


@kernel
def trial_branches(
    evolution: Record, model: Record, pdf: Record, history: Record, index: int, mu_f: float
) -> bool:
    """Whether a trial shower from a node branches before the history's next step."""
    if not is_ordered(history, index):
        return False
    node = history.nodes[index]
    start_evolution(evolution, model, node.state, node.t, history.nodes[index - 1].t, mu_f)
    branching = next_branching(evolution, model, pdf, node.state)
    if branching.t > 0:
        take_back(node.state, branching, evolution.backup)
    return branching.t > 0
