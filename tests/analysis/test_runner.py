from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from mess.analysis.objects import Histo1D, cross_section
from mess.analysis.runner import Part, load_analyses
from mess.analysis.yoda import read_yoda, write_yoda
from mess.events.process import Process
from mess.kernels.errors import InputError, InputWarning
from mess.run.combine import add_files
from tests.support.toy_events import batch_of, boson_batch
from tests.support.yoda import assert_same

# It histograms the energy of each event's only particle.
ENERGY = """
from mess.analysis.derived import unit_area
PROCESSES = ["z"]
def book(sqrt_s):
    return {"energy": [0, 1, 2, 4]}
def fill(events, histograms):
    histograms.fill("energy", events.particles().e)
def normalise(histograms):
    return {"shape": unit_area(histograms["energy"])}
"""


@pytest.fixture
def user_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "analyses").mkdir()
    (tmp_path / "analyses" / "MINE.py").write_text(ENERGY)
    return tmp_path / "analyses" / "MINE.py"


def run_mine(energies, factor=1.0, populations=0, **columns):
    analyses = load_analyses(Process.Z, 7000.0, ["MINE"])
    tally = analyses.fill(batch_of([[(21, (energy, 0, 0, energy))] for energy in energies], **columns))
    return analyses.objects([Part(tally, factor, populations)], 3.0, 0.3)


def test_a_users_file_runs_beside_the_packaged_ones(user_file):
    names = ["MC_ZINC", "MC_ZJETS", "MC_ZKTSPLITTINGS", "MESS_KTSCALES", "MINE"]
    assert load_analyses(Process.Z, 7000.0).names == names
    assert "MINE" not in load_analyses(Process.W_MINUS, 7000.0).names


def test_bins_hold_their_low_edge_and_nan_fills_nothing(user_file):
    energy = run_mine([-1, 0, 1, 1.5, 2, 4, np.inf, np.nan], factor=2.0)["/MINE/energy"]
    assert energy.moments.T.tolist() == [
        [2, 2, 4, 2, 4],
        [4, 4, 8, 4, 8],
        [-2, 0, 5, 4, 8],
        [2, 0, 6.5, 8, 32],
        [1, 1, 2, 1, 2],
    ]
    assert energy.heights.tolist() == [2, 4, 1]
    assert energy.rebinned(2).moments[:, 0].tolist() == [2, 6, 2, 4]
    assert energy.rebinned([1, 4]).moments[:, 0].tolist() == [4, 6, 4]


def test_repeats_add_before_they_are_squared(user_file):
    energy = run_mine([0.5, 1.5, 0.5, 0.5], weight=[1, 2, 3, 5], number=[8, 8, 8, 9])["/MINE/energy"]
    assert energy.sumw2.tolist() == [(1 + 3) ** 2 + 5**2, 2**2, 0]


def test_errors_come_from_the_spread_between_populations(user_file):
    objects = run_mine([0.5] * 4, factor=2.0, populations=3, weight=[1, 2, 3, 5], population=[0, 2, 0, 2])
    assert objects["/MINE/energy"].sumw2[0] == pytest.approx(3 * np.var([8, 0, 14], ddof=1))


def test_shapes_are_made_anew_when_files_add(user_file):
    files = [run_mine([0.5], weight=[3.0]), run_mine([1.5])]
    total = add_files(files)
    assert total["/MINE/shape"].sumw.tolist() == [0.75, 0.25, 0]
    assert cross_section(total) == pytest.approx((6.0, 0.3 * 2**0.5))
    user_file.unlink()
    with pytest.warns(InputWarning, match="/MINE/shape"):
        assert "/MINE/shape" not in add_files(files)


def test_files_that_differ_are_not_added(user_file):
    one = run_mine([0.5])
    with pytest.raises(InputError, match=r"/MINE/energy: .*binnings differ"):
        add_files([one, one | {"/MINE/energy": one["/MINE/energy"].rebinned(2)}])
    with pytest.raises(InputError, match="/OTHER/x: only 1 of 2"):
        add_files([one, one | {"/OTHER/x": one["/MINE/energy"]}])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('fill("energy"', 'fill("typo"', "line 7: .*typo is filled but was not booked"),
        ("particles().e", "particles().e[:1]", "one value or one row an event"),
        ("[0, 1, 2, 4]", "[0, 2, 1]", "rising order"),
        ('["z"]', '["ee"]', "not for the process z"),
        ("def book", "def look", "must define book"),
        ("def book", "deff book", "SyntaxError"),
        ('{"shape"', '{"energy"', "a new name"),
    ],
)
def test_a_faulty_analysis_is_refused_by_name(user_file, old, new, cause):
    user_file.write_text(ENERGY.replace(old, new))
    with pytest.raises(InputError, match=f"MINE.py: .*{cause}"):
        run_mine([1.0, 2.0])


def test_an_unknown_name_lists_the_known():
    with pytest.raises(InputError, match=r"no analysis MC_Z; there are .*MC_ZINC"):
        load_analyses(Process.Z, 7000.0, ["MC_Z"])


def test_batches_threads_and_added_files_give_the_same(tmp_path):
    batch, analyses = boson_batch(4, "w", 300, number=np.arange(300) // 3), load_analyses(Process.W, 7000.0)
    whole = analyses.objects([Part(analyses.fill(batch), 0.5)], 4.0, 2.0)
    with ThreadPoolExecutor(2) as pool:
        tallies = list(pool.map(analyses.fill, [batch.select(batch.number // 34 == n) for n in range(4)]))
    for index, tally in enumerate(tallies):
        write_yoda(tmp_path / f"{index}.yoda.gz", analyses.objects([Part(tally, 0.5)], 1.0, 1.0))
    files = [read_yoda(tmp_path / f"{index}.yoda.gz") for index in range(4)]
    assert all(
        item.entries.sum() > 0 for path, item in whole.items() if type(item) is Histo1D and "pT" in path
    )
    assert_same(add_files(files), whole)


def test_the_example_in_the_manual(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "analyses.md").read_text(encoding="utf-8")
    (tmp_path / "BALANCE.py").write_text(manual.partition("```python")[2].partition("```")[0])
    analyses = load_analyses(Process.Z, 7000.0, ["BALANCE"], [tmp_path])
    objects = analyses.objects([Part(analyses.fill(boson_batch(5, "z", 100, partons=(1, 2))), 1.0)], 1.0, 0.0)
    assert objects["/BALANCE/balance_shape"].sumw[9:11].sum() == pytest.approx(
        1
    )  # One parton balances exactly.
