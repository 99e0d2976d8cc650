"""The Python examples of the released manual, and files that the released main wrote."""

import json
import shutil
from pathlib import Path

import pytest

import mess
from mess.analysis.yoda import read_yoda
from mess.cli.main import main
from tests.support.lhe_files import cross_section

RELEASED = Path(__file__).parents[1] / "data" / "released"
MERGING, READING, SQUARES, ANALYSIS = (RELEASED / "examples.txt").read_text().split("# ---\n")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "released"))


def stored(name):
    return json.loads(Path(name).read_text())


def test_the_examples_run():
    for name in ("events.lhe", "z.lhe.gz"):
        shutil.copy("z1.lhe.gz", name)
    names = {}
    for example in (MERGING, READING, SQUARES):
        exec(example, names)
    assert names["merged"].events.size > 0 and names["process"] == "z" and names["jets"].tolist() == [1] * 12
    Path("analyses").mkdir()
    Path("analyses/BALANCE.py").write_text(ANALYSIS)
    assert "/BALANCE/balance_shape" in mess.merge(["z0.h5", "z1.h5"], 20).histograms


def test_merge_files_gives_the_released_numbers():
    from mess.study.merge_run import MergeJob, merge_files

    from mess.merging.settings import MergeSettings

    released = stored("1j_repeated.json")
    settings = MergeSettings(merging_scale=20, max_jets=1, repeat=released["settings"]["repeat"])
    for name in ("z1.h5", "z1.lhe.gz"):
        summary = merge_files(MergeJob(files=[name], jets=1), settings)
        # The hard events are the same, so the two differ by the showers' statistics alone.
        tolerance = 4 * (2 / released["events_kept"]) ** 0.5
        for key in ("events_kept", "cross_section_pb"):
            assert summary[key] == pytest.approx(released[key], rel=tolerance)
    assert cross_section("z1.h5") == pytest.approx(cross_section("z1.lhe.gz"))


def test_released_results_add_to_new_ones():
    options = {
        "jets": 1,
        "max_jets": 1,
        "analyses": "MESS_KTSCALES",
        "yoda": "new.yoda",
        "summary": "new.json",
    }
    new = mess.merge("z1.h5", 20, **options)
    assert (
        main(
            ["sum", "0j.yoda.gz", "0j.json", "new.yoda", "new.json", "--yoda=sum.yoda", "--summary=sum.json"]
        )
        == 0
    )
    assert stored("sum.json")["cross_section_pb"] == pytest.approx(
        stored("0j.json")["cross_section_pb"] + new.cross_section_pb
    )
    path = "/MESS_KTSCALES/log10_d_01"
    parts = read_yoda("0j.yoda.gz")[path].integral(), new.histograms[path].integral()
    assert min(parts) > 0 and read_yoda("sum.yoda")[path].integral() == pytest.approx(sum(parts))
    assert main(["table", "0j.json", "--out=table.csv"]) == 0


def test_a_released_summary_does_not_add_to_one_of_another_shower(capsys):
    mess.merge("z1.h5", 20, jets=1, max_jets=1, alpha_s=0.13, summary="new.json", analyse=False)
    assert main(["sum", "0j.json", "new.json", "--summary=sum.json"]) == 2
    assert "alpha_s is 0.13" in capsys.readouterr().err
