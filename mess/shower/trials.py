"""Overestimates of an antenna's rate, and trials drawn from them (docs/physics.md, "Trials").

At fixed t an antenna has one variable left, and five channels to draw it from: soft emission, and for
each end its hard emission (the extra pole of a gluon) and its change of flavour. An overestimate depends
on the two ends alone, so a trial stays valid until one of them changes. Here eps = t / s_0.
"""

import math
from enum import IntEnum

import numpy as np

from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.random import exponential, uniform
from mess.shower.antennae import C_A, C_F
from mess.shower.branching import Branching, splitting_sign
from mess.shower.departures import emission_headroom
from mess.shower.limits import FLAVOURS
from mess.shower.masses import flux
from mess.shower.model import WINDOW_WIDTH, proton_flavour, window_of, x_bin
from mess.shower.state import GLUON, Kind, Topology, invariant, is_incoming, topology_of

NO_TRIAL = -math.inf


class Channel(IntEnum):
    SOFT = 0
    HARD_FIRST = 1
    HARD_SECOND = 2
    CHANGE_FIRST = 3
    CHANGE_SECOND = 4


END = record_type(
    slot=np.int64,
    gluon=np.float64,  # 1 or 0
    density_row=np.int64,  # this and the next two for an incoming end
    x_bin=np.int64,
    log_x=np.float64,
    # The rest belongs to the antenna's present window.
    hard_height=np.float64,  # relative to the soft channel's
    hard_length=np.float64,
    change_height=np.float64,
    same_bound=np.float64,
    changed_bound=np.float64,
)
ANTENNA = record_type(
    first=END,
    second=END,
    left=np.int64,
    s_0=np.float64,
    log_s_0=np.float64,
    flux=np.float64,  # 1 unless both ends are massive
    lowest_log_t=np.float64,
    window=np.int64,
    soft_height=np.float64,
    soft_length=np.float64,
    z_max=np.float64,  # 1 / (1 + eps) at the window's lower edge
    margin=np.float64,  # how far below 0 the logarithms that are drawn begin
    rates=(np.float64, len(Channel)),  # per ln t, cumulative
)


@inline_kernel
def _window_ff(antenna: Record, log_inverse_eps: float, eps: float) -> None:
    """u v A <= 2 + 2 v/(1-v) + 2 u/(1-u), one pole a gluon; flat in ln u, ln(1-v) and ln(1-u)."""
    antenna.margin = eps
    antenna.soft_length = log_inverse_eps - 2 * eps
    for end in (antenna.first, antenna.second):
        end.hard_height, end.hard_length = end.gluon, antenna.soft_length
        end.change_height = FLAVOURS * end.gluon


@inline_kernel
def _window_if(antenna: Record, model: Record, log_inverse_eps: float, eps: float) -> None:
    """u v A <= 2 + 2 v/z + 2 u/(z (1-u+v_min)); flat in ln v, ln z and ln(1-u+v_min)."""
    incoming, final, z_max = antenna.first, antenna.second, antenna.z_max
    antenna.margin = max(-log_inverse_eps, 0.0)
    incoming.hard_height, incoming.hard_length = incoming.gluon, max(-incoming.log_x - antenna.margin, 0.0)
    incoming.change_height = 4 * C_F * incoming.hard_length if incoming.gluon else z_max
    final.hard_height = final.gluon * (1.0 if incoming.gluon else z_max)
    final.hard_length = max(log_inverse_eps, 0.0) + min(2 * eps, math.log(3.0))
    final.change_height = FLAVOURS * final.gluon * z_max * z_max
    if final.gluon:
        antenna.soft_height *= emission_headroom(model, eps * math.exp(WINDOW_WIDTH))


@inline_kernel
def _window_ii(antenna: Record) -> None:
    """u v A <= 2 + 2 z_max (v+eps)/(1-v) + (u <-> v); flat in ln(v+eps), ln(1-v) and ln(1-u)."""
    antenna.margin = 0.0
    for end in (antenna.first, antenna.second):
        end.hard_height, end.hard_length = end.gluon * antenna.z_max, -end.log_x
        end.change_height = 4 * C_F * end.hard_length if end.gluon else antenna.z_max


@inline_kernel
def change_kind(end: Record) -> Kind:
    if not is_incoming(end.slot):
        return Kind.SPLITTING
    return Kind.GLUON_CONVERSION if end.gluon else Kind.QUARK_CONVERSION


@inline_kernel
def _change_rate(model: Record, window: Record, end: Record, other: Record) -> float:
    kind = change_kind(end).value
    bound = end.changed_bound * other.same_bound
    return model.strength[kind] * window.alpha_s[kind] / (4 * math.pi) * end.change_height * bound


@inline_kernel
def _enter_window(antenna: Record, model: Record, index: int) -> None:
    window, first, second = model.windows[index], antenna.first, antenna.second
    log_inverse_eps, eps = antenna.log_s_0 - window.log_t, window.t / antenna.s_0
    topology = topology_of(first.slot, second.slot)
    antenna.window = index
    antenna.soft_height = 2 * (C_A if first.gluon + second.gluon > 0 else 2 * C_F) * antenna.flux
    if topology == Topology.FF:
        _window_ff(antenna, log_inverse_eps, eps)
    else:
        antenna.z_max = 1 / (1 + eps)
        antenna.soft_length = max(log_inverse_eps, 0.0) + min(eps, 1 / eps)  # at least ln(1 + 1/eps)
        if topology == Topology.IF:
            _window_if(antenna, model, log_inverse_eps, eps)
        else:
            _window_ii(antenna)
        for end in (first, second):
            if is_incoming(end.slot):
                bound = model.density_bounds[end.density_row, end.x_bin, index]
                end.same_bound, end.changed_bound = bound.same, bound.changed
    emission = model.strength[Kind.EMISSION.value] * window.alpha_s[Kind.EMISSION.value] / (4 * math.pi)
    emission *= antenna.soft_height * first.same_bound * second.same_bound
    total = 0.0
    for channel, rate in enumerate(
        (
            emission * antenna.soft_length,
            emission * first.hard_height * first.hard_length,
            emission * second.hard_height * second.hard_length,
            _change_rate(model, window, first, second),
            _change_rate(model, window, second, first),
        )
    ):
        total += rate
        antenna.rates[channel] = total


@kernel
def _trial_in_windows(antenna: Record, model: Record, index: int, log_t: float, remaining: float) -> float:
    """From the window `index` down, the ln t at which the integrated rate has reached `remaining`."""
    while True:
        _enter_window(antenna, model, index)
        rate, edge = antenna.rates[Channel.CHANGE_SECOND.value], model.windows[index].log_t
        if remaining < rate * (log_t - edge):
            log_t -= remaining / rate
            return log_t if log_t > antenna.lowest_log_t else NO_TRIAL
        if edge <= antenna.lowest_log_t:
            return NO_TRIAL
        remaining, log_t, index = remaining - rate * (log_t - edge), edge, index - 1


@inline_kernel
def next_trial(antenna: Record, model: Record, stream: Record, log_t: float) -> float:
    """The ln t of the antenna's next trial below `log_t`, or NO_TRIAL."""
    remaining = exponential(stream)
    rate, edge = antenna.rates[Channel.CHANGE_SECOND.value], model.windows[antenna.window].log_t
    if remaining < rate * (log_t - edge):
        log_t -= remaining / rate
        return log_t if log_t > antenna.lowest_log_t else NO_TRIAL
    if edge <= antenna.lowest_log_t:
        return NO_TRIAL
    return _trial_in_windows(antenna, model, antenna.window - 1, edge, remaining - rate * (log_t - edge))


@inline_kernel
def _set_end(end: Record, model: Record, state: Record, slot: int, log_x: Record) -> None:
    flavour = state.partons[slot].flavour
    end.slot, end.gluon = slot, 1.0 if flavour == GLUON else 0.0
    end.log_x, end.same_bound, end.changed_bound = 0.0, 1.0, 1.0
    if is_incoming(slot):
        end.log_x, end.x_bin = log_x[slot], x_bin(log_x[slot])
        end.density_row = proton_flavour(model, slot, flavour) + FLAVOURS


@kernel
def first_trial(evolution: Record, model: Record, state: Record, left: int) -> float:
    """Set up the antenna between a parton and the next, and return the ln t of its first trial."""
    if state.partons[left].flavour > 0:
        return NO_TRIAL  # A junction follows.
    antenna, right = evolution.antennae[left], state.partons[left].next
    first, second = (right, left) if is_incoming(right) else (left, right)
    topology = topology_of(first, second)
    antenna.left = left
    antenna.s_0 = invariant(state.partons[left], state.partons[right])
    antenna.log_s_0 = math.log(max(antenna.s_0, 1e-300))
    _set_end(antenna.first, model, state, first, evolution.log_x)
    _set_end(antenna.second, model, state, second, evolution.log_x)
    limit = antenna.log_s_0 - antenna.first.log_x - antenna.second.log_x
    antenna.flux = 1.0
    if state.massive and topology == Topology.FF:
        one, other = state.partons[first].mass, state.partons[second].mass
        antenna.flux = flux(one, other, antenna.s_0)
        limit += 2 * math.log(max(1 - 2 * one * other / antenna.s_0, 1e-300))
    log_t = min(evolution.log_t, limit if topology == Topology.IF else limit - math.log(4.0))
    if topology != Topology.FF:
        log_t = min(log_t, evolution.incoming_log_t)
    antenna.lowest_log_t = max(model.log_cutoff_t[topology.value], evolution.lowest_log_t)
    if log_t <= antenna.lowest_log_t:
        return NO_TRIAL
    return _trial_in_windows(antenna, model, window_of(log_t), log_t, exponential(evolution.stream))


@inline_kernel
def _emission_ff(antenna: Record, channel: int, eps: float, r: float) -> tuple[float, float, float]:
    drawn = math.exp(-antenna.margin - r * antenna.soft_length)
    u = drawn if channel == Channel.SOFT else 1 - drawn
    u, v = (eps / u, u) if channel == Channel.HARD_FIRST else (u, eps / u)
    return u, v, 1 + antenna.first.hard_height * v / (1 - v) + antenna.second.hard_height * u / (1 - u)


@inline_kernel
def _emission_if(antenna: Record, channel: int, eps: float, r: float) -> tuple[float, float, float]:
    v_min = eps / (1 + eps)
    if channel == Channel.HARD_SECOND:
        u = 1 + v_min - v_min * math.exp(r * antenna.second.hard_length)
        v = eps / (eps + u)
    else:
        if channel == Channel.SOFT:
            v = math.exp(-r * antenna.soft_length)
        else:
            v = 1 - math.exp(-antenna.margin - r * antenna.first.hard_length)
        u = eps * (1 - v) / v
    hard = antenna.first.hard_height * v + antenna.second.hard_height * u / (1 - u + v_min)
    return u, v, 1 + hard / (1 - v)


@inline_kernel
def _other_ii(eps: float, v: float) -> float:
    return eps * (1 - v) / (v + eps)


@inline_kernel
def _emission_ii(antenna: Record, channel: int, eps: float, r: float) -> tuple[float, float, float]:
    first, second = antenna.first, antenna.second
    if channel == Channel.SOFT:
        v = eps * (math.exp(r * antenna.soft_length) - 1)
    else:
        v = 1 - math.exp(-r * (first.hard_length if channel == Channel.HARD_FIRST else second.hard_length))
    u, v = (v, _other_ii(eps, v)) if channel == Channel.HARD_SECOND else (_other_ii(eps, v), v)
    return u, v, 1 + first.hard_height * (v + eps) / (1 - v) + second.hard_height * (u + eps) / (1 - u)


@inline_kernel
def _splitting(antenna: Record, topology: Topology, eps: float, r: float) -> tuple[float, float, float]:
    """Flat in v for FF, where A <= 1/u; flat in u for IF, where A <= z/v."""
    if topology == Topology.FF:
        return eps / r, r, r / eps
    v = eps / (eps + r)
    return r, v, antenna.z_max**2 / (v * (1 - v))


@inline_kernel
def _conversion(antenna: Record, end: Record, eps: float, r: float) -> tuple[float, float, float]:
    """Flat in 1 - v for a quark, where A <= 1/u; flat in ln(1 - v) for a gluon, where A <= 2/(z u)."""
    initial_final = not is_incoming(antenna.second.slot)
    if end.gluon:
        v = 1 - math.exp(-antenna.margin - r * end.hard_length)
    else:
        v = 1 - (r * antenna.z_max if initial_final else r)
    u = eps * (1 - v) / v if initial_final else _other_ii(eps, v)
    z = 1 - v if initial_final else 1 - u - v
    if end.gluon:
        return u, v, 4 * C_F / (z * u)
    return u, v, (1.0 if initial_final else antenna.z_max * (1 - v) / z) / u


@inline_kernel
def draw_trial(antenna: Record, state: Record, stream: Record, t: float) -> tuple[Branching, float]:
    """A trial at t, which may lie outside phase space, and the overestimate of its C A.

    The flavour of a G branching is left open: it follows from the densities.
    """
    choice, channel = uniform(stream) * antenna.rates[Channel.CHANGE_SECOND.value], 0
    for boundary in range(Channel.CHANGE_SECOND.value):
        channel += int(choice >= antenna.rates[boundary])
    first, second = antenna.first.slot, antenna.second.slot
    topology, eps, r = topology_of(first, second), t / antenna.s_0, uniform(stream)
    if channel < Channel.CHANGE_FIRST:
        if topology == Topology.FF:
            u, v, shape = _emission_ff(antenna, channel, eps, r)
        elif topology == Topology.IF:
            u, v, shape = _emission_if(antenna, channel, eps, r)
        else:
            u, v, shape = _emission_ii(antenna, channel, eps, r)
        overestimate = antenna.soft_height * shape / (u * v)
        return Branching(Kind.EMISSION, first, second, antenna.left, GLUON, u, v, t), overestimate
    end = antenna.first if channel == Channel.CHANGE_FIRST else antenna.second
    if channel == Channel.CHANGE_SECOND and topology != Topology.IF:
        first, second = second, first
    kind = change_kind(end)
    if kind == Kind.SPLITTING:
        u, v, overestimate = _splitting(antenna, topology, eps, r)
        flavour = splitting_sign(first, second, antenna.left) * (1 + int(FLAVOURS * uniform(stream)))
    else:
        u, v, overestimate = _conversion(antenna, end, eps, r)
        flavour = state.partons[first].flavour
    return Branching(kind, first, second, antenna.left, flavour, u, v, t), overestimate
