import re
from pathlib import Path

from mess.events.files import open_sample, write_sample
from tests.support.hard import hard_file


def test_the_example_in_the_manual_runs(tmp_path, monkeypatch):
    sample = open_sample(hard_file("z", 2))
    write_sample(tmp_path / "events.lhe", sample.header, sample.batches(limit=200))
    monkeypatch.chdir(tmp_path)
    manual = (Path(__file__).parents[2] / "docs" / "merging.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], names)
    assert 0 < names["merged"].events.size < 200
    assert names["node"].scale > 0
