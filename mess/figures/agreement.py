"""The checks' figures: a row of panes a process, a pane an observable."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from mess.analysis.observables import observables
from mess.checks.comparison import Comparison
from mess.checks.spectra import CROSS_SECTION
from mess.events.process import Process
from mess.figures.style import PROCESS_NAMES, add_note


class _Look(NamedTuple):
    title: str
    y_label: str
    y_range: tuple[float, float] | None


_LOOKS = {
    "closure, gluons": _Look("Closure with gluon emissions alone", "merged / shower", (0.92, 1.08)),
    "closure, all branchings": _Look("Closure with all branchings", "merged / shower", (0.92, 1.08)),
    "limits": _Look("Soft and collinear limits", "|antenna / amplitude - 1|", (1e-9, 3)),
    "closure, other Born processes": _Look("Closure for other processes", "merged / shower", (0.92, 1.08)),
    "closure, unitarised": _Look("Closure of the unitarised scheme", "merged / shower", (0.92, 1.08)),
    "variations": _Look("$k_R$ variations as weights", "weighted / separate run", (0.8, 1.2)),
    "massive limits": _Look("Limits of the massive antennae", "|antenna / reference - 1|", (1e-9, 3)),
    "amplitudes": _Look("Antenna products over amplitudes", "share of the cross section", None),
    "DGLAP": _Look("Changes of an incoming flavour", "shower / DGLAP", (0.9, 1.1)),
    "Vincia, spectra": _Look("With --match-vincia, against Vincia", "MESS / Vincia", (0.75, 1.25)),
    "Vincia, mean weights": _Look("Mean weights with --match-vincia", "MESS / Vincia", (0.7, 1.3)),
    "departures": _Look("What each of Vincia's departures does", "departure / default", (0.8, 1.2)),
}
_X_LABELS = {
    "approach": "vanishing invariant / $S$",
    "log10 ratio": r"$\log_{10}$(antenna product / amplitude)",
    "pT": r"$p_\perp$ [GeV]",
    "jets": "jets",
    CROSS_SECTION: "cross section",
}


def _label_x(axes: Axes, comparison: Comparison) -> None:
    name = comparison.observable
    if name in _X_LABELS:
        axes.set(xlabel=_X_LABELS[name], xscale="log" if name == "approach" else "linear")
        if name == CROSS_SECTION:
            axes.set_xticks([])
        if name == "jets":
            axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        return
    known = observables(Process(comparison.process))[name]
    axes.set_xlabel(f"${known.symbol}$" + (f" [{known.unit}]" if known.unit else ""))
    axes.set_xscale("log" if known.log_x else "linear")
    axes.xaxis.set_minor_formatter(NullFormatter())


def _draw(axes: Axes, comparison: Comparison, place: float, style: dict[str, Any]) -> None:
    """`place`, from -0.5 to 0.5, shifts the points of one variant aside from the others'."""
    x, y = np.array(comparison.x), np.array(comparison.ratio)
    if comparison.check.endswith("limits"):
        axes.loglog(x, np.abs(y - 1), linewidth=1, **style)
    elif comparison.check == "amplitudes":
        axes.step(x, y, where="mid", **style)
    else:
        if axes.get_xscale() == "log":
            x = x * 1.4**place
        else:
            x = x + place * (0.5 * np.diff(np.sort(x)).min() if len(x) > 1 else 1.0)
        line = style.get("linestyle", "-") if comparison.check == "departures" else ""
        style = style | {"linestyle": line, "marker": "^" if "linestyle" in style else "o"}
        axes.errorbar(x, y, comparison.error, markersize=2.5, linewidth=0.8, capsize=0, **style)


def _styles(variants: list[str]) -> dict[str, dict[str, Any]]:
    palette = matplotlib.colormaps["tab10" if len(variants) <= 11 else "tab20"]
    return {
        variant: {"color": "black" if variant == "all" else palette(index % palette.N), "label": variant}
        | ({"linestyle": "--"} if index >= 20 else {})
        for index, variant in enumerate(variants)
    }


def _draw_dead_cone(comparisons: Sequence[Comparison], notes: Sequence[str]) -> Figure:
    figure = Figure(figsize=(6.4, 6.4))
    rates, ratios = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    for comparison, style in zip(
        comparisons, _styles([c.variant for c in comparisons]).values(), strict=True
    ):
        x, exact, colour = comparison.x, np.array(comparison.reference), style["color"]
        rates.plot(x, exact, color=colour, linewidth=1)
        rates.errorbar(x, exact * comparison.ratio, exact * comparison.error, fmt="o", markersize=3, **style)
        ratios.errorbar(x, comparison.ratio, comparison.error, fmt="o", markersize=3, color=colour)
    rates.set(title="The dead cone", ylabel=r"gluons per $\ln\theta$", xscale="log", ylim=(0, None))
    rates.legend(loc="lower right")
    ratios.axhline(1, color="0.3", linewidth=0.8)
    ratios.set(xlabel=r"angle $\theta$ from the quark", ylabel="shower / exact", ylim=(0.85, 1.15))
    add_note(figure, *notes)
    return figure


def draw_check(comparisons: Sequence[Comparison], notes: Sequence[str]) -> Figure:
    """One figure for the comparisons of one check."""
    if comparisons[0].check == "dead cone":
        return _draw_dead_cone(comparisons, notes)
    look = _LOOKS[comparisons[0].check]
    rows: dict[str, dict[str, list[Comparison]]] = {}
    for comparison in comparisons:
        rows.setdefault(comparison.process, {}).setdefault(comparison.observable, []).append(comparison)
    styles = _styles(list(dict.fromkeys(comparison.variant for comparison in comparisons)))
    columns = max(map(len, rows.values()))
    shape, pane = ((len(rows), columns), (2.9, 2.9)) if columns > 1 else ((1, len(rows)), (4.6, 5.2))
    legend_columns = 1 + len(styles) // 19
    figure = Figure(figsize=(pane[0] * shape[1] + 2.2 * legend_columns, pane[1] * shape[0] + 1.2))
    grid = figure.subplots(*shape, squeeze=False, sharey=True).reshape(len(rows), columns)
    handles: dict[str, Artist] = {}
    for panes, (process, by_observable) in zip(grid, rows.items(), strict=True):
        for axes, group in zip(panes, by_observable.values(), strict=False):
            _label_x(axes, group[0])
            for index, comparison in enumerate(group):
                _draw(axes, comparison, (index + 0.5) / len(group) - 0.5, styles[comparison.variant])
            if group[0].check.endswith("limits"):
                axes.invert_xaxis()
            elif look.y_range:
                axes.axhline(1, color="0.3", linewidth=0.8)
                axes.axhspan(
                    1 - (group[0].tolerance or 0), 1 + (group[0].tolerance or 0), color="0.88", zorder=0
                )
            axes.set_ylim(look.y_range)
            artists, labels = axes.get_legend_handles_labels()
            handles.update(zip(labels, artists, strict=True))
        for unused in panes[len(by_observable) :]:
            unused.set_visible(False)
        panes[0].set_title(PROCESS_NAMES[process], loc="left", fontsize="medium")
    for axes in grid[:, 0] if columns > 1 else grid[0]:
        axes.set_ylabel(look.y_label, loc="center")
    figure.legend(
        handles.values(), handles.keys(), loc="outside right center", ncols=legend_columns, fontsize=9
    )
    figure.suptitle(look.title)
    add_note(figure, *notes)
    return figure
