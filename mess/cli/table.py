"""Tabulate merged cross sections against the merging scale, from summaries."""

import argparse
import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mess.events.output import atomic_path
from mess.run.summary import read_summary

_VARIED = "merging_scale="


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "summaries", nargs="+", type=Path, metavar="SUMMARY.json", help="of one or more merging scales each"
    )
    parser.add_argument("--out", required=True, metavar="OUT.csv")


def _row(scale: float, summary: Mapping[str, Any]) -> dict[str, str]:
    row = {"merging_scale_gev": f"{scale:g}"}
    parts = {f"{jets}j": part for jets, part in summary["by_jets"].items()}
    for name, part in {"total": summary, **parts}.items():
        row[f"{name}_pb"] = f"{part['cross_section_pb']:.6g}"
        row[f"{name}_error_pb"] = f"{part['cross_section_error_pb']:.3g}"
    return row


def _rows(summary: Mapping[str, Any]) -> list[dict[str, str]]:
    results = {}
    for name, result in summary.get("variations", {}).items():
        if name.startswith(_VARIED):
            results[float(name.removeprefix(_VARIED))] = result
    results[summary["settings"]["merging_scale"]] = summary
    return [_row(*entry) for entry in results.items()]


def run(options: argparse.Namespace) -> None:
    rows = [row for path in options.summaries for row in _rows(read_summary(path))]
    rows.sort(key=lambda row: float(row["merging_scale_gev"]))
    columns = list(dict.fromkeys(column for row in rows for column in row))
    with atomic_path(options.out) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    for line in (columns, *([row.get(column, "") for column in columns] for row in rows)):
        print("  ".join(word.rjust(len(column) + 1) for word, column in zip(line, columns, strict=True)))
