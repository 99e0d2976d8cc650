"""The first four kT splitting scales (R = 0.6) and the jet rates in Z events, as in Rivet."""

from mess.analysis import kt_splittings
from mess.analysis.histograms import Axis, Histograms
from mess.analysis.objects import Histo1D, Scatter2D
from mess.analysis.projections import Events

PROCESSES = ["z"]


def book(sqrt_s: float) -> dict[str, Axis]:
    return kt_splittings.book(sqrt_s)


def fill(events: Events, histograms: Histograms) -> None:
    kt_splittings.fill(events, histograms)


def normalise(histograms: dict[str, Histo1D]) -> dict[str, Scatter2D]:
    return kt_splittings.rates(histograms, twin="/REF_Z")
