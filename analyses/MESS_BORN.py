"""For any process: kT scales, jets, and the Born system. Jets hold no top and no decay product."""

import numpy as np

from mess.analysis.histograms import Axis, Histograms, linear, logarithmic
from mess.analysis.projections import Events

PROCESSES = "any"
ONLY_IF_NAMED = ["ee", "z", "w", "wm", "wp"]  # these have analyses of their own

SCALES, JETS = 9, 4


def book(sqrt_s: float) -> dict[str, Axis]:
    highest = max(sqrt_s / 2, 100)
    bins = round(20 * np.log10(2 * highest))
    scale = linear(bins, 0, bins / 20)
    return {
        **{f"log10_d_{n}{n + 1}": scale for n in range(SCALES)},
        **{f"jet_pT_{n + 1}": logarithmic(50, 20, highest) for n in range(JETS)},
        **{f"jet_y_{n + 1}": linear(40, -5, 5) for n in range(JETS)},
        "jet_multi_exclusive": linear(11, -0.5, 10.5),
        "jet_HT": logarithmic(50, 20, 2 * highest),
        "born_pT": logarithmic(75, 1, highest),
        "born_mass": logarithmic(100, 10, 2.1 * highest),
        "born_y": linear(40, -5, 5),
    }


def fill(events: Events, histograms: Histograms) -> None:
    scales, jets, born = events.hard_scales(), events.hard_jets(), events.born_system()
    for n in range(SCALES):
        histograms.fill(f"log10_d_{n}{n + 1}", scales[:, n])
    for n in range(JETS):
        histograms.fill(f"jet_pT_{n + 1}", jets.hardest[n].pt)
        histograms.fill(f"jet_y_{n + 1}", jets.hardest[n].rapidity)
    histograms.fill("jet_multi_exclusive", jets.multiplicity)
    histograms.fill("jet_HT", jets.pt_sum, where=jets.multiplicity > 0)
    histograms.fill("born_pT", born.pt)
    histograms.fill("born_mass", born.mass)
    histograms.fill("born_y", born.rapidity)
