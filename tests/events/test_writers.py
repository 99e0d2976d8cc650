import io
import json
import os
import re
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pyhepmc
import pytest

from mess.cli.main import main
from mess.events.files import event_writer, open_sample, write_sample
from mess.events.header import GenerationCut
from mess.events.hepmc_writer import HepmcWriter
from mess.kernels.errors import InputError, InputWarning
from mess.peers.pythia_settings import QUIET
from mess.peers.pythia_start import start_peer
from tests.support.lhe_files import (
    EE_HEADER,
    HEADER,
    annihilation_events,
    assert_same_events,
    boson_events,
    cross_section,
    hard_events,
    lhe_text,
    raw_events,
    written,
)

EVENTS = boson_events([0, 1, 9, 2], (11, -12))._replace(
    weight=np.array([1e-7, -2.5, 1 / 3, 7]),
    trials=np.array([1.0, 3, 1, 2]),
    population=np.int32([0, 1, 0, 2]),
)
DESCRIBED = replace(
    HEADER,
    weight_strategy=-4,
    pdf="my set",
    cut=GenerationCut("kt", 20.0, 0.4),
    populations=3,
    notes={"a <b>": "</mess> & </init> ≈ 3%\n 30 = ktdurham"},
)
ENDINGS = ["lhe", "lhe.gz", "h5", "HDF5"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_sample_survives_the_round_trip(tmp_path, ending):
    path = tmp_path / f"my sample.{ending}"
    first = EVENTS.number < 3
    write_sample(path, DESCRIBED, [EVENTS.select(first), EVENTS.head(0), EVENTS.select(~first)])
    assert open_sample(path).header == DESCRIBED
    assert_same_events(hard_events(path).events, EVENTS, rtol=1e-13)
    assert cross_section(path) == pytest.approx(EVENTS.weight.sum() / 7)
    assert (raw_events(path).pdg == -24).sum() == EVENTS.size


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_failure_leaves_no_sample(tmp_path, ending):
    def failing():
        yield EVENTS
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_sample(tmp_path / f"sample.{ending}", DESCRIBED, failing())
    assert not list(tmp_path.iterdir())


def test_named_weights_are_written_as_pythia_and_our_reader_take_them(tmp_path):
    names, events = ("merging_scale=10", "muR 2"), boson_events([0, 1, 2])
    events = events._replace(weight=np.array([1.0, 2, 3]), variations=np.array([[0.5, 2], [0, -4], [3, 3.5]]))
    with event_writer(path := tmp_path / "out.lhe", replace(HEADER, weight_names=names), "lhe") as writer:
        writer.write(events)
    sample = open_sample(path)
    assert sample.header.weight_names == ("merging_scale=10", "muR_2")
    read = next(sample.rows(10, None, sample.header.weight_names)).real_events()
    np.testing.assert_allclose(read.variations, 3 * events.variations)
    pythia = start_peer(path, {**QUIET, "PartonLevel:all": False})
    for weights in 3 * events.variations:
        assert pythia.next()
        found = [pythia.infoPython().getWeightsDetailedValue(name) for name in sample.header.weight_names]
        np.testing.assert_allclose(found, weights)


def test_an_unknown_ending(tmp_path):
    with pytest.raises(InputError, match="must end in"):
        write_sample(tmp_path / "sample.root", DESCRIBED, [EVENTS])


@pytest.mark.parametrize("kind", ["lhe", "hepmc"])
def test_a_pipe_gets_what_a_file_gets(tmp_path, kind):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_bytes()), daemon=True)
    reader.start()
    for path in (pipe, tmp_path / "file"):
        with event_writer(path, HEADER, kind) as writer:
            writer.write(EVENTS)
    reader.join()
    assert received == [(tmp_path / "file").read_bytes()]


def test_showers_with_no_weight_in_common_do_not_share_a_number():
    stream = io.BytesIO()
    events = EVENTS._replace(number=np.array([4, 4, 7, 7]), weight=np.array([1.0, 0, 1, 0]))
    with pytest.warns(InputWarning, match="share their HepMC event number"):
        HepmcWriter(stream, HEADER.beams, ["k"]).write(events._replace(variations=np.c_[[0.0, 5, 1, 5]]))
    assert re.findall(rb"^E (\d+)", stream.getvalue(), re.MULTILINE) == [b"1", b"2", b"3", b"3"]


def test_repeats_share_a_number_and_files_do_not(tmp_path):
    with event_writer(tmp_path / "out.hepmc", HEADER, "hepmc") as writer:
        writer.write(EVENTS._replace(number=np.array([4, 4, 7, 9])))
        writer.write(EVENTS._replace(number=np.array([9, 9, 9, 10])), sample=1, populations=3)
    with pyhepmc.open(tmp_path / "out.hepmc") as file:
        events = list(file)
    assert [event.event_number for event in events] == [1, 1, 2, 3, 4, 4, 4, 5]
    names = ("mess_sample", "mess_populations", "mess_population")
    assert [events[-1].attributes[name].astype(int) for name in names] == [1, 3, 2]


@pytest.fixture(scope="module", params=["z", "ee"])
def merged(request, tmp_path_factory):
    """The folder of a `mess merge` with event output, its summary and its sample's header."""
    folder = tmp_path_factory.mktemp("events out")
    make, header = (boson_events, HEADER) if request.param == "z" else (annihilation_events, EE_HEADER)
    sample = written(folder, lhe_text(make([0, 1, 2] * 40), header))
    outputs = {"lhe": "out.lhe", "hepmc": "out.hepmc.gz", "summary": "out.json"}
    words = [f"--{option}={folder / name}" for option, name in outputs.items()]
    assert main(["merge", str(sample), "--merging-scale", "10", "--repeat", "2", *words]) == 0
    return folder, json.loads((folder / "out.json").read_text()), header


def test_pyhepmc_reads_merged_events(merged):
    folder, summary, header = merged
    with pyhepmc.open(folder / "out.hepmc.gz") as file:
        events = list(file)
    assert len(events) == raw_events(folder / "out.lhe").size > 50
    assert sum(event.weight() for event in events) == pytest.approx(summary["cross_section_pb"])
    assert events[-1].cross_section.xsec() == pytest.approx(summary["cross_section_pb"])
    for event in events:
        assert tuple(beam.pid for beam in event.beams) == header.beams.pdg
        total = np.sum([list(p.momentum) for p in event.particles if p.status == 1], axis=0)
        np.testing.assert_allclose(total, [0, 0, 0, header.beams.sqrt_s], atol=1e-6)


def test_pythia_hadronises_merged_events(merged):
    folder, summary, header = merged
    no_showers = {f"PartonLevel:{part}": False for part in ("ISR", "FSR", "MPI")}
    pythia = start_peer(
        folder / "out.lhe", QUIET | no_showers | {"PDF:lepton": False, "LesHouches:setQuarkMass": 0}
    )
    for _ in range(raw_events(folder / "out.lhe").size):
        assert pythia.next()  # Pythia checks momentum, charge and colours itself
        final = [particle for particle in pythia.event.particles() if particle.isFinal()]
        assert any(p.isHadron() for p in final) and not any(p.isParton() for p in final)
        assert sum(p.e() for p in final) == pytest.approx(header.beams.sqrt_s)
    assert 1e9 * pythia.infoPython().sigmaGen() == pytest.approx(summary["cross_section_pb"], rel=1e-6)


def test_standard_output_holds_only_events_with_a_peer_too(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)  # It would hide what Pythia leaves in C's buffer.
    sample = written(tmp_path, lhe_text(boson_events([0] * 5)))
    words = [
        "merge",
        sample,
        "--merging-scale",
        "200",
        "--max-jets",
        "1",
        "--engine",
        "pythia",
        "--hepmc",
        "-",
    ]
    done = subprocess.run([sys.executable, "-m", "mess", *words], capture_output=True, text=True, check=True)
    assert {line[0] for line in done.stdout.splitlines() if line} == set("HWTEUAPV")
