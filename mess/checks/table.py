"""The table of pulls: one row a check, process and variant."""

import csv
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import NormalDist

import numpy as np

from mess.checks.comparison import Comparison
from mess.checks.spectra import BLOCKS, CROSS_SECTION
from mess.events.output import atomic_path

# The chance that a correct program has any point marked, in a check of any size.
FALSE_ALARM = 0.003


def allowed_excess(points: int) -> float:
    """In standard errors: 3 for one point, and more for many. Errors from blocks follow Student's t."""
    z = NormalDist().inv_cdf(1 - FALSE_ALARM / (2 * max(points, 1)))
    return z + (z**3 + z) / (4 * (BLOCKS - 1))


def judged(comparison: Comparison) -> Comparison:
    """A limit is judged by its last point alone."""
    if comparison.check not in ("limits", "massive limits", "DGLAP"):
        return comparison
    return replace(comparison, x=comparison.x[-1:], ratio=comparison.ratio[-1:], error=comparison.error[-1:])


def failures(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """Those with a point outside its tolerance by more than chance allows."""
    held = [judged(comparison) for comparison in comparisons if comparison.tolerance is not None]
    limit = allowed_excess(sum(len(comparison.x) for comparison in held))
    return [comparison for comparison in held if (comparison.excess() > limit).any()]


def _row(group: list[Comparison], failed: list[Comparison]) -> dict[str, object]:
    first = group[0]
    total = next((c for c in group if c.observable == CROSS_SECTION and c.x), None)
    spectra = [c for c in group if c.observable != CROSS_SECTION]
    ratio, error = (np.concatenate([getattr(c, name) for c in spectra]) for name in ("ratio", "error"))
    bulk = np.concatenate([c.bulk or [True] * len(c.x) for c in spectra]).astype(bool)
    pulls = np.concatenate([c.pulls() for c in spectra])[error > 0]
    verdict = "DISAGREES" if any(c in failed for c in group) else "agrees"
    numbers = {
        "cross_section_ratio": total.ratio[0] if total else math.nan,
        "cross_section_error": total.error[0] if total else math.nan,
        "points": len(ratio),
        "chi2_per_point": np.square(pulls).mean() if len(pulls) else math.nan,
        "largest_pull": np.abs(pulls).max() if len(pulls) else math.nan,
        "largest_bulk_difference": np.abs(ratio[bulk] - 1).max(initial=0),
        "largest_bulk_error": error[bulk].max(initial=0),
        "tolerance": math.nan if first.tolerance is None else first.tolerance,
    }
    return {
        "check": first.check,
        "process": first.process,
        "variant": first.variant,
        **{key: "" if math.isnan(value) else f"{value:.5g}" for key, value in numbers.items()},
        "verdict": "measured" if first.tolerance is None else verdict,
    }


def write_table(path: Path, comparisons: Sequence[Comparison]) -> list[Comparison]:
    """Write the table as CSV, and return what disagrees."""
    groups, checks = defaultdict(list), defaultdict(list)
    for comparison in comparisons:
        if comparison.check != "amplitudes":  # A distribution has no pulls.
            groups[comparison.check, comparison.process, comparison.variant].append(judged(comparison))
            checks[comparison.check].append(comparison)
    failed = [comparison for check in checks.values() for comparison in failures(check)]
    rows = [_row(group, failed) for group in groups.values()]
    with atomic_path(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, list(rows[0]) if rows else ["check"], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return failed
