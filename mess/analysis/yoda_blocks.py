"""The text of one YODA object, of format version 2 or 3, as one of our objects."""

import json
import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mess.analysis.objects import Counter, Floats, Histo1D, Moment, Opaque, Scatter1D, Scatter2D, YodaObject
from mess.kernels.lazy import lazy_module

if TYPE_CHECKING:
    import yaml
else:
    yaml = lazy_module("yaml")

RAW = "/RAW/"
COVARIANCE = "NominalCovariance"  # the annotation that holds Histo1D.covariance
BIN_LABELS = "EdgesA1"  # YODA's annotation for points that stand for named bins

_UNREAD = (RAW, "/TMP/")
_SAME_HEIGHT = 1e-3  # seven digits of two edges leave fewer of their difference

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

    @property
    def text(self) -> str:
        return "\n".join([f"BEGIN {self.tag} {self.path}", *self.lines, f"END {self.tag}"])


class Content(NamedTuple):
    annotations: dict[str, str]
    lists: dict[str, str]
    rows: list[list[str]]


def _from_yaml(value: str) -> str:
    """What is not a quoted or folded string, such as a list, stays as it was written."""
    if not value.startswith(("'", '"')) and "\n" not in value:
        return "" if value == "~" else value
    try:
        text = yaml.load(f"key: {value}", yaml.BaseLoader)["key"]
    except (yaml.YAMLError, RecursionError):
        return value
    return text if isinstance(text, str) else value


def content_of(block: Block) -> Content:
    lines = [line.rstrip() for line in block.lines]
    if "---" not in lines:
        raise ValueError("no line --- ends the annotations")
    content, end = Content({}, {}, []), lines.index("---")
    key = None
    for line in lines[:end]:
        if annotation := _ANNOTATION.fullmatch(line):
            key = annotation[1]
            content.annotations[key] = annotation[2] or ""
        elif key is not None and line:
            content.annotations[key] += "\n" + line
    content.annotations.update({key: _from_yaml(value) for key, value in content.annotations.items()})
    for line in lines[end + 1 :]:
        if listed := _LIST.fullmatch(line):
            content.lists[listed[1]] = listed[2]
        elif line and not line.startswith("#"):
            content.rows.append(line.split())
    return content


def numbers(rows: list[list[str]], columns: int, more: bool = False) -> Floats:
    if any(len(row) < columns or (len(row) > columns and not more) for row in rows):
        raise ValueError(f"each row should have {columns} numbers")
    return np.array([[float(word) for word in row[:columns]] for row in rows]).reshape(len(rows), columns)


def _checked_edges(edges: Floats) -> Floats:
    if len(edges) < 2 or not (np.isfinite(edges).all() and (edges[1:] > edges[:-1]).all()):
        raise ValueError("the edges must be finite and rise")
    return edges


def _listed_edges(content: Content) -> Floats:
    if "Edges(A1)" not in content.lists:
        raise ValueError("the edges are missing")
    edges = _checked_edges(np.array([float(word) for word in content.lists["Edges(A1)"].split(",")]))
    if len(content.rows) != len(edges) + 1:
        raise ValueError(f"{len(edges)} edges need {len(edges) + 1} rows, not {len(content.rows)}")
    return edges


def _histogram(edges: Floats, moments: Floats, content: Content) -> Histo1D:
    listed = content.annotations.pop(COVARIANCE, None)
    covariance = None if listed is None else np.array([float(word) for word in listed.split()])
    if covariance is not None and len(covariance) != len(moments):
        covariance = None  # Another program has rebinned it.
    return Histo1D(edges, moments, content.annotations, covariance)


def discrete_edges(listed: str) -> list[int] | list[str]:
    """The whole numbers or the names that a discrete axis has for bins."""
    return json.loads(f"[{listed}]", strict=False)


def _binning(kind: str, content: Content) -> tuple[Floats, slice | list[int]] | None:
    """The edges, and the order in which rows stand for underflow, bins and overflow.

    Consecutive integers get bins of width 1; what else was filled, in the first row, counts as overflow.
    """
    if not kind.endswith("<I>"):
        return _listed_edges(content), slice(None)
    integers = discrete_edges(content.lists.get("Edges(A1)", ""))
    if len(content.rows) != len(integers) + 1:
        raise ValueError(f"{len(integers)} bins need {len(integers) + 1} rows, not {len(content.rows)}")
    if not integers or not isinstance(first := integers[0], int):
        return None
    if integers != list(range(first, first + len(integers))):
        return None
    return np.arange(len(integers) + 1, dtype=np.float64) + (first - 0.5), [*range(len(content.rows)), 0]


def _histogram_v3(kind: str, content: Content) -> Histo1D | None:
    if not (binning := _binning(kind, content)):
        return None
    edges, order = binning
    moments = numbers(content.rows, len(Moment))[order]
    if kind.endswith("<I>"):
        moments[0] = 0
    return _histogram(edges, moments, content)


def _histogram_v2(content: Content) -> Histo1D | None:
    """None if there are no bins, or gaps between them."""
    named = {row[0]: row[2:] for row in content.rows if row[0] in ("Total", "Underflow", "Overflow")}
    if len(named) != 3:
        raise ValueError("the total, underflow or overflow is missing")
    flow = numbers([named["Underflow"], named["Overflow"]], len(Moment))
    bins = numbers([row for row in content.rows if row[0] not in named], 2 + len(Moment))
    low, high, moments = bins[:, 0], bins[:, 1], bins[:, 2:]
    if len(bins) == 0:
        return None
    edges = _checked_edges(np.append(low, high[-1]))
    if (high != edges[1:]).any():
        return None
    return _histogram(edges, np.vstack([flow[0], moments, flow[1]]), content)


def estimates(content: Content) -> tuple[Floats, Floats]:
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


def _unfinished(raw: Block | None, content: Content) -> Histo1D | Counter | None:
    """Rivet's /RAW copy of an estimate, with the factor that finished it."""
    copy = raw and _parsed(raw._replace(path=""), content_of(raw), None)
    factor = float(content.annotations.get("ScaledBy", 1))
    if isinstance(copy, Counter):
        return Counter(copy.sumw * factor, copy.sumw2 * factor * factor, copy.entries, content.annotations)
    if isinstance(copy, Histo1D):
        return Histo1D(copy.edges, copy.scaled(factor).moments, content.annotations)
    return None


def _agree(first: Floats, second: Floats) -> bool:
    return first.shape == second.shape and np.allclose(first, second, _SAME_HEIGHT, atol=0)


def _estimate_1d(kind: str, content: Content, raw: Block | None) -> Histo1D | Scatter2D | None:
    """Rivet 4 writes a finished histogram as its heights. Its flows and entries are in the /RAW copy."""
    if not (binning := _binning(kind, content)):
        return None
    edges, order = binning
    values, errors = (column[order][1:-1] for column in estimates(content))
    widths = np.diff(edges)
    if not ("HISTO" in raw.kind if raw else "ScaledBy" in content.annotations):
        half = np.column_stack([widths / 2] * 2)
        return Scatter2D(edges[:-1] + widths / 2, half, values, errors, content.annotations)
    values, errors = (np.where(np.isnan(values), 0.0, column) for column in (values, errors.mean(axis=1)))
    whole = _unfinished(raw, content)
    if isinstance(whole, Histo1D) and _agree(whole.heights, values) and _agree(whole.errors, errors):
        return whole
    moments = np.zeros((len(values) + 2, len(Moment)))
    moments[1:-1, Moment.W], moments[1:-1, Moment.W2] = values * widths, (errors * widths) ** 2
    return Histo1D(edges, moments, content.annotations)


def _estimate_0d(content: Content, raw: Block | None) -> Scatter1D | Counter:
    values, errors = estimates(content)
    whole = _unfinished(raw, content)
    if isinstance(whole, Counter) and _agree(np.array([whole.sumw]), values):
        return whole
    return Scatter1D(values, errors, content.annotations)


def _named_estimates(content: Content) -> Scatter2D:
    """Points at 1, 2, ..., as YODA places them."""
    listed = content.lists.get("Edges(A1)", "")
    values, errors = estimates(content)
    if len(values) != len(discrete_edges(listed)) + 1:
        raise ValueError("each named bin needs a row, and the others one more")
    x, annotations = np.arange(1.0, len(values)), content.annotations | {BIN_LABELS: f"[{listed}]"}
    return Scatter2D(x, np.full((len(x), 2), 0.5), values[1:], errors[1:], annotations)


def _parsed(block: Block, content: Content, raw: Block | None) -> YodaObject | None:
    if block.path.startswith(_UNREAD) or content.lists.get("MaskedBins", "").strip():
        return None
    match block.kind:
        case "HISTO1D" if block.version == 2:
            return _histogram_v2(content)
        case "HISTO1D" | "BINNEDHISTO<I>":
            return _histogram_v3(block.kind, content)
        case "ESTIMATE1D" | "BINNEDESTIMATE<I>":
            return _estimate_1d(block.kind, content, raw)
        case "BINNEDESTIMATE<S>":
            return _named_estimates(content)
        case "ESTIMATE0D":
            return _estimate_0d(content, raw)
        case "COUNTER":
            if len(content.rows) != 1:
                raise ValueError("a counter has one row")
            sumw, sumw2, entries = numbers(content.rows, 3)[0].tolist()
            return Counter(sumw, sumw2, entries, content.annotations)
        case "SCATTER1D":
            table = numbers(content.rows, 3, more=True)
            return Scatter1D(table[:, 0], table[:, 1:], content.annotations)
        case "SCATTER2D":
            table = numbers(content.rows, 6, more=True)
            return Scatter2D(table[:, 0], table[:, 1:3], table[:, 3], table[:, 4:], content.annotations)
    return None


def parse_block(block: Block, raw: Block | None = None) -> YodaObject:
    """`raw` is the object's /RAW copy, if the file has one. Raises ValueError."""
    try:
        content = content_of(block)
        with np.errstate(all="ignore"):
            parsed = _parsed(block, content, raw)
    except (ValueError, OverflowError, RecursionError) as error:
        raise ValueError(f"{block.path}: {str(error)[:100]}") from error
    return parsed or Opaque(block.text, content.annotations)
