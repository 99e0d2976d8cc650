"""Whole runs with variations. tests/merging has the kernels' own tests."""

import math

import numpy as np
import pytest

import mess
from mess.analysis.objects import Histo1D
from mess.cli.main import main
from mess.run.summary import add_summaries
from tests.support.hard import hard_file

OPTIONS = {"events": 1500, "repeat": 2, "analyses": "MC_ZJETS", "seed": 3}
RESULTS = ("cross_section_pb", "cross_section_error_pb")


def z_files():
    return [hard_file("z", jets) for jets in range(3)]


@pytest.mark.parametrize("scheme", ["ckkwl", "unitarised"])
def test_each_scale_of_a_sweep_is_a_run_at_that_scale(scheme):
    sweep = mess.merge(z_files(), 28, vary_merging_scale=[20, 40], scheme=scheme, **OPTIONS)
    scan = sweep.summary["scan"]
    for scale in (20, 40):
        alone, name = mess.merge(z_files(), scale, scheme=scheme, **OPTIONS), f"merging_scale={scale}"
        point = scan["merging_scales"].index(scale)
        for key in RESULTS:
            assert sweep.variations[name][key] == pytest.approx(alone.summary[key], rel=1e-9)
            assert scan[scheme][key][point] == pytest.approx(alone.summary[key], rel=1e-9)
            for jets, row in alone.summary["by_jets" if scheme == "ckkwl" else "exclusive"].items():
                assert scan[scheme]["by_jets"][jets][key][point] == pytest.approx(row[key], rel=1e-9)
        for path, histogram in alone.histograms.items():
            if isinstance(histogram, Histo1D):
                varied = sweep.histograms[f"{path}[{name}]"]
                np.testing.assert_allclose(
                    varied.moments[:, :2], histogram.moments[:, :2], rtol=1e-9, atol=1e-9
                )


def test_a_unitarised_run_keeps_the_born_cross_section_in_parts_too(tmp_path):
    born = mess.merge(z_files()[0], 20, max_jets=0, **OPTIONS).cross_section_pb
    parts = [tmp_path / f"{jets}.json" for jets in range(3)]
    for jets, part in enumerate(parts):
        flags = ["--scheme=unitarised", "--vary-renormalisation=0.5,2", "--events=1500", f"--summary={part}"]
        assert main(["merge", *map(str, z_files()), "--merging-scale=25", f"--jets={jets}", *flags]) == 0
    total = add_summaries(parts)
    assert total["cross_section_pb"] == pytest.approx(born, rel=1e-9)
    exclusive = [row["cross_section_pb"] for row in total["exclusive"].values()]
    assert sum(exclusive) == pytest.approx(born, rel=1e-9) and exclusive == sorted(exclusive, reverse=True)
    assert exclusive[-1] > 0 and list(total["variations"]) == ["renormalisation=0.5", "renormalisation=2"]


def test_a_peer_refuses_variations():
    with pytest.raises(mess.InputError, match="engine vincia"):
        mess.merge(z_files(), 20, engine="vincia", vary_renormalisation=2, events=5)


@pytest.mark.parametrize(("above", "largest_error"), [(0, 0.04), (10, 0.01)])
def test_a_far_k_r_has_a_small_and_true_error(above, largest_error):
    options = {"max_jets": 0, "analyse": False, "vary_renormalisation": 0.25, "repeat": 4}
    run = mess.merge(hard_file("z", 0), 10, vary_above=above, **options)
    varied = run.summary["variations"]["renormalisation=0.25"]
    assert 0 < varied["cross_section_error_pb"] < largest_error * run.cross_section_pb
    # An unmerged shower keeps the cross section, whatever its coupling.
    assert abs(varied["cross_section_pb"] - run.cross_section_pb) < 4 * varied["cross_section_error_pb"]


@pytest.mark.parametrize("scheme", ["ckkwl", "unitarised"])
def test_weighted_sudakovs_give_the_plain_result_at_each_scale(scheme):
    files = [hard_file("z", jets) for jets in range(3)]
    options = {"scheme": scheme, "analyse": False, "vary_merging_scale": 40}
    plain, weighted = (mess.merge(files, 20, weighted_sudakovs=on, **options).summary for on in (False, True))
    assert weighted["rejections"]["trial_branching"] < plain["rejections"]["trial_branching"] / 10
    for rows in ((plain, weighted), [each["variations"]["merging_scale=40"] for each in (plain, weighted)]):
        gap = rows[0]["cross_section_pb"] - rows[1]["cross_section_pb"]
        assert abs(gap) < 4 * math.hypot(*(row["cross_section_error_pb"] for row in rows))
