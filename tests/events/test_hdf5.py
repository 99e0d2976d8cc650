import gzip
from dataclasses import replace

import h5py
import numpy as np
import pytest

from mess.events.files import open_sample, write_sample
from mess.events.tables import PARTICLE_COLUMNS
from mess.kernels.errors import InputError
from tests.support.lhe_files import (
    HEADER,
    assert_same_events,
    boson_events,
    cross_section,
    lhe_text,
    raw_events,
    written,
)

EVENTS = boson_events([0, 2, 1, 9, 2])._replace(weight=np.arange(1.0, 6), trials=np.array([1.0, 4, 2, 1, 2]))
LAYOUTS = ("0.1.0", "0.2.0", "1.0.0", "2.0.0")
INIT = {"beamA": 2212, "beamB": 2212, "energyA": 3500, "energyB": 3500, "PDFgroupA": 0, "PDFgroupB": 0}
INIT |= {"PDFsetA": 247000, "PDFsetB": 247000, "weightingStrategy": 3, "numProcesses": 1}
PROCESS = {"procId": [1], "npLO": [2], "npNLO": [-1], "xSection": [120.0], "error": [3.0], "unitWeight": [1]}


def tables_of(events, padded=False):
    counts, (energy, px, py, pz) = np.diff(events.offsets), events.momentum.T
    columns = {
        "id": events.pdg,
        "status": events.status,
        "color1": events.colour,
        "color2": events.anticolour,
    }
    columns |= {"e": energy, "px": px, "py": py, "pz": pz}
    start = np.arange(events.size) * 20 if padded else events.offsets[:-1]
    rows = np.concatenate([first + np.arange(count) for first, count in zip(start, counts, strict=True)])
    particles = {name: np.zeros(rows[-1] + 1) for name in PARTICLE_COLUMNS}
    for name, column in columns.items():
        particles[name][rows] = column
    ones = np.ones(events.size)
    event = {"pid": ones, "nparticles": counts, "start": start, "trials": events.trials, "scale": 7 * ones}
    event |= {
        "fscale": events.scale,
        "rscale": ones,
        "aqed": ones,
        "aqcd": events.alpha_s,
        "weight": events.weight,
    }
    return event, particles


def write_layout(path, layout, events=EVENTS):
    """As Pythia's manual describes the layouts."""
    event, particles = tables_of(events, padded=layout == "2.0.0")
    groups = {"init": INIT, "procInfo": dict(PROCESS), "event": event, "particle": particles}
    with h5py.File(path, "w") as file:
        if layout == "2.0.0":
            file["version"] = [2, 0, 0]
            event["NOMINAL"], event["MUR2"] = event.pop("weight"), event["pid"]
            for name, table in zip(("init", "procInfo", "events", "particles"), groups.values(), strict=True):
                file[name] = np.array(list(table.values()), float).T
                file[name].attrs["properties"] = list(table)
            return path
        if layout == "0.1.0":
            groups["index"] = {"start": event.pop("start"), "end": events.offsets[1:]}
            event |= {name: groups["procInfo"].pop(name) * events.size for name in ("npLO", "npNLO")}
        if layout == "1.0.0":
            event["weight"] = np.column_stack((events.weight, event["pid"]))
        for group, table in groups.items():
            for name, column in table.items():
                file[f"{group}/{name}"] = column
    return path


@pytest.mark.filterwarnings("ignore:the header's <init> gives")
@pytest.mark.parametrize("size", [2, 4096])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_what_lhe_gives(tmp_path, layout, size):
    path, lhe = write_layout(tmp_path / "any name", layout), written(tmp_path, lhe_text(EVENTS))
    assert open_sample(path).header == open_sample(lhe).header == replace(HEADER, pdf="247000")
    assert open_sample(path).size == EVENTS.size
    assert_same_events(raw_events(path, size), raw_events(lhe))
    assert cross_section(path) == cross_section(lhe) == pytest.approx(15 / 10)


@pytest.mark.parametrize("size", [1, 2, 4096])
def test_empty_rows_keep_their_trials(tmp_path, size):
    path = write_layout(tmp_path / "events.h5", "2.0.0")
    with h5py.File(path, "r+") as file:
        for row in (0, 2, 4):
            file["events"][row, 1] = file["events"][row, 9] = 0
    events = raw_events(path, size)
    assert events.number.tolist() == [1, 3] and events.trials.sum() == EVENTS.trials.sum()


@pytest.mark.parametrize("filling", [0, np.nan])
def test_padding_unknown_trials_and_zeroed_events(tmp_path, filling):
    path = write_layout(tmp_path / "events.h5", "2.0.0")
    with h5py.File(path, "r+") as file:
        particles = file["particles"][:]
        particles[:20] = 0
        particles[particles[:, 0] == 0] = filling
        file["particles"][:] = particles
        file["events"][:4, 1], file["events"][:, 3], file["events"][0, 9] = 20, np.nan, 0
    expected = EVENTS.select(EVENTS.number > 0)._replace(trials=np.array([2.0, 1, 1, 1]))
    assert_same_events(raw_events(path), expected)


def test_our_files_count_their_legs_as_sherpa_does(tmp_path):
    write_sample(tmp_path / "z1.h5", HEADER, [boson_events([1, 1])])
    with h5py.File(tmp_path / "z1.h5") as file:
        assert file["procInfo"][0, 1:3].tolist() == [5, -1]


@pytest.mark.parametrize(
    ("layout", "name", "replacement", "cause"),
    [
        ("2.0.0", "particles", None, "lacks the dataset particles"),
        ("2.0.0", "init", None, "lacks the dataset init"),
        ("2.0.0", "events", None, "unknown HDF5 layout"),
        ("2.0.0", "version", [3, 0, 0], "version 3 is newer"),
        ("2.0.0", "particles", np.ones((9, 13)), "particles is cut short"),
        ("2.0.0", "events", np.ones((0, 10)), "has no events"),
        ("0.2.0", "particle/px", None, "lacks the dataset particle/px"),
        ("0.2.0", "event/weight", None, "lacks the dataset event/weight"),
        ("0.2.0", "event/aqcd", [0.1], "differ in length"),
        ("0.2.0", "event/start", [0, 4, np.nan, 0, 0], "not a valid integer"),
        ("0.2.0", "event/start", [0, 4, 1e15, 0, 0], "too far apart"),
        ("0.2.0", "event/nparticles", [4, 10**9, 4, 4, 4], "event 2: .* limit is 1000"),
        ("0.1.0", "index", None, "lacks the dataset event/start"),
    ],
)
def test_bad_files_are_refused_by_name(tmp_path, layout, name, replacement, cause):
    path = write_layout(tmp_path / "events.h5", layout)
    with h5py.File(path, "r+") as file:
        del file[name]
        if replacement is not None:
            file[name] = replacement
    with pytest.raises(InputError, match=rf"events\.h5: .*{cause}"):
        raw_events(path)


def test_a_file_cut_short_or_packed(tmp_path):
    content = write_layout(tmp_path / "events.h5", "2.0.0").read_bytes()
    for damaged, cause in (
        (content[:-500], "cut short"),
        (content[:20], "cut short"),
        (gzip.compress(content), "gunzip"),
    ):
        with pytest.raises(InputError, match=cause):
            raw_events(written(tmp_path, damaged))
