import gzip

import numpy as np
import pytest

import mess
from mess.cli.main import main
from mess.events import lhe
from mess.events.batch import join_batches
from mess.events.files import open_sample, write_sample
from mess.run.summary import add_summaries
from tests.support.hard import hard_file
from tests.support.lhe_files import written


@pytest.fixture(scope="module")
def sorted_file(tmp_path_factory):
    """3000 events with no jet, and then as many with one."""
    samples = [open_sample(hard_file("z", jets)) for jets in range(2)]
    events = join_batches([batch for sample in samples for batch in sample.batches(limit=3000)])
    write_sample(path := tmp_path_factory.mktemp("index") / "z.lhe", samples[0].header, [events])
    return path


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_chunks_read_their_own_events_and_give_the_numbers_of_one_pass(
    tmp_path, monkeypatch, sorted_file, pack
):
    path, index = written(tmp_path, pack(sorted_file.read_bytes())), tmp_path / "index.json"
    options = {
        "merging_scale": 20,
        "max_jets": 1,
        "repeat": 12,
        "analyse": False,
        "cutoff_if": 20,
        "cutoff_ii": 20,
    }
    whole = mess.merge(path, **options).summary
    assert main(["index", str(path), "--out", str(index)]) == 0
    parsed, read = [], lhe._Reader.read
    monkeypatch.setattr(lhe._Reader, "read", lambda self, size: parsed.append(size) or read(self, size))
    parts = [tmp_path / f"{chunk}.json" for chunk in range(16)]
    for chunk, part in enumerate(parts):
        mess.merge(path, index=index, chunk=(chunk, 16), summary=part, **options)
    assert sum(parsed) < 2 * 6000
    added = add_summaries(parts)
    for key in ("events_read", "events_kept", "cross_section_pb", "cross_section_error_pb", "rejections"):
        assert added[key] == pytest.approx(whole[key], rel=1e-10)


def test_the_index_of_another_file_is_refused(tmp_path, sorted_file):
    path, index = written(tmp_path, sorted_file.read_bytes()), tmp_path / "index.json"
    assert main(["index", str(path), "--out", str(index)]) == 0
    path.write_bytes(path.read_bytes().replace(b"<header>", b"<header>\n"))
    with pytest.raises(mess.InputError, match="run `mess index` again"):
        mess.merge(path, 20, index=index)


def test_a_sorted_file_still_gives_a_fair_stream(sorted_file):
    jets = np.concatenate([batch.jets for batch in mess.showers(sorted_file, 20)])
    tenth, share = jets[: len(jets) // 10], jets.mean()
    assert tenth.mean() == pytest.approx(share, abs=4 * (share * (1 - share) / len(tenth)) ** 0.5)


def test_runs_that_were_merged_apart_are_not_added_in_silence(tmp_path, sorted_file):
    parts = [tmp_path / "a.json", tmp_path / "b.json"]
    for part in parts:
        mess.merge(
            written(tmp_path, sorted_file.read_bytes(), f"{part.stem}.lhe"), 20, events=9, summary=part
        )
    with pytest.warns(mess.InputWarning, match="are added"):
        add_summaries(parts)
