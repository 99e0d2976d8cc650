"""What the Snakefile says on the terminal, in the manner of the `mess` command."""

import shutil
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from mess.kernels.errors import InputError
from mess.study.plan.sample_set import SampleSet

# workflow/scripts/mess.sh leaves a mark here for each warning that a job has shown.
SHOWN_WARNINGS = Path(".snakemake/mess/warnings")
_START_SCALES = {"factorisation": "the factorisation scale", "kinematic": "the kinematic limit"}


@cache
def say_once(message: str) -> None:
    print(f"mess: {' '.join(message.splitlines())}", file=sys.stderr)


@contextmanager
def plain_messages(warn: bool = True) -> Iterator[None]:
    """Bad input ends the run with one line, and a warning is one line."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say_once(f"warning: {message}") if warn else None
        try:
            yield
        except (InputError, OSError) as error:
            say_once(f"error: {error}")
            sys.exit(2)


def forget_shown_warnings() -> None:
    shutil.rmtree(SHOWN_WARNINGS, ignore_errors=True)
    SHOWN_WARNINGS.mkdir(parents=True, exist_ok=True)


def start_scale_note(general: str, sets: Iterable[SampleSet]) -> str:
    """The two defaults differ, so each run says which is in use."""
    others = [each for each in sets if each.start_scale != general and not each.process.leptonic]
    note = f"the pp shower starts at {_START_SCALES[general]} (start_scale: {general})"
    if others:
        note += (
            f", but at {_START_SCALES[others[0].start_scale]} for {', '.join(each.title for each in others)}"
        )
    return f"{note}. The workflow's default is factorisation; that of `mess merge` is kinematic."
