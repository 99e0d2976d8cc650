import numpy as np
import pytest

import mess
from mess.run.summary import add_summaries
from tests.support.lhe_files import boson_events, written
from tests.support.splitting import event_texts, file_text

TEXTS = event_texts(boson_events([0, 1] * 30))
OPTIONS = {"merging_scale": 3, "analyse": False, "repeat": 3}


def weighted_file(folder, name="events.lhe", names=("up", "tilted", "pdf_1"), lacking=0):
    """The weight `tilted` grows along the file."""
    texts = []
    for place, text in enumerate(TEXTS):
        values = {"up": 2.0, "tilted": 1 + place / 60, "pdf_1": 0.5}
        tags = "".join(
            f"<wgt id='{name}'>{values[name]!r}</wgt>\n"
            for name in names[: 2 if place >= 60 - lacking else 3]
        )
        texts.append(text.replace("</event>", f"<rwgt>{tags}</rwgt></event>"))
    return written(folder, file_text(texts, 1.0, [40], 3), name)


def test_each_weight_is_what_a_file_with_that_nominal_weight_gives(tmp_path):
    result = mess.merge(weighted_file(tmp_path), **OPTIONS)
    assert list(result.variations) == ["up", "tilted", "pdf_1"]
    for key in ("cross_section_pb", "cross_section_error_pb"):
        assert result.variations["up"][key] == pytest.approx(2 * result.summary[key])
    alone = mess.merge(
        written(tmp_path, file_text(TEXTS, 40 * (1 + np.arange(60) / 60), [0], 4), "b.lhe"), **OPTIONS
    )
    for jets, row in alone.summary["by_jets"].items():
        for key in ("cross_section_pb", "cross_section_error_pb"):
            assert result.variations["tilted"]["by_jets"][jets][key] == pytest.approx(row[key])


def test_showers_and_sums_carry_them(tmp_path):
    path, parts = weighted_file(tmp_path), [tmp_path / "0.json", tmp_path / "1.json"]
    whole = mess.merge(path, **OPTIONS).variations["tilted"]
    for jets, part in enumerate(parts):
        mess.merge(path, jets=jets, summary=part, **OPTIONS)
    added = add_summaries(parts)["variations"]["tilted"]
    assert added["cross_section_error_pb"] == pytest.approx(whole["cross_section_error_pb"])
    streamed = sum(np.sum(batch.to_awkward().variations.tilted) for batch in mess.showers(path, 3, repeat=3))
    assert added["cross_section_pb"] == pytest.approx(whole["cross_section_pb"]) == streamed


def test_selecting(tmp_path):
    path = weighted_file(tmp_path)
    assert list(mess.merge(path, weights=["pdf_*", "up"], **OPTIONS).variations) == ["up", "pdf_1"]
    assert mess.merge(path, weights="none", **OPTIONS).variations == {}
    with pytest.raises(mess.InputError, match="no weight of the files"):
        mess.merge(path, weights="down", **OPTIONS)


def test_weights_that_a_file_or_an_event_lacks_are_warned_of(tmp_path):
    paths = [weighted_file(tmp_path), weighted_file(tmp_path, "b.lhe", names=("up",))]
    with pytest.warns(mess.InputWarning, match="b.lhe: lacks 2"):
        assert list(mess.merge(paths, **OPTIONS).variations) == ["up"]
    with pytest.warns(mess.InputWarning, match="7 events lack"):
        mess.merge(weighted_file(tmp_path, lacking=7), **OPTIONS)
