"""Real Rivet and YODA, where they are on PATH, and `mess rivet` around a Rivet that fails."""

import shutil
import subprocess
from pathlib import Path

import pytest

from mess.analysis.hepmc_run import analyse_hepmc
from mess.analysis.objects import cross_section
from mess.analysis.yoda import read_yoda, write_yoda
from mess.cli.main import main
from mess.events.process import Process
from tests.support.lhe_files import EE_HEADER, annihilation_events, boson_events, lhe_text
from tests.support.toy_events import ELECTRONS, annihilation_batch, boson_batch, write_hepmc
from tests.support.yoda import assert_same

needs_rivet = pytest.mark.skipif(not shutil.which("rivet"), reason="needs real Rivet on PATH")
needs_yoda = pytest.mark.skipif(not shutil.which("yodacnv"), reason="needs real YODA on PATH")

ROUNDED = 2e-6  # Rivet writes seven digits.


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sample(leptons=(11, -11), events=60):
    Path("in.lhe").write_text(lhe_text(boson_events([0, 1, 2] * events, leptons)))


def run(command, out, *options):
    assert main([command, "in.lhe", "--merging-scale", "3", "--yoda", out, *options]) == 0
    return read_yoda(out)


def finished(objects):
    """Without Rivet's unfinished copies, and the jet rates that Rivet 3.1 leaves at zero."""
    return {path: item for path, item in objects.items() if "/RAW/" not in path and "/log10_R_" not in path}


@needs_rivet
@pytest.mark.parametrize("leptons", [(11, -11), (11, -12)], ids=["z", "w"])
def test_rivet_and_the_built_in_analyses_agree_on_merged_events(leptons):
    sample(leptons)
    theirs, ours = run("rivet", "rivet.yoda"), run("merge", "ours.yoda")
    assert sum(path.startswith("/RAW/MC_") for path in theirs) > 50
    assert ours["/MESS_KTSCALES/log10_d_23"].entries.sum() > 10
    assert_same(ours, finished(theirs), ROUNDED)


@needs_rivet
@pytest.mark.parametrize("process", ["z", "w"])
def test_photons_dress_as_in_rivet(process):
    write_hepmc("in.hepmc", [(boson_batch(1, process, 150, photons=2), 0)])
    names = [f"MC_{process.upper()}{name}" for name in ("INC", "JETS", "KTSPLITTINGS")]
    subprocess.run(["rivet", "-q", "-a", ",".join(names), "-o", "rivet.yoda", "in.hepmc"], check=True)
    assert_same(analyse_hepmc("in.hepmc", Process(process)), finished(read_yoda("rivet.yoda")), ROUNDED)


@needs_rivet
def test_multiplicities_and_chunks_add_up_to_one_run():
    """Some of the chunks are empty. Repeats agree in their values; Rivet's errors for them are its own."""
    sample()
    options = "--repeat", "2", "--analyses", "MC_ZJETS", "MESS_KTSCALES"
    parts = {f"{jets}.yoda": ("--jets", str(jets), "--chunk", "0/2") for jets in range(3)}
    parts["empty.yoda"] = "--chunk", "1/2"
    for name, part in parts.items():
        run("rivet", name, *part, *options)
    assert main(["sum", *parts, "--yoda", "sum.yoda"]) == 0
    total = read_yoda("sum.yoda")
    assert total["/MC_ZJETS/jet_multi_ratio"].y[0] > 0
    assert_same(run("merge", "ours.yoda", *options), finished(total), 2 * ROUNDED, errors=False)


@needs_rivet
def test_an_analysis_that_only_rivet_has():
    Path("in.lhe").write_text(lhe_text(annihilation_events([0] * 20), EE_HEADER))
    objects = run("rivet", "out.yoda", "--analyses", "MC_XS")
    assert objects["/MC_XS/pmXS"].integral() == pytest.approx(cross_section(objects)[0], ROUNDED)


@needs_yoda
@pytest.mark.parametrize("process", ["z", "w", "ee"])
def test_real_yoda_reads_what_we_write(process):
    """With empty histograms, undefined ratios and an awkward title."""
    if process == "ee":
        write_hepmc("in.hepmc", [(annihilation_batch(1, 30), 0)], ELECTRONS)
    else:
        write_hepmc("in.hepmc", [(boson_batch(1, process, 30, partons=(0, 4)), 0)])
    ours = analyse_hepmc("in.hepmc", Process(process))
    ours["/_XSEC"].annotations["Title"] = title = r"""{Z}: $t_\mathrm{MS}$ = 20 "GeV", Zürich's #1"""
    write_yoda("ours.yoda.gz", ours)
    assert read_yoda("ours.yoda.gz")["/_XSEC"].annotations["Title"] == title
    subprocess.run(["yodacnv", "ours.yoda.gz", "theirs.yoda"], check=True)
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
    if script is not None:
        (tmp_path / "rivet").write_text(
            f'#!/bin/sh\n[ "$2" = --list-analyses ] && echo MC_ZINC && exit\n{script}\n'
        )
        (tmp_path / "rivet").chmod(0o755)
    outputs = "--yoda", "out.yoda", "--summary", "out.json", "--lhe", "out.lhe"
    assert main(["rivet", "in.lhe", "--merging-scale", "3", "--analyses", analysis, *outputs]) == 2
    assert cause in capsys.readouterr().err.splitlines()[-1]
    assert {path.name for path in tmp_path.iterdir()} <= {"in.lhe", "rivet"}
