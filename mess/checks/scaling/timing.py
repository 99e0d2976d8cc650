"""CPU time of a history and of a whole event, for each engine on the same events.

A whole event is read from the same LHE text, merged and showered. A history excludes the reading.
The clock starts after each engine's start-up and a first untimed event. The engines take turns, one
repeat each, so that a drift in the machine's speed reaches them alike.
"""

import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mess.checks.scaling.records import Measurement, for_jets
from mess.checks.scaling.workload import Workload, quark_pairs
from mess.events.batch import EventBatch, join_batches, take_events
from mess.events.checks import prepare
from mess.events.files import open_sample
from mess.merging.merger import Merger
from mess.merging.settings import MergeSettings
from mess.peers.pythia_engine import write_peer_input
from mess.peers.pythia_settings import Peer, check_settings, peer_seed, peer_settings
from mess.peers.pythia_start import silenced, start_peer

_HISTORY_ONLY = {"Merging:doXSectionEstimate": True, "PartonLevel:all": False}

Point = dict[str, Any]


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def split(events: EventBatch, size: int, repeats: int) -> list[EventBatch]:
    """Each repeat has events of its own, and fewer than `size` if there are too few."""
    size = max(min(size, events.size // repeats), 1)
    return [
        take_events(events, np.arange(i * size, (i + 1) * size)) for i in range(min(repeats, events.size))
    ]


class _PeerClock:
    """Times a peer on one part of a file after another."""

    def __init__(self, path: Path, words: Mapping[str, object], events: int) -> None:
        self._pythia, self._events = start_peer(path, words), events
        self._done = 0
        self.seconds_per_event(1)

    def seconds_per_event(self, events: int) -> float:
        before, step = self._done, self._pythia.next
        seconds = _seconds(lambda: [step() for _ in range(events)])
        # A peer may pass over events, so the label of the last one counts them.
        info = self._pythia.infoPython()
        self._done = self._events if info.atEndOfFile() else int(info.getEventAttribute("population")) + 1
        return seconds / max(self._done - before, 1)


class _Bench:
    def __init__(self, workload: Workload, settings: MergeSettings, folder: Path) -> None:
        self.header, self.hard = workload.header, workload.hard_process()
        self.settings, self.folder = settings, folder
        self.warm_up = workload.events(min(workload.by_jets), settings.seed).head(1)
        self.merger = Merger(settings, self.header.beams)

    def our_events(self, parts: Sequence[EventBatch]) -> Iterator[float]:
        def merge_file(source: int) -> None:
            for batch in sample.batches():
                hard = prepare(batch, self.header, path, self.hard.process, self.settings.b_mass)
                self.merger.merge(hard.events, source)

        path = self.folder / "mess.lhe"
        for source, part in enumerate([parts[0], *parts]):
            write_peer_input(path, self.header, part, self.settings)
            sample = open_sample(path)
            seconds = _seconds(merge_file, source)
            if source > 0:
                yield seconds / part.size

    def our_histories(self, parts: Sequence[EventBatch]) -> Iterator[float]:
        self.merger.cluster(parts[0])
        return (_seconds(self.merger.cluster, part) / part.size for part in parts)

    def _clocks(
        self, peer: Peer, parts: Sequence[EventBatch], *setups: Mapping[str, object]
    ) -> list[_PeerClock]:
        events, path = join_batches([self.warm_up, *parts]), self.folder / f"{peer}.lhe"
        write_peer_input(path, self.header, events, self.settings)
        seed = {"Random:setSeed": True, "Random:seed": peer_seed(self.settings.seed)}
        return [_PeerClock(path, {**words, **seed}, events.size) for words in setups]

    def peer_events(self, peer: Peer, parts: Sequence[EventBatch]) -> Iterator[float]:
        (clock,) = self._clocks(peer, parts, peer_settings(peer, self.settings, self.hard))
        return (clock.seconds_per_event(part.size) for part in parts)

    def peer_histories(self, peer: Peer, parts: Sequence[EventBatch]) -> Iterator[float]:
        """Reading with histories, less reading alone."""
        words = peer_settings(peer, self.settings, self.hard) | _HISTORY_ONLY
        unmerged = {name: value for name, value in words.items() if not name.startswith("Merging:")}
        both, reading = self._clocks(peer, parts, words, unmerged)
        return (both.seconds_per_event(part.size) - reading.seconds_per_event(part.size) for part in parts)

    def points(self, events: EventBatch, sizes: Mapping[str, int], repeats: int) -> Iterator[Point]:
        complete = events.select(self.merger.cluster(events))
        one_pair = complete.select(quark_pairs(complete) == 1) if complete.size else complete
        for quantity, chosen, ours, theirs in (
            ("event", events, self.our_events, self.peer_events),
            ("history", complete, self.our_histories, self.peer_histories),
            ("history_one_pair", one_pair, self.our_histories, None),
        ):
            if not (parts := split(chosen, sizes["mess"], repeats)):
                continue
            clocks = {"mess": ours(parts)}
            for peer in Peer:
                if theirs and peer in sizes:
                    clocks[peer] = theirs(peer, [part.head(min(part.size, sizes[peer])) for part in parts])
            turns = list(zip(*clocks.values(), strict=True))
            for column, engine in enumerate(clocks):
                yield {
                    "quantity": quantity,
                    "engine": engine,
                    "events": min(parts[0].size, sizes[engine]),
                    "seconds_per_event": [turn[column] for turn in turns],
                }


def time_engines(
    workload: Workload,
    settings: MergeSettings,
    events: Sequence[int],
    peer_events: Mapping[Peer, Sequence[int]],
    repeats: int,
) -> Measurement:
    """Counts are of one repeat, one a multiplicity. A peer with fewer takes the first of our events."""
    for peer in peer_events:
        check_settings(peer, settings, workload.header.beams, workload.process)
    points = []
    with tempfile.TemporaryDirectory(prefix="mess-timing-") as folder, silenced():
        bench = _Bench(workload, settings, Path(folder))
        for jets in workload.by_jets:
            sizes = {str(peer): for_jets(counts, jets) for peer, counts in peer_events.items()}
            sizes["mess"] = for_jets(events, jets)
            found = bench.points(workload.events(jets, settings.seed), sizes, repeats)
            points += [{"jets": jets, **point} for point in found]
    return workload.record("timing", settings, repeats=repeats, points=points)
