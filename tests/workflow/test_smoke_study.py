"""The whole graph with config/smoke.yaml, and what reruns after it."""

import csv
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from mess.analysis.objects import Histo1D, cross_section
from mess.analysis.yoda import read_yoda
from tests.support.study import planned, study

SMOKE = ("--configfile", "smoke")
TARGETS = ("all", "agreement")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("smoke study")
    study(folder, *TARGETS, *SMOKE, "--cores", 2)
    return folder


def test_each_panel_comes_as_pdf_png_and_yoda(folder):
    counts = {"ee": 4, "z": 4, "z9": 2, "wm9": 4}
    for name, count in counts.items():
        panels = sorted((folder / "results" / "figures" / name).glob("*.pdf"))
        assert len(panels) == count
        for panel in panels:
            assert panel.read_bytes().startswith(b"%PDF")
            assert panel.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
            assert read_yoda(panel.with_suffix(".yoda"))
    assert not list(folder.rglob(".partial-*"))


def test_the_drawn_contributions_add_up_to_the_merged_curve(folder):
    curves = read_yoda(folder / "results/figures/z/contributions_d01.yoda").values()
    heights = {curve.annotations["Title"]: curve.y for curve in curves}
    assert heights["merged"].sum() > 0
    np.testing.assert_allclose(heights["0 jets"] + heights["1 jet"] + heights["2 jets"], heights["merged"])


def test_the_shower_keeps_the_born_cross_section(folder):
    born = json.loads((folder / "results/samples/z/0j.json").read_text())
    showered, _ = cross_section(read_yoda(folder / "results/merged/z/shower/total.yoda"))
    assert showered == pytest.approx(born["cross_section_pb"], rel=1e-6)


def test_a_second_run_does_nothing(folder):
    assert planned(folder, *TARGETS, *SMOKE) == []


def test_a_change_of_style_reruns_only_plots(folder):
    jobs = planned(folder, "validation", "nine_jets", *SMOKE, "--config", "plot_style=grayscale")
    assert [rule for rule, _ in jobs] == ["plot"] * 14


def test_a_sweep_and_one_more_scale(folder):
    study(folder, *SMOKE, "--config", "merging_scales=10,20")
    with (folder / "results/figures/z/sweep_cross_sections.csv").open() as file:
        rows = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]
    assert [row["merging_scale_gev"] for row in rows] == [10, 20]
    assert rows[0]["0j_pb"] < rows[1]["0j_pb"] and rows[0]["2j_pb"] > rows[1]["2j_pb"]
    for row in rows:
        assert row["0j_pb"] + row["1j_pb"] + row["2j_pb"] == pytest.approx(row["total_pb"], rel=1e-5)

    # The pass has the central merging's seed, and its curves go through the table's numbers.
    central = json.loads((folder / "results/merged/z/tms10_n2/total.json").read_text())
    assert rows[0]["total_pb"] == pytest.approx(central["cross_section_pb"], rel=1e-5)
    curves = read_yoda(folder / "results/figures/z/sweep_cross_section.yoda")
    assert curves["/SCAN/ckkwl_total"].y[[0, -1]] == pytest.approx(
        [row["total_pb"] for row in rows], rel=1e-5
    )

    jobs = planned(folder, *SMOKE, "--config", "merging_scales=[10,15,20]")
    assert sorted(rule for rule, _ in jobs) == ["merge"] * 4 + ["plot"] * 3 + ["sum", "sweep_table"]
    assert all("tms10_n2_also_tms15-20" in outputs or "sweep_" in outputs for _, outputs in jobs)


def test_chunks_and_threads_change_no_number(folder, tmp_path):
    result = "results/merged/z/shower/total.yoda"
    study(tmp_path, result, *SMOKE, "--cores", 2, "--config", "events_per_job=1e6", "threads_per_job=2")
    assert len(list((folder / result).parent.glob("chunks/*.yoda"))) == 2
    assert len(list((tmp_path / result).parent.glob("chunks/*.yoda"))) == 1
    chunked, whole = read_yoda(folder / result), read_yoda(tmp_path / result)
    for path, histogram in whole.items():
        if isinstance(histogram, Histo1D):
            scale = np.abs(histogram.moments).max()
            np.testing.assert_allclose(
                chunked[path].moments, histogram.moments, rtol=1e-9, atol=1e-12 * scale
            )


def test_a_killed_study_ends_with_the_same_numbers(folder, tmp_path):
    result = "results/merged/ee/tms20_n2/total.yoda"
    command = [sys.executable, "-m", "mess", "study", result, *SMOKE]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, start_new_session=True) as run:
        next(line for line in run.stderr if line.startswith(b"localrule merge"))
        os.killpg(run.pid, signal.SIGKILL)
    assert not (tmp_path / result).exists()
    # A job that was killed just as it finished is forced like this.
    study(tmp_path, result, *SMOKE, "--forcerun", "compile")
    assert (tmp_path / result).read_bytes() == (folder / result).read_bytes()


def test_the_report_has_captions_and_provenance(folder):
    study(folder, *TARGETS, *SMOKE, "--report", "report.html")
    page = (folder / "report.html").read_text(encoding="utf-8")
    checksum = (folder / "results/figures/z/provenance.yaml").read_text().split()[-1]
    assert len(checksum) == 64 and checksum in page
    assert "Figure 5, left" in page and "Figure 13, right" in page
