"""A file's survey, stored, so that each chunk of a merging reads only its own events."""

import json
from collections import Counter
from dataclasses import astuple
from pathlib import Path

from mess.events.output import atomic_path, write_json
from mess.events.process import Process
from mess.events.streams import is_packed, read_blocks
from mess.events.weight_sums import WeightSums
from mess.kernels.errors import InputError
from mess.run.inputs import Index, InputFile, settle_born
from mess.run.survey import Cell, CellSums, Kind, Survey

FORMAT = "mess-index"
FORMAT_VERSION = 1


def _stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def _unpacked(index: Path) -> Path:
    return index.with_suffix(".events")


def write_index(path: Path, out: Path, limit: int | None = None, process: Process | None = None) -> InputFile:
    """Scan a file once. A compressed one is first unpacked beside the index."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    if path.resolve() in (out.resolve(), _unpacked(out).resolve()):
        raise InputError(f"{out}: would overwrite the event file")
    stamp, packed = _stamp(path), is_packed(path)
    if packed:
        with atomic_path(_unpacked(out)) as scratch, scratch.open("wb") as stream:
            stream.writelines(read_blocks(path))
    try:
        file = InputFile(path, "", process, limit, Index(_unpacked(out) if packed else path, Survey()))
        settle_born([file], process, None)
        survey = file.surveyed()
    except InputError:
        if packed:
            _unpacked(out).unlink()
        raise
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "stamp": stamp,
        "limit": limit,
        "unpacked": packed,
        "process": survey.process,
        "sums": [[number, *astuple(sums)] for number, sums in survey.sums.items()],
        "cells": [[*cell, *sums] for cell, sums in survey.cells.items()],
        "kinds": [[*kind, count] for kind, count in survey.kinds.items()],
        "populations": sorted(survey.populations),
        "marks": survey.marks,
    }
    write_json(out, content)
    return file


def read_index(index: Path, path: Path, limit: int | None) -> Index:
    """An index of more or fewer events than `limit` allows gives no survey: the file is then scanned anew."""
    try:
        content = json.loads(index.read_text(encoding="utf-8"))
        if (content["format"], content["format_version"]) != (FORMAT, FORMAT_VERSION):
            raise ValueError("it has another format")
        if content["stamp"] != _stamp(path):
            raise InputError(f"{index}: is not the index of {path} as it is now: run `mess index` again")
        survey = Survey(
            process=Process(content["process"]),
            sums={row[0]: WeightSums(*row[1:]) for row in content["sums"]},
            cells={Cell(*row[:2]): CellSums(*row[2:]) for row in content["cells"]},
            kinds=Counter({Kind(row[0], row[1], tuple(row[2])): row[3] for row in content["kinds"]}),
            populations=set(content["populations"]),
            marks=content["marks"],
            whole=True,
        )
        to_the_end = content["limit"] is None or survey.rows < content["limit"]
        fits = limit == content["limit"] or (to_the_end and (limit is None or limit >= survey.rows))
        return Index(_unpacked(index) if content["unpacked"] else path, survey if fits else Survey())
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise InputError(f"{index}: not an index of `mess index`: {error}") from error
