"""A bar for long runs, on a terminal and in a notebook."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from mess.kernels.lazy import lazy_module

if TYPE_CHECKING:
    from tqdm import auto as tqdm
else:
    tqdm = lazy_module("tqdm.auto")

_QUIET_SECONDS = 1.0


def progress_bar(total: int | None, stack: ExitStack) -> Callable[[int], object]:
    """What is returned is told how many more events are done."""
    if not (sys.stderr.isatty() or "ipykernel" in sys.modules):
        return lambda _: None
    bar = tqdm.tqdm(total=total, unit=" events", unit_scale=True, leave=False, delay=_QUIET_SECONDS)
    return stack.enter_context(bar).update
