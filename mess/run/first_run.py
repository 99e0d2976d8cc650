"""Compiling the shower on another core, while a first run compiles its readers and analyses."""

import os
import subprocess
import sys
from collections.abc import Callable
from functools import cache

from mess.kernels.jit import is_cached
from mess.kernels.paths import PACKAGE, cache_root
from mess.merging.algorithm import merge_batch


@cache
def compile_shower() -> Callable[[], object]:
    """Start, unless the kernel is in the cache. What is returned waits for the end."""
    if is_cached(merge_batch):
        return lambda: None
    print(f"mess: first run: compiling into {cache_root()}, which takes half a minute", file=sys.stderr)
    paths = filter(None, (str(PACKAGE.parent), os.environ.get("PYTHONPATH")))
    environment = os.environ | {"MESS_CACHE_DIR": str(cache_root()), "PYTHONPATH": os.pathsep.join(paths)}
    # If it fails, the run itself compiles the kernel, and shows why.
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-P", "-m", "mess", "compile", "merge"]
    return subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet).wait
