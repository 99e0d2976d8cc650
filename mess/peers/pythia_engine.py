"""Merging with Vincia and with Pythia's default CKKW-L, through pythia8mc."""

import dataclasses
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch, Status, take_events
from mess.events.files import write_sample
from mess.events.header import Header
from mess.events.particles import W_BOSON, Z_BOSON
from mess.events.process import Process
from mess.merging.result import MergedBatch, Outcome
from mess.merging.settings import MergeSettings, StartScale
from mess.peers.pythia_settings import HardProcess, Peer, check_settings, peer_seed, peer_settings
from mess.peers.pythia_start import silenced, start_peer


class _Shower(NamedTuple):
    factor: float
    particles: NDArray[np.float64]  # columns pdg, colour, anticolour, E, px, py, pz; the incoming ones first


class PeerMerger:
    """Like `Merger`, but for one thread. Each shower has its own seed, so batches do not matter."""

    def __init__(self, engine: str, settings: MergeSettings, header: Header, process: Process) -> None:
        self.peer, self.settings, self.header, self.process = Peer(engine), settings, header, process
        check_settings(self.peer, settings, header.beams, process)

    def merge(self, batch: EventBatch) -> MergedBatch:
        """`shower_seconds` is all the peer's time, start-up aside: reading, histories and showers."""
        repeat = self.settings.repeat
        outcome = np.full(batch.size * repeat, Outcome.REJECTED_BY_PEER, np.int8)
        showers: dict[int, _Shower] = {}
        seconds = 0.0
        for hard, chosen in hard_processes(batch, self.process).items():
            places = np.flatnonzero(np.repeat(chosen, repeat))
            seconds += self._run(hard, batch, places, showers, outcome)
        kept = np.array(sorted(showers), np.int64)
        factor = np.zeros(len(outcome))
        factor[kept], outcome[kept] = [showers[place].factor for place in kept], Outcome.KEPT
        events = _showered(take_events(batch, kept // repeat), [showers[place].particles for place in kept])
        return MergedBatch(
            events=events._replace(weight=events.weight * factor[kept] / repeat),
            factor=factor.reshape(-1, repeat),
            outcome=outcome.reshape(-1, repeat),
            history_seconds=0.0,
            shower_seconds=seconds,
            counts={},
        )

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
                    showers[places[position]] = _Shower(factor, _particles(pythia))
                elif not succeeded and (factor != 0 or self.peer == Peer.VINCIA):  # Pythia's cut also fails
                    outcome[places[position]] = Outcome.PEER_ERROR
                position += 1
        return seconds


def hard_processes(batch: EventBatch, process: Process) -> dict[HardProcess, NDArray[np.bool_]]:
    """The events of each process that a peer must be told of."""
    if process == Process.EE or not batch.size:
        return {HardProcess(process): np.ones(batch.size, bool)} if batch.size else {}

    def holds(*codes: int) -> NDArray[np.bool_]:
        return np.logical_or.reduceat(np.isin(batch.pdg, codes), batch.offsets[:-1])

    undecayed, positive = holds(Z_BOSON, W_BOSON, -W_BOSON), holds(W_BOSON, -11, -13, -15)
    charges = {Process.W_PLUS: positive, Process.W_MINUS: ~positive}
    groups = {
        HardProcess(charge, decayed): chosen & (undecayed != decayed)
        for charge, chosen in ({process: np.ones_like(positive)} if process == Process.Z else charges).items()
        for decayed in (True, False)
    }
    return {hard: chosen for hard, chosen in groups.items() if chosen.any()}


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
    write_sample(path, dataclasses.replace(header, cross_section=1, weight_strategy=3, notes={}), [events])


def _particles(pythia: Any) -> NDArray[np.float64]:
    event, systems = pythia.event, pythia.partonSystems
    incoming = sorted((event[systems.getInA(0)], event[systems.getInB(0)]), key=lambda p: -p.pz())
    final = [p for p in event.particles() if p.isFinal()]
    return np.array([(p.id(), p.col(), p.acol(), p.e(), p.px(), p.py(), p.pz()) for p in incoming + final])


def _showered(hard: EventBatch, particles: list[NDArray[np.float64]]) -> EventBatch:
    offsets = np.cumsum([0, *map(len, particles)])
    table = np.concatenate([np.empty((0, 7)), *particles])
    pdg, colour, anticolour = np.ascontiguousarray(table[:, :3].T, np.int32)
    status = np.full(len(table), Status.FINAL, np.int8)
    status[offsets[:-1]] = status[offsets[:-1] + 1] = Status.INCOMING
    momentum = np.ascontiguousarray(table[:, 3:])
    return hard._replace(
        offsets=offsets, pdg=pdg, status=status, colour=colour, anticolour=anticolour, momentum=momentum
    )
