"""Sinks that take the events themselves: HepMC3 and LHE files, and any other taker of the stream."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from mess.events.files import event_writer
from mess.events.hepmc_writer import HepmcWriter
from mess.events.streams import output_stream
from mess.run.piece import Piece
from mess.run.result import MergeResult
from mess.run.setup import Setup
from mess.run.stream import Dealer, Dealt, in_picobarn


class StreamSink:
    """Hands the stream to `write`. Weights leave in pb, so the files are read once before."""

    fair_order = True

    def __init__(self, setup: Setup, write: Callable[[Dealt], None]) -> None:
        self._setup, self._write, self._dealer = setup, write, Dealer()

    def digest(self, piece: Piece) -> Callable[[], None]:
        assert piece.task.position is not None
        return partial(self._deal, in_picobarn(self._setup, piece), piece.task.position[0])

    def _deal(self, part: Dealt, start: float) -> None:
        if dealt := self._dealer.add(part, start):
            self._write(dealt)

    def finish(self, result: MergeResult) -> None:
        if dealt := self._dealer.rest():
            self._write(dealt)


class HepmcSink(StreamSink):
    def __init__(self, setup: Setup, stack: ExitStack, path: Path) -> None:
        super().__init__(setup, self._write_events)
        self._writer = HepmcWriter(stack.enter_context(output_stream(path)), setup.beams, setup.weight_names)

    def _write_events(self, dealt: Dealt) -> None:
        populations = np.array([file.populations for file in self._setup.files])[dealt.source]
        self._writer.write(dealt.events, dealt.source, populations, dealt.progress, dealt.hard)

    def finish(self, result: MergeResult) -> None:
        super().finish(result)
        self._writer.finish()


class LheSink(StreamSink):
    def __init__(self, setup: Setup, stack: ExitStack, path: Path) -> None:
        header = replace(
            setup.files[0].header,
            cross_section=0.0,
            cross_section_error=0.0,
            weight_names=tuple(setup.weight_names),
        )
        writer = stack.enter_context(event_writer(path, header, "lhe"))
        super().__init__(setup, lambda dealt: writer.write(dealt.events))
