import numpy as np
import pytest

from mess.analysis.hepmc_run import analyse_hepmc
from mess.analysis.leptons import Lepton
from mess.analysis.observables import observables, resolutions
from mess.analysis.projections import Events
from mess.analysis.runner import Part, load_analyses
from mess.events.checks import prepare
from mess.events.files import event_writer
from mess.events.process import Process
from mess.figures.style import PROCESS_NAMES
from tests.support.born_events import events_of, header_of

TOPS_AND_GLUON = "t:1,0[w+[u:4,0 d~:0,4] b:1,0] t~:0,3 g:3,2"


def hard_events(text, process=None):
    events = events_of(text, each=30)
    return prepare(events, header_of(events), "file", process)


def test_jets_hold_no_top_and_no_decay_product():
    hard = hard_events(f"u:1,0 u~:0,2 > {TOPS_AND_GLUON}")
    events = Events(hard.events, hard.process, Lepton.ELECTRON)
    gluon = events.particles()[hard.events.pdg == 21]
    np.testing.assert_allclose(10 ** events.hard_scales()[:, 0], gluon.pt)
    assert np.isnan(events.hard_scales()[:, 1]).all()
    np.testing.assert_array_equal(events.hard_jets().multiplicity, gluon.pt > 20)
    np.testing.assert_allclose(events.born_system().pt, gluon.pt)
    np.testing.assert_allclose(events.born_system().e, 1000 - gluon.e)


def test_born_jets_belong_to_the_born_system():
    hard = hard_events("u:1,0 u~:0,2 > z g:1,2", "p p > z j")
    born = Events(hard.events, hard.process, Lepton.ELECTRON).born_system()
    np.testing.assert_allclose(born.mass, 1000)


@pytest.mark.parametrize("text", [f"u:1,0 u~:0,2 > {TOPS_AND_GLUON}", f"e+ e- > {TOPS_AND_GLUON[:-1]}1"])
def test_hepmc_gives_the_same_histograms(tmp_path, text):
    hard = hard_events(text)
    header = header_of(hard.events)
    with event_writer(tmp_path / "out.hepmc", header, "hepmc") as writer:
        writer.write(hard.events)
    analyses = load_analyses(hard.process, header.beams.sqrt_s)
    direct = analyses.objects([Part(analyses.fill(hard.events), 1.0)], 30, 1)
    read = analyse_hepmc(tmp_path / "out.hepmc", hard.process)
    assert direct[observables(hard.process)[resolutions(hard.process)[0]].path].sumw.sum() == 30
    for path in (path for path in direct if "BORN" in path):
        np.testing.assert_allclose(read[path].sumw, direct[path].sumw, err_msg=path)


@pytest.mark.parametrize(
    ("process", "general", "own", "first"),
    [
        ("z", False, "MC_ZJETS", "d01"),
        ("ee", False, "REF_EE", "y23"),
        ("p p > w+ b b~", True, "MC_WJETS", "d23"),
        ("e+ e- > b b~", True, "REF_EE", "d23"),
        ("p p > t t~ z", True, None, "d01"),
        ("p p > h j", True, None, "d12"),
    ],
)
def test_which_analyses_run_unasked(process, general, own, first):
    names = load_analyses(Process(process), 7000.0).names
    assert ("MESS_BORN" in names) == general and (own in names if own else len(names) == 1)
    assert load_analyses(Process(process), 7000.0, ["MESS_BORN"]).names == ["MESS_BORN"]
    assert resolutions(Process(process))[0] == first


def test_a_figure_names_any_process():
    assert PROCESS_NAMES["p p > t t~ w+"] == r"$p\,p \to t\,\bar{t}\,W^{+}$ + jets"
