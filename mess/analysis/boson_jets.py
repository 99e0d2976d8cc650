"""The body of MC_ZJETS and MC_WJETS: anti-kT jets with R = 0.4 and pT from 20 GeV, beside a boson."""

from itertools import combinations

import numpy as np

from mess.analysis.bosons import SHIFTED_Z_WINDOW
from mess.analysis.derived import ratio
from mess.analysis.histograms import Axis, Histograms, linear, logarithmic
from mess.analysis.momenta import delta_phi, delta_r
from mess.analysis.objects import Histo1D, Scatter2D
from mess.analysis.projections import Events

JETS = (1, 2, 3, 4)
PAIRS = tuple(combinations(JETS[:3], 2))
MAX_INCLUSIVE = 5


def book(sqrt_s: float, boson: str) -> dict[str, Axis]:
    axes = {f"{boson}_jet1_deta": linear(50, -5, 5), f"{boson}_jet1_dR": linear(25, 0.5, 7)}
    for i in JETS:
        axes[f"jet_pT_{i}"] = logarithmic(100 // i, 10, sqrt_s / 2 / (i + 1))
        axes[f"jet_mass_{i}"] = logarithmic(100 // i, 1, 100)
        for name in ("eta", "y"):
            axes[f"jet_{name}_{i}"] = linear(50 if i < 3 else 25, -5, 5)
            for side in ("plus", "minus"):
                axes[f"_jet_{name}_{i}_{side}"] = linear(25 if i < 3 else 15, 0, 5, scaled=False)
    for i, j in PAIRS:
        axes[f"jets_deta_{i}{j}"] = linear(25, -5, 5)
        axes[f"jets_dphi_{i}{j}"] = linear(25, 0, np.pi)
        axes[f"jets_dR_{i}{j}"] = linear(25, 0, 5)
    return axes | {
        "jet_multi_exclusive": linear(7, -0.5, 6.5),
        "jet_multi_inclusive": linear(7, -0.5, 6.5),
        "jet_HT": logarithmic(50, 20, sqrt_s / 2),
        "jets_mjj": linear(40, 0, sqrt_s / 2),
    }


def fill(events: Events, histograms: Histograms, boson: str) -> None:
    jets, momentum = events.jets(z_window=SHIFTED_Z_WINDOW), events.boson(SHIFTED_Z_WINDOW).momentum
    jet = dict(zip(JETS, jets.hardest, strict=True))
    histograms.fill(f"{boson}_jet1_deta", momentum.eta - jet[1].eta)
    histograms.fill(f"{boson}_jet1_dR", delta_r(momentum, jet[1]))
    for i in JETS:
        histograms.fill(f"jet_pT_{i}", jet[i].pt)
        histograms.fill(f"jet_mass_{i}", jet[i].mass)
        for name, value in (("eta", jet[i].eta), ("y", jet[i].rapidity)):
            histograms.fill(f"jet_{name}_{i}", value)
            histograms.fill(f"_jet_{name}_{i}_plus", value, where=value > 0)
            histograms.fill(f"_jet_{name}_{i}_minus", -value, where=value <= 0)
    for i, j in PAIRS:
        histograms.fill(f"jets_deta_{i}{j}", jet[i].eta - jet[j].eta)
        histograms.fill(f"jets_dphi_{i}{j}", delta_phi(jet[i], jet[j]))
        histograms.fill(f"jets_dR_{i}{j}", delta_r(jet[i], jet[j]))
    histograms.fill("jet_multi_exclusive", jets.multiplicity)
    for n in range(MAX_INCLUSIVE + 1):
        histograms.fill(
            "jet_multi_inclusive", np.full_like(jets.multiplicity, n), where=jets.multiplicity >= n
        )
    histograms.fill("jet_HT", jets.pt_sum)
    histograms.fill("jets_mjj", (jet[1] + jet[2]).mass)


def ratios(histograms: dict[str, Histo1D]) -> dict[str, Scatter2D]:
    made = {"jet_multi_ratio": _successive_ratios(histograms["jet_multi_inclusive"])}
    for i in JETS:
        for name in ("eta", "y"):
            sides = histograms[f"_jet_{name}_{i}_plus"], histograms[f"_jet_{name}_{i}_minus"]
            made[f"jet_{name}_pmratio_{i}"] = ratio(*sides)
    return made


def _successive_ratios(inclusive: Histo1D) -> Scatter2D:
    """Rivet adds the two relative errors plainly, so that of an empty bin is undefined."""
    y = np.where(inclusive.sumw[:-1] > 0, inclusive.sumw[1:] / inclusive.sumw[:-1], np.nan)
    relative = np.sqrt(inclusive.sumw2) / inclusive.sumw
    error = np.where(np.isnan(y), 0.0, np.abs(y * (relative[1:] + relative[:-1])))
    return Scatter2D(inclusive.centres[1:], np.full((len(y), 2), 0.5), y, np.column_stack([error, error]))
