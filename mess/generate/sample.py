"""A finished sample: its header, and its rings as Les Houches events."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mess import __version__
from mess.events.batch import NO_POPULATION, Beams, EventBatch, Status
from mess.events.header import GenerationCut, Header
from mess.events.process import Process
from mess.generate.ring import GLUON
from mess.generate.settings import MAX_EXACT_JETS, GenerateSettings
from mess.kernels.vectors import Vector

BATCH = 8192
FIRST_TAG = 501
# The codes of the outgoing lepton and antilepton, before crossing.
_LEPTONS = {Process.W_MINUS: (11, -12), Process.W_PLUS: (12, -11)}
# The sizes are those of docs/samples.md, from `benchmarks/generate_checks.py colour`.
_COLOUR_NOTES = {
    "leading": {
        "approximation": "From 3 jets: leading colour, 8% too high at 3 jets, 14% at 5 to 6, 20% at 9",
        "colour": (
            "Colour-suppressed flows, and interference between flows and between identical quarks, are left "
            "out. The exact colour sum is 0.93, 0.91, 0.88 and 0.88 of ours at 3, 4, 5 and 6 jets, "
            "with a spread of 0.1 between events. All flavours and numbers of quark pairs are included."
        ),
    },
    "full": {
        "colour": (
            "Full colour: each weight holds an unbiased estimate of the exact colour sum, from sampled "
            "colours. The flows are those of leading colour."
        )
    },
}
_CORRELATION_NOTE = "A population is one Markov chain: take errors from the spread between populations."
_BIAS_NOTE = "Events were drawn by their expected merged weight. Their weights undo that: never ignore them."

Progress: TypeAlias = Callable[[int], object]  # told how many more events are done


def no_progress(events: int) -> None:
    pass


class WeightedRings(NamedTuple):
    rings: NDArray[np.void]
    weights: NDArray[np.float64]  # pb; their mean over the sample is the cross section
    population: NDArray[np.int64] | int = NO_POPULATION


def event_batch(settings: GenerateSettings, part: WeightedRings, first_number: int = 0) -> EventBatch:
    """Each event lists the incoming particles along +z and -z, the leptons, and the jets in ring order."""
    rings, length = part.rings, settings.jets + 2
    particles = np.column_stack((rings["lepton"], rings["antilepton"], rings["partons"][:, :length]))
    particles["flavour"][:, :2] = _LEPTONS.get(settings.process, (11, -11))
    particles["beam"][:, :2] = (0, 0) if settings.hadronic else (1, -1)
    tag = np.concatenate(([0, 0], FIRST_TAG + np.arange(length)))
    order = np.argsort(np.choose(particles["beam"] + 1, (1, 2, 0)), axis=1, kind="stable")
    particles, tag = np.take_along_axis(particles, order, axis=1).ravel(), tag[order].ravel()
    flavour, incoming = particles["flavour"], particles["beam"] != 0
    colour, anticolour = np.where(flavour >= 0, tag, 0), np.where((flavour <= 0) & (tag > 0), tag - 1, 0)
    sign, count = np.where(incoming, -1, 1), len(rings)
    return EventBatch(
        offsets=np.arange(count + 1) * (length + 2),
        pdg=np.where(flavour == GLUON, 21, sign * flavour).astype(np.int32),
        status=np.where(incoming, Status.INCOMING, Status.FINAL).astype(np.int8),
        colour=np.where(incoming, anticolour, colour).astype(np.int32),
        anticolour=np.where(incoming, colour, anticolour).astype(np.int32),
        momentum=np.column_stack([sign * particles[name] + 0.0 for name in Vector._fields]),
        number=first_number + np.arange(count),
        weight=part.weights,
        trials=np.ones(count),
        scale=np.full(count, settings.factorisation_scale if settings.hadronic else settings.sqrt_s),
        alpha_s=np.full(count, settings.alpha_s),
        population=np.full(count, part.population, np.int32),
    )


@dataclass(frozen=True)
class Sample:
    settings: GenerateSettings
    cross_section: float  # pb
    cross_section_error: float
    events: int
    effective_events: float
    parts: Iterator[WeightedRings]  # can be read once
    populations: int = 0

    def batches(self) -> Iterator[EventBatch]:
        written = 0
        for part in self.parts:
            yield event_batch(self.settings, part, written)
            written += len(part.rings)

    def notes(self) -> dict[str, str]:
        settings = self.settings
        notes = {"generator": f"mess generate {__version__}"}
        notes |= {
            name: str(getattr(settings, name)) for name in ("process", "jets", "alpha_s", "enhance", "seed")
        }
        if settings.hadronic:
            notes["mass_window"] = "{:g} to {:g} GeV".format(*settings.lepton_masses)
        if not self.populations:
            notes["normalisation"] = "header"
        if settings.for_merging and settings.jets:
            notes["for_merging"] = _BIAS_NOTE
        if settings.jets > MAX_EXACT_JETS:
            notes |= _COLOUR_NOTES[settings.colour] | {"correlation": _CORRELATION_NOTE}
        return notes

    def header(self) -> Header:
        settings, cut = self.settings, None
        if settings.jets and settings.cut:
            cut = GenerationCut(
                settings.cut_definition, settings.cut, settings.radius if settings.hadronic else None
            )
        return Header(
            beams=Beams((2212, 2212) if settings.hadronic else (-11, 11), (settings.sqrt_s / 2,) * 2),
            cross_section=self.cross_section,
            cross_section_error=self.cross_section_error,
            weight_strategy=-4,
            pdf=settings.pdf if settings.hadronic else None,
            cut=cut,
            populations=self.populations,
            notes=self.notes(),
        )
