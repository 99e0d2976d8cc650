"""What event files of all formats have in common: batches of events, and their normalisation."""

import dataclasses
import json
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from mess.events.batch import EventBatch
from mess.events.header import GenerationCut, Header
from mess.kernels.errors import InputError

FORMAT_VERSION = 1

# The most particle lines in an event, intermediate ones included.
MAX_PARTICLES = 1000


_EVENTS_PROBED = 256


class Sample(ABC):
    """An event file. Opening it reads its header; each call of `batches` streams it from the start."""

    path: Path
    header: Header
    size: int | None = None  # events, where the file says so
    # MadGraph's event_norm can make the weights sum to the cross section, whatever IDWTUP says.
    weights_in_pb: bool = True

    @abstractmethod
    def batches(self, size: int = 4096, limit: int | None = None) -> Iterator[EventBatch]:
        """The first `limit` events as the file has them, `size` at a time."""

    @cached_property
    def header_error_applies(self) -> bool:
        """Whether the cross section is the header's. If not, it is sum(weight) / sum(trials)."""
        stated = self.header.cross_section, self.header.cross_section_error
        if stated == (1, 1) or not 0 < stated[0] < math.inf:  # Sherpa writes ones as placeholders
            return False
        if not self.weights_in_pb or self.header.notes.get("normalisation") == "header":
            return True
        if abs(self.header.weight_strategy) in (1, 4):
            return False
        return all(np.all(batch.trials == 1) for batch in self.batches(_EVENTS_PROBED, _EVENTS_PROBED))

    def unit_weight(self, events: int, sum_weights: float, sum_trials: float) -> float:
        """Picobarn per unit of event weight, from the sums over all the events that were read."""
        if self.header_error_applies:
            if not sum_weights > 0:
                raise InputError(f"{self.path}: the weights of {events} events sum to {sum_weights:g}")
            return self.header.cross_section / sum_weights
        if not sum_trials > 0:
            raise InputError(f"{self.path}: the trials of {events} events sum to {sum_trials:g}")
        return 1 / sum_trials


def encode_description(header: Header) -> str:
    """What Les Houches formats have no place for, as JSON that is also safe inside XML."""
    content = {
        "format_version": FORMAT_VERSION,
        "pdf": header.pdf,
        "cut": header.cut._asdict() if header.cut else None,
        "populations": int(header.populations),
        "next_to_leading_order": header.next_to_leading_order,
        "notes": header.notes,
    }
    text = json.dumps(content, indent=1)
    return text.replace("<", r"\u003c").replace(">", r"\u003e").replace("&", r"\u0026")


def with_description(header: Header, text: str, path: Path) -> Header:
    """The header, completed from the text of `encode_description`."""
    try:
        content = json.loads(text)
        if (version := content["format_version"]) > FORMAT_VERSION:
            raise InputError(f"{path}: has format version {version}; this MESS reads up to {FORMAT_VERSION}")
        if cut := content["cut"]:
            radius = None if cut["radius"] is None else float(cut["radius"])
            cut = GenerationCut(str(cut["definition"]), float(cut["value"]), radius)
        return dataclasses.replace(
            header,
            pdf=None if content["pdf"] is None else str(content["pdf"]),
            cut=cut or None,
            populations=int(content["populations"]),
            next_to_leading_order=bool(content["next_to_leading_order"]),
            notes={str(name): str(note) for name, note in content["notes"].items()},
        )
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{path}: its MESS description is damaged: {error!r}") from error


def check_header(header: Header, path: Path) -> Header:
    if not all(0 < energy < math.inf for energy in header.beams.energy):
        raise InputError(f"{path}: the beam energies {header.beams.energy} are not positive")
    if abs(header.weight_strategy) not in (1, 2, 3, 4):
        raise InputError(f"{path}: unknown weight strategy (IDWTUP) {header.weight_strategy}")
    if not math.isfinite(header.cross_section + header.cross_section_error):
        raise InputError(f"{path}: the cross section or its error is not finite")
    return header
