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
    return scales | {f"_log10_R_{n}": scale_axis(50, sqrt_s) for n in range(JETS + 1)}


def fill(events: Events, histograms: Histograms) -> None:
    scales = events.kt_scales()
    # An event has n jets between two of its scales; the last rate takes all that have more.
    above = np.where(events.boson().found, np.inf, np.nan)
    for n in range(JETS):
        histograms.fill(f"log10_d_{n}{n + 1}", scales[:, n])
        below = np.fmax(scales[:, n], -np.inf)
        histograms.fill_between(f"_log10_R_{n}", below, above)
        above = scales[:, n]
    histograms.fill_between(f"_log10_R_{JETS}", np.full_like(above, -np.inf), above)


def rates(histograms: dict[str, Histo1D], twin: str) -> dict[str, Scatter2D]:
    """Rivet's points, which carry no errors, here and in the folder `twin`."""
    made = {}
    for n in range(JETS + 1):
        rate = histograms[f"_log10_R_{n}"]
        made[f"log10_R_{n}"] = made[f"{twin}/log10_R_{n}"] = points(rate, rate.sumw, np.zeros_like(rate.sumw))
    return made
