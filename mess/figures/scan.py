"""The cross section and the jet rates as continuous functions of the merging scale, in both schemes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from mess.analysis.objects import Objects, Scatter2D
from mess.figures.panel import Array, Panel
from mess.figures.predictions import Prediction
from mess.figures.spectra import Spectra
from mess.figures.style import add_note, plain
from mess.kernels.errors import InputError

_SCHEMES = {"ckkwl": ("CKKW-L", "-"), "unitarised": ("unitarised", "--")}


@dataclass(frozen=True)
class Scan:
    """Of a merging with --vary-merging-scale, whose summary holds the curves."""

    merged: Prediction
    title: str | None = None

    @property
    def _scan(self) -> Mapping[str, Any]:
        if "scan" not in self.merged.summary:
            raise InputError(f"{self.merged.path}: holds one merging scale: merge with --vary-merging-scale")
        return self.merged.summary["scan"]

    def _curve(self, entry: dict[str, Any]) -> tuple[Array, Array, Array]:
        scales = self._scan["merging_scales"]
        return (
            np.array(scales),
            np.array(entry["cross_section_pb"]),
            np.array(entry["cross_section_error_pb"]),
        )

    def _draw(self, axes: Axes, entry: dict[str, Any], colour: str, dashes: str, label: str | None) -> None:
        scales, values, errors = self._curve(entry)
        axes.plot(scales, values, color=colour, linestyle=dashes, label=label)
        axes.fill_between(scales, values - errors, values + errors, color=colour, alpha=0.2, linewidth=0)

    def draw(self) -> Panel:
        scan, figure = self._scan, Figure()
        total, rates = figure.subplots(2, sharex=True, height_ratios=(1, 1.4), gridspec_kw={"hspace": 0})
        words = Spectra("jets", [self.merged])
        for scheme, (name, dashes) in _SCHEMES.items():
            self._draw(total, scan[scheme], "black", dashes, name)
            for jets, entry in scan[scheme]["by_jets"].items():
                self._draw(
                    rates, entry, f"C{jets}", dashes, words.jet_label(int(jets)) if dashes == "-" else None
                )
        total.set(ylabel=r"$\sigma$ [pb]", ymargin=0.35)
        total.legend(loc="upper right", ncols=2)
        total.set_title(words.process_and_energy, loc="left")
        total.set_title(f"$N$ = {self.merged.settings['max_jets']}", loc="right", fontsize="small")
        rates.set(xscale="log", yscale="log", xlabel=r"$t_\mathrm{MS}$ [GeV]", ylabel=r"$\sigma_n$ [pb]")
        rates.set(xmargin=0, ymargin=0.25)
        rates.legend(loc="lower left", ncols=min(len(scan["ckkwl"]["by_jets"]), 4))
        rates.xaxis.set(major_locator=LogLocator(subs=(1, 1.5, 2, 3, 5, 7)), minor_formatter=NullFormatter())
        rates.xaxis.set_major_formatter("{x:g}")
        figure.align_ylabels()
        if self.title:
            figure.suptitle(plain(self.title), wrap=True)
        add_note(figure, *words.provenance(), "Bands are statistical errors, which the scales share.")
        return Panel(figure, total, rates)

    def numbers(self) -> Objects:
        """The curves as drawn."""
        objects: Objects = {}
        for scheme in _SCHEMES:
            parts = {f"{jets}j": entry for jets, entry in self._scan[scheme]["by_jets"].items()}
            for name, entry in {"total": self._scan[scheme], **parts}.items():
                scales, values, errors = self._curve(entry)
                both = np.column_stack([errors, errors])
                objects[f"/SCAN/{scheme}_{name}"] = Scatter2D(scales, 0 * both, values, both)
        return objects
