"""A batch of events for a user's own code."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch
from mess.kernels.lazy import lazy_module

if TYPE_CHECKING:
    import awkward
else:
    awkward = lazy_module("awkward")


@dataclass(frozen=True, repr=False)
class Batch:
    """Weights are in pb: over all the batches of a run they sum to the cross section."""

    events: EventBatch  # NumPy columns
    jets: NDArray[np.int32]  # of each event's matrix element, beyond the Born process
    weight_names: Sequence[str] = ()  # of the columns of `events.variations`

    @property
    def weight(self) -> NDArray[np.float64]:
        return self.events.weight

    def __len__(self) -> int:
        return self.events.size

    def __repr__(self) -> str:
        return f"<Batch of {len(self)} events, {self.weight.sum():.6g} pb>"

    def to_awkward(self) -> "awkward.Array":
        """One record an event. Its `particles` are Momentum4D records, as the package vector takes them."""
        events = self.events
        columns = dict(zip(("E", "px", "py", "pz"), np.ascontiguousarray(events.momentum.T), strict=True))
        columns |= {name: getattr(events, name) for name in ("pdg", "status", "colour", "anticolour")}
        columns["mother"] = events.mother if len(events.mother) else np.zeros_like(events.pdg)
        particles = awkward.unflatten(awkward.zip(columns, with_name="Momentum4D"), np.diff(events.offsets))
        record = {"particles": particles, "weight": events.weight, "number": events.number, "jets": self.jets}
        if self.weight_names:
            record["variations"] = awkward.zip(dict(zip(self.weight_names, events.variations.T, strict=True)))
        return awkward.zip(record, depth_limit=1)
