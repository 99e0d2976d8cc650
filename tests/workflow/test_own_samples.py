"""A user's files through the workflow: paths, URLs, groups, names, and restarts."""

import fcntl
import gzip
import json
import os
import shlex
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from mess.cli.main import main
from mess.events.files import write_sample
from mess.kernels.errors import InputError
from mess.study.plan.panels import default_panels
from tests.support.born_events import HADRONS, events_of
from tests.support.study import planned, study

ODD_NAME = "it's $(touch gotcha) {a} <b>_x^2 `y`"


@pytest.fixture(scope="module")
def events(tmp_path_factory):
    """e+e- with no and one extra jet, at a cut of 20 GeV."""
    folder = tmp_path_factory.mktemp("event files")
    for jets in (0, 1):
        words = f"generate --process ee --jets {jets} --cut 20 --events 300 --out".split()
        assert main([*words, str(folder / f"ee{jets}.lhe")]) == 0
    return folder


@pytest.fixture
def server(events):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=events)) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{http.server_port}"
        http.shutdown()


def own(source, name="mine", **keys):
    return json.dumps({"samples": {name: {"source": source, "merging_scale": 20, **keys}}})


def test_files_tell_their_process_and_multiplicities(plan, events):
    samples = plan(own(f"{events}/ee*.lhe"))["mine"]
    assert (samples.process, samples.max_jets) == ("ee", 1)
    assert [file.path for file in samples.files_with(1)] == [f"{events}/ee1.lhe"]


def test_a_set_of_any_process_is_planned_from_all_its_files(plan, tmp_path):
    texts = ["g:1,2 g:2,1 > 32", "u:1,0 u~:0,2 > 32 g:1,2", "u:1,0 u~:0,2 > 32 g:1,3 g:3,2"]
    for jets, text in enumerate(texts):
        write_sample(tmp_path / f"x{jets}.lhe", HADRONS, [events_of(text, each=3)])
    samples = plan(own(f"{tmp_path}/x*.lhe"))["mine"]
    assert (samples.process, samples.max_jets) == ("g g > 32", 2)
    assert [panel.observable for panel in default_panels(samples)] == [
        "d01",
        "d12",
        "born_pt",
        "born_y",
        "jets",
    ]
    samples = plan(own(f"{tmp_path}/x[12].lhe", process="p p > 32 j"))["mine"]
    assert (samples.max_jets, default_panels(samples)[0].observable) == (1, "d12")
    with pytest.raises(InputError, match=r"samples\.mine: the process 'e- p > e- j': deep inelastic"):
        plan(own(f"{tmp_path}/x*.lhe", process="e- p > e- j"))


def test_an_own_set_may_be_named_like_a_built_in_one(plan, events):
    sets = plan(own(f"{events}/ee*.lhe", "ee")[:-1] + ', "merging_scales": [20, 30]}')
    assert sets["ee"].builtin and not sets["ee"].sweep
    assert sets["my_ee"].files and len(sets["my_ee"].sweep) == 2


def test_builtin_makes_what_no_file_holds(plan, events):
    samples = plan(own(["builtin", f"{events}/ee1.lhe"], process="ee", max_jets=2, events=10))["mine"]
    assert [samples.generates(jets) for jets in range(3)] == [True, False, True]


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
        (["ee0", "ee1"], {"merging_scale": 15}, "15 GeV lies below the 20 GeV cut of .*ee1.lhe"),
        (["ee0", "ee1"], {"scale_factors": 0.5}, "10 GeV lies below the 20 GeV cut"),
        (["ee1"], {}, "no sample with 0 jets"),
        (["ee0", "ee1"], {"max_jets": 2}, "no sample with 2 jets"),
        (["ee0", "ee1"], {"process": "z"}, "here z, but .*ee0.lhe holds ee"),
        (["ee0", "ee0"], {}, "ee0.lhe is listed twice"),
        (["ee0", "ee1"], {"cross_section": 2}, "each needs a cross_section of its own"),
        (["ee0", "ee1"], {"cross_section": [2, 1, 1]}, "one value a file: 3 for 2"),
        (["ee0", "ee1"], {"cross_section": [2, 1], "normalise": "weights"}, "contradict"),
    ],
)
def test_files_that_do_not_fit_are_refused(plan, events, files, keys, message):
    with pytest.raises(InputError, match=message):
        plan(own([f"{events}/{file}.lhe" for file in files], **keys))


def test_every_file_may_count_for_a_multiplicity_unless_its_source_says_no(plan, events):
    def pooled(source, jets):
        return [Path(file.path).name for file in plan(own(source))["mine"].pooled_files(jets)]

    assert pooled(f"{events}/ee*.lhe", 1) == ["ee0.lhe", "ee1.lhe"]
    assert pooled({"path": f"{events}/ee*.lhe", "jets": [0, 1]}, 0) == ["ee0.lhe", "ee1.lhe"]
    assert pooled([{"path": f"{events}/ee0.lhe", "jets": 0}, f"{events}/ee1.lhe"], 1) == ["ee1.lhe"]
    with pytest.raises(InputError, match="holds no events with 2 jets"):
        pooled({"path": f"{events}/ee*.lhe", "jets": [0, 2]}, 0)


def test_a_file_is_scanned_once_wherever_its_folder_lies(plan, events, tmp_path, monkeypatch):
    def index():
        return Path(plan(own("-{a}.lhe.gz"))["mine"].files[0].index)

    (tmp_path / "first").mkdir()
    monkeypatch.chdir(tmp_path / "first")
    Path("-{a}.lhe.gz").write_bytes(gzip.compress((events / "ee0.lhe").read_bytes()))
    first = index()
    made = first.stat().st_mtime_ns
    monkeypatch.chdir((tmp_path / "first").rename(tmp_path / "second"))
    assert index() == first and first.stat().st_mtime_ns == made
    assert Path(plan(own("-{a}.lhe.gz"))["mine"].files[0].path).is_file()
    os.utime("-{a}.lhe.gz", (1, 1))  # as if replaced by an older file
    assert index() != first and not first.parent.exists()


def test_the_configs_keys_reach_chunks_that_read_by_an_index(tmp_path, events):
    source = [{"path": f"{events}/ee{jets}.lhe", "cross_section": 4 - jets} for jets in (0, 1)]
    source[1]["group"] = "a b"
    (tmp_path / "mine.yaml").write_text(own(source, normalise="header", cmw=False, events=[200, 300]))
    result = "results/merged/mine/shower/total.json"
    done = study(
        tmp_path, result, "--configfile", "mine.yaml", "--config", "events_per_job=100", "alpha_s=0.1"
    )
    assert "starts at the factorisation scale" in done.stderr
    summary = json.loads((tmp_path / result).read_text())
    assert summary["cross_section_pb"] == pytest.approx(4)
    assert (summary["settings"]["alpha_s"], summary["settings"]["cmw"]) == (0.1, False)
    log = (tmp_path / "results/logs/merge/mine/shower/0j_1_of_2.log").read_text()
    command = shlex.split(log.splitlines()[0])
    assert command[command.index("--groups") + 1 :][:2] == ["", "group:a b"]
    assert "--normalise=header" in command
    indices = command[command.index("--index") + 1 :][:2]
    assert [json.loads((tmp_path / index).read_text())["limit"] for index in indices] == [200, 200]


def test_a_name_that_the_group_pattern_misses_is_refused(plan, events):
    with pytest.raises(InputError, match=r"ee1\.lhe: group_pattern 'e0' finds nothing in its name"):
        plan(own({"path": f"{events}/ee*.lhe", "group_pattern": "e0"}))


def test_a_refusal_is_one_line_and_runs_no_job(tmp_path):
    (tmp_path / "empty.lhe").touch()
    (tmp_path / "mine.yaml").write_text(own("empty.lhe"))
    done = study(tmp_path, "--configfile", "mine.yaml", check=False)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert done.stderr.splitlines()[-1].startswith("mess: error: empty.lhe")
    assert not (tmp_path / "results").exists()


def test_a_config_from_windows_runs_only_its_own_samples(tmp_path, events):
    text = f"samples:\n  mine:\n    source: {events}/ee*.lhe\n    merging_scale: 2e1\n    events: 1e2\n"
    (tmp_path / "mine.yaml").write_text(text, encoding="utf-8-sig", newline="\r\n")
    jobs = [job for job in planned(tmp_path, "--configfile", "mine.yaml") if job[0] != "compile"]
    assert jobs and all("/mine/" in outputs for _, outputs in jobs)


def test_groups_add_runs_average_and_names_stay_text(tmp_path, events, server):
    for name in (f"{ODD_NAME} g1 a.lhe", "-g1 b.lhe"):
        shutil.copy(events / "ee0.lhe", tmp_path / name)
    source = [{"path": "*.lhe", "group_pattern": "g[0-9]"}, {"url": f"{server}/ee0.lhe", "group": ODD_NAME}]
    (tmp_path / "mine.yaml").write_text(own(source, ODD_NAME, process="ee", max_jets=0))
    name = "it_s_touch_gotcha_a_b__x_2_y"
    study(tmp_path, f"results/figures/{name}/contributions_C.png", "--configfile", "mine.yaml")

    summary = json.loads((tmp_path / f"results/merged/{name}/shower/total.json").read_text())
    assert summary["events_read"] == 900
    assert summary["cross_section_pb"] == pytest.approx(2 * 2.5545, rel=0.01)  # twice Sherpa's Born value
    assert not list(tmp_path.rglob("gotcha"))


@pytest.mark.parametrize("alive", [False, True])
def test_only_the_lock_of_a_killed_run_is_released(tmp_path, alive):
    lock = tmp_path / ".snakemake" / "locks" / "0.output.lock"
    lock.parent.mkdir(parents=True)
    lock.write_text("results/compiled/merge.done\n")
    with (tmp_path / ".snakemake" / "mess.lock").open("w") as held:
        if alive:
            fcntl.flock(held, fcntl.LOCK_SH)
        study(tmp_path, "--list-target-rules")
    assert lock.exists() == alive
