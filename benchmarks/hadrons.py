"""Hadron-level events beside Vincia's and Pythia's own: CPU time and charged particles (docs/hadrons.md)."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pythia8mc

import mess
from mess.events.batch import Status, join_batches
from mess.events.checks import prepare
from mess.events.files import open_sample
from mess.peers.pythia_engine import write_peer_input
from mess.peers.pythia_process import hard_processes
from mess.peers.pythia_settings import QUIET, Peer, peer_settings
from mess.peers.pythia_start import silenced, start_peer
from mess.run.summary import read_summary

RUNS = {"ee": (91.2, 5.0), "z": (13000.0, 20.0)}  # the energy and the merging scale
WHOLE_EVENT = {
    "HadronLevel:all": True,
    "PartonLevel:MPI": True,
    "PartonLevel:Remnants": True,
    "Vincia:Tune": 0,
}


def is_track(process: str, pt: np.ndarray, pz: np.ndarray) -> np.ndarray:
    """Any particle in e+e-; in pp, those with pT above 0.5 GeV and |eta| below 2.5."""
    return (process == "ee") | ((pt > 0.5) & (np.abs(pz) < np.sinh(2.5) * pt))


def tracks(process: str, pythia: pythia8mc.Pythia) -> int:
    charged = [(p.pT(), p.pz()) for p in pythia.event.particles() if p.isFinal() and p.isCharged()]
    return int(is_track(process, *np.array(charged).T).sum())


def mean(values: list[int] | np.ndarray, weights: np.ndarray | None = None) -> str:
    weights = np.ones(len(values)) if weights is None else weights
    average = np.average(values, weights=weights)
    return f"{average:.2f} +- {np.linalg.norm(weights * (values - average)) / weights.sum():.2f}"


def ours(process: str, files: list[Path], folder: Path) -> float:
    """Seconds an event. They hold all but Pythia's start."""
    options = {"merging_scale": RUNS[process][1], "start_scale": "factorisation", "hadronise": True}
    list(mess.showers(files, events=20, **options))
    table, started = pythia8mc.Pythia("", False), time.process_time()
    batches = [batch.events for batch in mess.showers(files, summary=folder / "run.json", **options)]
    seconds = time.process_time() - started
    summary, events = read_summary(folder / "run.json"), join_batches(batches)
    codes, places = np.unique(events.pdg, return_inverse=True)
    thirds = np.array([table.particleData.chargeType(code) for code in codes.tolist()])[places]
    final, (_, x, y, z) = events.status == Status.FINAL, events.momentum.T
    counted = final & (thirds != 0) & is_track(process, np.hypot(x, y), z)
    charged, charge, total = (
        np.add.reduceat(values, events.offsets[:-1])
        for values in (1 * counted, thirds * final, events.momentum * final[:, np.newaxis])
    )
    lost, off = summary["counts"]["hadronisation_lost"], np.abs(total - [RUNS[process][0], 0, 0, 0]).max()
    print(f"  MESS: {mean(charged, events.weight)} charged, {lost} of {events.size} lost")
    print(f"  total charges {set((charge / 3).tolist())}, momentum off by {off:.1g} GeV")
    return (seconds + summary["cpu_seconds"]["hadrons"]) / events.size


def vincia(process: str, files: list[Path], folder: Path, size: int) -> float:
    """Seconds an event, with its own merging, scatterings and tune. Its events are not read out."""
    settings = mess.MergeSettings(merging_scale=RUNS[process][1], max_jets=2, start_scale="factorisation")
    seconds, kept = 0.0, 0
    for sample in map(open_sample, files):
        hard = prepare(next(sample.batches(size=size)), sample.header, sample.path)
        write_peer_input(folder / "hard.lhe", sample.header, hard.events, settings)
        (words,) = (
            peer_settings(Peer.VINCIA, settings, one) for one in hard_processes(hard.events, hard.process)
        )
        with silenced():
            pythia = start_peer(folder / "hard.lhe", words | WHOLE_EVENT)
            started = time.process_time()
            while not pythia.infoPython().atEndOfFile():
                kept += (
                    pythia.next() and pythia.infoPython().weight() * pythia.infoPython().mergingWeight() != 0
                )
            seconds += time.process_time() - started
    return seconds / kept


def pythia_alone(events: int) -> str:
    words = {
        "Beams:eCM": RUNS["z"][0],
        "WeakSingleBoson:ffbar2gmZ": "on",
        "23:onMode": "off",
        "23:onIfAny": 11,
    }
    pythia = pythia8mc.Pythia("", False)
    for name, value in (QUIET | words | {"PhaseSpace:mHatMin": 60, "PhaseSpace:mHatMax": 120}).items():
        pythia.readString(f"{name} = {value}")
    with silenced():
        pythia.init()
        return mean([tracks("z", pythia) for _ in range(events) if pythia.next()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the numbers of events")
    scale = parser.parse_args().scale
    for process, events, peer_events in (("ee", 8000, 1000), ("z", 1000, 40)):
        with tempfile.TemporaryDirectory() as name:
            folder, (energy, cut) = Path(name), RUNS[process]
            out = folder / "{jets}.h5"
            files = list(
                mess.generate_files(
                    process, jets=range(3), cut=cut, energy=energy, events=int(scale * events), out=out
                )
            )
            print(process)
            own, theirs = (
                ours(process, files, folder),
                vincia(process, files, folder, int(scale * peer_events)),
            )
            print(
                f"  ms an event: MESS {1e3 * own:.2f}, Vincia {1e3 * theirs:.1f}, ratio {theirs / own:.1f}",
                flush=True,
            )
    print(f"  Pythia alone: {pythia_alone(int(scale * 1500))} charged")


if __name__ == "__main__":
    main()
