"""Any YODA object as steps along one axis, for a figure. More dimensions are unrolled, the first fastest."""

import json
import re
from typing import NamedTuple

import numpy as np

from mess.analysis.objects import Counter, Floats, Histo1D, Opaque, Scatter1D, Scatter2D, YodaObject
from mess.analysis.yoda import yoda_blocks
from mess.analysis.yoda_blocks import BIN_LABELS, Content, content_of, discrete_edges, estimates, numbers

_KIND = re.compile(r"(?:BINNED)?(COUNTER|HISTO|PROFILE|ESTIMATE|SCATTER)(?:(\d)D|<([A-Z,]+)>)?")
_FLOW_ROWS = ("Total", "Underflow", "Overflow")
_TOUCHING = 1e-3  # of a bin's width


class Steps(NamedTuple):
    edges: Floats
    values: Floats  # NaN in a gap
    errors: Floats
    labels: tuple[str, ...] = ()  # if the bins have names
    unrolled: bool = False  # x only counts the bins


class _Axis(NamedTuple):
    low: Floats
    high: Floats
    flows: int  # 2 for a continuous axis; 1, before the bins, for a discrete one
    labels: tuple[str, ...] = ()


def steps_of(item: YodaObject) -> Steps:
    """Histograms give densities, and profiles their means. Raises ValueError."""
    with np.errstate(all="ignore"):
        match item:
            case Histo1D():
                return Steps(item.edges, item.heights, item.errors)
            case Counter():
                return _counted(np.array([item.sumw]), np.sqrt([item.sumw2]))
            case Scatter1D():
                return _counted(item.x, np.abs(item.x_errors).mean(axis=1))
            case Scatter2D():
                low, high = item.x - item.x_errors[:, 0], item.x + item.x_errors[:, 1]
                labels = tuple(map(str, json.loads(item.annotations.get(BIN_LABELS, "[]"), strict=False)))
                return _along_x(low, high, item.y, np.abs(item.y_errors).mean(axis=1))._replace(labels=labels)
        return _from_text(item)


def _counted(values: Floats, errors: Floats) -> Steps:
    if not len(values):
        raise ValueError("it has no bins")
    return Steps(np.arange(len(values) + 1, dtype=np.float64) + 0.5, values, errors, unrolled=True)


def _along_x(low: Floats, high: Floats, values: Floats, errors: Floats) -> Steps:
    order = np.argsort(low + high)
    low, high, values, errors = low[order], high[order], values[order], errors[order]
    centres, slack = (low + high) / 2, _TOUCHING * (high - low)[1:]
    if not len(low) or not (np.isfinite(centres).all() and (np.diff(centres) > 0).all()):
        return _counted(values, errors)
    if (high <= low).any() or (low[1:] < high[:-1] - slack).any():  # Bare points reach halfway to the next.
        half = np.diff(centres) / 2 if len(low) > 1 else np.array([0.5])
        return Steps(
            np.r_[centres[0] - half[0], centres + np.append(half, half[-1])[: len(low)]], values, errors
        )
    gaps = 1 + np.flatnonzero(low[1:] > high[:-1] + slack)
    edges = np.insert(np.append(low, high[-1]), gaps, high[gaps - 1])
    return Steps(edges, np.insert(values, gaps, np.nan), np.insert(errors, gaps, np.nan))


def _from_text(item: Opaque) -> Steps:
    (block,) = yoda_blocks(iter(item.text.split("\n")))
    if not (kind := _KIND.fullmatch(block.kind)):
        raise ValueError(f"YODA has no kind {block.kind}")
    content = content_of(block)
    letters = kind[3].split(",") if kind[3] else ["D"] * int(kind[2] or 0)
    if kind[1] == "SCATTER":
        table = numbers(content.rows, 3 * len(letters), more=True)
        values, errors = table[:, -3], np.abs(table[:, -2:]).mean(axis=1)
        if len(letters) == 2:
            return _along_x(table[:, 0] - table[:, 1], table[:, 0] + table[:, 2], values, errors)
        return _counted(values, errors)
    if block.version == 2 and letters:
        return _from_bin_rows(kind[1], len(letters), content)
    axes = [_axis(letter, content.lists.get(f"Edges(A{n})", "")) for n, letter in enumerate(letters, 1)]
    return _from_axes(kind[1], axes, content)


def _axis(letter: str, listed: str) -> _Axis:
    if letter == "D":
        edges = np.array([float(word) for word in listed.split(",") if word.strip()])
        return _Axis(edges[:-1], edges[1:], flows=2)
    bins = discrete_edges(listed)
    places = np.array(bins, float) if letter == "I" else np.arange(1.0, len(bins) + 1)
    return _Axis(places - 0.5, places + 0.5, 1, () if letter == "I" else tuple(map(str, bins)))


def _from_sums(kind: str, dimensions: int, sums: Floats, volumes: Floats) -> tuple[Floats, Floats]:
    """Columns: the sums of w and w^2, then those of w x and w x^2 for each coordinate."""
    sumw, sumw2 = sums[:, 0], sums[:, 1]
    if kind != "PROFILE":
        return sumw / volumes, np.sqrt(sumw2) / volumes
    mean, mean_square = sums[:, 2 + 2 * dimensions] / sumw, sums[:, 3 + 2 * dimensions] / sumw
    return mean, np.sqrt(np.abs(mean_square - mean**2) * sumw2 / (sumw**2 - sumw2))


def _sum_count(kind: str, dimensions: int) -> int:
    return 4 + 2 * dimensions if kind == "PROFILE" else 2


def _from_bin_rows(kind: str, dimensions: int, content: Content) -> Steps:
    """Version 2, in which each row opens with its bin's edges."""
    rows = [row for row in content.rows if row[0] not in _FLOW_ROWS]
    table = numbers(rows, 2 * dimensions + _sum_count(kind, dimensions), more=True)
    low, high = table[:, : 2 * dimensions : 2], table[:, 1 : 2 * dimensions : 2]
    values, errors = _from_sums(kind, dimensions, table[:, 2 * dimensions :], (high - low).prod(axis=1))
    if dimensions == 1:
        return _along_x(low[:, 0], high[:, 0], values, errors)
    order = np.lexsort(low.T)
    return _counted(values[order], errors[order])


def _from_axes(kind: str, axes: list[_Axis], content: Content) -> Steps:
    """Version 3, which has a row for each bin and flow."""
    volumes = np.ones(1)
    for axis in axes:
        widths = np.pad(axis.high - axis.low, (1, axis.flows - 1), constant_values=np.nan)
        volumes = np.outer(widths, volumes).ravel()
    if len(volumes) != len(content.rows):
        raise ValueError(f"its axes need {len(volumes)} rows, not {len(content.rows)}")
    if kind == "ESTIMATE":
        values, both = estimates(content)
        errors = both.mean(axis=1)
    else:
        sums = numbers(content.rows, _sum_count(kind, len(axes)), more=True)
        values, errors = _from_sums(kind, len(axes), sums, volumes)
    masked = np.isin(np.arange(len(values)), discrete_edges(content.lists.get("MaskedBins", "")))
    values, errors = (np.where(masked, np.nan, column)[~np.isnan(volumes)] for column in (values, errors))
    if len(axes) == 1:
        return _along_x(axes[0].low, axes[0].high, values, errors)._replace(labels=axes[0].labels)
    return _counted(values, errors)
