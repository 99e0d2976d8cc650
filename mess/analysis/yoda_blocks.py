"""The text of one YODA object, of format version 2 or 3, as one of our objects."""

import re
from typing import NamedTuple

import numpy as np

from mess.analysis.objects import Counter, Floats, Histo1D, Moment, Opaque, Scatter1D, Scatter2D, YodaObject

RAW = "/RAW/"

_ANNOTATION = re.compile(r"(\w[^:]*):(?: (.*))?")
_LIST = re.compile(r"(Edges\(A\d\)|ErrorLabels|MaskedBins): *\[(.*)\]")


class Block(NamedTuple):
    kind: str
    version: int
    path: str
    lines: list[str]  # between BEGIN and END

    @property
    def tag(self) -> str:
        return f"YODA_{self.kind}_V{self.version}"


class _Content(NamedTuple):
    annotations: dict[str, str]
    lists: dict[str, str]
    rows: list[list[str]]


def _from_yaml(value: str) -> str:
    """What is not a quoted or folded string, such as a list, stays as it was written."""
    if not value.startswith(("'", '"')) and "\n" not in value:
        return "" if value == "~" else value
    import yaml  # Slow to import, and seldom needed.

    try:
        text = yaml.load(f"key: {value}", yaml.BaseLoader)["key"]
    except (yaml.YAMLError, RecursionError):
        return value
    return text if isinstance(text, str) else value


def _content(block: Block) -> _Content:
    if "---" not in block.lines:
        raise ValueError("no line --- ends the annotations")
    content, end = _Content({}, {}, []), block.lines.index("---")
    key = None
    for line in block.lines[:end]:
        if annotation := _ANNOTATION.fullmatch(line):
            key = annotation[1]
            content.annotations[key] = annotation[2] or ""
        elif key is not None and line:
            content.annotations[key] += "\n" + line
    content.annotations.update({key: _from_yaml(value) for key, value in content.annotations.items()})
    for line in block.lines[end + 1 :]:
        if listed := _LIST.fullmatch(line):
            content.lists[listed[1]] = listed[2]
        elif line and not line.startswith("#"):
            content.rows.append(line.split())
    return content


def _numbers(rows: list[list[str]], columns: int, more: bool = False) -> Floats:
    if any(len(row) < columns or (len(row) > columns and not more) for row in rows):
        raise ValueError(f"each row should have {columns} numbers")
    return np.array([[float(word) for word in row[:columns]] for row in rows]).reshape(len(rows), columns)


def _checked_edges(edges: Floats) -> Floats:
    if len(edges) < 2 or not (np.isfinite(edges).all() and (edges[1:] > edges[:-1]).all()):
        raise ValueError("the edges must be finite and rise")
    return edges


def _listed_edges(content: _Content) -> Floats:
    if "Edges(A1)" not in content.lists:
        raise ValueError("the edges are missing")
    edges = _checked_edges(np.array([float(word) for word in content.lists["Edges(A1)"].split(",")]))
    if len(content.rows) != len(edges) + 1:
        raise ValueError(f"{len(edges)} edges need {len(edges) + 1} rows, not {len(content.rows)}")
    return edges


def _histogram_v2(content: _Content) -> Histo1D | None:
    """None if there are no bins, or gaps between them."""
    named = {row[0]: row[2:] for row in content.rows if row[0] in ("Total", "Underflow", "Overflow")}
    if len(named) != 3:
        raise ValueError("the total, underflow or overflow is missing")
    flow = _numbers([named["Underflow"], named["Overflow"]], len(Moment))
    bins = _numbers([row for row in content.rows if row[0] not in named], 2 + len(Moment))
    low, high, moments = bins[:, 0], bins[:, 1], bins[:, 2:]
    if len(bins) == 0:
        return None
    edges = _checked_edges(np.append(low, high[-1]))
    if (high != edges[1:]).any():
        return None
    return Histo1D(edges, np.vstack([flow[0], moments, flow[1]]), content.annotations)


def _estimates(content: _Content) -> tuple[Floats, Floats]:
    """The values, and their errors down and up: the total if it is given, else all sources in quadrature."""
    labels = re.findall(r'"([^"]*)"', content.lists.get("ErrorLabels", ""))
    values, errors = np.zeros(len(content.rows)), np.zeros((len(content.rows), 2))
    for index, (value, *words) in enumerate(content.rows):
        if len(words) % 2:
            raise ValueError("an error down lacks its error up")
        shifts = np.array([0.0 if word == "---" else float(word) for word in words]).reshape(-1, 2)
        total = labels.index("") if "" in labels[: len(shifts)] else None
        if total is not None and words[2 * total] != "---":
            shifts = shifts[[total]]
        values[index], errors[index] = float(value), np.sqrt((shifts**2).sum(axis=0))
    return values, errors


def _estimate_1d(content: _Content, was_histogram: bool) -> Histo1D | Scatter2D:
    """Rivet 4 writes a finished histogram as its heights. The moments in x and the entries are then lost."""
    edges = _listed_edges(content)
    values, errors = _estimates(content)
    widths = np.diff(edges)
    if not was_histogram:
        half = np.column_stack([widths / 2] * 2)
        return Scatter2D(edges[:-1] + widths / 2, half, values[1:-1], errors[1:-1], content.annotations)
    widths = np.concatenate([[1.0], widths, [1.0]])
    moments = np.zeros((len(values), len(Moment)))
    moments[:, Moment.W] = np.where(np.isnan(values), 0.0, values * widths)
    moments[:, Moment.W2] = np.where(np.isnan(values), 0.0, (errors.mean(axis=1) * widths) ** 2)
    return Histo1D(edges, moments, content.annotations)


def _parsed(block: Block, content: _Content, raw: Block | None) -> YodaObject | None:
    if block.path.startswith(RAW) or content.lists.get("MaskedBins", "").strip():
        return None
    match block.kind:
        case "HISTO1D" if block.version == 2:
            return _histogram_v2(content)
        case "HISTO1D":
            return Histo1D(_listed_edges(content), _numbers(content.rows, len(Moment)), content.annotations)
        case "ESTIMATE1D":
            return _estimate_1d(content, raw.kind == "HISTO1D" if raw else "ScaledBy" in content.annotations)
        case "ESTIMATE0D":
            return Scatter1D(*_estimates(content), content.annotations)
        case "COUNTER":
            if len(content.rows) != 1:
                raise ValueError("a counter has one row")
            sumw, sumw2, entries = _numbers(content.rows, 3)[0].tolist()
            return Counter(sumw, sumw2, entries, content.annotations)
        case "SCATTER1D":
            table = _numbers(content.rows, 3, more=True)
            return Scatter1D(table[:, 0], table[:, 1:], content.annotations)
        case "SCATTER2D":
            table = _numbers(content.rows, 6, more=True)
            return Scatter2D(table[:, 0], table[:, 1:3], table[:, 3], table[:, 4:], content.annotations)
    return None


def parse_block(block: Block, raw: Block | None = None) -> YodaObject:
    """`raw` is the object's /RAW copy, if the file has one. Raises ValueError."""
    try:
        content = _content(block)
        with np.errstate(all="ignore"):
            parsed = _parsed(block, content, raw)
    except ValueError as error:
        raise ValueError(f"{block.path}: {str(error)[:100]}") from error
    text = "\n".join([f"BEGIN {block.tag} {block.path}", *block.lines, f"END {block.tag}"])
    return parsed or Opaque(text, content.annotations)
