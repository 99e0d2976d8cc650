"""Hard emissions off a final gluon that the sector veto rejects at every azimuth (docs/physics.md, "Trials").

The gluon keeps a share w of its momentum. Below a half, it is the softer of the two, unless the new gluon
flies close to the parent's other colour neighbour. Knowing that from invariants spares half of all maps.
"""

from mess.kernels.jit import Record, inline_kernel
from mess.shower.branching import Branching
from mess.shower.state import GLUON, Kind, invariant, is_incoming


@inline_kernel
def is_outside_sector(state: Record, branching: Branching) -> bool:
    """True only where the veto is certain."""
    u, v, final_final = branching.u, branching.v, not is_incoming(branching.first)
    on_first = final_final and v > u
    slot, other = (branching.first, branching.second) if on_first else (branching.second, branching.first)
    w, gluon, recoiler = 1 - (v if on_first else u), state.partons[slot], state.partons[other]
    hard = (branching.kind == Kind.EMISSION) & (w < 0.5) & (gluon.flavour == GLUON) & (recoiler.mass == 0)
    if not hard or is_incoming(slot):
        return False
    neighbour = state.partons[gluon.previous + gluon.next - other]
    # In Kosower's map the new gluon leaves its parent's direction where the two parents' daughters meet.
    room = (1 - u - v) if final_final else w
    near = invariant(neighbour, gluon) * invariant(gluon, recoiler)
    return bool(
        gluon.previous != gluon.next
        and (1 - 2 * w) ** 2 * room * near > 4 * w * w * branching.t * invariant(neighbour, recoiler)
    )
