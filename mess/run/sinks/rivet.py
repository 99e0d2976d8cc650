"""Real Rivet as a sink: the events reach it as HepMC, through a pipe."""

import contextlib
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from mess.analysis.objects import EVENT_COUNT, Counter, Objects, by_weight, cross_section
from mess.analysis.yoda import read_yoda, write_yoda
from mess.events.hepmc_writer import HepmcWriter, weight_labels
from mess.events.output import atomic_path
from mess.kernels.errors import InputError, InputWarning
from mess.peers.rivet_tools import environment, failure, folder_of, pass_on_warnings, program
from mess.run.combine import state_cross_sections, summary_cross_sections
from mess.run.result import MergeResult
from mess.run.setup import Setup
from mess.run.sinks.events import StreamSink
from mess.run.stream import Dealt

_CANCELLED = 1e-7  # a sum of weights, over the root of their squares
_NOTABLE = 1.05  # a factor on errors


class RivetSink(StreamSink):
    """Adds Rivet's objects to the result's histograms, and writes them all. So it comes after their sink.

    Each event has a number of its own: Rivet 4.1 misplaces the jet multiplicities of events that share one.
    """

    def __init__(self, setup: Setup, stack: ExitStack, names: Sequence[str], path: Path) -> None:
        super().__init__(setup, self._write_events)
        self._names, self._path, self._has_events = names, stack.enter_context(atomic_path(path)), False
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="mess-rivet-")))
        self._output, self._log = folder / "rivet.yoda", folder / "log"
        self._rivet = stack.enter_context(_running(names, self._output, self._log))
        assert self._rivet.stdin is not None
        self._pipe = self._rivet.stdin
        with self._writing():
            self._writer = HepmcWriter(self._pipe, setup.beams, setup.weight_names, plain=True)

    def finish(self, result: MergeResult) -> None:
        super().finish(result)
        if self._has_events:  # Rivet fails without events, which a small chunk may well have.
            result.histograms |= self._objects()
            self._warn_of_errors()
        result.histograms.setdefault(EVENT_COUNT, Counter(0.0, 0.0, 0.0))
        state_cross_sections(result.histograms, summary_cross_sections(result.summary))
        write_yoda(self._path, result.histograms)

    def _write_events(self, dealt: Dealt) -> None:
        populations = np.array([file.populations for file in self._setup.files])[dealt.source]
        self._has_events |= dealt.events.size > 0
        with self._writing():
            self._writer.write(dealt.events, dealt.source, populations, dealt.progress, dealt.hard)

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError as error:
            self._rivet.wait()
            raise failure("rivet", self._log.read_text(errors="replace")) from error

    def _objects(self) -> Objects:
        with self._writing():
            self._writer.finish()
            self._pipe.close()
        failed, log = self._rivet.wait(), self._log.read_text(errors="replace")
        if failed or not self._output.exists():
            raise failure("rivet", log)
        objects = read_yoda(self._output)
        ran = {folder_of(path).partition(":")[0] for path in objects}
        for name in self._names:
            if name.partition(":")[0] not in ran:
                raise InputError(f"Rivet did not run {name}: its beams or energy are not those of the events")
        if lost := sorted(set(weight_labels(self._setup.weight_names)) - set(by_weight(objects))):
            message = f"Rivet left out {len(lost)} of the weights, such as {lost[0]}"
            warnings.warn(message, InputWarning, stacklevel=2)
        _check_normalisation(objects)
        pass_on_warnings("rivet", log)
        return objects

    def _warn_of_errors(self) -> None:
        factor = self._writer.correlation
        if not 1 / _NOTABLE < factor < _NOTABLE:
            message = (
                "Rivet takes repeated showers, counter-events and the events of a population as independent: "
                f"the true error of the sum over all bins is {factor:.2g} times that of Rivet's histograms"
            )
            warnings.warn(message, InputWarning, stacklevel=2)


@contextlib.contextmanager
def _running(names: Sequence[str], output: Path, log: Path) -> Iterator["subprocess.Popen[bytes]"]:
    """Rivet, reading its standard input. It is ended if it still runs at the end.

    Given "-" for that input, Rivet 4.1 misses the weights' names and drops all but the first.
    """
    analyses = (f"--analysis={name}" for name in names)
    command = [program("rivet"), "-q", *analyses, "--dump", "0", "-o", str(output), "/dev/stdin"]
    with log.open("wb") as logged:
        rivet = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=logged, stderr=logged, env=environment("rivet")
        )
    try:
        yield rivet
    finally:
        rivet.kill()
        rivet.wait()
        if rivet.stdin:
            with contextlib.suppress(BrokenPipeError):
                rivet.stdin.close()


def _check_normalisation(objects: Objects) -> None:
    """Rivet divides by the sum of each weight, and its cross sections by that of the nominal one."""
    for weight, own in by_weight(objects).items():
        count = own.get(EVENT_COUNT)
        if not isinstance(count, Counter) or (weight and count.sumw2 == 0):
            continue
        if not abs(count.sumw) > _CANCELLED * count.sumw2**0.5:
            raise InputError(
                f"the {weight or 'nominal'} weights add up to zero, so Rivet cannot normalise "
                "them: give it all multiplicities in one run, or use `mess merge`"
            )
        if not np.isclose(cross_section(own)[0], count.sumw, rtol=1e-5, atol=0):
            raise InputError(f"Rivet did not read all events: their {weight or 'nominal'} weights fall short")
