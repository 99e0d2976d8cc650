"""The Z boson and its two dressed leptons, as in Rivet."""

import numpy as np

from mess.analysis.bosons import SHIFTED_Z_WINDOW
from mess.analysis.histograms import Axis, Histograms, linear, logarithmic
from mess.analysis.projections import Events

PROCESSES = ["z"]


def book(sqrt_s: float) -> dict[str, Axis]:
    return {
        "Z_mass": linear(50, 66, 116),
        "Z_pT": logarithmic(100, 1, sqrt_s / 2),
        "Z_pT_peak": linear(25, 0, 25),
        "Z_y": linear(40, -4, 4),
        "Z_phi": linear(25, 0, 2 * np.pi),
        "lepton_pT": logarithmic(100, 10, sqrt_s / 4),
        "lepton_eta": linear(40, -4, 4),
    }


def fill(events: Events, histograms: Histograms) -> None:
    z = events.boson(SHIFTED_Z_WINDOW)
    histograms.fill("Z_mass", z.momentum.mass)
    histograms.fill("Z_pT", z.momentum.pt)
    histograms.fill("Z_pT_peak", z.momentum.pt)
    histograms.fill("Z_y", z.momentum.rapidity)
    histograms.fill("Z_phi", z.momentum.phi)
    histograms.fill("lepton_pT", z.leptons.pt)
    histograms.fill("lepton_eta", z.leptons.eta)
