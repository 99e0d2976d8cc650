"""The names of a run's weights: its own variations, and those that the files bring."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

from mess.events.hepmc_writer import weight_labels
from mess.kernels.errors import InputError
from mess.merging.settings import MergeSettings
from mess.run.inputs import InputFile

NO_WEIGHTS = "none"


def own_weight_names(settings: MergeSettings) -> list[str]:
    """In the order of the engine's factors. A name holds the value of the option that would give it alone."""
    scales = [f"merging_scale={scale:.10g}" for scale in settings.vary_merging_scale]
    factors = (settings.renormalisation_factor * factor for factor in settings.vary_renormalisation)
    return scales + [f"renormalisation={factor:.10g}" for factor in factors]


def _wanted(files: Sequence[InputFile], patterns: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys(name for file in files for name in file.header.weight_names))
    for pattern in patterns:
        if not any(name == pattern or fnmatchcase(name, pattern) for name in names):
            held = (
                f"they have {', '.join(names[:5])}{', ...' * (len(names) > 5)}" if names else "they have none"
            )
            raise InputError(f"--weights {pattern}: no weight of the files has such a name; {held}")
    return [
        name for name in names if not patterns or any(name == p or fnmatchcase(name, p) for p in patterns)
    ]


def file_weight_names(
    files: Sequence[InputFile], patterns: Sequence[str], own: Sequence[str], remarks: list[str]
) -> list[str]:
    """Without patterns, all that every file has."""
    if list(patterns) == [NO_WEIGHTS]:
        return []
    names = _wanted(files, patterns)
    for file in files:
        held = set(file.header.weight_names)
        if lacking := [name for name in names if name not in held]:
            cause = f"{file.path}: lacks {len(lacking)} of the other files' weights, such as {lacking[0]}"
            if patterns:
                raise InputError(cause)
            remarks.append(f"{cause}: those are left out")
            names = [name for name in names if name in held]
    labels = dict.fromkeys(weight_labels(own), "")
    for name in names:
        try:
            taken = labels.setdefault(weight_labels([name])[0], name) != name
        except InputError:
            taken = True
        if taken:
            remarks.append(f"{files[0].path}: the weight {name!r} is left out, as another has that name")
    return [name for name in labels.values() if name]
