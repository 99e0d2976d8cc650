"""Merging with Vincia and with Pythia's default CKKW-L, through pythia8mc."""

import dataclasses
import tempfile
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch, take_events
from mess.events.files import write_sample
from mess.events.header import Header
from mess.events.process import Process
from mess.kernels.errors import InputWarning
from mess.merging.result import MergedBatch, Outcome
from mess.merging.settings import MergeSettings, StartScale
from mess.peers.pythia_process import HardProcess, hard_processes
from mess.peers.pythia_record import in_one_step, showered_batch, showered_particles
from mess.peers.pythia_settings import Peer, check_settings, peer_seed, peer_settings
from mess.peers.pythia_start import silenced, start_peer


class _Shower(NamedTuple):
    factor: float
    particles: NDArray[np.float64]


class PeerMerger:
    """Like `Merger`, but for one thread. Each shower has its own seed, so batches do not matter."""

    def __init__(self, engine: str, settings: MergeSettings, header: Header, process: Process) -> None:
        self.peer, self.settings, self.header, self.process = Peer(engine), settings, header, Process(process)
        check_settings(self.peer, settings, header.beams, self.process)
        self._warned = False

    def merge(self, batch: EventBatch) -> MergedBatch:
        """`shower_seconds` is all the peer's time, start-up aside: reading, histories and showers."""
        repeat = self.settings.repeat
        outcome = np.full(batch.size * repeat, Outcome.REJECTED_BY_PEER, np.int8)
        showers: dict[int, _Shower] = {}
        seconds = 0.0
        if self.peer == Peer.PYTHIA and self.settings.max_jets and batch.mother.any():
            self._warn_of_decays(batch)
            batch = in_one_step(batch)
        for hard, chosen in hard_processes(batch, self.process).items():
            places = np.flatnonzero(np.repeat(chosen, repeat))
            seconds += self._run(hard, batch, places, showers, outcome)
        kept = np.array(sorted(showers), np.int64)
        factor = np.zeros(len(outcome))
        factor[kept], outcome[kept] = [showers[place].factor for place in kept], Outcome.KEPT
        events = showered_batch(
            take_events(batch, kept // repeat), [showers[place].particles for place in kept]
        )
        if len(events.variations):
            events = events._replace(variations=events.variations * factor[kept, np.newaxis] / repeat)
        return MergedBatch(
            events=events._replace(weight=events.weight * factor[kept] / repeat),
            factor=factor.reshape(-1, repeat),
            outcome=outcome.reshape(-1, repeat),
            history_seconds=0.0,
            shower_seconds=seconds,
            counts={},
        )

    def _warn_of_decays(self, batch: EventBatch) -> None:
        if not self._warned and batch.colour[batch.mother > 0].any():
            self._warned = True
            message = "the engine pythia does not shower the partons of decays: its merging would veto them"
            warnings.warn(message, InputWarning, stacklevel=3)

    def _run(
        self,
        hard: HardProcess,
        batch: EventBatch,
        places: NDArray[np.int64],
        showers: dict[int, _Shower],
        outcome: NDArray[np.int8],
    ) -> float:
        """Shower the places event * repeat + copy, and return the CPU time."""
        events, copies = np.divmod(places, self.settings.repeat)
        seconds, position = 0.0, 0
        with tempfile.TemporaryDirectory(prefix="mess-peer-") as folder, silenced():
            path = Path(folder, "events.lhe")
            write_peer_input(path, self.header, take_events(batch, events), self.settings)
            pythia = start_peer(path, peer_settings(self.peer, self.settings, hard))
            while position < len(places):
                pythia.rndm.init(
                    peer_seed(self.settings.seed, batch.number[events[position]], copies[position])
                )
                start = time.thread_time()
                succeeded = pythia.next()
                seconds += time.thread_time() - start
                info = pythia.infoPython()
                # The peer may have passed over events: the one in hand tells its place.
                position = len(places) if info.atEndOfFile() else int(info.getEventAttribute("population"))
                if position == len(places):
                    break
                factor = info.weight() * info.mergingWeight()
                if succeeded and factor != 0:
                    showers[places[position]] = _Shower(factor, showered_particles(pythia, hard.decays))
                elif not succeeded and (factor != 0 or self.peer == Peer.VINCIA):  # Pythia's cut also fails
                    outcome[places[position]] = Outcome.PEER_ERROR
                position += 1
        return seconds


def write_peer_input(path: Path, header: Header, events: EventBatch, settings: MergeSettings) -> None:
    """Events of weight 1, each labelled with its place in the file."""
    scale = events.scale
    if abs(header.beams.pdg[0]) < 100 and settings.start_scale == StartScale.KINEMATIC:
        # In e+ e-, the peers start from the event's scale whatever their settings.
        first = events.offsets[:-1]
        scale = 2 * np.sqrt(events.momentum[first, 0] * events.momentum[first + 1, 0])
    ones = np.ones(events.size)
    events = events._replace(
        weight=ones, trials=ones, scale=scale, population=np.arange(events.size, dtype=np.int32)
    )
    header = dataclasses.replace(header, cross_section=1, weight_strategy=3, notes={}, weight_names=())
    write_sample(path, header, [events])
