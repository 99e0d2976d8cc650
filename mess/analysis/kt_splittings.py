"""The body of MC_ZKTSPLITTINGS and MC_WKTSPLITTINGS: kT splitting scales and jet rates."""

import numpy as np

from mess.analysis.derived import points
from mess.analysis.histograms import Axis, Histograms, linear
from mess.analysis.objects import Histo1D, Scatter2D
from mess.analysis.projections import Events

JETS = 4


def scale_axis(bins: int, sqrt_s: float) -> Axis:
    return linear(bins, 0.2, np.log10(sqrt_s / 2))


def book(sqrt_s: float) -> dict[str, Axis]:
    scales = {f"log10_d_{n}{n + 1}": scale_axis(100, sqrt_s) for n in range(JETS)}
    rates = {f"{mark}log10_R_{n}": scale_axis(50, sqrt_s) for mark in ("", "_") for n in range(JETS + 1)}
    return scales | rates


def fill(events: Events, histograms: Histograms) -> None:
    """An event has n jets between two of its scales; the last rate takes all that have more.

    Below its last scale, an event of fewer than four partons has that many jets in `_log10_R_n`.
    Rivet's `log10_R_n` count it in the last rate there.
    """
    scales = events.kt_scales()
    above = last = np.where(events.boson().found, np.inf, np.nan)
    for n in range(JETS):
        histograms.fill(f"log10_d_{n}{n + 1}", scales[:, n])
        histograms.fill_between(f"log10_R_{n}", scales[:, n], above)
        histograms.fill_between(f"_log10_R_{n}", np.fmax(scales[:, n], -np.inf), above)
        above, last = scales[:, n], np.fmin(scales[:, n], last)
    histograms.fill_between(f"log10_R_{JETS}", np.full_like(last, -np.inf), last)
    histograms.fill_between(f"_log10_R_{JETS}", np.full_like(last, -np.inf), above)


def rates(histograms: dict[str, Histo1D], twin: str) -> dict[str, Scatter2D]:
    """The cross section with n jets, in pb, as points in the folder `twin`."""
    made = {}
    for n in range(JETS + 1):
        rate = histograms[f"_log10_R_{n}"]
        made[f"{twin}/log10_R_{n}"] = points(rate, rate.sumw, np.sqrt(rate.sumw2))
        if f"log10_R_{n}" not in histograms:  # Files of MESS 0.1 hold the points under this name too.
            made[f"log10_R_{n}"] = made[f"{twin}/log10_R_{n}"]
    return made
