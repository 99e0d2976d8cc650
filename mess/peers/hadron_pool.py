"""Pythia processes. They are plain subprocesses, since multiprocessing would run a user's script again."""

import os
import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import IO, cast

from mess.kernels.errors import InputError
from mess.peers.hadron_messages import Answer, Partons, Start

_COMPLAINTS_TOLD = 3


class _Worker:
    def __init__(self, stack: ExitStack) -> None:
        self._log = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-u",
                "-m",
                "mess.peers.hadron_worker",
            ],  # -u: errors reach the log at once
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)
        stack.callback(self._close)

    def kill(self) -> None:
        self._process.kill()

    def _close(self) -> None:
        self.kill()
        self._process.wait()
        self._answers.close()
        with suppress(BrokenPipeError):
            self._requests.close()

    def complaints(self) -> list[str]:
        log = os.pread(self._log.fileno(), os.fstat(self._log.fileno()).st_size, 0).decode(errors="replace")
        return [line.strip() for line in log.splitlines() if re.search("Error|Abort", line)]

    def send(self, request: Start | Partons) -> None:
        with suppress(BrokenPipeError):  # `receive` tells of it.
            pickle.dump(request, self._requests, pickle.HIGHEST_PROTOCOL)
            self._requests.flush()

    def receive(self) -> object:
        try:
            answer = pickle.load(self._answers)
        except (EOFError, pickle.UnpicklingError):
            answer = InputError(f"Pythia's process ended with the status {self._process.wait()}")
        if isinstance(answer, InputError):
            raise InputError("; ".join([str(answer), *self.complaints()[-_COMPLAINTS_TOLD:]]))
        return answer


class PythiaPool:
    """Any thread may ask it. Its processes end with the stack."""

    def __init__(self, start: Start, processes: int, stack: ExitStack) -> None:
        self._workers = [_Worker(stack) for _ in range(processes)]
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        self._threads = ThreadPoolExecutor(processes)
        stack.callback(self._stop)
        for worker in self._workers:
            worker.send(start)
        for worker in self._workers:
            worker.receive()
            self._idle.put(worker)

    def _stop(self) -> None:
        for worker in self._workers:
            worker.kill()
        self._threads.shutdown(cancel_futures=True)

    def _ask(self, partons: Partons) -> Answer:
        worker = self._idle.get()
        try:
            worker.send(partons)
            return cast(Answer, worker.receive())
        finally:
            self._idle.put(worker)

    def answers(self, requests: Iterable[Partons]) -> list[Answer]:
        return list(self._threads.map(self._ask, requests))

    def complaints(self) -> str:
        """The first errors that Pythia printed."""
        lines = dict.fromkeys(line for worker in self._workers for line in worker.complaints())
        return "; ".join(list(lines)[:_COMPLAINTS_TOLD])
