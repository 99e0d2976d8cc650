import bz2
import codecs
import gzip
import lzma
import re
import resource
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mess.events import streams
from mess.events.files import open_sample
from mess.events.header import GenerationCut
from mess.kernels.errors import InputError
from tests.support.lhe_files import (
    HEADER,
    assert_same_events,
    boson_events,
    cross_section,
    hard_events,
    lhe_text,
    raw_events,
    written,
)

SEEDED = settings(max_examples=150, derandomize=True, deadline=None, database=None)
EVENTS = boson_events([0, 1, 2, 9, 0, 3])
CLEAN = lhe_text(EVENTS)
REWEIGHTING = (
    "<rwgt>\n<wgt id='1001'> 0.5E+01 </wgt>\n</rwgt>\n<weights> 1 2 </weights>\n#pdf 1 -1 </event>\n"
)
EXAMPLE = "<init>\n11 -11 1 1 0 0 0 0 3 1\n7 0 1 1\n</init>\n<event>\n0 1 1 1 1 1\n</event>"


def in_header(text):
    return CLEAN.replace("<header>", f"<header>\n{text}")


VARIANTS = {
    "clean": CLEAN,
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "Latin-1": in_header("Höche, Sjöstrand\x85").encode("latin-1"),
    "invalid XML": in_header("<card> a < b && c <unclosed>\n<initrwgt></initrwgt>"),
    "tags in a header's comment": in_header("<!-- <init> 1 2 </init> <event> </event> -->"),
    "long header": in_header("# a line of a card\n" * 50_000),
    "XML declaration": f'<?xml version="1.0"?>\n{CLEAN}',
    "D exponents": re.sub(r"(\d)E([+-])", r"\1D\2", CLEAN),
    "tabs": CLEAN.replace(" ", "\t"),
    "blank lines": CLEAN.replace("\n", "\n  \n\n"),
    "comment lines": CLEAN.replace("\n", "\n# a remark\n"),
    "XML comments": CLEAN.replace("<event>", "<!-- not\n<event>\n 1 2\n</event> -->\n<event>\n<!-- x -->"),
    "attributes": CLEAN.replace("<event>", "<event npLO=\" 1 \" npNLO=' -1 ' ntrials='7'>"),
    "reweighting": CLEAN.replace("</event>", REWEIGHTING + "</event>"),
    "tags share lines": CLEAN.replace("</event>\n<event>\n", "</event><event>"),
    "no last newline": CLEAN.rstrip(),
    "text after the end": CLEAN + "# random numbers 1 2 3\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "zstd": streams.zstd.compress(CLEAN.encode()),
    "gzip twice": gzip.compress(gzip.compress(CLEAN.encode())),
    "init in the header's text": in_header("It stands between <init> and </init>, before <event>."),
    "an example in the header": in_header(f"<example>{EXAMPLE}</example>"),
    "CDATA in the header": in_header(f"<![CDATA[ </header> {EXAMPLE} ]]>"),
    "a comment before init": CLEAN.replace("<init>", f"<!-- {EXAMPLE} --><init>"),
    "a header that is not closed": CLEAN.replace("</header>", ""),
    "a comment that is not closed": in_header("<!-- no end"),
    "CDATA in events": CLEAN.replace(
        "</event>", "<![CDATA[\n</event>\n<event> ]]></event><![CDATA[<init>]]>"
    ),
    "all tags share lines": CLEAN.replace("\n<", "<").replace(">\n", ">"),
    "a remark before the closing tag": CLEAN.replace("\n</event>", "\n#pdf 1 2 </event>"),
    "run together": re.sub(r" +-", "-", CLEAN),
    "run together, without exponents": re.sub(r" +-", "-", lhe_text(EVENTS, number="{:.12f}")),
    "plus signs": re.sub(r" (\d\.\d+E)", r"+\1", CLEAN),
    "gzip in members": gzip.compress(CLEAN[:999].encode()) + gzip.compress(CLEAN[999:].encode()),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_files_as_people_have_them(tmp_path, name):
    path = written(tmp_path, VARIANTS[name], "my events.dat")
    assert open_sample(path).header == replace(HEADER, pdf="247000")
    assert_same_events(raw_events(path), EVENTS)


@SEEDED
@given(st.sampled_from(sorted(VARIANTS.keys() - {"long header"})), st.integers(50, 700), st.integers(1, 7))
def test_blocks_and_batches_may_end_anywhere(tmp_path_factory, name, block, size):
    path = written(tmp_path_factory.getbasetemp(), VARIANTS[name], "blocks.lhe")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(streams, "_BLOCK_BYTES", 2 * block)
        assert_same_events(raw_events(path, size), EVENTS)


def test_a_limit_reads_no_further(tmp_path):
    batches = open_sample(written(tmp_path, CLEAN[:-200])).batches(size=2, limit=3)
    assert [batch.number.tolist() for batch in batches] == [[0, 1], [2]]


@pytest.mark.parametrize(
    ("old", "new"),
    [("<event>", "<event muf2='400'>"), ("</event>", "<scales mur='5' muf=\"20\"/>\n</event>")],
)
def test_a_stated_factorisation_scale_goes_before_scalup(tmp_path, old, new):
    assert raw_events(written(tmp_path, CLEAN.replace(old, new))).scale.tolist() == [20] * EVENTS.size


@pytest.mark.parametrize(
    ("card", "cut"),
    [
        (" 30d0 = ktdurham ! cut\n 0.6 = Dparameter\n 10 = ptj", GenerationCut("kt", 30, 0.6)),
        (" -1 = ktdurham\n 15 = xqcut\n 15 = ptj", GenerationCut("kt", 15, 1)),
        (" 0 = xqcut\n 20.0 = ptj\n 0.4 = drjj\n 99 = ptjmax", GenerationCut("cuts", 20, 0.4)),
        (" 25 = ptlund", GenerationCut("pt", 25)),
        ("# 30 = ktdurham\n none = ptj", None),
    ],
)
def test_madgraph_cuts(tmp_path, card, cut):
    assert open_sample(written(tmp_path, lhe_text(EVENTS, card=card))).header.cut == cut


@pytest.mark.parametrize(
    ("strategy", "stated", "trials", "card", "expected"),
    [
        (3, 120, 1, "", 120),
        (-3, 120, 1, "", 120),
        (2, 120, 1, "", 120),
        (1, 120, 1, "", 3),
        (-4, 120, 1, " average = event_norm", 3),
        (-4, 120, 1, " sum = event_norm", 120),
        (3, 120, 2, "", 1.5),
        (3, 1, 1, "", 3),  # Sherpa's placeholder
        (3, 0, 1, "", 3),
    ],
)
@pytest.mark.filterwarnings("ignore:the header's <init> gives")
def test_the_unit_weight_follows_the_accord(tmp_path, strategy, stated, trials, card, expected):
    events = EVENTS._replace(weight=np.array([5.0, 5, -2, 4, 3, 3]), trials=np.full(6, trials))
    header = replace(HEADER, weight_strategy=strategy, cross_section=stated, cross_section_error=1)
    path = written(tmp_path, lhe_text(events, header, card))
    assert cross_section(path) == pytest.approx(expected)
    assert open_sample(path).header_error_applies == (expected == 120)


@pytest.mark.parametrize(
    ("declared", "carried", "names"),
    [
        (
            "<weight id='a'/><weight id='unused'/>",
            "<rwgt><wgt id='a'>2</wgt>\n<wgt id=\"b c\"> 3e0 </wgt></rwgt>",
            ("a", "b c"),
        ),
        ("<weightinfo name='x'/><weightinfo name='y'/>", "<weights>\n2\n3 </weights>", ("x", "y")),
        ("", "<weights>2 3</weights>", ("weight_1", "weight_2")),
    ],
)
def test_named_weights(tmp_path, declared, carried, names):
    sample = open_sample(written(tmp_path, in_header(declared).replace("</event>", f"{carried}</event>")))
    assert sample.header.weight_names == names
    for wanted, row in ((names, [2, 3]), (names[::-1], [3, 2]), (names[1:], [3])):
        [rows] = sample.rows(9, weights=wanted)
        assert rows.events.variations.tolist() == [row] * EVENTS.size


def _second_event(old, new):
    start = CLEAN.index("</event>")
    return CLEAN[: start + 8] + CLEAN[start + 8 :].replace(old, new, 1)


BAD = {
    "the file is empty": "",
    "not an LHE": "HepMC::Version 3.02.05\n",
    "cut short, or has no <init>": CLEAN[:60],
    "event 6: the file is cut short inside": CLEAN[:-200],
    "event 7: the file is cut short before": CLEAN.replace("</LesHouchesEvents>", ""),
    "the gzip file is cut short": gzip.compress(CLEAN.encode())[:-300],
    "the gzip file is damaged": gzip.compress(CLEAN.encode())[:-8] + bytes(8),
    "the gzip file is damaged: ": gzip.compress(CLEAN.encode())[:10] + b"\xff" * 99,
    "the xz file is cut short": lzma.compress(CLEAN.encode())[:-300],
    "the bzip2 file is damaged": b"BZh9" + bytes(99),
    "the zstd file is cut short": streams.zstd.compress(CLEAN.encode())[:-300],
    "packed with zip": b"PK\3\4" + bytes(99),
    "event 7: a second <init>": CLEAN.replace("</LesHouchesEvents>", "") + CLEAN,
    "has no events": CLEAN[: CLEAN.index("<event>")] + "</LesHouchesEvents>\n",
    "events follow": CLEAN + CLEAN,
    "<init> block cannot be read": CLEAN.replace("247000 3 1", "247000 3 2"),
    "weight strategy": CLEAN.replace("247000 3 1", "247000 7 1"),
    "beam energies": CLEAN.replace("3500.0 0", "nan 0"),
    "event 2: its first line": _second_event("9.1", "NaN"),
    "event 2: a particle line is missing": _second_event(" 5 1 ", " 6 1 "),
    "event 2: a particle line .* 501 0 0,0": _second_event("501 0 0.0", "501 0 0,0"),
    "event 2: it has more than the limit of 1000": _second_event(" 5 1 ", " 999999999 1 "),
    "event 2: it has no </event>": _second_event("</event>", ""),
    "event 2: it has no <event>": _second_event("<event>", ""),
    "event 2: it has more particle lines": _second_event(" 5 1 ", " 4 1 "),
    # Found by fuzzing: with the tags between two events lost, the second was passed over.
    "event 2: it has more particle lines than": _second_event("</event>\n<event>", ""),
    "format version 2": in_header('<mess>{"format_version": 2}</mess>'),
    "description is damaged": in_header("<mess>[[</mess>"),
}


@pytest.mark.parametrize("cause", BAD)
def test_bad_files_are_refused_by_name(tmp_path, cause):
    with pytest.raises(InputError, match=rf"events\.lhe: .*{cause}"):
        raw_events(written(tmp_path, BAD[cause]))


def test_what_is_no_file(tmp_path):
    for path, cause in ((tmp_path, "is a folder"), (tmp_path / "absent", "no such file")):
        with pytest.raises(InputError, match=cause):
            open_sample(path)


@SEEDED
@given(st.integers(0, len(CLEAN) - 4))
def test_a_file_cut_anywhere_is_refused(tmp_path_factory, length):
    with pytest.raises(InputError):
        raw_events(written(tmp_path_factory.getbasetemp(), CLEAN[:length], "cut.lhe"))


@SEEDED
@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 20), st.binary(max_size=4)), max_size=3))
def test_a_damaged_file_is_refused_or_gives_sound_events(tmp_path_factory, edits):
    content = CLEAN.encode()
    for at, removed, inserted in edits:
        content = content[:at] + inserted + content[at + removed :]
    try:
        events = hard_events(written(tmp_path_factory.getbasetemp(), content, "damaged.lhe")).events
    except InputError as error:
        assert "damaged.lhe" in str(error) and "\n" not in str(error)
    else:
        excess = np.add.reduceat(events.momentum * events.status[:, None], events.offsets[:-1])
        assert events.size == EVENTS.size and np.abs(excess).max() < 1e-9


@pytest.mark.parametrize(
    ("opening", "cause"),
    [("<LesHouchesEvents>\n", "limit of 64 MiB"), (CLEAN[: CLEAN.index("</event>")], "limit of 8 MiB")],
    ids=["header", "event"],
)
def test_an_endless_line_is_refused_under_caps(tmp_path, opening, cause):
    """The file unpacks to 4 GiB, and the process may have 2 GiB and 20 CPU seconds."""
    raw_events(written(tmp_path, CLEAN))  # compiles, outside the caps
    path = written(tmp_path, gzip.compress(opening.encode()) + gzip.compress(b"x" * 2**22) * 2**10)

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    command = [sys.executable, "-m", "mess", "merge", path, "--merging-scale", "20"]
    done = subprocess.run(command, preexec_fn=cap, capture_output=True, text=True, check=False)
    assert done.returncode == 2 and cause in done.stderr and done.stderr.count("\n") == 1
