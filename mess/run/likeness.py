"""Statistical tests of whether files look like runs of one sample."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence

from mess.events.normalisation import Reading

Counts = Counter[Hashable]  # a file's events, by some property

_CHANCE = 1e-4  # below it, a pattern is taken as real
_SIGMAS = 4.0
_SPREAD_OF_RUNS = 0.03  # Generators understate the errors of short runs.


def differ(one: Reading, other: Reading) -> bool:
    """A few events understate their own spread, so the larger of the two serves both."""
    variance = max(reading.error**2 * reading.rows for reading in (one, other))
    rows = max(one.rows, 1), max(other.rows, 1)
    error = math.sqrt(variance / rows[0] + variance / rows[1]) * (1 + 10 / max(rows))
    return abs(one.value - other.value) > _SIGMAS * error + _SPREAD_OF_RUNS * max(
        abs(one.value), abs(other.value)
    )


def missed(counts: Counts, others: Counts, least: float) -> Hashable | None:
    """A key that a file lacks, although the others' rate would have given it more than `least` events."""
    scale = min(counts.total() / max(others.total(), 1), 1.0)
    return next((key for key, count in others.items() if not counts[key] and count * scale > least), None)


def disjoint_sets(counts: Sequence[Counts]) -> list[list[int]]:
    """The places of the files, in sets that share no key."""
    sets: list[tuple[set[Hashable], list[int]]] = []
    for place, one in enumerate(counts):
        keys, places = set(one), [place]
        for joined in [entry for entry in sets if entry[0] & keys]:
            sets.remove(joined)
            keys, places = keys | joined[0], joined[1] + places
        sets.append((keys, places))
    return sorted(sorted(places) for _, places in sets)


def beyond_chance(counts: Sequence[Counts], sets: list[list[int]]) -> bool:
    """Whether runs of one sample would hardly fall into these sets.

    Evidence is each further event of a file that keeps to its set, and each further event of a key that does.
    """
    events, by_files, by_keys = sum(one.total() for one in counts), 0.0, 0.0
    for places in sets:
        held = sum(counts[place].total() for place in places)
        log_share = math.log(max(held, 1) / max(events, 1))
        by_files += log_share * (held - len(places))
        by_keys += log_share * (held - len({key for place in places for key in counts[place]}))
    return max(by_files, by_keys) < math.log(_CHANCE)
