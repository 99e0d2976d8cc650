import csv

import numpy as np
import pytest

import mess
from mess.analysis.yoda_steps import Steps
from mess.checks.data import Prediction, goodness
from mess.checks.measurements import MEASUREMENTS
from mess.checks.tuning import Target, design, fit
from mess.cli.main import main
from mess.peers.rivet_tools import analysis_library
from tests.support.study import planned


def steps(values, error):
    return Steps(np.arange(len(values) + 1.0), np.array(values, float), np.full(len(values), error))


def test_chi2_adds_three_errors_and_counts_empty_bins():
    found = goodness(steps([13, 10, 0], 2), steps([10, 10, 10], 1), theory_error=0.2)
    assert found == pytest.approx((2, 1, 0.5, 0.2))


def test_the_fit_finds_known_parameters_within_its_error():
    random, points, true = np.random.default_rng(1), design(20, 3), np.array([0.4, -0.6, 0.1])
    slopes, curvature = random.normal(size=(2, 3, 30))

    def bins(point):
        return 10 + point @ slopes + 0.3 * point**2 @ curvature

    runs = [steps(bins(point) + random.normal(0, 0.1, 30), 0.1) for point in points]
    tuned = fit(points, [Target(steps(bins(true), 0.01), runs, 1)], order=2, theory_error=0)
    assert (tuned.error < 0.05).all()
    assert (np.abs(tuned.point - true) < 4 * tuned.error).all()


@pytest.mark.filterwarnings("ignore:rivet")
def test_lep_events_meet_the_data_through_real_rivet(rivet_python, tmp_path, monkeypatch):
    if library := analysis_library("LEP"):
        monkeypatch.setenv("RIVET_ANALYSIS_PLUGINS", str(library))
    made = mess.generate_files(
        "ee", jets=range(2), cut=5, energy=91.2, events=1500, out=tmp_path / "{jets}.h5"
    )
    run, table = tmp_path / "lep" / "mess.yoda", tmp_path / "chi2.csv"
    options = [
        "--merging-scale=5",
        "--hadronise",
        f"--yoda={run}",
        "--analyses",
        *MEASUREMENTS["lep"].analyses,
    ]
    assert main(["rivet", *map(str, made), *options]) == 0
    # A spread of 6.3 over 1400 events gives 0.17, beside the 3% that the tune is held to.
    (charged,) = Prediction(run, MEASUREMENTS["lep"]).steps("mean_charged").values
    assert charged == pytest.approx(20.8, abs=0.8)
    assert main(["data", "table", str(run), "--fitted", "lep/thrust", "--out", str(table)]) == 0
    rows = {row["histogram"]: row for row in csv.DictReader(table.read_text().splitlines())}
    assert (rows["thrust"]["fitted"], rows["c_parameter"]["fitted"]) == ("yes", "no")
    assert int(rows["c_parameter"]["bins"]) > 35
    assert float(rows["c_parameter"]["chi2_per_bin"]) < 3


def test_the_workflow_plans_the_comparison_and_the_tune(rivet_python, tmp_path):
    rules = [rule for rule, _ in planned(tmp_path, "data", "tune")]
    assert [rules.count(rule) for rule in ("data_run", "data_figures", "data_table", "tune_fit")] == [
        11,
        5,
        1,
        3,
    ]
