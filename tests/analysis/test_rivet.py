"""Real Rivet and YODA, and `mess rivet` around a Rivet that fails."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

from mess.analysis.hepmc_run import analyse_hepmc
from mess.analysis.leptons import Lepton
from mess.analysis.objects import Histo1D, by_weight, cross_section
from mess.analysis.yoda import read_yoda, write_yoda
from mess.analysis.yoda_steps import steps_of
from mess.cli.main import main
from mess.events.batch import Beams, join_batches
from mess.events.process import Process
from mess.peers.rivet_tools import call, find_program
from tests.support.awkward_events import FEATURES, awkward_batch
from tests.support.lhe_files import EE_HEADER, annihilation_events, boson_events, lhe_text
from tests.support.toy_events import boson_batch, write_hepmc
from tests.support.yoda import assert_same

SUPPORT = Path(__file__).parents[1] / "support"
ROUNDED = 3e-6  # Rivet writes seven digits.


@pytest.fixture
def rivet(rivet_python, monkeypatch):
    """Rivet starts several times faster with its MC analyses alone."""
    plugin = Path(find_program("rivet")).parents[1] / "lib" / "Rivet" / "RivetMCAnalyses.so"
    if plugin.exists():
        monkeypatch.setenv("RIVET_ANALYSIS_PLUGINS", str(plugin))


@pytest.fixture
def yoda_script(rivet_python):
    def run_script(name, *files):
        command = [*rivet_python, "-P", SUPPORT / name, *files]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout

    return run_script


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sample(leptons=(11, -11), events=60):
    Path("in.lhe").write_text(lhe_text(boson_events([0, 1, 2] * events, leptons)))


def run(command, out, *options):
    assert main([command, "in.lhe", "--merging-scale", "3", "--yoda", out, *options]) == 0
    return read_yoda(out)


def lines_of(path):
    return list(filter(None, Path(path).read_text().splitlines()))


def assert_same_points(yoda_script, theirs, ours, errors=True, rtol=ROUNDED):
    """As real YODA reads the two files. Returns how many objects there were."""
    expected, found = json.loads(yoda_script("yoda_points.py", theirs, ours))
    for path, rows in expected.items():
        columns = slice(None if errors and "_XSEC" not in path else -1)
        pair = (np.array(each)[:, columns] for each in (found[path], rows))
        np.testing.assert_allclose(*pair, rtol, atol=1e-9, err_msg=path)
    return len(expected)


def compare_on(yoda_script, events, process, lepton=Lepton.ELECTRON):
    option = "" if lepton is Lepton.ELECTRON else ":LMODE=MU"
    names = [f"MC_{process.upper()}{name}{option}" for name in ("INC", "JETS", "KTSPLITTINGS")]
    log = call("rivet", "-a", ",".join(names), "-o", "rivet.yoda", events)
    Path("rivet.yoda").write_text(Path("rivet.yoda").read_text().replace(":LMODE=MU", ""))
    ours = analyse_hepmc(events, Process(process), lepton=lepton)
    write_yoda("ours.yoda", ours)
    assert assert_same_points(yoda_script, "rivet.yoda", "ours.yoda") > 70
    # With the flows and entries, which our reader takes from the /RAW copies.
    histograms = {path: item for path, item in read_yoda("rivet.yoda").items() if isinstance(item, Histo1D)}
    assert_same(ours, histograms, ROUNDED)
    return log


@pytest.mark.parametrize(("process", "lepton"), [("z", Lepton.MUON), ("w", Lepton.ELECTRON)])
def test_the_built_in_analyses_are_rivets_on_awkward_events(rivet, yoda_script, process, lepton):
    batches = [awkward_batch(1, process, 500, features, lepton) for features in (FEATURES, FEATURES[:3])]
    write_hepmc("in.hepmc", [(batch, 0) for batch in batches], Beams((2212, -2212), (4000.0, 6500.0)))
    assert "WARN" not in compare_on(yoda_script, "in.hepmc", process, lepton)


def test_ratios_are_rivets_where_weights_cancel(rivet, yoda_script):
    batch = join_batches([boson_batch(seed, "w", 60, partons=(0, 9)) for seed in (1, 2)])
    write_hepmc("in.hepmc", [(batch._replace(weight=np.where(batch.weight > 0.8, 1.0, -1.0)), 0)])
    compare_on(yoda_script, "in.hepmc", "w")


@pytest.mark.parametrize("process", ["z", "w"])
def test_the_built_in_analyses_are_rivets_on_pythias_events(rivet, yoda_script, external, process):
    compare_on(yoda_script, external / "reference" / "rivet" / f"{process}.hepmc.gz", process)


def test_rivet_and_the_built_in_analyses_agree_on_merged_events(rivet, yoda_script):
    sample((11, -12), events=200)
    theirs, ours = run("rivet", "rivet.yoda"), run("merge", "ours.yoda")
    assert sum(path.startswith("/RAW/MC_") for path in theirs) > 50
    assert ours["/MESS_KTSCALES/log10_d_23"].entries.sum() > 10
    assert_same_points(yoda_script, "rivet.yoda", "ours.yoda")
    # Rivet's objects are as it wrote them.
    assert "BEGIN YODA_BINNEDESTIMATE<I>_V3 /MC_WJETS/jet_multi_exclusive\n" in Path("rivet.yoda").read_text()


@pytest.mark.parametrize("scheme", ["ckkwl", "unitarised"])
def test_each_weight_of_either_scheme_is_rivets(rivet, yoda_script, scheme):
    """Rivet takes an event and its counter-event as independent, so then only the values agree."""
    sample()
    options = "--scheme", scheme, "--vary-merging-scale", "5", "--vary-renormalisation", "2"
    theirs, _ = (
        run(command, f"{command}.yoda", *options, "--analyses", "MC_ZJETS") for command in ("rivet", "merge")
    )
    assert list(by_weight(theirs)) == ["", "merging_scale=5", "renormalisation=2"]
    assert "/RAW/MC_ZJETS/jet_HT[merging_scale=5]" in theirs
    assert assert_same_points(yoda_script, "rivet.yoda", "merge.yoda", errors=scheme == "ckkwl") > 150


def test_weights_that_cancel_are_refused(rivet, capsys):
    sample()
    options = "--merging-scale", "3", "--scheme", "unitarised", "--jets", "1", "--analyses", "MC_ZINC"
    assert main(["rivet", "in.lhe", *options, "--yoda", "out.yoda"]) == 2
    assert "weights add up to zero" in capsys.readouterr().err
    assert not Path("out.yoda").exists()


def test_multiplicities_and_chunks_add_up_to_one_run(rivet, yoda_script):
    """One of the chunks is empty. Repeats agree in their values; Rivet takes them as independent."""
    sample()
    options = "--repeat", "3", "--analyses", "MC_ZJETS", "MESS_KTSCALES"
    parts = {f"{jets}.yoda": ("--jets", str(jets), "--chunk", "0/2") for jets in range(3)}
    parts["empty.yoda"] = "--chunk", "1/2"
    for name, part in parts.items():
        run("rivet", name, *part, *options)
    assert main(["sum", *parts, "--yoda", "sum.yoda"]) == 0
    assert read_yoda("sum.yoda")["/MC_ZJETS/jet_multi_ratio"].y[0] > 0
    run("merge", "ours.yoda", *options)
    # rivet-merge divides by the difference of two rounded edges.
    assert_same_points(yoda_script, "sum.yoda", "ours.yoda", errors=False, rtol=10 * ROUNDED)


def test_rivet_tells_by_how_much_its_errors_are_off(rivet, capsys):
    """The factor is that between the built-in errors, which know of the repeats, and Rivet's."""
    sample()
    options = "--repeat", "4", "--analyses", "MC_ZINC"
    theirs = run("rivet", "rivet.yoda", *options)["/_EVTCOUNT"]
    factor = (run("merge", "ours.yoda", *options)["/_EVTCOUNT"].sumw2 / theirs.sumw2) ** 0.5
    assert 1.05 < factor <= 2
    assert f"is {factor:.2g} times" in capsys.readouterr().err


def test_rivet_finds_the_cross_section_in_the_first_tenth_of_a_stream(rivet):
    events = boson_events([0] * 1500 + [1] * 1500 + [2] * 1500)
    Path("in.lhe").write_text(lhe_text(events))
    whole = run("merge", "ours.yoda", "--hepmc", "out.hepmc", "--analyses", "MC_ZINC")
    tenth = str(int(whole["/_EVTCOUNT"].entries / 10))
    call("rivet", "-n", tenth, "-a", "MC_ZINC", "-o", "rivet.yoda", "out.hepmc")
    value, error = cross_section(read_yoda("rivet.yoda"))
    assert abs(value - cross_section(whole)[0]) < 3 * error < 0.6 * value


def test_an_analysis_that_only_rivet_has(rivet):
    Path("in.lhe").write_text(lhe_text(annihilation_events([0] * 20), EE_HEADER))
    objects = run("rivet", "out.yoda", "--analyses", "MC_XS")
    assert steps_of(objects["/MC_XS/pmXS"]).values.sum() == pytest.approx(cross_section(objects)[0], ROUNDED)


def test_every_kind_of_yoda_object_is_read_kept_and_drawn(yoda_script):
    yoda_script("yoda_kinds.py", "kinds.yoda")
    Path("kinds.yoda").write_text(
        Path("kinds.yoda").read_text() + (SUPPORT.parent / "data/rivet/yoda1.yoda").read_text()
    )
    objects = read_yoda("kinds.yoda")
    write_yoda("again.yoda", objects)
    assert lines_of("again.yoda") == lines_of("kinds.yoda")
    (expected,) = json.loads(yoda_script("yoda_points.py", "kinds.yoda"))
    assert len(expected) == len(objects) > 35
    # YODA 2 finds no errors in a profile of YODA 1. Its bins hold the values 1, 2, 3 and 2, 2, 4, 6.
    expected["/OLD/profile"] = [[2, (1 / 3) ** 0.5], [3.5, (11 / 12) ** 0.5]]
    for path, rows in expected.items():
        steps = steps_of(objects[path])
        drawn, points = np.column_stack([steps.values, steps.errors]), np.array(rows)[:, -2:]
        np.testing.assert_allclose(
            drawn[~np.isnan(steps.values)], points[~np.isnan(points[:, 0])], 1e-4, err_msg=path
        )


def test_real_yoda_keeps_our_titles_and_flows(rivet):
    write_hepmc("in.hepmc", [(boson_batch(1, "z", 30, partons=(0, 4)), 0)])
    ours = analyse_hepmc("in.hepmc", Process.Z)
    ours["/_XSEC"].annotations["Title"] = title = r"""{Z}: $t_\mathrm{MS}$ = 20 "GeV", Zürich's #1"""
    write_yoda("ours.yoda.gz", ours)
    assert read_yoda("ours.yoda.gz")["/_XSEC"].annotations["Title"] == title
    call("yodacnv", "ours.yoda.gz", "theirs.yoda")
    assert_same(read_yoda("theirs.yoda"), ours, ROUNDED)


@pytest.mark.parametrize(
    ("script", "analysis", "cause"),
    [
        (None, "MC_ZINC", "rivet is not on PATH"),
        ("", "MC_TYPO", "neither Rivet nor MESS has an analysis MC_TYPO"),
        ("echo 'ERROR no plugin'; exit 1", "MC_ZINC", "rivet failed: ERROR no plugin"),
        ("while read -r _; do :; done; echo 'disk full'; exit 1", "MC_ZINC", "rivet failed: disk full"),
    ],
    ids=["missing", "unknown analysis", "stops at once", "stops at the end"],
)
def test_a_failure_gives_one_line_and_no_output(tmp_path, monkeypatch, capsys, script, analysis, cause):
    sample()
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("MESS_RIVET_ENV", str(tmp_path))
    if script is not None:
        (tmp_path / "rivet").write_text(
            f'#!/bin/sh\n[ "$2" = --list-analyses ] && echo MC_ZINC && exit\n{script}\n'
        )
        (tmp_path / "rivet").chmod(0o755)
    outputs = "--yoda", "out.yoda", "--summary", "out.json", "--lhe", "out.lhe"
    assert main(["rivet", "in.lhe", "--merging-scale", "3", "--analyses", analysis, *outputs]) == 2
    assert cause in capsys.readouterr().err.splitlines()[-1]
    assert {path.name for path in tmp_path.iterdir()} <= {"in.lhe", "rivet"}
