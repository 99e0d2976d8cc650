"""The study's panels: contributions of the multiplicities, merging scales, and the comparison of programs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mess.analysis.family import born_jets
from mess.analysis.objects import Histo1D, Objects
from mess.analysis.observables import Observable, observable
from mess.analysis.yoda_steps import Steps
from mess.events.process import Process
from mess.figures.panel import Array, Band, Curve, Panel, draw_panel
from mess.figures.predictions import Prediction, as_scatter, shown_edges
from mess.figures.style import ENGINE_COLOURS, ENGINE_NAMES, PROCESS_NAMES, add_note, plain

_MERGING_SCALE = r"$t_\mathrm{MS}$"
_SCALE_COLOURS = (0, 2, 1, 4, 3, 5, 6, 7, 8, 9)
_DEFINITIONS = {"kt": "kT", "pt": "the evolution pT", "cuts": "cuts"}


def _jets(count: int, kind: str) -> str:
    return f"{count} {kind}jet{'' if count == 1 else 's'}"


@dataclass(frozen=True)
class Spectra:
    """Everything on one panel. Ratios are to the first of `merged`."""

    observable_name: str
    merged: Sequence[Prediction]
    parts: Sequence[Prediction] = ()
    shower: Prediction | None = None
    band: Sequence[Prediction] = ()
    peers: Sequence[Prediction] = ()
    title: str | None = None

    @property
    def central(self) -> Prediction:
        return self.merged[0]

    @property
    def process(self) -> Process:
        return Process(self.central.summary["process"])

    @cached_property
    def observable(self) -> Observable:
        return observable(self.observable_name, self.process)

    @property
    def _is_histogram(self) -> bool:
        return isinstance(self.central.objects.get(self.observable.path), Histo1D)

    @cached_property
    def _steps(self) -> Steps:
        return self.central.steps(self.observable.path)

    @cached_property
    def edges(self) -> Array:
        if not self._is_histogram:
            return self._steps.edges
        return shown_edges(self.central.histogram(self.observable.path), self.observable)

    def _curve(self, prediction: Prediction, label: str, **style: Any) -> Curve:
        path, edges = self.observable.path, self.edges
        curve = prediction.curve(path, edges, label, **style)
        return replace(curve, ratio_errors=prediction.ratio_errors(self.central, path, edges))

    def _merged_curves(self) -> list[Curve]:
        if len(self.merged) == 1:
            label = "MESS" if self.peers or self.band else "merged"
            return [self._curve(self.central, label, color="black", linewidth=2.0)]
        curves = []
        for place, prediction in enumerate([self.central, *sorted(self.merged[1:], key=_merging_scale)]):
            colour = f"C{_SCALE_COLOURS[(place - 1) % len(_SCALE_COLOURS)]}" if place else "black"
            label = f"{_MERGING_SCALE} = {_merging_scale(prediction):g} GeV"
            if prediction.weight and not prediction.weight.startswith("merging_scale="):
                label = plain(prediction.weight)
            curves.append(self._curve(prediction, label, color=colour))
        return curves

    def jet_label(self, extra: int) -> str:
        if self.process.leptonic and self.process.born.partons:
            return f"{extra + self.process.born.partons} partons"
        return _jets(extra, "extra " * bool(born_jets(self.process)))

    def _part_curve(self, part: Prediction) -> Curve:
        extra = int(next(iter(part.summary["by_jets"]), 0))
        return self._curve(part, self.jet_label(extra), color=f"C{extra}", linewidth=1.1)

    @cached_property
    def curves(self) -> list[Curve]:
        curves = self._merged_curves()
        if self.shower:
            curves.append(self._curve(self.shower, "shower alone", color="0.35", linestyle="--"))
        for peer in self.peers:
            engine = peer.summary["engine"]
            curves.append(self._curve(peer, ENGINE_NAMES[engine], color=ENGINE_COLOURS[engine]))
        return curves + [self._part_curve(part) for part in self.parts]

    @cached_property
    def band_curves(self) -> list[Curve]:
        return [
            self._curve(run, f"k_R x {_factor(run)}" if _factor(run) else run.weight) for run in self.band
        ]

    def _envelope(self) -> Band | None:
        if not self.band:
            return None
        heights = [curve.heights for curve in (self.curves[0], *self.band_curves)]
        factors = list(map(_factor, self.band))
        label = rf"MESS, $k_\mathrm{{R}} \times$ {', '.join(factors)}"
        if not all(factors):
            label = f"envelope of {len(factors)} weights"
        colour = ENGINE_COLOURS["mess"] if len(self.merged) == 1 else "0.4"  # The scales have the colours.
        return Band(label, np.min(heights, axis=0), np.max(heights, axis=0), colour)

    def _axis_labels(self) -> tuple[str, str]:
        symbol, unit = self.observable.symbol, self.observable.unit
        if not symbol:
            x_label = ("bin of " if self._steps.unrolled else "") + plain(self.observable.path)
            return x_label, r"$\mathrm{d}\sigma/\mathrm{d}x$" if self._is_histogram else "value"
        x_unit, y_unit = (f" [{unit}]", f"pb/{unit}") if unit else ("", "pb")
        return f"${symbol}${x_unit}", rf"$\mathrm{{d}}\sigma/\mathrm{{d}}\,{symbol}$ [{y_unit}]"

    @property
    def process_and_energy(self) -> str:
        sqrt_s = self.central.summary["sqrt_s"]
        energy = f"{sqrt_s / 1000:.4g} TeV" if sqrt_s >= 1000 else f"{sqrt_s:.4g} GeV"
        return f"{PROCESS_NAMES[self.process]}, {energy}"

    def _merging(self) -> str:
        settings = self.central.settings
        merging = f"$N$ = {settings['max_jets']}"
        if len(self.merged) == 1:
            merging += f", {_MERGING_SCALE} = {_merging_scale(self.central):g} GeV"
        return ("unitarised, " if settings.get("scheme") == "unitarised" else "") + merging

    def provenance(self) -> list[str]:
        """Sentences on the data."""
        summary, settings = self.central.summary, self.central.settings
        notes = [sample["notes"] for sample in summary["samples"]]
        own = all(note.get("generator", "").lower().startswith("mess") for note in notes)
        names = dict.fromkeys(sample["path"].rpartition("/")[2] for sample in summary["samples"])
        files = ", ".join(names) if len(names) <= 3 else f"{len(names)} files"
        level = "hadron" if "hadrons" in summary else "parton"
        sentences = [
            f"MESS {summary['version']}, {level} level. {summary['events_read']:,} tree-level events from",
            "the built-in generator." if own else f"{files}.",
            *dict.fromkeys(
                f"{note['approximation'].rstrip('.')}." for note in notes if "approximation" in note
            ),
            f"Up to N extra jets merged in {_DEFINITIONS[settings['scale_definition']]}.",
        ]
        if settings.get("b_mass"):
            sentences.append(f"The b quark's mass is {settings['b_mass']:g} GeV.")
        if not self.process.leptonic:
            capped = born_jets(self.process) or "a" in self.process.reaction.singlets
            at_mu_f = capped or settings["start_scale"] == "factorisation"
            start = "factorisation scale" if at_mu_f else "kinematic limit"
            sentences.append(f"Shower from the {start}, {settings['pdf']}.")
        for peer in self.peers:
            sentences.append(
                f"{ENGINE_NAMES[peer.summary['engine']]}: {peer.summary['events_read']:,} of them."
            )
        return sentences

    def _note(self) -> list[str]:
        sentences, settings = [*self.provenance(), "Errors are statistical."], self.central.settings
        by_rivet = f"/RAW{self.observable.path}" in self.central.objects
        if by_rivet and (self.central.correlated or settings["repeat"] > 1):
            sentences.append(
                "Rivet takes repeated showers and populations as independent, so they are too small."
            )
        if varied := [each.effective_events for each in self.band if each.weight]:
            sentences.append(
                f"The band's weights are worth {min(varied):,.0f} events or more, "
                f"the nominal ones {self.central.effective_events:,.0f}."
            )
        if above := max((each.settings.get("vary_above", 0) for each in self.band), default=0):
            sentences.append(f"The band varies the coupling above a pT of {above:g} GeV.")
        if any(curve.ratio_errors is not None for curve in self.curves):
            sentences.append(
                "Variations share their events: in the ratio, their bars are those of the difference."
            )
        return sentences

    def _mark_merging_scale(self, panel: Panel) -> None:
        scale = _merging_scale(self.central)
        if not self.observable.in_gev:
            scale = (scale / self.central.summary["sqrt_s"]) ** 2
        panel.ratio.axvline(math.log10(scale), color="0.5", linestyle=":", linewidth=1, zorder=0)

    def _log_x(self) -> bool:
        """A user's histogram gets a logarithmic axis if its bins are equal on one."""
        edges = self.edges
        if self.observable.symbol or len(edges) < 3 or edges[0] <= 0:
            return self.observable.log_x
        return bool(np.allclose(edges[1:] / edges[:-1], edges[1] / edges[0], rtol=1e-3))

    def draw(self) -> Panel:
        if self.parts:
            ratio_label, ratio_range = "ratio to merged", (0.0, 1.5)
        elif self.peers or (self.band and len(self.merged) == 1):
            ratio_label, ratio_range = "ratio to MESS", (0.0, 3.0)
        else:
            ratio_label, ratio_range = f"ratio to {_merging_scale(self.central):g} GeV", (0.6, 1.4)
        panel = draw_panel(
            self.curves,
            *self._axis_labels(),
            ratio_label,
            ratio_range,
            log_x=self._log_x(),
            band=self._envelope(),
            legend_columns=3 if len(self.curves) > 8 else 2,
            log_y=self._is_histogram,
        )
        if len(self._steps.labels) == len(self.edges) - 1:
            panel.ratio.set_xticks(
                (self.edges[1:] + self.edges[:-1]) / 2, list(map(plain, self._steps.labels))
            )
        panel.main.set_title(self.process_and_energy, loc="left")
        panel.main.set_title(self._merging(), loc="right", fontsize="small")
        if self.title:
            panel.figure.suptitle(plain(self.title), wrap=True)
        if self.observable.resolution and self.central.settings["scale_definition"] == "kt":
            self._mark_merging_scale(panel)
        add_note(panel.figure, *self._note())
        return panel

    def numbers(self) -> Objects:
        """The curves as drawn, in the legend's order."""
        return {
            f"{self.observable.path}/curve_{place}": as_scatter(curve)
            for place, curve in enumerate([*self.curves, *self.band_curves])
        }


def _factor(prediction: Prediction) -> str:
    """Its factor on k_R; empty for a weight that varies something else."""
    is_other = prediction.weight and not prediction.weight.startswith("renormalisation=")
    return "" if is_other else f"{prediction.settings['renormalisation_factor']:g}"


def _merging_scale(prediction: Prediction) -> float:
    return prediction.settings["merging_scale"]
