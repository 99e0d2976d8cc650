"""The four hardest anti-kT jets in Z events, their correlations and the jet multiplicity, as in Rivet."""

from mess.analysis import boson_jets
from mess.analysis.histograms import Axis, Histograms
from mess.analysis.objects import Histo1D, Scatter2D
from mess.analysis.projections import Events

PROCESSES = ["z"]


def book(sqrt_s: float) -> dict[str, Axis]:
    return boson_jets.book(sqrt_s, "Z")


def fill(events: Events, histograms: Histograms) -> None:
    boson_jets.fill(events, histograms, "Z")


def normalise(histograms: dict[str, Histo1D]) -> dict[str, Scatter2D]:
    return boson_jets.ratios(histograms)
