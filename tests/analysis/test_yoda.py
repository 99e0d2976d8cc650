import gzip
from pathlib import Path

import hist
import mplhep
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from matplotlib.figure import Figure
from uhi.typing.plottable import PlottableHistogram

from mess.analysis.objects import Histo1D, Opaque, Scatter2D, cross_section
from mess.analysis.yoda import read_yoda, write_yoda
from mess.kernels.errors import InputError, InputWarning
from mess.run.combine import add_files
from tests.support.yoda import assert_same

RIVET_4 = (Path(__file__).parents[1] / "data" / "rivet" / "rivet4.yoda").read_bytes()
RIVET_3 = b"""BEGIN YODA_HISTO1D_V2 /A/x
Path: /A/x
Type: Histo1D
---
Total Total 6 6 0 0 6
Underflow Underflow 1 1 0 0 1
Overflow Overflow 0 0 0 0 0
0 1 2 2 0 0 2
1 3 3 3 0 0 3
END YODA_HISTO1D_V2
"""
QUICK = settings(derandomize=True, deadline=None, database=None, max_examples=150)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("yoda") / "in.yoda"


def read(file, content):
    file.write_bytes(content)
    return read_yoda(file)


def test_what_rivet_4_writes(file):
    objects = read(file, RIVET_4)
    assert (objects["/A/pt"].sumw.tolist(), objects["/A/pt"].sumw2.tolist()) == ([2, 3], [1, 2.25])
    assert objects["/B/pt"].integral() == 5
    assert isinstance(objects["/A/ratio"], Scatter2D)
    np.testing.assert_allclose(objects["/A/ratio"].y_errors, [[0.05, 0.03], [0.01, 0.01]])
    assert cross_section(objects) == (5, 0.2)
    assert objects["/_EVTCOUNT"].sumw2 == 13
    for path in ("/RAW/A/pt", "/TMP/_BEAMPZ"):
        assert objects[path].text.encode() in RIVET_4
    write_yoda(file, objects)
    assert_same(read_yoda(file), objects)
    assert read_yoda(file)["/B/pt"].annotations["Title"] == "a title: on two lines"


def test_what_was_read_is_written_back_unchanged_unless_it_changed(file):
    objects = read(file, RIVET_4)
    write_yoda(file, objects)
    assert file.read_bytes().strip() == RIVET_4.partition(b"\n")[2].strip()
    objects["/A/pt"].moments[1, 0] = 7
    write_yoda(file, objects)
    assert read_yoda(file)["/A/pt"].sumw[0] == 7


def test_histograms_follow_the_unified_interface():
    moments = np.outer([1.0, 2, 3, 4], [1, 0.25, 0, 0, 1])
    ours = Histo1D(np.array([0.0, 1, 3]), moments)
    theirs = hist.Hist(ours)
    assert isinstance(ours, PlottableHistogram)
    assert theirs.axes[0].edges.tolist() == [0, 1, 3]
    for method in ("values", "variances"):
        np.testing.assert_allclose(getattr(theirs, method)(flow=True), getattr(ours, method)(flow=True))
    assert (theirs.values(flow=True).tolist(), theirs.variances().tolist()) == ([1, 2, 3, 4], [0.5, 0.75])
    assert ours.counts().tolist() == [8, 12]
    (drawn,) = mplhep.histplot(ours, flow="sum", w2method="sqrt", ax=Figure().subplots())
    assert drawn.stairs.get_data().values.tolist() == [3, 7]
    assert np.ptp(drawn.errorbar.lines[2][0].get_segments()[0][:, 1]) == pytest.approx(2 * 0.75**0.5)
    assert repr(ours) == "Histo1D(2 bins from 0 to 3, sum 5, underflow 1, overflow 4)"
    assert str(ours).splitlines()[2].split()[1:6] == ["0,", "1)", "2", "+-", "0.71"]


def test_rivet_files_add_with_a_warning_where_rivet_is_missing(file, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("MESS_RIVET_ENV", str(file.parent))
    with pytest.warns(InputWarning, match="without rivet-merge|left out") as warned:
        total = add_files([read(file, RIVET_4)] * 2)
    assert len(warned) == 2
    assert total["/A/pt"].sumw.tolist() == [4, 6]
    assert "/A/ratio" not in total


@pytest.mark.parametrize(
    "content",
    [
        RIVET_3.replace(b"\n", b"\r\n"),
        b"\xef\xbb\xbf" + RIVET_3,
        gzip.compress(RIVET_3),
        RIVET_3.replace(b"Type:", b"Title: Z\xfcrich\nType:"),
    ],
    ids=["CRLF", "byte-order mark", "gzip under a plain name", "Latin-1"],
)
def test_files_as_people_have_them(file, content):
    write_yoda(file, read(file, content))
    assert read_yoda(file)["/A/x"].heights.tolist() == [2, 1.5]


def test_bins_with_a_gap_are_passed_on_untouched(file):
    assert isinstance(read(file, RIVET_3.replace(b"1 3 3", b"2 3 3"))["/A/x"], Opaque)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "holds no YODA object"),
        (b"<LesHouchesEvents>", "expected the start"),
        (b"# BEGIN YODA_HISTO1D /A/x\n", "version 2 or 3"),
        (RIVET_3[:-30], "/A/x: the object is cut short"),
        (gzip.compress(RIVET_3)[:-12], "ended before"),
        (RIVET_3 * 2, "occurs twice"),
        (RIVET_3.replace(b"_V2", b"_V4"), "version 4 .* too new"),
        (RIVET_3.replace(b"1 3 3", b"1 nan 3"), "edges must be finite"),
        (RIVET_3.replace(b"0 1 2 2", b"0 1 2"), "should have 7 numbers"),
        (RIVET_4.replace(b"1.000000e+00, 3", b"3"), "2 edges need 3 rows"),
        (b"#" * (1 << 24), "a line is longer"),
        (RIVET_3.replace(b"V2 /A/x", b"V2 /A/x" + b"\t1" * 500), "no path"),  # Found by fuzzing.
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(file, content, cause):
    with pytest.raises(InputError, match=f"in.yoda: .*{cause}"):
        read(file, content)


@pytest.mark.filterwarnings("error")
def test_huge_weights_add_quietly(file):
    """Found by fuzzing."""
    objects = read(file, RIVET_3.replace(b"0 1 2 2", b"0 1 1e308 2"))
    assert add_files([objects, objects])["/A/x"].sumw[0] == np.inf


@QUICK
@given(st.sets(st.floats(-1e9, 1e9), min_size=2, max_size=5), st.data())
def test_histograms_survive_the_round_trip_exactly(file, edges, data):
    moments = data.draw(arrays(np.float64, (len(edges) + 1, 5)))
    write_yoda(file, {"/A/x": Histo1D(np.array(sorted(edges)), moments)})
    back = read_yoda(file)["/A/x"]
    assert back.edges.tolist() == sorted(edges)
    np.testing.assert_array_equal(back.moments, moments)


@QUICK
@given(st.sampled_from([RIVET_3, RIVET_4]), st.floats(0, 1), st.integers(0, 30), st.binary(max_size=4))
def test_damage_is_refused_in_one_line_or_can_be_written_back(file, content, where, length, inserted):
    at = int(where * len(content))
    try:
        objects = read(file, content[:at] + inserted + content[at + length :])
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        write_yoda(file, objects)
        assert_same(read_yoda(file), objects)
