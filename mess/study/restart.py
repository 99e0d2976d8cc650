"""Letting a killed study start again with the same command."""

import fcntl
import os
import shutil
from pathlib import Path

STATE = Path(".snakemake")


def release_stale_locks() -> None:
    """Snakemake's locks outlive a killed run. A file lock does not, so it tells whether one is alive."""
    STATE.mkdir(exist_ok=True)
    alive = os.open(STATE / "mess.lock", os.O_RDWR | os.O_CREAT, 0o666)  # open until the process ends
    try:
        try:
            fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)
            shutil.rmtree(STATE / "locks", ignore_errors=True)
        except BlockingIOError:
            pass
        fcntl.flock(alive, fcntl.LOCK_SH)
    except OSError:
        pass  # A file system without locks: `snakemake --unlock` is left to the user.
