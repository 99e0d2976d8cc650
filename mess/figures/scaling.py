"""The paper's figures of CPU time and memory, with three engines."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator, NullLocator

from mess.checks.scaling.records import (
    ENGINES,
    GROUPS_FROM_JETS,
    MIB,
    Curve,
    Measurement,
    allocation_curve,
    memory_multiplicities,
    memory_runs,
    seconds_curve,
)
from mess.figures.style import ENGINE_COLOURS, ENGINE_NAMES, PROCESS_NAMES, add_note, plain
from mess.kernels.errors import InputError

_MARKERS = {"mess": "o", "vincia": "s", "pythia": "^"}
_PANEL_INCHES = 3.3, 2.7
_MOST_COLUMNS = 4


def _title(record: Measurement) -> str:
    return rf"{PROCESS_NAMES[record['process']]}, $\sqrt{{s}}$ = {record['sqrt_s'] / 1000:g} TeV"


def _setting(record: Measurement) -> str:
    settings, notes = record["settings"], record["sample_notes"]
    builtin = all(note.get("generator", "").lower().startswith("mess") for note in notes)
    source = "Built-in tree-level samples" if builtin else "The user's samples"
    if builtin and any("approximation" in note for note in notes):
        source += ", at leading colour from 3 jets on"
    return (
        f"{source}; merging scale {settings['merging_scale']:g} GeV, N = {settings['max_jets']}, "
        f"{settings['start_scale']} start scale. Machine: {record['machine']}. MESS {record['version']}."
    )


def _span(counts: Sequence[int]) -> str:
    return f"{min(counts)}" if min(counts) == max(counts) else f"{min(counts)} to {max(counts)}"


def _draw_against_jets(axes: Axes, curves: dict[str, Curve], unit: float, label: str) -> None:
    for engine, curve in curves.items():
        # A difference of two times can come out below zero, which a logarithmic axis cannot show.
        shown = {jets: mean for jets, mean in curve.items() if mean.value > 0}
        if shown:
            values, spreads = np.array(list(shown.values())).T / unit
            style: dict[str, Any] = {
                "color": ENGINE_COLOURS[engine],
                "marker": _MARKERS[engine],
                "markersize": 4.5,
            }
            axes.errorbar(
                list(shown), values, np.minimum(spreads, 0.9 * values), label=ENGINE_NAMES[engine], **style
            )
    axes.set(yscale="log", xlabel="number of jets", ylabel=label)
    axes.xaxis.set_major_locator(MultipleLocator(1))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(axis="y", color="0.9")
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, top * (top / bottom) ** 0.15)
    axes.legend(loc="upper left")


def time_figure(record: Measurement) -> Figure:
    figure = Figure(figsize=(10, 4.8))
    panes = {"history": "history construction", "event": "whole parton-level event"}
    for axes, (quantity, name) in zip(figure.subplots(1, 2), panes.items(), strict=True):
        curves = {engine: seconds_curve(record, quantity, engine) for engine in ENGINES}
        _draw_against_jets(axes, curves, 1, f"CPU time per {quantity} [s]")
        axes.set_title(f"{_title(record)}: {name}", fontsize="medium")
    counts = {
        engine: [p["events"] for p in record["points"] if (p["quantity"], p["engine"]) == ("event", engine)]
        for engine in ENGINES
    }
    sizes = ", ".join(
        f"{ENGINE_NAMES[engine]} {_span(events)}" for engine, events in counts.items() if events
    )
    add_note(
        figure,
        "One core, start-up excluded. Whole events include reading the same LHE file; complete histories "
        f"do not. Bars: standard deviation of {record['repeats']} repeats. Events a repeat: {sizes}.",
        _setting(record),
    )
    return figure


def _memory_note(records: Sequence[Measurement]) -> str:
    counts = {
        e: [r["events"] for record in records if record["engine"] == e for r in record["runs"]]
        for e in ENGINES
    }
    sizes = ", ".join(
        f"{ENGINE_NAMES[engine]} {_span(events)}" for engine, events in counts.items() if events
    )
    note = f"Valgrind Massif, start-up subtracted. Events a run, scaled to 1000: {sizes}."
    if max(memory_multiplicities(records)) >= GROUPS_FROM_JETS:
        note += (
            f" From {GROUPS_FROM_JETS} jets on, up to {records[0]['most_groups']} largest subprocess groups."
        )
    return note


def allocation_figure(records: Sequence[Measurement]) -> Figure:
    figure = Figure(figsize=(6, 5.2))
    axes = figure.subplots()
    curves = {engine: allocation_curve(records, engine) for engine in ENGINES}
    _draw_against_jets(axes, curves, MIB, "allocated and freed per 1000 events [MiB]")
    axes.set_title(_title(records[0]))
    spread = "Mean and standard deviation over runs and groups."
    add_note(figure, _memory_note(records), spread, _setting(records[0]))
    return figure


def _draw_profile(axes: Axes, records: Sequence[Measurement], jets: int, group: str) -> None:
    for engine in reversed(ENGINES):
        for run in [run for run in memory_runs(records, engine, jets) if run["group"] == group][:1]:
            time = np.array(run["time_bytes"][1:]) * 1000 / run["events"] / MIB
            heap = np.maximum(run["heap_bytes"][1:], 0) / MIB
            label = f"{ENGINE_NAMES[engine].split()[0]} ({run['events']})"
            axes.plot(time, heap, color=ENGINE_COLOURS[engine], linewidth=0.9, label=label)
            axes.plot(time[-1], heap[-1], _MARKERS[engine], color=ENGINE_COLOURS[engine], markersize=4.5)
    axes.set_title(
        f"{jets} jet{'s' * (jets != 1)}" + (f": {plain(group)}" if group else ""), fontsize="medium"
    )
    axes.set_xscale("log")
    axes.set_ylim(0, 1.5 * axes.get_ylim()[1])
    axes.legend(loc="upper left", fontsize="x-small")


def _profiles_figure(records: Sequence[Measurement], panels: Sequence[tuple[int, str]]) -> Figure:
    columns = min(math.ceil(math.sqrt(len(panels))), _MOST_COLUMNS)
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(_PANEL_INCHES[0] * max(columns, 2), _PANEL_INCHES[1] * rows + 1.2))
    for index, (jets, group) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        _draw_profile(axes, records, jets, group)
        if index + columns >= len(panels):
            axes.set_xlabel("allocated and freed per 1000 events [MiB]", fontsize="small")
        if index % columns == 0:
            axes.set_ylabel("heap above start-up [MiB]", fontsize="small")
    figure.suptitle(_title(records[0]))
    ending = "A marker ends each run; the legend gives its events."
    add_note(figure, _memory_note(records), ending, _setting(records[0]))
    return figure


def _groups(records: Sequence[Measurement], jets: int) -> list[str]:
    """The largest group comes first."""
    return list(
        dict.fromkeys(run["group"] for engine in ENGINES for run in memory_runs(records, engine, jets))
    )


def profiles_figure(records: Sequence[Measurement]) -> Figure:
    return _profiles_figure(records, [(n, _groups(records, n)[0]) for n in memory_multiplicities(records)])


def groups_figure(records: Sequence[Measurement], jets: int) -> Figure:
    if not (groups := _groups(records, jets)):
        raise InputError(f"the profiles hold no run with {jets} jets")
    return _profiles_figure(records, [(jets, group) for group in sorted(groups)])
