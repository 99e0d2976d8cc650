"""The bookkeeping of the measurements. The smoke study runs all three engines under Massif."""

import json
import shutil

import numpy as np
import pytest

from mess.checks.scaling.massif import after_start_up, read_profile
from mess.checks.scaling.profiled import END_MARK_BYTES
from mess.checks.scaling.records import MIB, Mean, allocation_curve, growth_exponent, read_measurements
from mess.checks.scaling.tables import memory_table
from mess.checks.scaling.timing import split
from mess.checks.scaling.workload import read_workload, subprocess_groups
from mess.cli.main import main
from mess.events.batch import join_batches
from mess.kernels.errors import InputError
from tests.support.lhe_files import boson_events, lhe_text, written
from tests.support.study import study


def massif_text(*snapshots):
    return "".join(
        f"#-----------\nsnapshot={i}\n#-----------\ntime={time}\nmem_heap_B={heap - 8}\nmem_heap_extra_B=8\n"
        "mem_stacks_B=0\nheap_tree=empty\n"
        for i, (time, heap) in enumerate(snapshots)
    )


def massif_record(engine, *runs):
    settings = {"merging_scale": 20, "max_jets": 10, "start_scale": "kinematic"}
    names = ("jets", "group", "events", "total_bytes")
    return {
        "format": "mess-massif",
        "format_version": 1,
        **{"version": "1", "machine": "a $machine", "process": "z", "sqrt_s": 14000, "sample_notes": [{}]},
        "settings": settings,
        "engine": engine,
        "most_groups": 4,
        "runs": [
            dict(zip(names, run, strict=True), time_bytes=[0, run[-1] / 2, run[-1]], heap_bytes=[0, MIB, 0])
            for run in runs
        ],
    }


RECORDS = [
    massif_record("mess", (0, "", 1000, 2 * MIB), (7, "a $^", 1000, 3 * MIB), (7, "b", 500, 2.5 * MIB)),
    massif_record("vincia", (0, "", 10, 2 * MIB), (7, "a $^", 10, 2 * MIB)),
]


def test_start_up_and_the_end_mark_are_subtracted():
    start_up, mark = [(0, 8), (400, 300)], END_MARK_BYTES
    empty = read_profile(massif_text(*start_up, (1000 + mark, 500 + mark), (1000 + 2 * mark, 500)))
    full = read_profile(
        massif_text(*start_up, (1200, 700), (1600 + mark, 520 + mark), (1600 + 2 * mark, 520))
    )
    assert after_start_up(full, empty[-1]) == [(0, 0), (200, 200), (600, 20)]
    with pytest.raises(InputError, match="end mark"):
        read_profile(massif_text(*start_up))


def test_totals_are_scaled_to_1000_events_and_averaged_over_groups():
    assert allocation_curve(RECORDS, "mess") == {0: (2 * MIB, 0), 7: (4 * MIB, pytest.approx(2**0.5 * MIB))}
    assert "| **Vincia / MESS** | 100 | 50 |" in memory_table(RECORDS)


def test_the_exponent_of_a_power_law():
    assert growth_exponent({jets: Mean(3e-7 * max(jets, 3) ** 2, 0) for jets in range(10)}) == pytest.approx(
        2
    )


def test_repeats_have_events_of_their_own():
    events = boson_events([0] * 7)
    assert [part.number.tolist() for part in split(events, 5, 3)] == [[0, 1], [2, 3], [4, 5]]
    assert [part.size for part in split(events.head(2), 5, 3)] == [1, 1]


def test_groups_are_those_of_the_files_or_of_the_subprocesses(tmp_path):
    events = boson_events([2] * 4)
    events.pdg[events.offsets[0] + np.array([0, 1, 4, 5])] = 21, 21, 1, -1
    events.pdg[events.offsets[1] + np.array([4, 5])] = 3, -3
    sizes = {name: group.size for name, group in subprocess_groups(events).items()}
    assert sizes == {"1 quark pair, qq": 2, "1 quark pair, gg": 1, "2 quark pairs, qq": 1}
    paths = [written(tmp_path, lhe_text(boson_events([2] * size)), f"{size}.lhe") for size in (1, 2, 4)]
    groups = read_workload(paths, ["a", "a", "b"], [2]).groups(2, seed=1)
    assert [(name, group.size) for name, group in groups.items()] == [("b", 4), ("a", 3)]


def test_timing_covers_each_engine_on_the_stated_events(tmp_path, capsys):
    sample, out = written(tmp_path, lhe_text(boson_events([1] * 30))), tmp_path / "times.json"
    words = [
        "--merging-scale",
        "3",
        "--events",
        "6",
        "--pythia-events",
        "2",
        "--repeats",
        "2",
        "--out",
        str(out),
    ]
    assert main(["timing", str(sample), *words]) == 0
    assert "Vincia / MESS" in capsys.readouterr().out
    points = json.loads(out.read_text())["points"]
    counts = {(p["quantity"], p["engine"]): (p["events"], len(p["seconds_per_event"])) for p in points}
    for quantity in ("event", "history"):
        assert [counts[quantity, engine] for engine in ("mess", "vincia", "pythia")] == [
            (6, 2),
            (6, 2),
            (2, 2),
        ]
    assert main(["scaling", "time", str(out), "--out", str(tmp_path / "t.png"), str(tmp_path / "t.md")]) == 0
    assert (tmp_path / "t.png").stat().st_size > 10_000 and "event, Pythia" in (tmp_path / "t.md").read_text()


def test_bad_requests(tmp_path, capsys, monkeypatch):
    both = join_batches([boson_events([1], (11, -12)), boson_events([2], (-11, 12))])
    words = [str(written(tmp_path, lhe_text(both))), "--merging-scale", "3"]
    monkeypatch.setattr(shutil, "which", lambda _: None)
    for command, cause in (
        (["timing", *words], "one charge"),
        (["timing", *words, "--jets", "5"], "no event with 5 jets"),
        (["timing", *words, "--max-jets", "1"], "too low"),
        (["massif", *words], "apt install valgrind"),
    ):
        assert main(command) == 2 and cause in capsys.readouterr().err


def test_memory_figures_take_any_group_name_and_refuse_a_newer_format(tmp_path):
    paths = [written(tmp_path, json.dumps(record), f"{record['engine']}.json") for record in RECORDS]
    out = tmp_path / "groups.png"
    assert main(["scaling", "profiles", *map(str, paths), "--jets", "7", "--out", str(out)]) == 0
    assert out.stat().st_size > 10_000
    with pytest.raises(InputError, match="format version 2"):
        read_measurements([written(tmp_path, json.dumps(RECORDS[0] | {"format_version": 2}))], "massif")


def test_without_valgrind_the_study_says_once_what_it_leaves_out(tmp_path):
    (tmp_path / "bin").mkdir()
    for program in ("bash", "which"):
        (tmp_path / "bin" / program).symlink_to(shutil.which(program))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(tmp_path / "bin"))
        done = study(tmp_path, "all", "scaling", "--dry-run", "--configfile", "smoke")
    assert done.stderr.count("apt install valgrind") == 1
    assert "rule timing" in done.stdout and "massif" not in done.stdout
