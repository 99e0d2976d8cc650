"""Points made from finished histograms, for an analysis's `normalise`."""

import numpy as np

from mess.analysis.objects import Floats, Histo1D, Scatter2D


def points(binning: Histo1D, y: Floats, error: Floats) -> Scatter2D:
    """One point at the centre of each bin."""
    half_widths = np.column_stack([binning.widths / 2] * 2)
    return Scatter2D(binning.centres, half_widths, y, np.column_stack([error, error]))


def relative_error(histogram: Histo1D) -> Floats:
    """Zero in an empty bin."""
    return np.where(histogram.sumw != 0, np.sqrt(histogram.sumw2) / np.abs(histogram.sumw), 0.0)


def ratio(numerator: Histo1D, denominator: Histo1D) -> Scatter2D:
    """YODA's division: relative errors add in quadrature, and are 0 for a sum of 0."""
    y = np.where(denominator.sumw != 0, numerator.sumw / denominator.sumw, np.nan)
    return points(numerator, y, np.abs(y) * np.hypot(relative_error(numerator), relative_error(denominator)))


def asymmetry(plus: Histo1D, minus: Histo1D) -> Scatter2D:
    return ratio(plus + minus.scaled(-1), plus + minus)


def unit_area(histogram: Histo1D) -> Histo1D:
    """The shape alone. An empty histogram stays empty."""
    return histogram.scaled(1 / (histogram.integral() or 1))
