"""A process that holds one Pythia. It reads pickled requests, and answers each. It loads no Numba."""

import os
import pickle
import signal
import sys
import time
from collections.abc import Iterator
from typing import IO

import awkward as ak
import numpy as np
import pythia8mc

from mess.kernels.errors import InputError
from mess.peers.hadron_messages import Answer, Partons, Start
from mess.peers.hadron_record import Record, decay_trees

# Pythia's showers start at SCALUP, but no particle radiates above its own production scale. So SCALUP is the
# beams' energy, for the further scatterings, and each of our particles gets this, which is below any cutoff.
_NO_RADIATION = 1e-3
_ALREADY_DECAYED = _NO_RADIATION / 2  # marks a resonance whose decay our shower has seen to
_INTEGER_COLUMNS, _STATUS, _INTERMEDIATE = 6, 1, 2
_WEIGHTED = 4  # the accord's IDWTUP. An event's weight is its label, since Pythia may pass over events.
_FIRST_LABEL = 2
_UNUSED_COUPLING = 0.1


class _Feed(pythia8mc.LHAup):
    """Hands Pythia the events, and seeds it anew for each."""

    def __init__(self, start: Start, random: pythia8mc.Rndm) -> None:
        super().__init__()
        self._start, self._random = start, random
        self._waiting: Iterator[tuple[int, int, list[list[float]]]] = iter(())

    def load(self, partons: Partons) -> None:
        codes = partons.rows[:, :_INTEGER_COLUMNS].astype(int).tolist()
        rows = list(map(list.__add__, codes, partons.rows[:, _INTEGER_COLUMNS:].tolist()))
        self._waiting = (
            (_FIRST_LABEL + event, seed, rows[partons.offsets[event] : partons.offsets[event + 1]])
            for event, seed in enumerate(partons.seeds)
        )

    def setInit(self) -> bool:
        self.setBeamA(self._start.pdg[0], self._start.energy[0], 0, 0)
        self.setBeamB(self._start.pdg[1], self._start.energy[1], 0, 0)
        self.setStrategy(_WEIGHTED)
        self.addProcess(1, 1.0, 0.0, 1.0)
        return True

    def setEvent(self, process: int = 0) -> bool:
        if not (event := next(self._waiting, None)):
            return False
        label, seed, rows = event
        self._random.init(seed)
        self.setProcess(1, label, sum(self._start.energy), _UNUSED_COUPLING, _UNUSED_COUPLING)
        for row in rows:
            self.addParticle(*row, _ALREADY_DECAYED if row[_STATUS] == _INTERMEDIATE else _NO_RADIATION)
        return True


class _DecayShowers(pythia8mc.UserHooks):
    """Pythia showers only the decays that it makes itself."""

    def canSetResonanceScale(self) -> bool:
        return True

    def scaleResonance(self, line: int, event: pythia8mc.Event) -> float:
        ours = event[event[line].iTopCopyId()].scale() == _ALREADY_DECAYED
        return 0.0 if ours else float(event[line].m())


def _configure(pythia: pythia8mc.Pythia, start: Start) -> None:
    def state(name: str) -> str:
        return str(pythia.settings.output(name, False))

    for name, value in (start.defaults | start.required).items():
        if not pythia.readString(f"{name} = {value}"):
            raise InputError(f"Pythia does not accept the setting {name} = {value}")
    required = {name: state(name) for name in start.required}
    for place, line in start.lines:
        if not pythia.readString(line):
            raise InputError(f"{place}: Pythia does not accept `{line}`")
        for name, value in required.items():
            if state(name) != value:
                raise InputError(f"{place}: `{line}` changes {name}, which must stay {start.required[name]}")


def _record(events: ak.Array) -> Record:
    particles = ak.flatten(events.prt)
    codes = (ak.to_numpy(particles[name]) for name in ("id", "status", "mother1", "col", "acol"))
    momentum = np.column_stack([ak.to_numpy(particles["p", name]) for name in ("e", "px", "py", "pz")])
    offsets = np.append(0, np.cumsum(ak.to_numpy(ak.num(events.prt))))
    return Record._make((offsets, *codes, momentum))


class _Hadroniser:
    def __init__(self, start: Start) -> None:
        self._pythia = pythia8mc.Pythia("", False)
        self._feed = _Feed(start, self._pythia.rndm)
        self._pythia.setLHAupPtr(self._feed)
        self._hooks = _DecayShowers()
        self._pythia.setUserHooksPtr(self._hooks)
        _configure(self._pythia, start)
        if not self._pythia.init():
            raise InputError("Pythia cannot start with these beams and settings")

    def answer(self, partons: Partons) -> Answer:
        started = time.process_time()
        self._feed.load(partons)
        events = ak.drop_none(self._pythia.nextBatch(len(partons.seeds), "none"), axis=0)
        if not len(events):
            return Answer(np.empty(0, np.int64), None, time.process_time() - started)
        labels = ak.to_numpy(events.info.weights[:, 0])
        done = np.rint(labels).astype(np.int64) - _FIRST_LABEL
        if not np.allclose(labels, done + _FIRST_LABEL) or (np.diff(done, prepend=-1) <= 0).any():
            raise InputError("these settings make Pythia reweight the events, or add events of its own")
        return Answer(done, decay_trees(_record(events)), time.process_time() - started)


def _send(message: Answer | InputError | None, answers: IO[bytes]) -> None:
    pickle.dump(message, answers, pickle.HIGHEST_PROTOCOL)
    answers.flush()


def serve(requests: IO[bytes], answers: IO[bytes]) -> None:
    try:
        hadroniser = _Hadroniser(pickle.load(requests))
        _send(None, answers)
        while True:
            _send(hadroniser.answer(pickle.load(requests)), answers)
    except InputError as error:
        _send(error, answers)
    except (EOFError, BrokenPipeError):
        pass


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent ends this process.
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as pipe:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # for what Pythia prints
        serve(sys.stdin.buffer, pipe)
