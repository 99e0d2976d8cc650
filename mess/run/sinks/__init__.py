"""Where merged events go. A new sink is a file here that meets `Sink`, and a line in `choice.py`."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Protocol, TypeAlias

from mess.run.piece import Piece
from mess.run.result import MergeResult
from mess.run.setup import Setup


class Sink(Protocol):
    # Whether it needs the batches in the order of `tasks_in_fair_order`, which costs a pass over the files.
    fair_order: bool

    def digest(self, piece: Piece) -> Callable[[], None]:
        """Do the work on a batch that any thread may do. What is returned is called in the batches' order."""

    def finish(self, result: MergeResult) -> None:
        """Add to the result, and write. Files move into place only when the stack closes without a fault."""


SinkMaker: TypeAlias = Callable[[Setup, ExitStack], Sink]
