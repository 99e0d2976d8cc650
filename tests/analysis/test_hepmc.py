"""`mess analyse` and its reader."""

import gzip

import numpy as np
import pytest

from mess.analysis.hepmc_run import analyse_hepmc
from mess.analysis.runner import Part, load_analyses
from mess.cli.main import main
from mess.events.hepmc_reader import read_hepmc
from mess.events.process import Process
from mess.kernels.errors import InputWarning
from tests.support.toy_events import PROTONS, boson_batch, write_hepmc
from tests.support.yoda import assert_same

# In MeV. A B meson gives a positron and, through a pi0, a photon; a tau gives an electron.
DECAYS = """HepMC::Version 3.02.05
HepMC::Asciiv3-START_EVENT_LISTING
E 1 4 11
U MEV MM
W 2
A 0 GenCrossSection 10 1 1 1
P 1 0 2212 0 0 7e6 7e6 0 4
P 2 0 2212 0 0 -7e6 7e6 0 4
V -1 0 [1,2]
P 3 -1 511 1 0 0 1 0 2
P 4 -1 15 1 0 0 1 0 2
P 5 -1 11 3e4 0 0 3e4 0 1
P 6 3 111 1 0 0 1 0 2
P 7 3 -11 1 0 0 1 0 1
P 8 6 22 1 0 0 1 0 1
P 9 4 11 1 0 0 1 0 1
P 10 -1 22 1 0 0 1 0 1
P 11 -1 21 1 0 0 1 0 1
HepMC::Asciiv3-END_EVENT_LISTING
"""
EVENT = DECAYS[DECAYS.index("E 1 4") : DECAYS.index("HepMC::Asciiv3-END")]
THREE = DECAYS.replace(EVENT, "".join(EVENT.replace("E 1 4", f"E {n} 4") for n in (1, 2, 3)))


def second_event(old, new):
    head, mark, tail = THREE.partition("E 2 4")
    return (head + (mark + tail).replace(old, new, 1)).encode()


@pytest.mark.parametrize(
    "encode", [str.encode, lambda text: gzip.compress(text.replace("\n", "\r\n").encode())]
)
def test_decay_products_of_hadrons_are_not_prompt(tmp_path, encode):
    (tmp_path / "in").write_bytes(encode(DECAYS))
    (read,) = read_hepmc(tmp_path / "in")
    assert read.events.pdg.tolist() == [11, -11, 22, 11, 22, 21]
    assert read.prompt.tolist() == [True, False, False, True, True, True]
    assert (read.events.momentum[0, 0], read.beams.sqrt_s, read.cross_section) == (30, 14000, (10, 1))


@pytest.mark.filterwarnings("ignore:showers of one hard event")
def test_written_events_give_the_histograms_of_the_batches(tmp_path):
    """Repeats that straddle the reader's batches, and two samples of populations, errors included."""
    hard = np.arange(1200) // 3
    repeated = boson_batch(1, "w", 1200, partons=(0, 6), number=hard)
    grown = [boson_batch(seed, "w", 60, population=np.arange(60) % 4) for seed in (2, 3)]
    samples = [(repeated, 0), (grown[0], 4), (grown[1], 5)]
    write_hepmc(tmp_path / "w.hepmc", samples)
    analyses = load_analyses(Process.W, PROTONS.sqrt_s)
    expected = analyses.objects(
        [Part(analyses.fill(batch), 1.0, count) for batch, count in samples], 0.0, 0.0
    )
    del expected["/_XSEC"]
    assert_same(analyse_hepmc(tmp_path / "w.hepmc", Process.W), expected, rtol=1e-8)


def test_without_a_cross_section_weights_are_pb(tmp_path):
    (tmp_path / "in").write_text(THREE.replace("A 0 GenCrossSection 10 1 1 1\n", ""))
    with pytest.warns(InputWarning, match="no cross section"):
        assert analyse_hepmc(tmp_path / "in", Process.Z)["/_XSEC"].x == 6


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is not a HepMC file"),
        (b"<LesHouchesEvents>\n" * 100, "is not a HepMC file"),
        (DECAYS.replace(EVENT, "").encode(), "holds no event"),
        (THREE[: THREE.index("E 3 4")].encode(), "cut short"),
        (gzip.compress(THREE.encode())[:-20], "cut short"),
        (second_event("P 11 -1 21 1 0 0 1 0 1\n", ""), "event 2: is damaged"),
        (second_event("3e4 0 0", "nan 0 0"), "event 2: a momentum"),
        (second_event("7e6 0 4", "7e6 0 3"), "event 2: needs two beam"),
        (second_event("7e6 7e6", "5e6 5e6"), "event 2: its beam energies differ"),
        (second_event("W 2", "W -4"), "add up to zero"),
        (THREE.replace("2212", "11").encode(), "do not fit the process z"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, capfd, content, cause):
    (tmp_path / "in.hepmc").write_bytes(content)
    assert (
        main(["analyse", str(tmp_path / "in.hepmc"), "--process", "z", "--yoda", str(tmp_path / "out")]) == 2
    )
    (line,) = capfd.readouterr().err.splitlines()
    assert "in.hepmc" in line
    assert cause in line
    assert not (tmp_path / "out").exists()
