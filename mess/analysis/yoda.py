"""YODA text files of versions 2 and 3 (Rivet 3 and 4).

Our own objects are written in version 2, which every YODA reads. What was read is written back as it was.
"""

import gzip
import io
import json
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from mess.analysis.objects import Counter, Histo1D, Moment, Objects, Opaque, Scatter1D, Scatter2D, YodaObject
from mess.analysis.yoda_blocks import COVARIANCE, Block, parse_block
from mess.events.output import atomic_path
from mess.kernels.errors import InputError

NEWEST_VERSION = 3
MAX_LINE = 1 << 24  # characters; version 3 has all edges of a histogram on one line

_ZIP_LEVEL = 6
_BEGIN = re.compile(r"BEGIN YODA_(\S+)_V(\d{1,4})[ \t]+(\S.*)")
_PLAIN = re.compile(r"([\w/]([\w/.+=-]|:\w| \w)*)?")

# For each object that was read: what it held then, and its text.
_AS_READ: WeakKeyDictionary[YodaObject, tuple[int, str]] = WeakKeyDictionary()


def _fingerprint(path: str, item: YodaObject) -> int:
    fields = (
        value.tobytes() if isinstance(value, np.ndarray) else repr(value) for value in vars(item).values()
    )
    return hash((path, *fields))


def _lines(path: Path) -> Iterator[str]:
    with path.open("rb") as raw:
        zipped = raw.peek(2)[:2] == b"\x1f\x8b"
        with io.TextIOWrapper(gzip.open(raw) if zipped else raw, "utf-8-sig", "surrogateescape") as text:
            while line := text.readline(MAX_LINE):
                if len(line) == MAX_LINE:
                    raise ValueError(f"a line is longer than {MAX_LINE} characters")
                yield line.removesuffix("\n")


def yoda_blocks(lines: Iterator[str]) -> Iterator[Block]:
    for line in map(str.rstrip, lines):
        if not line or (line.startswith("#") and "BEGIN YODA_" not in line):
            continue
        if not (begin := _BEGIN.fullmatch(line)):
            raise ValueError(f"expected the start of a YODA object of version 2 or 3, found {line[:40]!r}")
        block = Block(kind=begin[1], version=int(begin[2]), path=begin[3], lines=[])
        if not block.path.isprintable():
            raise ValueError(f"{block.path[:80]!r} is no path for an object")
        if block.version > NEWEST_VERSION:
            raise ValueError(f"{block.path}: version {block.version} of the YODA format is too new")
        for content in lines:
            if content.startswith(("END YODA_", "BEGIN YODA_")):
                break
            block.lines.append(content)
        else:
            content = ""
        if content.rstrip() != f"END {block.tag}":
            raise ValueError(f"{block.path}: the object is cut short")
        yield block


def read_yoda(path: str | Path) -> Objects:
    """The objects by their paths. Rivet's /RAW copies, and kinds that we have no class for, are `Opaque`."""
    try:
        blocks: dict[str, Block] = {}
        for block in yoda_blocks(_lines(Path(path))):
            if blocks.setdefault(block.path, block) is not block:
                raise ValueError(f"{block.path}: occurs twice")
        if not blocks:
            raise ValueError("holds no YODA object")
        objects = {name: parse_block(block, blocks.get("/RAW" + name)) for name, block in blocks.items()}
    except (ValueError, EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: {error}") from error
    for name, item in objects.items():
        if not isinstance(item, Opaque):
            _AS_READ[item] = _fingerprint(name, item), blocks[name].text
    return objects


def _row(*values: float | str) -> str:
    """Numbers keep all their digits, so that sums of files do not depend on how a run was split."""
    return "\t".join(value if isinstance(value, str) else repr(float(value)) for value in values)


def _table(item: Histo1D | Counter | Scatter1D | Scatter2D) -> Iterable[str]:
    if isinstance(item, Counter):
        return "# sumW\tsumW2\tnumEntries", _row(item.sumw, item.sumw2, item.entries)
    if isinstance(item, Scatter1D):
        return "# xval\txerr-\txerr+", *(_row(*row) for row in np.column_stack([item.x, item.x_errors]))
    if isinstance(item, Scatter2D):
        table = np.column_stack([item.x, item.x_errors, item.y, item.y_errors])
        return "# xval\txerr-\txerr+\tyval\tyerr-\tyerr+", *(_row(*row) for row in table)
    columns = "sumw\tsumw2\tsumwx\tsumwx2\tnumEntries"
    with np.errstate(all="ignore"):
        total = item.moments.sum(axis=0)
    return (
        f"# Area: {total[Moment.W]:e}",
        f"# ID\tID\t{columns}",
        _row("Total", "Total", *total),
        _row("Underflow", "Underflow", *item.moments[0]),
        _row("Overflow", "Overflow", *item.moments[-1]),
        f"# xlow\txhigh\t{columns}",
        *(
            "\t".join(map(repr, row))
            for row in np.column_stack([item.edges[:-1], item.edges[1:], item.moments[1:-1]]).tolist()
        ),
    )


def _as_yaml(text: str) -> str:
    """YODA parses annotations as YAML, which a title's colon or brace would break."""
    return text if _PLAIN.fullmatch(text) else json.dumps(text, ensure_ascii=False)


def _text(path: str, item: YodaObject) -> str:
    if isinstance(item, Opaque):
        return item.text
    if item in _AS_READ and _AS_READ[item][0] == _fingerprint(path, item):
        return _AS_READ[item][1]
    kind = type(item).__name__
    annotations = {"Title": ""} | item.annotations | {"Path": path, "Type": kind}
    if isinstance(item, Histo1D) and item.covariance is not None:
        annotations[COVARIANCE] = " ".join(map(repr, item.covariance.tolist()))
    header = (f"{key}: {_as_yaml(value)}" for key, value in sorted(annotations.items()))
    tag = f"YODA_{kind.upper()}_V2"
    return "\n".join([f"BEGIN {tag} {path}", *header, "---", *_table(item), f"END {tag}"])


def write_yoda(path: str | Path, objects: Objects) -> None:
    """Compressed if the name ends in .gz. The file appears whole or not at all."""
    with atomic_path(path) as scratch, scratch.open("wb") as raw:
        zipped = str(path).endswith(".gz")
        with gzip.GzipFile("", "wb", _ZIP_LEVEL, raw, mtime=0) if zipped else raw as stream:
            for entry in objects.items():
                stream.write(f"{_text(*entry)}\n\n".encode("utf-8", "surrogateescape"))
