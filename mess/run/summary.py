"""The JSON summary of a merging, and the sum of several (docs/merging.md)."""

import json
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

from mess.events.process import Process, joint_process
from mess.kernels.errors import InputError, InputWarning
from mess.kernels.lazy import lazy_module
from mess.run import columns
from mess.run.accounting import Contribution, Normalisation, Sums
from mess.run.summary_keys import (
    Multiplicity,
    PoolEntry,
    Results,
    StoredContribution,
    StoredNormalisation,
    StoredSums,
    Totals,
)
from mess.run.summary_keys import Summary as Summary

if TYPE_CHECKING:
    from mess.merging import settings as merge_settings
else:
    merge_settings = lazy_module("mess.merging.settings")

FORMAT = "mess-merge-summary"
FORMAT_VERSION = 1

Number = TypeVar("Number", int, float)

# Parts of one result may differ in these settings only.
_FREE_SETTINGS = ("seed", "repeat")


def _totals(contributions: list[Contribution]) -> Totals:
    return {
        "events_read": sum(part.sums.read for part in contributions),
        "events_kept": sum(part.sums.kept for part in contributions),
        **columns.cross_section_entry(contributions),
    }


def _stored(part: Contribution) -> StoredContribution:
    file, sums = cast(StoredNormalisation, part.file._asdict()), cast(StoredSums, asdict(part.sums))
    stored: StoredContribution = {"file": file, "jets": part.jets, "unit": part.unit, "sums": sums}
    if part.columns:
        stored["columns"] = part.columns
    return stored


def results(contributions: list[Contribution], scan_scales: Sequence[float] = ()) -> Results:
    by_jets: dict[str, Multiplicity] = {}
    for jets in sorted({part.jets for part in contributions}):
        chosen = [part for part in contributions if part.jets == jets]
        by_jets[str(jets)] = {**_totals(chosen), **columns.weighted_entry(chosen)}
    found: Results = {
        **_totals(contributions),
        "by_jets": by_jets,
        "variations": columns.variation_results(contributions),
        "contributions": list(map(_stored, contributions)),
    }
    if columns.ADDED in contributions[0].columns:
        found["exclusive"] = columns.exclusive_results(contributions)
    if scan_scales:
        found["scan"] = columns.scan_results(contributions, scan_scales)
    return found


def read_summary(path: Path) -> Summary:
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise InputError(f"{path}: not JSON: {error}") from error
    if not isinstance(summary, dict) or summary.get("format") != FORMAT:
        raise InputError(f"{path}: not a summary of `mess merge`")
    if summary.get("format_version") != FORMAT_VERSION:
        version = summary.get("format_version")
        raise InputError(f"{path}: summary format {version}; this release reads format {FORMAT_VERSION}")
    return cast(Summary, summary)


def _check_compatible(paths: Sequence[Path], summaries: list[Summary]) -> None:
    defaults = {}
    if any(summary["settings"].keys() != summaries[0]["settings"].keys() for summary in summaries):
        # A setting that an earlier release lacked had its default there.
        defaults = json.loads(json.dumps(asdict(merge_settings.MergeSettings(merging_scale=1, max_jets=0))))

    def identity(summary: Summary) -> dict[str, object]:
        settings = {
            key: value
            for key, value in {**defaults, **summary["settings"]}.items()
            if key not in _FREE_SETTINGS
        }
        hadrons = (summary["hadrons"]["mpi"], summary["hadrons"]["lines"]) if "hadrons" in summary else None
        return {"hadrons": hadrons, **settings, "engine": summary["engine"], "sqrt_s": summary["sqrt_s"]}

    first = identity(summaries[0])
    for path, summary in zip(paths, summaries, strict=True):
        for key, value in identity(summary).items():
            if value != first.get(key):
                raise InputError(f"{path}: {key} is {value}, but {first.get(key)} in {paths[0]}")
        if odd := set(summary.get("variations", ())) ^ set(summaries[0].get("variations", ())):
            raise InputError(
                f"{path}: its weights are not those of {paths[0]}, such as {min(odd)}: see --weights"
            )


def _added_contributions(paths: Sequence[Path], summaries: list[Summary]) -> list[Contribution]:
    """Chunks of one multiplicity of one file become one contribution. Each must be there once."""
    added: dict[tuple[Normalisation, int], Contribution] = {}
    chunks: dict[tuple[Normalisation, int], list[list[int]]] = defaultdict(list)
    for path, summary in zip(paths, summaries, strict=True):
        for stored in summary["contributions"]:
            key = (Normalisation(**stored["file"]), stored["jets"])
            part = Contribution(*key, stored["unit"], Sums(**stored["sums"]), stored.get("columns", {}))
            added[key] = added[key].plus(part) if key in added else part
            if summary["chunk"] in chunks[key]:
                raise InputError(f"{path}: the {key[1]}-jet events of {key[0].path} would be counted twice")
            chunks[key].append(summary["chunk"])
    for (file, jets), found in chunks.items():
        if any(count != len(found) for _, count in found):
            listed = ", ".join(f"{index}/{count}" for index, count in sorted(found))
            raise InputError(f"{file.path}: chunks {listed} do not make up its {jets}-jet events")
    return list(added.values())


def _added_pools(summaries: list[Summary]) -> list[PoolEntry]:
    """Separate mergings of one sample's runs are each whole, so their sum counts the sample twice."""
    pools: list[PoolEntry] = []
    for summary in summaries:
        new = [pool for pool in summary.get("pools", []) if pool not in pools]
        for pool, other in product(new, pools):
            alike = (pool["jets"], pool["group"]) == (other["jets"], other["group"])
            if alike and set(pool["channels"]) & set(other["channels"]):
                message = (
                    f"the {pool['jets']}-jet events of {other['averaged'][0]} and {pool['averaged'][0]} are "
                    "added: if they are runs of one sample, give them to one `mess merge`, to be averaged"
                )
                warnings.warn(message, InputWarning, stacklevel=3)
                break
        pools += new
    return pools


def _added_counts(parts: Iterable[Mapping[str, Number]]) -> dict[str, Number]:
    total: dict[str, Number] = {}
    for part in parts:
        for name, count in part.items():
            total[name] = total.get(name, 0) + count
    return total


def add_summaries(paths: Sequence[Path]) -> Summary:
    """The summary of the chunks or multiplicities of one merging."""
    summaries = [read_summary(path) for path in paths]
    _check_compatible(paths, summaries)
    total = summaries[0].copy()
    scales = total["scan"]["merging_scales"] if "scan" in total else []
    total.update(results(_added_contributions(paths, summaries), scales))  # type: ignore[typeddict-item]
    total["chunk"] = [0, 1]
    total["rejections"] = _added_counts(summary["rejections"] for summary in summaries)
    total["counts"] = _added_counts(summary["counts"] for summary in summaries)
    total["cpu_seconds"] = _added_counts(summary["cpu_seconds"] for summary in summaries)
    for path, summary in zip(paths, summaries, strict=True):
        if summary["process"] != total["process"]:
            total["process"] = joint_process(Process(total["process"]), Process(summary["process"]), path)
    # A job reports no normalisation for a file that it takes nothing from.
    entries = [entry for part in summaries for entry in part["samples"]]
    reported = [entry for entry in entries if entry.get("normalisation")]
    total["samples"] = list({entry["path"]: entry for entry in entries + reported}.values())
    total["pools"] = _added_pools(summaries)
    total["seeds"] = sorted({seed for summary in summaries for seed in summary["seeds"]})
    return total
