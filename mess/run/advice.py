"""Warnings of what in the files, or in the outcome, may not suit the settings."""

import math
import warnings
from collections.abc import Mapping
from pathlib import Path

from mess.events.header import GenerationCut
from mess.kernels.errors import InputWarning
from mess.merging.result import Outcome
from mess.merging.settings import MergeSettings, ScaleDefinition
from mess.qcd.sets import same_set
from mess.run.inputs import InputFile
from mess.shower.model import is_hadronic

_WORTH_A_WARNING = {
    Outcome.NO_COLOUR_RING: "their colour chains cannot be joined; supply leading-colour flows",
    Outcome.VANISHING_DENSITY: "the PDF vanishes for an incoming parton",
    Outcome.TOO_MANY_PARTONS: "the shower outgrew its capacity",
    Outcome.PEER_ERROR: "Pythia reported an error",
}


def _cut_mismatch(cut: GenerationCut, settings: MergeSettings) -> str | None:
    lowest = min((settings.merging_scale, *settings.vary_merging_scale))
    if lowest < cut.value * (1 - 1e-9):
        return f"the merging scale, {lowest:g} GeV, lies below its cut of {cut.value:g} GeV"
    other_radius = cut.radius is not None and not math.isclose(cut.radius, settings.radius)
    if cut.definition != settings.scale_definition or other_radius:
        ours = settings.scale_definition
        radius = f", D = {settings.radius:g}" if ours == ScaleDefinition.KT and cut.radius else ""
        theirs = f"{cut.definition} > {cut.value:g} GeV" + (f", D = {cut.radius:g}" if cut.radius else "")
        return f"the merging scale ({ours}{radius}) is defined differently from its cut ({theirs})"
    return None


def warn_about(files: list[InputFile], settings: MergeSettings, only_jets: int | None) -> None:
    """Say, once each, what about the files may not suit the settings."""
    messages: dict[str, Path] = {}
    for file in files:
        header = file.header
        has_jets = any(jets > 0 and only_jets in (None, jets) for jets in file.survey.multiplicities)
        if has_jets and header.cut and (mismatch := _cut_mismatch(header.cut, settings)):
            messages.setdefault(f"{mismatch}: phase space above the merging scale may be missing", file.path)
        if header.pdf and is_hadronic(header.beams) and not same_set(header.pdf, settings.pdf):
            messages.setdefault(f"made with PDF {header.pdf}, but merged with {settings.pdf}", file.path)
        for remark in header.remarks:
            messages.setdefault(remark, file.path)
        if header.next_to_leading_order:
            messages.setdefault("holds NLO events, but CKKW-L expects tree-level events", file.path)
    for message, path in messages.items():
        warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)
    present = set().union(*(file.survey.multiplicities for file in files))
    if only_jets is None and (missing := sorted(set(range(settings.max_jets + 1)) - present)):
        listed = ", ".join(map(str, missing))
        warnings.warn(
            f"no events with {listed} jets: this is only part of a merging", InputWarning, stacklevel=2
        )


def warn_of_rejections(rejections: Mapping[str, int]) -> None:
    for outcome, reason in _WORTH_A_WARNING.items():
        if count := rejections[outcome.name.lower()]:
            warnings.warn(f"{count} of the events got weight 0: {reason}", InputWarning, stacklevel=2)


def warn_of_counts(counts: Mapping[str, int]) -> None:
    if count := counts.get("events_lacking_a_weight"):
        message = f"{count} events lack a named weight of their file: their nominal weight stands for it"
        warnings.warn(message, InputWarning, stacklevel=2)
    if count := counts.get("forced_showers"):
        message = (
            f"{count} showers stayed resolved through all their tries, and skipped that branching instead"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
