"""Each file's cross section is known from how the test wrote it."""

import bz2
import gzip
import lzma

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mess
from mess.events.batch import take_events
from mess.events.files import open_sample, write_sample
from mess.events.streams import zstd
from tests.support.lhe_files import boson_events, written
from tests.support.splitting import event_texts, file_text, hard_cross_sections

BORN, ONE_JET = (event_texts(boson_events([jets] * 40, seed=jets)) for jets in (0, 1))
MUONS = event_texts(boson_events([1] * 40, leptons=(13, -13)))
BOTH = {"texts": BORN + ONE_JET, "processes": [1] * 40 + [2] * 40, "stated": [900, 100]}
FAILED_POINT = (
    "<event{attributes}>\n2 {process} {weight} 0 0 0\n" + "0 0 0 0 0 0 0 0 0 0 0 0 0\n" * 2 + "</event>"
)
TRIES = [' ntries="3"', " trials='5'"] * 20


def files(folder, *contents):
    return [written(folder, content, f"{place}.lhe") for place, content in enumerate(contents)]


def one(weights, stated, strategy, **more):
    return file_text(ONE_JET, weights, [stated], strategy, **more)


RIGHT = {
    "mean weight": (one(50.0, 50, -4), {1: 50}, ""),
    "unit weights": (one(1.0, 50, 3), {1: 50}, ""),
    "weights that sum, as old MadGraph's": (one(1.25, 50, 3), {1: 50}, ""),
    "the head of such a file": (one(0.05, 50, 3, header="# Number of Events : 1000"), {1: 50}, ""),
    "event_norm": (one(0.05, 50, -4, header="sum = event_norm\n# Number of Events : 1000"), {1: 50}, ""),
    "trials by both names": (one(200.0, 50, 4, attributes=TRIES), {1: 50}, ""),
    "trials with a placeholder": (one(200.0, 1, 3, attributes=TRIES), {1: 50}, ""),
    "unit weights with trials": (one(1.0, 50, 3, attributes=TRIES), {1: 50}, ""),
    "trials in xsecinfo": (
        one(200.0, 50, 4, header='<xsecinfo neve="40" ntries="160" totxsec="50"/>'),
        {1: 50},
        "",
    ),
    "cross section in xsecinfo": (one(1.0, -1, 3, header='<xsecinfo neve="40" totxsec="50"/>'), {1: 50}, ""),
    "failed points": (file_text(ONE_JET + [FAILED_POINT] * 10, [62.5] * 40 + [0] * 10, [0], 4), {1: 50}, ""),
    "IDWTUP 4 with unit weights": (one(1.0, 50, 4), {1: 50}, "its weights are 1"),
    "IDWTUP 4 with weights that sum": (one(1.25, 50, 4), {1: 50}, "sum to the header's"),
    "IDWTUP 3 with other weights": (one(7.0, 50, 3), {1: 50}, "50 +- 0 pb, but the weights give 7"),
    "IDWTUP 2 by process": (file_text(weights=1.0, strategy=2, **BOTH), {0: 900, 1: 100}, ""),
    "IDWTUP 1 by process": (
        file_text(weights=[900.0] * 40 + [100] * 40, strategy=1, **BOTH),
        {0: 900, 1: 100},
        "",
    ),
    "IDWTUP 4 by process": (
        file_text(weights=[900.0] * 40 + [100] * 40, strategy=4, **BOTH),
        {0: 900, 1: 100},
        "of each process",
    ),
    "IDWTUP 1 over all": (
        file_text(weights=[1800.0] * 40 + [200] * 40, strategy=1, **BOTH),
        {0: 900, 1: 100},
        "of all events",
    ),
    "IDWTUP 3 in other shares": (
        file_text(weights=1.0, strategy=3, **BOTH),
        {0: 900, 1: 100},
        "50.0% of the weights",
    ),
    "a process without events": (
        file_text(BORN, 1.0, [900, 100], 2),
        {0: 900},
        "100 pb of <init> are missing",
    ),
    "NPRUP too low": (
        file_text(weights=1.0, strategy=2, announced=1, **BOTH),
        {0: 900, 1: 100},
        "NPRUP is 1",
    ),
    "a process that <init> lacks": (one(1.0, 50, 3, processes=[1, 2] * 20), {1: 50}, "process 2"),
    "MLM": (one(50.0, 50, -4, header=" 1 = ickkw ! matching"), {1: 50}, "MLM"),
}


@pytest.mark.parametrize("name", RIGHT)
def test_one_file(tmp_path, name):
    text, expected, warning = RIGHT[name]
    found, said = hard_cross_sections(files(tmp_path, text))
    assert found == pytest.approx(expected, rel=1e-12)
    assert warning in said if warning else said == ""


def test_the_first_events_of_weights_that_sum(tmp_path):
    assert hard_cross_sections(files(tmp_path, one(1.25, 50, 4)), events=7)[0] == pytest.approx({1: 50})


def test_a_disagreement_is_refused_until_the_user_settles_it(tmp_path):
    paths = files(tmp_path, one(70.0, 50, -4))
    with pytest.raises(
        mess.InputError, match=r"0\.lhe: .* 50 \+- 0 pb, but the weights give 70 .*--normalise"
    ):
        hard_cross_sections(paths)
    for options, expected in (
        ({"normalise": "header"}, 50),
        ({"normalise": "weights"}, 70),
        ({"cross_section": 3}, 3),
    ):
        assert hard_cross_sections(paths, **options) == (pytest.approx({1: expected}), "")


@pytest.mark.parametrize("stated", [0, -1])
def test_no_cross_section_is_refused_until_one_is_given(tmp_path, stated):
    paths = files(tmp_path, one(1.0, stated, 3), file_text(BORN, 1.0, [stated], 3))
    with pytest.raises(mess.InputError, match="gives no cross section"):
        hard_cross_sections(paths)
    with pytest.raises(mess.InputError, match="one value a file"):
        hard_cross_sections(paths, cross_section=5)
    assert hard_cross_sections(paths, cross_section=[5, 60])[0] == pytest.approx({0: 60, 1: 5})


def test_runs_of_one_sample_count_even_without_a_multiplicity(tmp_path):
    """Each run has its own estimate of the cross section in its header."""
    runs = [file_text(BORN[:19] + ONE_JET[:1], 101.0, [101], -4), file_text(BORN[20:], 99.0, [99], -4)]
    assert hard_cross_sections(files(tmp_path, *runs))[0] == pytest.approx(
        {0: (19 * 101 + 20 * 99) / 40, 1: 101 / 40}
    )


def test_a_further_run_of_one_multiplicity_is_averaged_with_that_alone(tmp_path):
    mixed = file_text(BORN + ONE_JET[:10], 250.0, [250], -4)
    assert hard_cross_sections(files(tmp_path, mixed, one(50.0, 50, -4)))[0] == pytest.approx({0: 200, 1: 50})


@pytest.mark.parametrize("muons", [50.0, 50.2, 80.0])
def test_decay_channels_add(tmp_path, muons):
    paths = files(tmp_path, one(50.0, 50, -4), file_text(MUONS, muons, [muons], -4), one(50.0, 50, -4))
    assert hard_cross_sections(paths)[0] == pytest.approx({1: 50 + muons})


def test_subprocesses_add(tmp_path):
    events = boson_events([1] * 40)
    gluon, quark = events.offsets[:-1] + 1, events.offsets[:-1] + 4
    events.pdg[gluon], events.colour[gluon], events.anticolour[gluon] = 21, 502, 501
    events.pdg[quark], events.colour[quark], events.anticolour[quark] = 2, 502, 0
    paths = files(tmp_path, one(50.0, 50, -4), file_text(event_texts(events), 50.5, [50.5], -4))
    assert hard_cross_sections(paths)[0] == pytest.approx({1: 100.5})


@pytest.mark.parametrize(
    ("other", "cause", "mean"),
    [
        (one(60.0, 60, -4), "has 60 pb with 1 jets", 55),
        (file_text(MUONS[:30] + ONE_JET[:10], 51.0, [51], -4), "lacks decay channels", 50.5),
    ],
    ids=["cross section", "channels"],
)
def test_files_that_are_not_one_sample_need_groups(tmp_path, other, cause, mean):
    paths = files(tmp_path, one(50.0, 50, -4), other)
    with pytest.raises(mess.InputError, match=f"{cause}.*--groups"):
        hard_cross_sections(paths)
    assert hard_cross_sections(paths, groups=["a", "b"]) == (pytest.approx({1: 2 * mean}), "")
    found, said = hard_cross_sections(paths, groups=["a", "a"])
    assert found == pytest.approx({1: mean}) and cause in said


def test_the_summary_and_the_report_say_what_was_done(tmp_path):
    texts = one(1.0, 50, 3), one(1.0, 50, 3), file_text(MUONS, 50.0, [50], -4), file_text(BORN, 1.0, [70], 3)
    paths = files(tmp_path, *texts)
    result = mess.merge(paths, 1e-3, analyse=False)
    how = [sample["normalisation"] for sample in result.summary["samples"]]
    assert [(entry["by"], entry["cross_section_pb"]) for entry in how[1:]] == [
        ("header", 50),
        ("weights", 50),
        ("header", 70),
    ]
    assert f"1 jets: the average of {paths[0]}, {paths[1]}, added to {paths[2]}" in repr(result)


def test_splitting_a_file_without_a_header_keeps_its_error(tmp_path):
    weights = np.random.default_rng(1).uniform(1, 9, 40)
    whole = written(tmp_path, file_text(BORN, weights, [0], 4))
    pieces = files(
        tmp_path, *(file_text(BORN[i : i + 4], weights[i : i + 4], [0], 4) for i in range(0, 40, 4))
    )
    for paths in (whole, pieces):
        result = mess.merge(paths, 20, analyse=False)
        assert result.cross_section_error_pb == pytest.approx(weights.std() / 40**0.5)


EVENTS = boson_events([0] * 50 + [1] * 8 + [2] * 2)
SAMPLE, JETS = event_texts(EVENTS), np.diff(EVENTS.offsets) - 4
PACKINGS = [bytes, gzip.compress, bz2.compress, lzma.compress, zstd.compress]


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 2**32),
    pieces=st.integers(1, 20),
    strategy=st.sampled_from([1, -1, 2, -2, 3, -3, 4, -4]),
    weighted=st.booleans(),
    shuffled=st.booleans(),
    by_process=st.booleans(),
)
def test_a_sample_keeps_its_cross_section_however_it_is_split_saved_or_restated(
    tmp_path_factory, seed, pieces, strategy, weighted, shuffled, by_process
):
    random, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("split")
    picobarn = random.lognormal(size=60) if weighted and abs(strategy) != 3 else np.full(60, 1.5)
    process = JETS + 1 if by_process else np.ones(60, int)
    weights = {
        1: picobarn * np.bincount(process)[process],
        2: picobarn * random.uniform(1, 9, 4)[process],
        3: np.ones(60),
        4: picobarn * 60,
    }[abs(strategy)]
    order = random.permutation(60) if shuffled else np.arange(60)
    paths = []
    for part in np.split(order, np.sort(random.choice(np.arange(1, 60), pieces - 1, replace=False))):
        stated = np.bincount(process, picobarn)[1:]
        text = file_text([SAMPLE[i] for i in part], weights[part], stated, strategy, process[part].tolist())
        paths.append(written(folder, random.choice(PACKINGS)(text.encode()), f"{len(paths)}.lhe"))
        if not by_process and random.random() < 0.3:
            sample = open_sample(paths[-1])
            paths[-1] = folder / f"{len(paths)}.h5"
            write_sample(paths[-1], sample.header, [take_events(EVENTS, part)._replace(weight=weights[part])])
    found, _ = hard_cross_sections(random.permutation(paths).tolist())
    assert found == pytest.approx(dict(enumerate(np.bincount(JETS, picobarn))), rel=1e-9)
