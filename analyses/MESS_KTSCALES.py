"""The kT splitting scales (R = 0.6) up to the ninth jet, with the cuts and bins of MC_*KTSPLITTINGS."""

from mess.analysis.histograms import Axis, Histograms
from mess.analysis.kt_splittings import scale_axis
from mess.analysis.projections import Events

PROCESSES = ["z", "w"]

JETS = 9


def book(sqrt_s: float) -> dict[str, Axis]:
    return {f"log10_d_{n}{n + 1}": scale_axis(100, sqrt_s) for n in range(JETS)}


def fill(events: Events, histograms: Histograms) -> None:
    scales = events.kt_scales()
    for n in range(JETS):
        histograms.fill(f"log10_d_{n}{n + 1}", scales[:, n])
