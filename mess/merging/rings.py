"""Colour chains, and their orderings into a ring with a Born junction (the paper's section 2.3)."""

import numpy as np

from mess.events.batch import MAX_HARD_PARTONS
from mess.kernels.jit import Record, kernel, record_type
from mess.shower.state import link

# Of one flavour, this many pairs have 40,320 orderings.
MAX_QUARK_PAIRS = 8

CHAINS = record_type(
    count=np.int64,
    antiquark=(np.int64, MAX_HARD_PARTONS),  # each chain's first slot
    quark=(np.int64, MAX_HARD_PARTONS),  # and its last
    order=(np.int64, MAX_HARD_PARTONS),  # the search's present ordering
    depth=np.int64,
    used=np.int64,  # one bit a chain
)


@kernel
def find_chains(state: Record, chains: Record) -> bool:
    """List a loaded state's chains. False if a closed gluon loop is left over."""
    chains.count = visited = 0
    for slot in range(state.first_coloured, state.slots):
        if state.partons[slot].flavour < 0:
            end = slot
            while state.partons[end].flavour <= 0:
                end = state.partons[end].next
                visited += 1
            chains.antiquark[chains.count], chains.quark[chains.count] = slot, end
            chains.count += 1
    chains.depth, chains.used, chains.order[0] = 0, 0, -1
    return visited + chains.count == state.slots - state.first_coloured


@kernel
def next_ring(state: Record, chains: Record) -> bool:
    """Join the chains in their next ordering whose junctions match in flavour; False after the last.

    The junction that closes the ring is the Born junction. Charge conservation makes it fit the boson.
    """
    while chains.depth >= 0:
        depth = chains.depth
        chain = chains.order[depth]
        if chain >= 0:
            chains.used &= ~(1 << chain)
        wanted = -state.partons[chains.quark[chains.order[depth - 1]]].flavour if depth > 0 else 0
        chain += 1
        while chain < chains.count and (
            chains.used >> chain & 1
            or (depth > 0 and state.partons[chains.antiquark[chain]].flavour != wanted)
        ):
            chain += 1
        if chain == chains.count:
            chains.depth -= 1
            continue
        chains.order[depth] = chain
        chains.used |= 1 << chain
        if depth > 0:
            link(state, chains.quark[chains.order[depth - 1]], chains.antiquark[chain])
        if depth + 1 == chains.count:
            state.born_quark = chains.quark[chain]
            link(state, state.born_quark, chains.antiquark[chains.order[0]])
            return True
        chains.depth, chains.order[depth + 1] = depth + 1, -1
    return False
