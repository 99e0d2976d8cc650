"""Durham jet resolutions and event shapes in e+e-, of all final particles."""

from mess.analysis.histograms import Axis, Histograms, linear
from mess.analysis.projections import Events

PROCESSES = ["ee"]

JETS = (2, 3, 4)


def book(sqrt_s: float) -> dict[str, Axis]:
    resolutions = {f"log10_y_{n}{n + 1}": linear(60, -6, 0) for n in JETS}
    return resolutions | {"C": linear(50, 0, 1), "D": linear(50, 0, 1), "one_minus_T": linear(50, 0, 0.5)}


def fill(events: Events, histograms: Histograms) -> None:
    resolutions, shapes = events.durham_scales(), events.shapes()
    for n in JETS:
        histograms.fill(f"log10_y_{n}{n + 1}", resolutions[:, n])
    histograms.fill("C", shapes.c)
    histograms.fill("D", shapes.d)
    histograms.fill("one_minus_T", 1 - shapes.thrust)
