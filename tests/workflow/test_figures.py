from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from mess.analysis.objects import Histo1D, Moment
from mess.analysis.observables import Observable
from mess.figures.panel import Curve, draw_panel
from mess.figures.predictions import Prediction, shown_edges
from mess.figures.style import add_note, plain, save_figure, use_style
from mess.kernels.errors import InputError


def counted(counts):
    """Unit weights in bins of unit width."""
    moments = np.zeros((len(counts) + 2, len(Moment)))
    moments[1:-1, [Moment.W, Moment.W2, Moment.ENTRIES]] = np.array(counts)[:, None]
    return Histo1D(np.arange(len(counts) + 1.0), moments)


@pytest.mark.parametrize(
    ("counts", "keys", "edges"),
    [
        ([0, 0, 99, 99, 99, 0, 0, 0], {"rebin": 2}, [2, 4, 6]),
        ([99] * 8, {"rebin": 3, "low": 0.5, "high": 7.5}, [1, 4, 7]),
        ([1] * 8, {"rebin": 2}, [0, 4, 8]),
        ([0] * 4, {"rebin": 2}, [0, 2, 4]),
    ],
)
def test_the_bins_that_are_shown(counts, keys, edges):
    assert shown_edges(counted(counts), Observable("/A/x", "x", **keys)).tolist() == edges


@pytest.mark.parametrize(("populations", "error"), [(0, 5), (40, 7)])
def test_errors_of_merged_bins_add_linearly_for_populations(populations, error):
    summary = {"samples": [{"populations": populations}]}
    curve = Prediction(Path("a.yoda"), {"/A/x": counted([9, 16])}, summary).curve(
        "/A/x", np.array([0, 2]), ""
    )
    assert (curve.heights[0], curve.errors[0]) == pytest.approx((25 / 2, error / 2))


def test_the_ratio_pane_divides_by_the_first_curve():
    edges, errors = np.arange(4.0), np.full(3, 0.1)
    curves = [
        Curve("a", edges, np.array([2.0, 4, 0]), errors),
        Curve("b", edges, np.array([1.0, 5, 1]), errors),
    ]
    (ratio,) = draw_panel(curves, "x", "y", "ratio").ratio.patches
    np.testing.assert_allclose(ratio.get_data().values[:2], [0.5, 1.25])


def test_a_users_text_is_not_read_as_mathematics(tmp_path):
    figure, text = Figure(), r"$\nonsense{$ 5% a_b^c"
    figure.suptitle(plain(text))
    add_note(figure, text)
    save_figure(figure, [tmp_path / "a.png"])
    assert (tmp_path / "a.png").stat().st_size > 1000


def test_an_unknown_style_is_refused_by_name():
    with pytest.raises(InputError, match="plot style nonesuch"):
        use_style(["nonesuch"])
