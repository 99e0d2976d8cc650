"""What every check gives: ratios to a reference, with their errors."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mess import __version__
from mess.events.output import write_json
from mess.kernels.errors import InputError

Array = NDArray[np.float64]

FORMAT = "mess-agreement"
FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Comparison:
    check: str
    process: str
    variant: str  # which curve of its figure
    observable: str
    x: list[float]
    ratio: list[float]
    error: list[float]
    bulk: list[bool] = field(default_factory=list)  # bins above a third of the peak; for spectra
    reference: list[float] = field(default_factory=list)  # what the ratio divides by, if that is drawn
    tolerance: float | None = 0.0  # allowed beyond the errors; None if a difference is only measured

    def pulls(self) -> Array:
        difference = np.subtract(self.ratio, 1)
        return difference / np.maximum(self.error, 1e-12)

    def excess(self) -> Array:
        """How many standard errors each point lies outside the tolerance."""
        beyond = np.abs(np.subtract(self.ratio, 1)) - (self.tolerance or 0.0)
        return np.maximum(beyond, 0) / np.maximum(self.error, 1e-12)


def block_ratio(values: Array, reference: Array) -> tuple[Array, Array]:
    """The ratio of two sums over independent blocks (axis 0), and its error from their spread.

    What the two share within a block, such as their hard events, cancels in the error. It is taken at a
    ratio of 1, which is what is tested: at the measured ratio, a low fluctuation would shrink its own error.
    """
    total, blocks = reference.sum(axis=0), len(reference)
    with np.errstate(invalid="ignore", divide="ignore"):
        ratio = values.sum(axis=0) / total
        return ratio, (values - reference).std(axis=0, ddof=1) * blocks**0.5 / np.abs(total)


def write_comparisons(path: Path, comparisons: Sequence[Comparison], note: str) -> None:
    """`note` says what data made them."""
    stored = [asdict(comparison) for comparison in comparisons]
    head = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": __version__}
    write_json(path, {**head, "note": note, "comparisons": stored})


def read_comparisons(paths: Sequence[Path]) -> tuple[list[Comparison], list[str]]:
    """The comparisons of several files, and their distinct notes."""
    comparisons, notes = [], []
    for path in paths:
        try:
            content = json.loads(path.read_text(encoding="utf-8"))
            known = (content["format"], content["format_version"]) == (FORMAT, FORMAT_VERSION)
        except (ValueError, KeyError, TypeError):
            known = False
        if not known:
            raise InputError(f"{path}: not a result of `mess agreement` in format {FORMAT_VERSION}")
        comparisons += [Comparison(**stored) for stored in content["comparisons"]]
        notes.append(content["note"])
    return comparisons, list(dict.fromkeys(notes))
