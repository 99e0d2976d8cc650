"""Finding a real Rivet installation, and calling its programs."""

import os
import re
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from mess.analysis.objects import CROSS_SECTION, EVENT_COUNT, Objects, split_path
from mess.analysis.yoda import read_yoda, write_yoda
from mess.analysis.yoda_blocks import RAW
from mess.kernels.errors import InputError, InputWarning
from mess.kernels.paths import study_root

# Rivet says this of any file with a single weight, named or not.
_HARMLESS = "NOT using named weights"
_MOST_WARNINGS = 5  # A weight that no event has gets one for each histogram.


def _own_programs() -> Path:
    """Those of the environment that `make rivet` builds, or of the one that MESS_RIVET_ENV names."""
    return Path(os.environ.get("MESS_RIVET_ENV") or study_root() / ".rivet").absolute() / "bin"


def find_program(name: str) -> str | None:
    return shutil.which(name) or shutil.which(name, path=_own_programs())


def program(name: str) -> str:
    found = find_program(name)
    if not found:
        raise InputError(
            f"{name} is not on PATH, nor in {_own_programs()}: `make rivet` installs it, or MESS_RIVET_ENV"
            " names an environment that has it; the built-in analyses need none"
        )
    return found


def environment(name: str) -> dict[str, str]:
    """The variables to run a program with. Rivet's scripts take the first Python on PATH."""
    # Unbuffered, Rivet reads its standard input a byte at a time, and takes ten times as long.
    inherited = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    if shutil.which(name):
        return inherited
    kept = {key: value for key, value in inherited.items() if key not in ("PYTHONPATH", "PYTHONHOME")}
    return kept | {"PATH": os.pathsep.join([str(_own_programs()), *os.get_exec_path()])}


def failure(name: str, log: str) -> InputError:
    lines = [line.strip() for line in log.splitlines() if line.strip()]
    errors = [line for line in lines if "error" in line.lower()]
    return InputError(f"{name} failed: {' '.join((errors or lines or ['it gave no reason'])[-2:])}")


def pass_on_warnings(name: str, log: str) -> None:
    found = dict.fromkeys(re.findall(r"\bWARN(?:ING)?:? +(.*)", log))
    messages = [message for message in found if not message.startswith(_HARMLESS)]
    if (more := len(messages) - _MOST_WARNINGS) > 1:
        messages[_MOST_WARNINGS:] = [f"{more} more warnings, the last of them: {messages[-1]}"]
    for message in messages:
        warnings.warn(f"{name}: {message}", InputWarning, stacklevel=3)


def call(name: str, *arguments: str | Path) -> str:
    """What the program printed."""
    done = subprocess.run(
        [program(name), *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        env=environment(name),
    )
    if done.returncode:
        raise failure(name, done.stdout)
    return done.stdout


def folder_of(path: str) -> str:
    """The first part of an object's path: its analysis, with any options."""
    return split_path(path)[0].removeprefix("/").partition("/")[0]


def made_by_rivet(objects: Objects) -> Objects:
    """Rivet keeps a /RAW copy of each analysis's objects, as they were before it finalised them."""
    folders = {folder_of(path.removeprefix(RAW)) for path in objects if path.startswith(RAW)}
    if folders:
        folders |= {folder_of(path) for path in (RAW, "/TMP", CROSS_SECTION, EVENT_COUNT)}
    return {path: item for path, item in objects.items() if folder_of(path) in folders}


def rivet_merge(files: Sequence[Objects]) -> Objects:
    """Add as different processes. Rivet finalises the sums anew, so shapes and ratios come out right too."""
    with tempfile.TemporaryDirectory(prefix="mess-rivet-") as folder:
        inputs, output = (
            [Path(folder, f"{index}.yoda") for index in range(len(files))],
            Path(folder, "sum.yoda"),
        )
        for path, objects in zip(inputs, files, strict=True):
            write_yoda(path, objects)
        pass_on_warnings("rivet-merge", call("rivet-merge", "-o", output, *inputs))
        return read_yoda(output)


def reference_file(analysis: str) -> Path:
    """The measured data that come with an analysis."""
    folder = Path(call("rivet-config", "--datadir").strip())
    for path in (folder / f"{analysis}.yoda.gz", folder / f"{analysis}.yoda"):
        if path.is_file():
            return path
    raise InputError(f"Rivet has no data of {analysis} in {folder}")


@cache
def analysis_library(group: str) -> Path | None:
    """That of LEP or ATLAS, say. Rivet starts seconds sooner if RIVET_ANALYSIS_PLUGINS names it alone."""
    path = Path(call("rivet-config", "--libdir").strip(), "Rivet", f"Rivet{group}Analyses.so")
    return path if path.is_file() else None
