"""One event's history in plain Python objects."""

import math
from dataclasses import dataclass

from mess.events.batch import EventBatch
from mess.kernels.jit import Record
from mess.merging.history import find_history
from mess.merging.result import Outcome
from mess.merging.weight import node_factors
from mess.shower.conversion import load_event
from mess.shower.state import GLUON, Kind, Topology, is_incoming, ring_slots


@dataclass(frozen=True)
class Node:
    """A state of a history, and the branching that made it. The first node has only a starting scale."""

    ring: str  # the chains, from a protected junction on; * marks an incoming parton
    scale: float  # evolution pT in GeV
    kind: Kind | None
    topology: Topology | None
    resolution: float | None  # Q_res in GeV
    coupling_factor: float
    density_factor: float


@dataclass(frozen=True)
class History:
    outcome: Outcome  # KEPT if the event goes on to its trial showers
    candidates: int  # rings, each with its protected junctions
    complete: bool
    ordered: bool
    nodes: tuple[Node, ...]  # from the Born state to the event; none if there is no history

    @property
    def factor(self) -> float:
        """The weight if no trial shower branches."""
        return math.prod(node.coupling_factor * node.density_factor for node in self.nodes)


def _ring_text(state: Record) -> str:
    words = []
    for slot in ring_slots(state):
        crossed = int(state.partons[slot].flavour)
        name = "gduscbt"[abs(crossed)] + (
            "~" if crossed != GLUON and (crossed < 0) != is_incoming(slot) else ""
        )
        words.append("(" * (crossed < 0) + name + "*" * is_incoming(slot) + ")" * (crossed > 0))
    return " ".join(words)


def describe_history(
    search: Record, model: Record, pdf: Record, scales: Record, events: EventBatch, event: int
) -> History:
    mu_f, alpha_me = float(events.scale[event]), float(events.alpha_s[event])
    load_event(events, event, model, search.event)
    outcome = find_history(search, model, scales, mu_f)
    if search.best < 0:
        return History(outcome, int(search.candidates), False, False, ())
    history, nodes, coupling = search.histories[search.best], [], 1.0
    for index in range(history.steps, -1, -1):
        node, made = history.nodes[index], index < history.steps
        next_coupling, densities = node_factors(model, pdf, history, index, mu_f, alpha_me)
        nodes.append(
            Node(
                ring=_ring_text(node.state),
                scale=math.sqrt(node.t),
                kind=Kind(node.kind) if made else None,
                topology=Topology(node.topology) if made else None,
                resolution=math.sqrt(node.resolution) if made else None,
                coupling_factor=coupling,
                density_factor=densities,
            )
        )
        coupling = next_coupling
    return History(
        outcome, int(search.candidates), bool(history.missing == 0), bool(history.ordered), tuple(nodes)
    )
