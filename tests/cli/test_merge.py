import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from mess.analysis.yoda import read_yoda
from mess.cli.main import main
from mess.events.files import open_sample, write_sample
from tests.support.hard import EVENTS, hard_file
from tests.support.yoda import assert_same


@pytest.fixture
def merge(tmp_path):
    def run(files, *flags, name="out", scale=20):
        summary = tmp_path / f"{name}.json"
        words = ["merge", *files, "--merging-scale", scale, "--summary", summary, *flags]
        assert main(list(map(str, words))) == 0
        return json.loads(summary.read_text())

    return run


def z_files():
    return [hard_file("z", jets) for jets in range(3)]


def test_every_event_is_accounted_for(merge):
    summary = merge(z_files(), "--repeat", 2, scale=25)
    assert summary["settings"]["max_jets"] == 2
    assert (
        summary["events_kept"] + sum(summary["rejections"].values())
        == 2 * summary["events_read"]
        == 6 * EVENTS
    )
    assert set(summary["cpu_seconds"]) == {"read", "history", "shower", "analysis"}
    for jets, row in summary["by_jets"].items():
        hard = open_sample(hard_file("z", int(jets))).header.cross_section
        assert row["cross_section_pb"] == pytest.approx(hard * row["mean_weight"])


def test_threads_and_chunks_do_not_change_the_result(merge, tmp_path):
    flags = ("--max-jets", 2, "--repeat", 2)
    whole = merge(z_files(), *flags, "--yoda", tmp_path / "one.yoda")
    merge(z_files(), *flags, "--threads", 3, "--yoda", tmp_path / "three.yoda")
    assert (tmp_path / "one.yoda").read_text() == (tmp_path / "three.yoda").read_text()
    for jets in range(3):
        for chunk in range(2):
            name = f"part{jets}{chunk}"
            merge(
                z_files(),
                *flags,
                "--jets",
                jets,
                "--chunk",
                f"{chunk}/2",
                "--yoda",
                tmp_path / f"{name}.yoda",
                name=name,
            )
    parts = sorted(map(str, tmp_path.glob("part*")))
    outputs = ["--yoda", str(tmp_path / "sum.yoda"), "--summary", str(tmp_path / "sum.json")]
    assert main(["sum", *parts, *outputs]) == 0
    added = json.loads((tmp_path / "sum.json").read_text())
    for key in ("events_read", "events_kept", "cross_section_pb", "cross_section_error_pb", "rejections"):
        assert added[key] == pytest.approx(whole[key], rel=1e-10)
    assert_same(read_yoda(tmp_path / "sum.yoda"), read_yoda(tmp_path / "one.yoda"))
    assert main(["sum", *parts[2:], *outputs]) == 2  # a chunk is missing
    assert main(["sum", *parts, parts[0], *outputs]) == 2  # a chunk is there twice


def test_files_of_one_kind_average_and_others_add(merge, tmp_path):
    one, plus = hard_file("wm", 0), hard_file("wp", 0)
    other = shutil.copy(one, tmp_path / "copy.h5")
    single = merge([one])["cross_section_pb"]
    assert merge([one, other])["cross_section_pb"] == pytest.approx(single)
    assert merge([one, other], "--groups", "a", "b")["cross_section_pb"] == pytest.approx(2 * single)
    both = merge([one, plus])
    assert (both["process"], both["cross_section_pb"]) == (
        "w",
        pytest.approx(single + merge([plus])["cross_section_pb"]),
    )


@pytest.mark.parametrize("populations", [0, 10])
def test_errors_match_the_spread_between_parts_of_a_sample(merge, tmp_path, populations):
    """With repeats, or with populations of copies, the showers of one hard event are correlated."""
    sample, parts = open_sample(hard_file("ee", 1)), []
    header = replace(sample.header, notes={}, populations=populations)
    for batch in sample.batches(10 if populations else 100, 600 if populations else None):
        batch = batch._replace(weight=batch.weight * batch.momentum[2::5, 0] / 100)
        if populations:
            batch = batch._replace(population=np.arange(10, dtype=np.int32))
        write_sample(tmp_path / "part.h5", header, [batch] * (10 if populations else 1))
        parts.append(merge([tmp_path / "part.h5"], "--repeat", 5, "--seed", len(parts), scale=40))
    values, errors = np.transpose(
        [(part["cross_section_pb"], part["cross_section_error_pb"]) for part in parts]
    )
    assert values.std(ddof=1) / np.sqrt(np.square(errors).mean()) == pytest.approx(
        1, abs=3.5 / (2 * len(parts)) ** 0.5
    )


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--max-jets", "1"], "z_2.h5: event 1: 2 jets are more than --max-jets 1"),
        (["--pdf", "Absent"], "PDF set 'Absent' not found"),
        (["--process", "ee"], "z_0.h5: event 1"),
        (["--merging-scale", "-3"], "merging_scale must be positive"),
        (["--jets", "1", "--max-jets", "0"], "--jets 1 is more than"),
        (["--groups", "a"], "one label a file"),
    ],
)
def test_bad_input_leaves_one_line_and_no_output(tmp_path, capsys, flags, cause):
    outputs = [f"--{kind}={tmp_path / kind}" for kind in ("yoda", "summary", "hepmc")]
    assert main(["merge", *map(str, z_files()), "--merging-scale=20", *outputs, *flags]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not list(tmp_path.iterdir())


def test_files_of_two_processes_are_refused(capsys):
    assert main(["merge", str(hard_file("z", 0)), str(hard_file("wp", 1)), "--merging-scale=20"]) == 2
    assert "its process is wp" in capsys.readouterr().err


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        (["--merging-scale", 10], "lies below its cut of 20 GeV"),
        (["--scale-definition", "pt"], "defined differently"),
        (["--radius", 0.7], "defined differently"),
        (["--pdf", "NNPDF23_lo_as_0119_qed"], "made with PDF"),
        (["--max-jets", 4], "no events with 3, 4 jets"),
    ],
)
def test_settings_that_do_not_suit_the_files_give_one_warning(merge, capsys, flags, warning):
    merge(z_files(), "--events", 50)
    assert capsys.readouterr().err == ""
    merge(z_files(), "--events", 50, *flags)
    [line] = capsys.readouterr().err.splitlines()
    assert warning in line


def test_the_history_command_shows_each_state(capsys):
    assert main(["history", str(hard_file("z", 2)), "--event", "5000"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines[3:6]] == ["0", "1", "2"]
    assert lines[-1].startswith("weight if no trial shower branches")
    assert main(["history", str(hard_file("z", 2)), "--event", str(EVENTS + 1)]) == 2


@pytest.mark.parametrize(
    ("pattern", "scale", "repeat", "vincia"),
    [
        ("zProduction_Ckkwl_012.lhe.gz", 20, 10, [(0.7926, 0.0029), (0.4590, 0.0046), (0.3758, 0.0048)]),
        ("w+_production_lhc_?.lhe", 30, 200, [(0.8881, 0.0032), (0.9721, 0.0050), (0.8528, 0.0058)]),
    ],
)
def test_madgraph_samples_get_the_mean_weights_of_vincia_8317(
    merge, external, pattern, scale, repeat, vincia
):
    summary = merge(
        sorted((external / "samples").glob(pattern)), "--match-vincia", "--repeat", repeat, scale=scale
    )
    for row, (mean, error) in zip(summary["by_jets"].values(), vincia, strict=True):
        assert row["mean_weight"] == pytest.approx(mean, abs=0.02 * mean + 3 * error)
