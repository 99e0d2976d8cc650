"""A panel of histograms above a pane of their ratios."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import mplhep
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

Array = NDArray[np.float64]

_MOST_DECADES = 9
_LEGEND_ROW = 0.068  # of the upper pane's height


@dataclass(frozen=True)
class Curve:
    label: str
    edges: Array
    heights: Array
    errors: Array
    style: dict[str, Any] = field(default_factory=dict)  # for mplhep.histplot: color, linestyle...
    ratio_errors: Array | None = None  # of its ratio to the first curve, if the two share their events


class Band(NamedTuple):
    label: str
    low: Array
    high: Array
    colour: str


class Panel(NamedTuple):
    figure: Figure
    main: Axes
    ratio: Axes


def new_panel() -> Panel:
    figure = Figure()
    main, ratio = figure.subplots(2, sharex=True, height_ratios=(2.6, 1), gridspec_kw={"hspace": 0})
    return Panel(figure, main, ratio)


def _divided(values: Array, reference: Array) -> Array:
    return np.divide(values, reference, out=np.full(len(values), np.nan), where=reference > 0)


def _draw(axes: Axes, curve: Curve, heights: Array, errors: Array) -> None:
    style = {"color": "black", **curve.style}
    mplhep.histplot(heights, curve.edges, edges=False, label=curve.label, ax=axes, **style)
    low, high = curve.edges[:-1], curve.edges[1:]
    centres = np.sqrt(low * high) if axes.get_xscale() == "log" else (low + high) / 2
    axes.vlines(centres, heights - errors, heights + errors, color=style["color"], linewidth=0.8)


def _fill(axes: Axes, edges: Array, low: Array, high: Array, **style: Any) -> None:
    axes.fill_between(np.repeat(edges, 2)[1:-1], np.repeat(low, 2), np.repeat(high, 2), lw=0, **style)


def _frame_main(axes: Axes, curves: Sequence[Curve], legend_rows: int) -> None:
    """A logarithmic axis that shows all of the first curve, and leaves the legend its room."""
    filled = curves[0].heights[curves[0].heights > 0]
    if not len(filled):
        axes.text(0.5, 0.3, "no entries", transform=axes.transAxes, ha="center")
        return
    top = np.log10(max(np.fmax.reduce(curve.heights, initial=0) for curve in curves))
    bottom = np.clip(np.log10(filled.min()) - 0.4, top - _MOST_DECADES, top - 2)
    room = min(0.06 + _LEGEND_ROW * legend_rows, 0.6)
    axes.set_yscale("log")
    axes.set_ylim(10**bottom, 10 ** (bottom + (top - bottom) / (1 - room)))


def draw_panel(
    curves: Sequence[Curve],
    x_label: str,
    y_label: str,
    ratio_label: str,
    ratio_range: tuple[float, float] = (0.5, 1.5),
    log_x: bool = False,
    band: Band | None = None,
    legend_columns: int = 2,
    log_y: bool = True,
) -> Panel:
    """Ratios are to the first curve, whose own error is the grey band. Each other curve has its own bars.

    The bars of a curve with `ratio_errors` hold both errors; if all have them, there is no grey band.
    """
    panel, reference = new_panel(), curves[0]
    edges = reference.edges
    panel.main.set_xscale("log" if log_x else "linear")
    for curve in curves:
        _draw(panel.main, curve, curve.heights, curve.errors)
    for curve in curves[1:]:
        own = np.abs(_divided(curve.errors, reference.heights))
        errors = own if curve.ratio_errors is None else curve.ratio_errors
        _draw(panel.ratio, curve, _divided(curve.heights, reference.heights), errors)
    if band:
        _fill(panel.main, edges, band.low, band.high, color=band.colour, alpha=0.25, label=band.label)
        low, high = (_divided(row, reference.heights) for row in (band.low, band.high))
        _fill(panel.ratio, edges, low, high, color=band.colour, alpha=0.25)
    if len(curves) == 1 or any(curve.ratio_errors is None for curve in curves[1:]):
        error = _divided(reference.errors, reference.heights)
        _fill(panel.ratio, edges, 1 - error, 1 + error, color="0.5", alpha=0.35)
    panel.ratio.axhline(1, color=reference.style.get("color", "black"), linewidth=0.9, zorder=0.9)

    if log_y:
        _frame_main(panel.main, curves, legend_rows=-(-(len(curves) + bool(band)) // legend_columns))
    else:
        panel.main.margins(y=0.25)
    panel.main.legend(loc="upper right", ncols=legend_columns)
    panel.main.set(ylabel=y_label, xlim=(edges[0], edges[-1]))
    panel.ratio.set(xlabel=x_label, ylim=ratio_range)
    panel.ratio.set_ylabel(ratio_label, loc="center", fontsize="small")
    panel.ratio.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10], prune="upper"))
    panel.figure.align_ylabels()
    return panel
