"""Effective events per CPU second of `mess generate`, and its peak memory. Name one or more to run.

Each is a whole command, with start-up, adaptation and writing, once the kernels are compiled.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

RUNS = {
    "two_jets": ("--process z --jets 2 --cut 10", 300_000),
    "nine_jets": ("--process z --jets 3-9 --cut 20", 45_000),
}


def _generate(arguments: str, events: int, folder: Path) -> tuple[float, float]:
    """CPU seconds and peak resident megabytes."""
    outputs = ["--out", str(folder / "{jets}.h5"), "--summary", str(folder / "{jets}.json")]
    command = [
        sys.executable,
        "-m",
        "mess",
        "generate",
        *arguments.split(),
        "--events",
        str(events),
        *outputs,
    ]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(arguments: str, events: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _generate(arguments, 1, folder)
        seconds, megabytes = _generate(arguments, events, folder)
        print(f"mess generate {arguments} --events {events}: {seconds:.1f} CPU s, {megabytes:.0f} MB")
        previous = None
        for path in sorted(folder.glob("*.json")):
            summary = json.loads(path.read_text(encoding="utf-8"))
            value, effective = summary["cross_section_pb"], summary["effective_events"]
            line = f"  {path.stem} jets: {value:.5g} +- {summary['cross_section_error_pb']:.2g} pb"
            line += f", {effective:.0f} effective events, {effective / seconds:.0f} a CPU second"
            print(line + (f", {value / previous:.3f} of the one before" if previous else ""))
            previous = value


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="+", choices=RUNS)
    for run in parser.parse_args().runs:
        measure(*RUNS[run])
