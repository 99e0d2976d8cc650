"""Where the packaged study and the cache lie."""

import os
import tempfile
from functools import cache
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parents[1]


def study_root() -> Path:
    """The folder with the Snakefile, workflow/, config/ and analyses/: a checkout, or a wheel's copy."""
    packaged = PACKAGE / "_study"
    return packaged if packaged.is_dir() else PACKAGE.parent


@cache
def cache_root() -> Path:
    """A writable folder outside the installation: MESS_CACHE_DIR, or the user's cache."""
    folder = Path(os.environ.get("MESS_CACHE_DIR") or platformdirs.user_cache_dir("mess"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="mess-cache-"))
    return folder
