"""Files as real generators wrote them."""

import json

import pytest

from mess.cli.main import main
from mess.events.files import open_sample
from tests.support.lhe_files import cross_section, raw_events


def merge(external, tmp_path, name, *words):
    summary = tmp_path / "summary.json"
    status = main(["merge", str(external / "samples" / name), "--summary", str(summary), *words])
    return status, json.loads(summary.read_text()) if summary.exists() else None


@pytest.mark.parametrize(
    ("name", "scale", "process", "jets", "warning"),
    [
        ("zProduction_Ckkwl_012.lhe.gz", 20, "z", "012", "made with PDF 10800"),
        ("w+_production_lhc_2.lhe", 30, "wp", "2", "made with PDF 10042"),
        ("hpcgen.hdf5", 20, "z", "0", "made with PDF 13000"),
        ("sherpa-3.0.1-eejjj.lhe", 5, "ee", "01", None),
        ("ttbar.hdf5", 20, "p p > t t~", "0", "top decays are carried along"),
        ("madgraph/wwdecayed.lhe.gz", 20, "p p > w+ w-", "01", None),
        ("madgraph/eebb.lhe.gz", 8, "e+ e- > b b~", "012", None),
        ("powheg-box-v2-Zj.lhe", 5, "z", "2", "CKKW-L expects tree-level events"),
    ],
)
@pytest.mark.filterwarnings("default")
def test_files_that_merge(external, tmp_path, capsys, name, scale, process, jets, warning):
    status, summary = merge(external, tmp_path, name, "--merging-scale", str(scale))
    assert status == 0 and summary["process"] == process and "".join(summary["by_jets"]) == jets
    assert summary["cross_section_pb"] > 0
    warnings = capsys.readouterr().err
    assert warnings.count(warning) == 1 if warning else warnings == ""


@pytest.mark.parametrize(
    ("name", "events", "process"),
    [("madgraph-2.0.0-wbj.lhe", 59, "top quark as a resonance")],
)
def test_files_that_are_read_and_refused(external, tmp_path, capsys, name, events, process):
    assert raw_events(external / "samples" / name).size == events
    assert merge(external, tmp_path, name, "--merging-scale", "20") == (2, None)
    message = capsys.readouterr().err
    assert name in message and process in message and message.count("\n") == 1


def test_cross_sections(external):
    assert cross_section(external / "samples" / "zProduction_Ckkwl_012.lhe.gz") == pytest.approx(
        3244.2, rel=1e-5
    )
    for name in ("sherpa-3.0.1-eejjj.lhe", "hpcgen.hdf5", "powheg-box-v2-Zj.lhe"):
        events = raw_events(path := external / "samples" / name)
        assert cross_section(path) == pytest.approx(events.weight.sum() / events.trials.sum())
    assert open_sample(external / "samples" / "w+_production_lhc_1.lhe").header.cut == ("kt", 30, 0.4)
