"""Colour chains, and the ways to join them into a ring (docs/physics.md, "History").

Chains that meet at neutral junctions form a strand, and strands meet at protected junctions. No clustering
looks across those, so a candidate is a set of strands. With no protected junction it is a cyclic order.
"""

import numpy as np

from mess.events.batch import MAX_HARD_PARTONS
from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.shower.state import FIRST_FINAL, TOP, Protection, is_incoming, link

# Of one flavour, this many pairs have 40,320 orderings.
MAX_QUARK_PAIRS = 8
_W_BOSON = 24

CHAINS = record_type(
    count=np.int64,
    antiquark=(np.int64, MAX_HARD_PARTONS),  # each chain's first slot
    quark=(np.int64, MAX_HARD_PARTONS),  # and its last
    strands=np.int64,  # how many the candidates have
    most_strands=np.int64,
    found=np.int64,  # candidates so far
    # The search's present ordering.
    order=(np.int64, MAX_HARD_PARTONS),
    opens=(np.int64, MAX_HARD_PARTONS),  # 1 if that chain begins a strand
    depth=np.int64,
    used=np.int64,  # one bit a chain
)


@kernel
def _weak_and_top_lines(state: Record) -> int:
    """How many quark lines the event's W bosons, bare or as leptons, and its tops could account for."""
    bosons = charged = neutrinos = tops = 0
    for index in range(state.singlet_size):
        pdg = abs(state.singlet[index].flavour)
        bosons += int(pdg == _W_BOSON)
        charged += int(pdg in (11, 13, 15))
        neutrinos += int(pdg in (12, 14, 16))
    for slot in range(FIRST_FINAL, state.slots):
        tops += int(abs(state.partons[slot].flavour) == TOP)
    return bosons + min(charged, neutrinos) + (tops + 1) // 2


@inline_kernel
def _restart(chains: Record) -> None:
    chains.depth, chains.used, chains.order[0] = 0, 0, -1


@kernel
def find_chains(state: Record, chains: Record) -> bool:
    """List a loaded state's chains. False if a closed gluon loop is left over beside other partons."""
    chains.count = chains.found = visited = 0
    for slot in range(state.first_coloured, state.slots):
        if state.partons[slot].flavour < 0:
            end = slot
            while state.partons[end].flavour <= 0:
                end = state.partons[end].next
                visited += 1
            chains.antiquark[chains.count], chains.quark[chains.count] = slot, end
            chains.count += 1
    if chains.count == 0 and state.slots > state.first_coloured:
        visited, end = 1, state.partons[state.first_coloured].next
        while end != state.first_coloured:
            visited, end = visited + 1, state.partons[end].next
    chains.strands = min(state.born.junctions, chains.count)
    chains.most_strands = min(_weak_and_top_lines(state), chains.count)
    _restart(chains)
    return visited + chains.count == state.slots - state.first_coloured


@inline_kernel
def _is_neutral(state: Record, chains: Record, left: int, right: int) -> bool:
    """Whether a gluon could have made the junction between two chains."""
    flavour = state.partons[chains.quark[left]].flavour
    return flavour != TOP and state.partons[chains.antiquark[right]].flavour == -flavour


@inline_kernel
def _fits(state: Record, chains: Record, chain: int, opens: bool) -> bool:
    """Strands stand in the order of their first chains, so that no set of them comes twice."""
    if chains.used >> chain & 1:
        return False
    if chains.depth == 0:
        return opens if chains.strands > 0 else chain == 0 and not opens
    if not opens:
        return _is_neutral(state, chains, chains.order[chains.depth - 1], chain)
    strands, previous = 0, -1
    for depth in range(chains.depth):
        if chains.opens[depth]:
            strands, previous = strands + 1, chains.order[depth]
    return strands < chains.strands and chain > previous


@inline_kernel
def _advance(state: Record, chains: Record) -> bool:
    """Put the next chain that fits at the present depth."""
    depth, first = chains.depth, 0
    if chains.order[depth] >= 0:
        chains.used &= ~(1 << chains.order[depth])
        first = 2 * chains.order[depth] + chains.opens[depth] + 1
    for option in range(first, 2 * chains.count):
        chain, opens = option // 2, option % 2 == 1
        if _fits(state, chains, chain, opens):
            chains.order[depth], chains.opens[depth] = chain, int(opens)
            chains.used |= 1 << chain
            return True
    return False


@inline_kernel
def _protect(state: Record, slot: int, protected: bool) -> bool:
    """Mark one side of a junction, and tell whether it is a heavy quark of the Born process."""
    parton = state.partons[slot]
    heavy = protected and not is_incoming(slot) and abs(parton.flavour) in (TOP, state.born.heavy_flavour)
    parton.protection = Protection.HEAVY.value if heavy else int(protected)
    return heavy and abs(parton.flavour) == state.born.heavy_flavour


@kernel
def _join(state: Record, chains: Record) -> bool:
    """Link a complete ordering. False if it lacks the protected junctions that the Born process needs."""
    strands, heavy_quark, heavy_antiquark = 0, False, False
    for depth in range(chains.count):
        left, right = chains.order[(depth - 1) % chains.count], chains.order[depth]
        protected = chains.opens[depth] == 1
        if not protected and not _is_neutral(state, chains, left, right):
            return False
        link(state, chains.quark[left], chains.antiquark[right])
        heavy_quark |= _protect(state, chains.quark[left], protected)
        heavy_antiquark |= _protect(state, chains.antiquark[right], protected)
        strands += int(protected)
    return strands == chains.strands and (
        state.born.heavy_flavour in (0, TOP) or (heavy_quark and heavy_antiquark)
    )


@kernel
def next_ring(state: Record, chains: Record) -> bool:
    """Join the chains as the next candidate; False after the last.

    If the Born process's number of protected junctions gives none, more are tried, as in u d -> d u W+ W-.
    """
    if chains.count == 0:
        chains.found += 1
        return chains.found == 1
    while chains.depth >= 0:
        if not _advance(state, chains):
            chains.depth -= 1
            if chains.depth < 0 and chains.found == 0 and chains.strands < chains.most_strands:
                chains.strands += 1
                _restart(chains)
        elif chains.depth + 1 < chains.count:
            chains.depth += 1
            chains.order[chains.depth] = -1
        elif _join(state, chains):
            chains.found += 1
            return True
    return False
