"""The further weights of each hard event that the ledger sums, and the results that follow from the sums.

Beside the variations, these are the two parts of a unitarised weight, and both schemes' weights on a
grid of merging scales. A column's name says which it is.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mess.run.accounting import Contribution, cross_section, mean_weight
from mess.run.summary_keys import CrossSection, Curve, Scan, Variation, WeightedCrossSection

SCAN_POINTS = 33
VARIED, ADDED, SUBTRACTED = "varied:", "added", "subtracted"
_SCANNED = ("ckkwl", ADDED, SUBTRACTED, "net")


def scan_scales(scales: Sequence[float]) -> list[float]:
    """From the lowest of a run's merging scales to the highest, and through each."""
    grid = np.geomspace(min(scales), max(scales), SCAN_POINTS)
    return sorted({*scales, *(t for t in grid.tolist() if not np.isclose(t, scales, rtol=1e-3).any())})


def scan_names(scales: Sequence[float]) -> list[str]:
    return [f"{kind}@{place}" for kind in _SCANNED for place in range(len(scales))]


def scan_factors(
    windows: NDArray[np.float64], has_step: NDArray[np.bool_], scales: Sequence[float]
) -> NDArray[np.float64]:
    """One row a hard event, and one column for each of `scan_names`."""
    ckkwl, added = np.zeros((2, len(windows), len(scales)))
    for weight, low, high in np.transpose(windows, (1, 2, 0))[..., np.newaxis]:
        passing = weight / windows.shape[1] * (scales < high)
        added += passing
        ckkwl += passing * (low <= scales)
    subtracted = added * has_step[:, np.newaxis]
    return np.hstack((ckkwl, added, -subtracted, added - subtracted))


def cross_section_entry(parts: Sequence[Contribution]) -> CrossSection:
    value, error = cross_section(parts)
    return {"cross_section_pb": value, "cross_section_error_pb": error}


def weighted_entry(parts: list[Contribution]) -> WeightedCrossSection:
    mean, error = mean_weight(parts)
    return {**cross_section_entry(parts), "mean_weight": mean, "mean_weight_error": error}


def _of(parts: Sequence[Contribution], name: str, jets: int | None = None) -> list[Contribution]:
    return [part.varied(name) for part in parts if jets in (None, part.jets)]


def _multiplicities(parts: Sequence[Contribution]) -> list[int]:
    return sorted({part.jets for part in parts})


def variation_results(parts: Sequence[Contribution]) -> dict[str, Variation]:
    return {
        name.removeprefix(VARIED): {
            **cross_section_entry(_of(parts, name)),
            "by_jets": {str(jets): weighted_entry(_of(parts, name, jets)) for jets in _multiplicities(parts)},
        }
        for name in parts[0].columns
        if name.startswith(VARIED)
    }


def _exclusive(parts: Sequence[Contribution], jets: int, place: str = "") -> list[Contribution]:
    """What a multiplicity's events add, less what the counter-events of the next take away."""
    return _of(parts, ADDED + place, jets) + _of(parts, SUBTRACTED + place, jets + 1)


def exclusive_results(parts: Sequence[Contribution]) -> dict[str, CrossSection]:
    """Of a unitarised merging, by the number of jets of the state that is showered."""
    return {str(jets): cross_section_entry(_exclusive(parts, jets)) for jets in _multiplicities(parts)}


def scan_results(parts: Sequence[Contribution], scales: Sequence[float]) -> Scan:
    def curve(points: list[list[Contribution]]) -> Curve:
        values, errors = zip(*map(cross_section, points), strict=True)
        return {"cross_section_pb": list(values), "cross_section_error_pb": list(errors)}

    places, multiplicities = [f"@{place}" for place in range(len(scales))], _multiplicities(parts)
    return {
        "merging_scales": list(scales),
        "ckkwl": {
            **curve([_of(parts, f"ckkwl{at}") for at in places]),
            "by_jets": {
                str(n): curve([_of(parts, f"ckkwl{at}", n) for at in places]) for n in multiplicities
            },
        },
        "unitarised": {
            **curve([_of(parts, f"net{at}") for at in places]),
            "by_jets": {str(n): curve([_exclusive(parts, n, at) for at in places]) for n in multiplicities},
        },
    }
