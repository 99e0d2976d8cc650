"""Starting Pythia. This module stays light, since it is also imported under Valgrind."""

import ctypes
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from mess.kernels.errors import InputError
from mess.kernels.lazy import lazy_module
from mess.peers.pythia_types import Pythia

pythia8mc = lazy_module("pythia8mc")

_STANDARD_OUTPUT = 1


def start_peer(path: Path, words: Mapping[str, object]) -> Pythia:
    """Pythia, ready for the events of an LHE file."""
    pythia: Pythia = pythia8mc.Pythia("", False)
    for name, value in {**words, "Beams:frameType": 4, "Beams:LHEF": path}.items():
        if pythia.settings.isWord(name) and not str(value).isdecimal():
            pythia.settings.word(name, str(value))  # readString would cut it at a space
        elif not pythia.readString(f"{name} = {value}"):
            raise InputError(f"Pythia does not accept the setting {name} = {value}")
    with silenced():
        started = pythia.init()
    if not started:
        raise InputError(f"Pythia cannot start with the settings {dict(words)}")
    return pythia


@contextmanager
def silenced() -> Iterator[None]:
    """The peers print a banner, and some warnings, that no setting turns off."""
    sys.stdout.flush()
    saved = os.dup(_STANDARD_OUTPUT)
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
    try:
        yield
    finally:
        ctypes.CDLL(None).fflush(None)  # What C still holds would otherwise come out later.
        os.dup2(saved, _STANDARD_OUTPUT)
        os.close(saved)
