import json
import pickle

import pytest

from mess.events.process import Process, joint_process
from mess.kernels.errors import InputError


@pytest.mark.parametrize(
    ("words", "name", "born"),
    [
        ("p p > l+ l- QED=2 QCD=0 @1", "z", (2, 1, 1, 0)),
        ("p p > e- ve~", "wm", (2, 1, 1, 0)),
        ("generate p p > W+, w+ > l+ vl", "wp", (2, 1, 1, 0)),
        ("e- e+ > z > j j", "ee", (2, 1, 1, 0)),
        ("p p > w- w+{0} / t t~ [QCD]", "p p > w+ w-", (2, 1, 1, 0)),
        ("g g > h", "p p > h", (2, 0, 0, 0)),
        ("p p > h > a a", "g g > a a", (2, 0, 0, 0)),
        ("p p > h > b b~", "p p > h", (2, 0, 0, 0)),
        ("b b~ > h", "q q~ > h", (2, 1, 1, 0)),
        ("g g + q q~ > 39", "g g + q q~ > 39", (2, 0, 1, 0)),
        ("p p > zp", "p p > zp", (2, 1, 1, 0)),
        ("p p > 2j", "p p > j j", (4, 0, 2, 0)),
        ("p p > e+ e- j", "p p > z j", (3, 1, 1, 0)),
        ("p p > h j", "p p > h j", (3, 0, 1, 0)),
        ("p p > b b~", "p p > b b~", (4, 1, 2, 5)),
        ("p p > w+ b b~", "p p > w+ b b~", (4, 2, 2, 5)),
        ("p p > z b b~", "p p > z b b~", (4, 1, 2, 5)),
        ("p p > h j j $$ w+ w- z QCD = 0 @0", "p p > h j j QCD=0", (4, 2, 2, 0)),
        ("p p > h j j QED<=3 QCD^2==0, h > b b~", "p p > h j j QCD=0", (4, 2, 2, 0)),
        ("p p > t j QCD=0", "p p > t j", (4, 2, 2, 0)),
        ("p p > t w-", "p p > t w-", (3, 1, 1, 0)),
        ("p p > t t~ h, (t > w+ b, w+ > j j), t~ > w- b~", "p p > t t~ h", (4, 1, 2, 0)),
        ("p p > t t~ w+", "p p > t t~ w+", (4, 2, 2, 0)),
        ("e+ e- > t t~", "e+ e- > t t~", (2, 1, 1, 0)),
        ("mu- mu+ > z h", "mu+ mu- > z h", (0, 0, 0, 0)),
    ],
)
def test_madgraph_words(words, name, born):
    process = Process(words)
    assert (process, f"{process}", process.born) == (name, name, born)
    assert Process(json.loads(json.dumps(process))) is pickle.loads(pickle.dumps(process)) is process


def test_the_short_names_stay_the_only_members():
    Process("p p > h")
    assert list(Process) == ["ee", "z", "w", "wm", "wp"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("zz", "MadGraph's words"),
        ("p p >", "MadGraph's words"),
        ("e- p > e- j", "deep inelastic"),
        ("a a > w+ w-", "photon beams"),
        ("p p > go go", "coloured new particles"),
        ("p p > j", "alone"),
        ("p p > a", "add a jet"),
        ("t > w+ b", "two particles"),
        ("p p > h j%", "not a particle"),
    ],
)
@pytest.mark.parametrize("error", [InputError, ValueError])
def test_bad_words(words, cause, error):
    with pytest.raises(error, match=cause):
        Process(words)


def test_only_charges_may_differ_between_files():
    assert joint_process(Process("p p > w+ z"), Process("p p > z w-"), "b") == "p p > w z"
    assert joint_process(Process("p p > t j"), Process("p p > t~ j"), "b") == "p p > top j"
    assert joint_process(Process.W_PLUS, Process.W_MINUS, "b") is Process.W
    with pytest.raises(InputError, match=r"b: its process is p p > h, but .* is z"):
        joint_process(Process.Z, Process("p p > h"), "b")
