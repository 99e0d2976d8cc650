import json

import numpy as np
import pytest

from mess.cli.main import main
from mess.events.checks import prepare
from mess.events.files import open_sample
from mess.events.process import Process
from mess.merging.merger import Merger
from mess.merging.result import Outcome
from mess.merging.settings import MergeSettings

ONE_JET = "--process wm --jets 1 --cut 15 --events 300"


def generate(arguments, out, *more):
    try:
        return main(["generate", "--out", str(out), *arguments.split(), *map(str, more)])
    except SystemExit as refusal:
        return refusal.code


def read(path):
    sample = open_sample(path)
    return sample.header, prepare(next(sample.batches()), sample.header, path, None)


def test_every_format_holds_the_same_events_and_the_summary_describes_them(tmp_path):
    for name in ("a.h5", "a.lhe", "a.lhe.gz"):
        assert generate(ONE_JET, tmp_path / name, "--summary", tmp_path / "a.json") == 0
    summary, (header, first) = json.loads((tmp_path / "a.json").read_text()), read(tmp_path / "a.h5")
    assert first.process == Process.W_MINUS and (first.jets == 1).all()
    assert summary["events"] == first.events.size == 300 >= summary["effective_events"] > 200
    assert summary["cross_section_pb"] == header.cross_section == pytest.approx(first.events.weight.mean())
    assert summary["cross_section_error_pb"] == header.cross_section_error > 0
    assert summary["settings"]["cut"] == header.cut.value == 15 and summary["cpu_seconds"] > 0
    assert "approximation" not in header.notes
    for name in ("a.lhe", "a.lhe.gz"):
        assert np.allclose(
            read(tmp_path / name)[1].events.momentum, first.events.momentum, rtol=1e-12, atol=1e-9
        )


def test_a_seed_repeats_and_another_differs(tmp_path):
    for name, seed in (("a", 5), ("b", 5), ("c", 6)):
        generate(ONE_JET, tmp_path / f"{name}.lhe", "--seed", seed)
    assert (tmp_path / "a.lhe").read_bytes() == (tmp_path / "b.lhe").read_bytes()
    assert not np.isin(
        read(tmp_path / "a.lhe")[1].events.momentum[:, 0], read(tmp_path / "c.lhe")[1].events.momentum[:, 0]
    ).any()


def test_pythia_reads_the_events_and_their_cross_section(tmp_path):
    import pythia8mc

    generate(ONE_JET, tmp_path / "a.lhe")
    pythia = pythia8mc.Pythia("", False)
    for line in (
        "Print:quiet=on",
        "Beams:frameType=4",
        f"Beams:LHEF={tmp_path / 'a.lhe'}",
        "PartonLevel:all=off",
    ):
        assert pythia.readString(line)
    assert pythia.init() and all(pythia.next() for _ in range(300))
    pb = 1e9 * pythia.infoPython().sigmaGen()
    assert pb == pytest.approx(read(tmp_path / "a.lhe")[0].cross_section, rel=1e-6)


def test_a_range_writes_each_multiplicity_and_every_flow_has_a_ring(tmp_path):
    assert (
        generate("--process wp --jets 2-6 --cut 20 --events 900 300 300 300 333", tmp_path / "{jets}.h5") == 0
    )
    for jets, count in zip(range(2, 7), (900, 300, 300, 300, 333), strict=True):
        header, hard = read(tmp_path / f"{jets}.h5")
        assert hard.events.size == count and (hard.jets == jets).all()
        assert (header.populations > 1) == ("approximation" in header.notes) == (jets > 2)
        merged = Merger(MergeSettings(merging_scale=20, max_jets=6), header.beams).merge(hard.events)
        assert Outcome.KEPT in merged.outcome and Outcome.NO_COLOUR_RING not in merged.outcome


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--process z --jets 1 --events 5", "no cut leaves the cross section with 1 jets infinite"),
        ("--process ee --jets 2 --cut 0 --events 5", "infinite"),
        ("--process z --jets 1 --cut nan --events 5", "infinite"),
        ("--process z --jets 1 --cut 1e-9 --events 5", "too low"),
        ("--process z --jets 0 --mass-window 0 100 --events 5", "photon's pole"),
        ("--process z --jets 0 --mass-window 100 80 --events 5", "mass_window"),
        ("--process z --jets 2 --cut 20 --radius 0 --events 5", "radius"),
        ("--process z --jets 2 --cut 8000 --events 5", "no room"),
        ("--process ee --jets 2 --cut 204 --events 5", "too little room"),
        ("--process z --jets 10 --cut 20 --events 5", "between 0 and 9"),
        ("--process ee --jets 3 --cut 20 --events 5", "between 0 and 2"),
        ("--process z --jets 3-1 --cut 20 --events 5", "--jets"),
        ("--process z --jets 0-1 --cut 20 --events 5", "{jets}"),
        ("--process z --jets 0 --events 0", "events must be"),
        ("--process z --jets 0 --events 5 5", "--events"),
        ("--process z --jets 0 --events 5 --energy -1", "energy"),
        ("--process z --jets 0 --events 5 --seed -1", "seed"),
        ("--process z --jets 0 --events 5 --enhance 9", "enhance"),
        ("--process z --jets 3 --cut 20 --events 5 --colour nlc", "--colour"),
        ("--process z --jets 0 --events 5 --pdf nothing", "'nothing' not found"),
        ("--process z --jets 0 --events 5 --out a.txt", "must end in"),
        ("--process w --jets 0 --events 5", "--process"),
    ],
)
def test_bad_input_is_refused_in_one_line_and_leaves_nothing(arguments, cause, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert generate(arguments, "a.h5", "--summary", "a.json") == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not list(tmp_path.iterdir())
