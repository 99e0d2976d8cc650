"""Recognising any Born process, and the canonical form of its events."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from mess.events.checks import prepare
from mess.events.choice import choose_born
from mess.events.files import open_sample, write_sample
from mess.kernels.errors import InputError
from tests.support.born_events import HADRONS, events_of, header_of
from tests.support.lhe_files import assert_same_events, hard_events

QQ, GG = "u:1,0 u~:0,1 >", "g:1,2 g:2,1 >"
QQ_G, GG_G = "u:1,0 u~:0,2 > g:1,2", "g:1,2 g:2,3 > g:1,3"
FUSION = "u:1,0 d:2,0 > h d:1,0 u:2,0"
FUSION_JET = "u:1,0 d:2,0 > h d:3,0 g:1,3 u:2,0"
TOPS = "g:1,2 g:2,3 > t:1,0[w+[u:4,0 d~:0,4] b:1,0] t~:0,3[b~:0,3 w-[mu- vm~]]"
W_B_B = "u:1,0 d~:0,2 > w+[e+ ve] b:1,0 b~:0,2"


def sample(*texts, generate=None, path="file", **options):
    events = events_of(*texts, **options)
    header = replace(header_of(events), declared_process=generate)
    return SimpleNamespace(path=path, header=header, batches=lambda *_: [events])


def checked(events, expected=None, b_mass=0.0):
    return prepare(events, header_of(events), "file", expected, b_mass)


def masses(events):
    return np.sqrt(np.abs(events.momentum[:, 0] ** 2 - np.square(events.momentum[:, 1:]).sum(axis=1)))


@pytest.mark.parametrize(
    ("texts", "process", "jets"),
    [
        ([f"{QQ} z h", f"{QQ_G} z h"], "p p > z h", [0, 1]),
        ([f"{QQ} a a"], "p p > a a", [0]),
        ([f"{QQ_G} a"], "p p > a j", [0]),
        (
            [f"{QQ} z[e+ e-] z[mu+ mu-]", f"{QQ_G} z[e+ e-] mu+ mu-", f"{QQ} e+ e- e+ e-"],
            "p p > z z",
            [0, 1, 0],
        ),
        ([f"{QQ} e+ ve mu- vm~", f"{QQ} e+ e- vm vm~"], "p p > singlets", [0, 0]),
        (["u:1,0 d~:0,1 > w+ z", "d:1,0 u~:0,1 > w- z"], "p p > w z", [0, 0]),
        ([f"{QQ} z[b:2,0 b~:0,2]"], "z", [0]),
        ([f"{GG} h[b:3,0 b~:0,3]", "u:1,0 u~:0,2 > h[g:3,4 g:4,3] g:1,2"], "p p > h", [0, 1]),
        ([f"{GG} h[a a]", f"{GG} a a"], "g g > a a", [0, 0]),
        (["b:1,0 b~:0,1 > h"], "q q~ > h", [0]),
        ([f"{QQ} 32"], "p p > 32", [0]),
        ([f"{GG_G} 32"], "g g > 32", [1]),
        ([f"{GG} 32", f"{QQ} 32"], "g g + q q~ > 32", [0, 0]),
        (["g:1,2 g:2,3 > g:1,4 g:4,3", "u:1,0 u~:0,2 > g:1,3 g:3,4 g:4,2"], "p p > j j", [0, 1]),
        ([TOPS], "p p > t t~", [0]),
        (["u:1,0 b:2,0 > d:1,0 t:2,0", "d:1,0 b~:0,2 > u:1,0 t~:0,2"], "p p > top j", [0, 0]),
        (["g:1,2 b:2,0 > t:1,0 w-"], "p p > t w-", [0]),
        (["e+ e- > t:1,0 t~:0,2 g:2,1"], "e+ e- > t t~", [1]),
        (["e+ e- > w+[u:1,0 d~:0,1] w-[s:2,0 c~:0,2]"], "e+ e- > w+ w-", [0]),
        (["e+ e- > z[u:1,0 u~:0,2 g:2,1]"], "ee", [1]),
    ],
)
def test_the_process_follows_from_the_events(texts, process, jets):
    hard = checked(events_of(*texts))
    assert (hard.process, hard.jets.tolist()) == (process, jets)
    assert checked(events_of(*texts), process).jets.tolist() == jets


@pytest.mark.parametrize(
    ("samples", "process", "b_mass"),
    [
        ([sample("u:1,0 u~:0,3 > z g:1,2 g:2,3", generate="p p > z j j QCD=2")], "z", 0),
        ([sample(FUSION_JET), sample(FUSION, generate="p p > h j j QCD=0")], "p p > h j j QCD=0", 0),
        ([sample(FUSION_JET, generate="p p > h j j j QCD=1")], "p p > h j j QCD=0", 0),
        ([sample(FUSION, each=50)], "p p > h j j QCD=0", 0),
        ([sample(FUSION, each=50), sample(f"{GG} h")], "p p > h", 0),
        ([sample(W_B_B, generate="p p > w+ b b~ j", b_mass=4.7)], "p p > w+ b b~", 4.7),
        ([sample(W_B_B, each=50, b_mass=4.7)], "p p > w+ b b~", 4.7),
        ([sample(W_B_B, generate="p p > w+ b b~", b_mass=4.7), sample("u:1,0 d~:0,1 > w+")], "wp", 0),
        ([sample("e+ e- > b:1,0 b~:0,1", "e+ e- > u:1,0 u~:0,1", b_mass=4.7)], "ee", 4.7),
        ([sample(TOPS, b_mass=4.7)], "p p > t t~", 0),
        ([sample("u:1,0 u~:0,2 > g:1,2 32"), sample(f"{GG} 32")], "g g > 32", 0),
    ],
)
def test_files_agree_on_one_process(samples, process, b_mass):
    choice = choose_born(samples)
    assert (choice.process, choice.b_mass) == (process, b_mass)
    assert all(choose_born([one], choice.process).process is choice.process for one in samples)


def test_a_missing_subprocess_is_warned_of():
    born, quarks = sample(f"{GG} h", each=5), sample("u:1,0 u~:0,2 > h g:1,2", each=200)
    (warning,) = choose_born([born, quarks]).warnings(20)
    assert "two gluons, but none of 200" in warning
    assert not choose_born([born, quarks, sample(f"{GG_G} h")]).warnings(20)


def test_a_declared_process_opens_a_boson_into_its_jets():
    events = events_of(FUSION, f"{QQ} h[b:3,0 b~:0,3] z[d:2,0 d~:0,2]")
    hard = checked(events, "p p > h j j QCD=0")
    assert hard.jets.tolist() == [0, 0]
    assert hard.events.pdg[5:].tolist() == [2, -2, 25, 1, -1, 5, -5]
    assert hard.events.mother[5:].tolist() == [0, 0, 0, 0, 0, 3, 3]


@pytest.mark.parametrize(
    ("samples", "declared", "cause"),
    [
        ([sample("e- u:1,0 > e- u:1,0")], None, "deep inelastic scattering"),
        ([sample("a a > w+ w-")], None, "photon beams"),
        ([sample("g:1,2 g:2,3 > 1000021:1,4 1000021:4,3")], None, "coloured new particles"),
        ([sample("u:1,0 d:2,0 > d~:0,3 -11 1000022 22")], None, "colour junctions"),
        ([sample(f"{GG} h[b:3,0 g:4,3 b~:0,4]")], None, "extra jets in a decay"),
        (
            [sample(f"{QQ} w+ w-", "g:1,2 b:2,0 > t:1,0[w+ b:1,0] w-")],
            None,
            "event 2: .*top quark as a resonance",
        ),
        ([sample("g:1,2 b:2,0 > t:1,0[w+ b:1,0] w-", f"{QQ} w+ w-")], None, "event 1: .*four flavours"),
        ([sample(f"{GG} h"), sample(f"{QQ_G} w+ w-", path="other")], None, r"other: .* w\+ w-, not p p > h"),
        ([sample(f"{QQ} z z"), sample(f"{QQ_G} w+ w-")], None, "not p p > z z"),
        ([sample(FUSION, generate="p p > h j j QCD=0"), sample(f"{GG_G} h")], None, "not p p > h j j QCD=0"),
        ([sample(f"{QQ} e+ e-")], "p p > h", "is the process z, not p p > h"),
        ([sample(f"{QQ} e+ e-")], "p p > z j", "is the process z, not p p > z j"),
        ([sample(W_B_B, each=50, b_mass=4.7), sample(W_B_B, b_mass=4.2)], None, "differ in their b mass"),
    ],
)
def test_what_is_out_of_reach_is_refused_by_name(samples, declared, cause):
    with pytest.raises(InputError, match=cause):
        choose_born(samples, declared)


@pytest.mark.parametrize("b_mass", [0.0, 4.5])
@pytest.mark.parametrize("text", [TOPS, W_B_B, "e+ e- > t:1,0[b:1,0 w+] t~:0,2 b:2,0 b~:0,1"])
def test_rounding_and_masses_are_repaired(text, b_mass):
    exact = events_of(text, each=20, b_mass=4.8)
    events = checked(exact._replace(momentum=exact.momentum.round(3)), b_mass=b_mass).events
    size = events.offsets[1]
    p, mother = events.momentum.reshape(20, size, 4), events.mother[:size]
    np.testing.assert_allclose(p[:, 2:][:, mother[2:] == 0].sum(1), p[:, :2].sum(1), atol=1e-9)
    for row in np.flatnonzero(events.status[:size] == 2):
        assert (np.flatnonzero(mother == row + 1) > row).all()
        np.testing.assert_allclose(p[:, mother == row + 1].sum(1), p[:, row], atol=1e-8)
    for pdg, mass, tolerance in ((5, b_mass, 1e-4), (2, 0, 1e-4), (21, 0, 1e-4), (6, 173, 0.02)):
        np.testing.assert_allclose(masses(events)[np.abs(events.pdg) == pdg], mass, atol=tolerance)


@pytest.mark.parametrize(
    "text",
    [f"{GG} h[b:3,0 b~:0,3]", f"{GG_G} h[g:4,5 g:5,4]", "e+ e- > t:1,0[b:1,0 w+[u:2,0 d~:0,2]] t~:0,1"],
)
def test_a_unique_colour_flow_is_filled_in(text):
    events = events_of(text)
    filled = checked(events._replace(colour=0 * events.colour, anticolour=0 * events.colour)).events
    assert len(set(filled.colour) | set(filled.anticolour)) == len(
        set(events.colour) | set(events.anticolour)
    )
    assert_same_events(checked(filled).events, filled)


def test_damaged_decays_are_refused():
    events = events_of(TOPS)
    moved = events.momentum.copy()
    moved[3, 1] += 5
    for damage, cause in (
        ({"momentum": moved}, "not that of its decay products"),
        ({"mother": np.minimum(events.mother, 1)}, "mothers do not say"),
        ({"mother": events.mother[:0]}, "mothers do not say"),
        ({"colour": np.where(events.pdg == 5, 777, events.colour).astype(np.int32)}, "broken colour"),
    ):
        with pytest.raises(InputError, match=cause):
            checked(events._replace(**damage))


@pytest.mark.parametrize("name", ["tops.lhe", "tops.h5"])
def test_decays_are_written_with_their_mothers(tmp_path, name):
    events = checked(events_of(TOPS, each=3)).events
    write_sample(tmp_path / name, HADRONS, [events])
    again = hard_events(tmp_path / name).events
    assert_same_events(again, events)
    np.testing.assert_array_equal(again.mother, events.mother)
    assert again.pdg[again.mother[4:12] - 1].tolist() == [6, 6, -6, -6, 24, 24, -24, -24]


@pytest.mark.parametrize(
    ("name", "scale", "process", "jets", "warning"),
    [
        ("madgraph/ww.lhe.gz", 20, "p p > w+ w-", 1, None),
        ("madgraph/wwdecayed.lhe.gz", 20, "p p > w+ w-", 1, None),
        ("madgraph/h.lhe.gz", 20, "p p > h", 2, None),
        ("madgraph/vbf.lhe.gz", 20, "p p > h j j QCD=0", 1, None),
        ("madgraph/jj.lhe.gz", 30, "p p > j j", 1, "cut harder than the merging scale (at 100 GeV"),
        ("madgraph/tt.lhe.gz", 30, "p p > t t~", 1, "two gluons, but none of"),
        ("madgraph/eebb.lhe.gz", 8, "e+ e- > b b~", 2, None),
        ("ttbar.hdf5", 30, "p p > t t~", 0, "top decays are carried along"),
    ],
)
def test_real_samples(external, name, scale, process, jets, warning):
    path = external / "samples" / name
    choice = choose_born([open_sample(path)])
    assert (choice.process, choice.b_mass) == (process, 4.7 if "eebb" in name else 0)
    assert set(hard_events(path).jets) == set(range(jets + 1))
    assert [warning in found for found in choice.warnings(scale)] == ([True] if warning else [])
