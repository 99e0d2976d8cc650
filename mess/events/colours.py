"""Kernels that check the colour tags of a hard system or a decay, and fill in a flow that is unique."""

import numpy as np
from numpy.typing import NDArray

from mess.events.faults import Fault
from mess.events.particles import GLUON, TOP, is_coloured
from mess.kernels.jit import inline_kernel, kernel

Integers = NDArray[np.int32]

FIRST_TAG = 501
MOST_IN_UNIQUE_FLOW = 3  # partons


@inline_kernel
def _has_colour(pdg: int) -> bool:
    return pdg == GLUON or 0 < pdg <= TOP


@inline_kernel
def _has_anticolour(pdg: int) -> bool:
    return pdg == GLUON or -TOP <= pdg < 0


@kernel
def fill_colours(pdg: Integers, colour: Integers, anticolour: Integers, incoming: int, tag: int) -> Fault:
    """The only flow of up to three partons, with tags from `tag` on. The first rows are incoming."""
    partons = gluons = 0
    for row in range(len(pdg)):
        partons, gluons = partons + is_coloured(pdg[row]), gluons + (pdg[row] == GLUON)
    if partons > MOST_IN_UNIQUE_FLOW:
        return Fault.COLOURS_MISSING
    seen = 0
    for row in range(len(pdg)):
        # A line leaves the system by an outgoing colour or an incoming anticolour, and enters by the other.
        leaving, entering = tag, tag + gluons
        if pdg[row] == GLUON:
            leaving, entering, seen = tag + (seen + 1) % partons, tag + seen, seen + 1
        colour[row] = (entering if row < incoming else leaving) * _has_colour(pdg[row])
        anticolour[row] = (leaving if row < incoming else entering) * _has_anticolour(pdg[row])
    return Fault.NONE


@kernel
def colours_connect(
    pdg: Integers, colour: Integers, anticolour: Integers, mother: Integers, place: int, end: int
) -> bool:
    """Whether each line of a system has one end of each kind.

    The system is the decay of the particle at `place`, counted from 1, or the hard system for 0.
    """
    good = True
    for row in range(end):
        if mother[row] == place or row + 1 == place:
            good &= (colour[row] != 0) == _has_colour(pdg[row])
            good &= (anticolour[row] != 0) == _has_anticolour(pdg[row])
            good &= colour[row] == 0 or colour[row] != anticolour[row]
            for tag in (colour[row], anticolour[row]):
                leaving = entering = 0
                for other in range(end if tag != 0 else 0):
                    if other + 1 == place or (place == 0 and other < 2):
                        leaving, entering = (
                            leaving + (anticolour[other] == tag),
                            entering + (colour[other] == tag),
                        )
                    elif mother[other] == place:
                        leaving, entering = (
                            leaving + (colour[other] == tag),
                            entering + (anticolour[other] == tag),
                        )
                good &= tag == 0 or (tag > 0 and leaving == 1 and entering == 1)
    return good
