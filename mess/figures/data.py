"""A measured histogram with the programs' predictions over it."""

from collections.abc import Iterator, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mess.analysis.yoda_steps import Steps
from mess.checks.data import Prediction, goodness, is_filled, measured
from mess.checks.measurements import Measurement, Observable
from mess.figures.panel import Band, Curve, draw_panel
from mess.figures.style import ENGINE_COLOURS, add_note
from mess.run.summary import Summary

PROGRAMS: dict[str, tuple[str, dict[str, object]]] = {
    "mess": ("MESS", {"color": ENGINE_COLOURS["mess"], "zorder": 3}),
    "shower": ("MESS unmerged", {"color": "C1", "linestyle": "--"}),
    "vincia": ("Vincia", {"color": ENGINE_COLOURS["vincia"]}),
}


def _curve(label: str, steps: Steps, data: Steps, style: Mapping[str, object]) -> Curve:
    values = np.where(is_filled(data) & (steps.values != 0), steps.values, np.nan)
    return Curve(label, data.edges, values, steps.errors, dict(style))


def _draw_points(axes: Axes, data: Curve, log_x: bool) -> None:
    low, high = data.edges[:-1], data.edges[1:]
    centres = np.sqrt(low * high) if log_x else (low + high) / 2
    axes.plot(centres, data.heights, "o", color="black", markersize=3, zorder=4, label="Data")


def _sentences(
    observable: Observable, predictions: Mapping[str, Prediction], summaries: Mapping[str, Summary]
) -> Iterator[str]:
    yield f"Rivet's {observable.path[1:]}."
    for program, summary in summaries.items():
        jets, scale = (summary["settings"][key] for key in ("max_jets", "merging_scale"))
        merged = f"{jets} jets merged at {scale:g} GeV, " if jets else ""
        events = summary["counts"]["hadronised"]
        factor = f", K = {predictions[program].k_factor:.2f}" * observable.absolute
        tune = summary["hadrons"]["tune"][0].rpartition("/")[2]
        yield f"{PROGRAMS[program][0]}: {merged}{events:,} events, tune {tune}{factor}."
    if observable.absolute:
        yield "Each K normalises the measurement's inclusive rate to the data."
    else:
        yield "No factor is applied."
    if "mess" in summaries and (varied := summaries["mess"].get("variations")):
        above = summaries["mess"]["settings"].get("vary_above")
        yield f"Red band: {', '.join(varied)}" + (f", above a pT of {above:g} GeV." if above else ".")


def data_figure(
    measurement: Measurement,
    name: str,
    predictions: Mapping[str, Prediction],
    summaries: Mapping[str, Summary],
    theory_error: float,
    fitted: bool,
) -> Figure:
    observable = measurement.observables[name]
    data = measured(observable)
    curves = [_curve("_data", data, data, {"linewidth": 0})]
    for program, prediction in predictions.items():
        label, style = PROGRAMS[program]
        chi2 = goodness(steps := prediction.steps(name), data, theory_error).chi2_per_bin
        curves.append(_curve(rf"{label}, $\chi^2$/bin {chi2:.1f}", steps, data, style))
    envelope = predictions["mess"].band(name) if "mess" in predictions else None
    band = envelope and Band("_band", *envelope, ENGINE_COLOURS["mess"])
    panel = draw_panel(
        curves,
        observable.x_label,
        observable.y_label,
        "over data",
        log_x=observable.log_x,
        band=band,
        log_y=observable.log_y,
    )
    _draw_points(panel.main, curves[0], observable.log_x)
    if not observable.log_y:
        panel.main.set_ylim(0, 1.7 * np.nanmax(curves[0].heights))
    else:
        low, high = panel.main.get_ylim()
        panel.main.set_ylim(low, max(high, np.nanmax(curves[0].heights) * (high / low) ** 0.3))
    panel.main.legend(loc="upper right")
    panel.main.set_title(measurement.title)
    add_note(
        panel.figure,
        *_sentences(observable, predictions, summaries),
        f"Grey band: the data's error. Bars: statistics. chi^2 adds a theory error of {theory_error:.0%}.",
        "MESS's tune was fitted to this." if fitted else "",
    )
    return panel.figure
