"""The W boson, its dressed charged lepton and the charge asymmetries, as in Rivet."""

import numpy as np

from mess.analysis.derived import asymmetry, ratio
from mess.analysis.histograms import Axis, Histograms, linear, logarithmic
from mess.analysis.momenta import delta_phi
from mess.analysis.objects import Histo1D, Scatter2D
from mess.analysis.projections import Events

PROCESSES = ["w"]

ASYMMETRY_MIN_ET = 30.0


def book(sqrt_s: float) -> dict[str, Axis]:
    return {
        "W_mass": linear(50, 55, 105),
        "W_mT": linear(40, 60, 100),
        "W_pT": logarithmic(100, 1, sqrt_s / 2),
        "W_pT_peak": linear(25, 0, 125),
        "W_y": linear(40, -4, 4),
        "W_phi": linear(25, 0, 2 * np.pi),
        "Wplus_pT": logarithmic(25, 10, sqrt_s / 2),
        "Wminus_pT": logarithmic(25, 10, sqrt_s / 2),
        "lepton_pT": logarithmic(100, 10, sqrt_s / 4),
        "lepton_eta": linear(40, -4, 4),
        "lepton_dsigplus_deta": linear(20, 0, 4, scaled=False),
        "lepton_dsigminus_deta": linear(20, 0, 4, scaled=False),
    }


def fill(events: Events, histograms: Histograms) -> None:
    w = events.boson()
    lepton, neutrino = w.leptons[:, 0], w.leptons[:, 1]
    histograms.fill("W_mass", w.momentum.mass)
    histograms.fill("W_mT", 2 * np.sqrt(lepton.pt * neutrino.pt) * np.sin(delta_phi(lepton, neutrino) / 2))
    histograms.fill("W_pT", w.momentum.pt)
    histograms.fill("W_pT_peak", w.momentum.pt)
    histograms.fill("W_y", w.momentum.rapidity)
    histograms.fill("W_phi", w.momentum.phi)
    histograms.fill("Wplus_pT", w.momentum.pt, where=w.charge > 0)
    histograms.fill("Wminus_pT", w.momentum.pt, where=w.charge < 0)
    histograms.fill("lepton_pT", lepton.pt)
    histograms.fill("lepton_eta", lepton.eta)
    hard, forward = lepton.et > ASYMMETRY_MIN_ET, w.charge * lepton.eta >= 0
    histograms.fill("lepton_dsigplus_deta", lepton.eta, where=hard & forward)
    histograms.fill("lepton_dsigminus_deta", lepton.eta, where=hard & ~forward)


def normalise(histograms: dict[str, Histo1D]) -> dict[str, Scatter2D]:
    return {
        "W_chargeasymm_eta": asymmetry(
            histograms["lepton_dsigplus_deta"], histograms["lepton_dsigminus_deta"]
        ),
        "W_chargeasymm_pT": ratio(histograms["Wplus_pT"], histograms["Wminus_pT"]),
    }
