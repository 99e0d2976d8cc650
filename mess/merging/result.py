"""What merging a batch gives, with any engine."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch


class Outcome(IntEnum):
    """Why a shower of a hard event was kept or rejected."""

    KEPT = 0
    BELOW_MERGING_SCALE = 1  # the event, or a state of its history, fails the cut
    NO_COLOUR_RING = 2  # its colour chains cannot be joined: a colour-suppressed flow
    TRIAL_BRANCHING = 3  # a trial shower branched, or its weight lost at Russian roulette
    VETOED_BRANCHING = 4  # the first branching lay above the merging scale
    VANISHING_DENSITY = 5  # an incoming parton of the history lies outside its beam or density
    TOO_MANY_PARTONS = 6  # the shower outgrew its fixed capacity
    REJECTED_BY_PEER = 7  # Pythia and Vincia do not tell the cause
    PEER_ERROR = 8


@dataclass(frozen=True)
class MergedBatch:
    # The kept showers, in order. Each has its incoming and final particles, and the hard event's
    # number and population. Its weight is the hard weight times the factor, divided by the repeats.
    events: EventBatch
    # One row a hard event, one column a repeat.
    factor: NDArray[np.float64]  # the CKKW-L factor, less that of a counter-event; 0 if rejected
    outcome: NDArray[np.int8]
    history_seconds: float  # CPU time
    shower_seconds: float
    # Further things counted, such as incomplete histories or violated overestimates.
    counts: dict[str, int]
    # For each showered event: the place of its hard event in the batch, and its factors over the repeats,
    # the nominal one first. Without them, the events are the kept showers and have no variations.
    origin: NDArray[np.int64] | None = None
    factors: NDArray[np.float64] | None = None
    # With varied merging scales. [hard event, repeat]: the weight without the veto, k_low and k_high in GeV.
    windows: NDArray[np.float64] | None = None
    has_step: NDArray[np.bool_] | None = (
        None  # whether a hard event with such a weight has one in its history
    )
