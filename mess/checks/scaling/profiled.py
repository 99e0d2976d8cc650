"""The program that runs under Massif: python -m mess.checks.scaling.profiled PLAN.json

Start-up under Valgrind is slow, so it happens once. Each run is a fork, which gets a profile of its own.
A fork with no events, made just before, shows where the run's profile begins.
"""

import ctypes
import json
import os
import pickle
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Protocol

# Massif takes no snapshot at exit, but always one at a new peak. So a fork ends by making one.
END_MARK_BYTES = 1 << 31

_FIRST_DESCRIPTORS = range(64)


class _Engine(Protocol):
    def merge(self, run: dict[str, Any]) -> None: ...

    def move_past(self, run: dict[str, Any]) -> None: ...


class _Ours:
    """Each run has its own file."""

    def __init__(self, plan: dict[str, Any]) -> None:
        from mess.events.files import open_sample
        from mess.merging.merger import Merger

        self._process = plan.get("process")
        self._samples = {run["path"]: open_sample(run["path"]) for run in (plan["warm_up"], *plan["runs"])}
        self._merger = Merger(
            pickle.loads(bytes.fromhex(plan["settings"])), open_sample(plan["path"]).header.beams
        )

    def merge(self, run: dict[str, Any]) -> None:
        from mess.events.checks import prepare

        sample = self._samples[run["path"]]
        for batch in sample.batches():
            hard = prepare(batch, sample.header, sample.path, self._process, self._merger.settings.b_mass)
            self._merger.merge(hard.events, run["seed"])

    def move_past(self, run: dict[str, Any]) -> None:
        pass


class _Peer:
    """All runs are in one file, since Pythia opens its file at start-up."""

    def __init__(self, plan: dict[str, Any]) -> None:
        from mess.peers.pythia_start import start_peer

        self._path = Path(plan["path"])
        self._pythia = start_peer(self._path, plan["words"])
        self._places = self._file_places()

    def _file_places(self) -> dict[int, int]:
        places = {}
        for descriptor in _FIRST_DESCRIPTORS:
            with suppress(OSError):
                if os.path.samestat(os.fstat(descriptor), self._path.stat()):
                    places[descriptor] = os.lseek(descriptor, 0, os.SEEK_CUR)
        return places

    def merge(self, run: dict[str, Any]) -> None:
        self._pythia.rndm.init(run["seed"])
        for _ in range(run["events"]):
            self._pythia.next()
        self._places = self._file_places()

    def move_past(self, run: dict[str, Any]) -> None:
        # A fork shares our place in the file, and has moved it.
        for descriptor, place in self._places.items():
            os.lseek(descriptor, place, os.SEEK_SET)
        self._pythia.LHAeventSkip(run["events"])
        self._places = self._file_places()


def _in_fork(work: Callable[[], object], library: ctypes.CDLL) -> int:
    """Returns the fork's process number, which names its profile."""
    if (child := os.fork()) == 0:
        try:
            work()
            library.free(ctypes.c_void_p(library.malloc(ctypes.c_size_t(END_MARK_BYTES))))
            os._exit(0)
        except BaseException:
            traceback.print_exc()
            os._exit(1)
    if os.waitpid(child, 0)[1] != 0:
        raise RuntimeError("a run under Massif failed")
    return child


def main(plan_path: Path) -> None:
    plan = json.loads(plan_path.read_text(encoding="utf-8"))
    library = ctypes.CDLL(None)
    library.malloc.restype = ctypes.c_void_p
    engine: _Engine = _Peer(plan) if plan["words"] else _Ours(plan)
    engine.merge(plan["warm_up"])
    forks = []
    for run in plan["runs"]:
        forks.append((_in_fork(lambda: None, library), _in_fork(partial(engine.merge, run), library)))
        engine.move_past(run)
    plan_path.with_name("forks.json").write_text(json.dumps(forks), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
