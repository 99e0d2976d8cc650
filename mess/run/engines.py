"""Who merges and showers. A new engine meets `Engine`, and gets a line in `ENGINE_MAKERS`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

from mess.events.batch import EventBatch
from mess.events.header import Header
from mess.events.process import Process
from mess.kernels.errors import InputError
from mess.merging.merger import Merger
from mess.merging.result import MergedBatch
from mess.merging.settings import MergeSettings, Scheme
from mess.peers.pythia_engine import PeerMerger
from mess.run.first_run import compile_shower


class Engine(Protocol):
    thread_safe: bool

    def merge(self, events: EventBatch, source: int, process: Process) -> MergedBatch:
        """`source` is the file's place in the list, on which the random numbers must depend."""


class OwnEngine:
    thread_safe = True

    def __init__(self, settings: MergeSettings, headers: Sequence[Header]) -> None:
        self._merger = Merger(settings, headers[0].beams)

    def merge(self, events: EventBatch, source: int, process: Process) -> MergedBatch:
        compile_shower()()
        return self._merger.merge(events, source)


class PeerEngine:
    thread_safe = False

    def __init__(self, name: str, settings: MergeSettings, headers: Sequence[Header]) -> None:
        varied = settings.vary_merging_scale or settings.vary_renormalisation
        if settings.scheme is not Scheme.CKKWL or varied:
            raise InputError(f"the engine {name} has neither --scheme unitarised nor the --vary options")
        if settings.weighted_sudakovs:
            raise InputError(f"the engine {name} has no --weighted-sudakovs")
        self._name, self._settings, self._headers = name, settings, headers

    def merge(self, events: EventBatch, source: int, process: Process) -> MergedBatch:
        settings = replace(self._settings, seed=self._settings.seed + source * 2**32)
        return PeerMerger(self._name, settings, self._headers[source], process).merge(events)


ENGINE_MAKERS: dict[str, Callable[[MergeSettings, Sequence[Header]], Engine]] = {
    "mess": OwnEngine,
    "vincia": partial(PeerEngine, "vincia"),
    "pythia": partial(PeerEngine, "pythia"),
}
ENGINES = tuple(ENGINE_MAKERS)
