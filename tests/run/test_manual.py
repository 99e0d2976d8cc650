"""The manual's examples, as they stand there."""

import re
import shlex
from pathlib import Path

import hist
import pytest

from mess.cli.main import main
from mess.events.batch import join_batches
from mess.events.files import open_sample, write_sample
from tests.support.hard import hard_file
from tests.support.lhe_files import written
from tests.support.splitting import event_texts, file_text

DOCS = Path(__file__).parents[2] / "docs"
RUN_CARD = (
    "<MG5ProcCard>\ngenerate p p > e+ e- @0\n</MG5ProcCard>\n0 = ickkw\n20 = ktdurham\n0.4 = dparameter"
)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_python_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for jets in range(3):
        sample = open_sample(hard_file("wp", jets))
        write_sample(f"w{jets}.lhe", sample.header, sample.batches(limit=300))
    names = {}
    for block in blocks("python.md", "python"):
        exec(block, names)
    jet = names["result"].histograms["/MC_WJETS/jet_pT_1"]
    assert 0 < hist.Hist(jet).values().sum() == jet.sumw.sum() < names["result"].cross_section_pb
    assert names["node"].scale > 0


@pytest.fixture(params=["built-in events", "MadGraph's own file"])
def madgraph_file(request):
    if request.param == "MadGraph's own file":
        return (request.getfixturevalue("external") / "samples" / "zProduction_Ckkwl_012.lhe.gz").read_bytes()
    batches = (batch for jets in range(3) for batch in open_sample(hard_file("z", jets)).batches(limit=100))
    text = file_text(event_texts(join_batches(list(batches))), 1.0, [2000], 3, header=RUN_CARD)
    return text.replace("3500 3500", "7000 7000")


@pytest.mark.filterwarnings("ignore::mess.InputWarning")
def test_the_tutorial(tmp_path, monkeypatch, madgraph_file):
    monkeypatch.chdir(tmp_path)
    written(tmp_path, madgraph_file, "unweighted_events.lhe.gz")
    for command in blocks("tutorial.md", "sh"):
        assert main(shlex.split(command)[1:]) == 0
    exec(*blocks("tutorial.md", "python"), names := {})
    assert names["result"].histograms["/MC_ZJETS/jet_pT_1"].integral() > 0
    for figure in ("jet_pt.png", "leading_jet.png"):
        assert (tmp_path / figure).read_bytes().startswith(b"\x89PNG")
