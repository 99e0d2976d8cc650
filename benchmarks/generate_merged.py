"""Effective events a CPU second of merged Z + 9 jets, against the first release in the same run.

    python benchmarks/generate_merged.py [--release FOLDER] [--seeds 10] [--merge='--repeat 50']

Effective events are (cross section / error)^2. The time is that of `mess generate` and `mess merge` together,
as whole commands with their histograms, once the kernels are compiled. The merging scale is 20 GeV.
"""

import argparse
import json
import math
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mess.analysis.objects import Moment
from mess.analysis.yoda import read_yoda

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "f9e4490"
# Each spectrum is cut where these shares of its cross section lie above.
SPECTRA = ("/MESS_KTSCALES/log10_d_89", "/MC_ZKTSPLITTINGS/log10_d_01", "/MC_ZINC/Z_pT")
TAILS = (1.0, 0.5, 0.1, 0.02, 0.002)


class Way(NamedTuple):
    name: str
    package: Path
    events: int
    generate: str
    merge: str


class Result(NamedTuple):
    pb: float
    error: float
    generating: float  # CPU seconds
    merging: float
    spectra: dict[str, np.ndarray]  # [sum of weights or variance, bin]

    @property
    def seconds(self) -> float:
        return self.generating + self.merging


def _mess(package: Path, folder: Path, words: str) -> float:
    command = [sys.executable, "-m", "mess", *shlex.split(words)]
    environment = os.environ | {"PYTHONPATH": str(package)}
    log = (folder / "stderr").open("w+", encoding="utf-8")
    child = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=log)
    _, status, usage = os.wait4(child.pid, 0)
    with log:
        if status:
            log.seek(0)
            raise SystemExit(f"failed in {package}: mess {words}\n{log.read()}")
    return usage.ru_utime + usage.ru_stime


def _run(way: Way, folder: Path, seed: int) -> Result:
    common = f"--process z --seed {seed}"
    words = f"generate {common} --jets 9 --cut 20 --events {way.events} --out z.h5 {way.generate}"
    generating = _mess(way.package, folder, words)
    words = f"merge z.h5 {common} --merging-scale 20 --max-jets 9 --summary z.json --yoda z.yoda {way.merge}"
    merging = _mess(way.package, folder, words)
    summary, objects = json.loads((folder / "z.json").read_text("utf-8")), read_yoda(folder / "z.yoda")
    spectra = {path: objects[path].moments[1:-1, [Moment.W, Moment.W2]].T for path in SPECTRA}
    return Result(
        summary["cross_section_pb"], summary["cross_section_error_pb"], generating, merging, spectra
    )


def _rate(results: list[Result]) -> float:
    variance = np.mean([(one.error / one.pb) ** 2 for one in results])
    return float(1 / (variance * np.mean([one.seconds for one in results])))


def _measure(way: Way, folder: Path, seeds: int) -> list[Result]:
    _run(way._replace(events=200), folder, 0)  # Compiles.
    results = [_run(way, folder, seed) for seed in range(1, seeds + 1)]
    values, errors, generating, merging = np.transpose([one[:4] for one in results])
    quoted = math.sqrt(np.mean(errors**2))
    print(
        f"{way.name}: {values.mean():.4f} +- {quoted / math.sqrt(seeds):.4f} pb. {way.events} events "
        f"take {generating.mean():.1f} + {merging.mean():.1f} s for {quoted / values.mean():.2%}: "
        f"{_rate(results):.1f} effective events a second",
        flush=True,
    )
    if seeds > 2:
        ratio, doubt = values.std(ddof=1) / quoted, (2 * seeds - 2) ** -0.5
        print(f"  spread over {seeds} seeds / quoted error: {ratio:.2f} +- {doubt:.2f}", flush=True)
    return results


def _compare_spectra(old: list[Result], new: list[Result]) -> None:
    """The gain in variance times CPU time, and the release over ours, with the bins taken as independent."""
    for path in SPECTRA:
        (a, var_a), (b, var_b) = (np.mean([one.spectra[path] for one in runs], axis=0) for runs in (old, new))
        above, words = np.cumsum(b[::-1])[::-1] / b.sum(), []
        speed = np.mean([one.seconds for one in old]) / np.mean([one.seconds for one in new])
        for high, low in zip(TAILS, (*TAILS[1:], 0.0), strict=True):
            bins = (above <= high + 1e-9) & (above > low)
            if a[bins].any() and b[bins].any():
                # A few events underrate their variance along with their sum, so compare variance over sum.
                gain = speed * (var_a[bins].sum() / a[bins].sum()) / (var_b[bins].sum() / b[bins].sum())
                error = math.sqrt(var_a[bins].sum() / len(old) + var_b[bins].sum() / len(new)) / b[bins].sum()
                words.append(
                    f"top {high:.1%}: {gain:.1f} ({a[bins].sum() / b[bins].sum():.2f} +- {error:.2f})"
                )
        print(f"  gain in {path}, {', '.join(words)}")


def _unpack_release(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, stdout=subprocess.PIPE)
    subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add = parser.add_argument
    add("--release", type=Path, metavar="FOLDER", help=f"commit {RELEASE}, unpacked (default: from git)")
    add("--events", type=int, default=36_000, help="of each new run (%(default)s)")
    add(
        "--merge",
        default="--weighted-sudakovs",
        help="options of the new `mess merge` (%(default)s)",
    )
    add("--seeds", type=int, default=1, help="runs at leading colour (%(default)s)")
    add("--colour-seeds", type=int, default=1, help="runs at full colour (%(default)s)")
    add("--release-seeds", type=int, default=1, help="runs of the release (%(default)s)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as unpacked:
        folder, old = Path(scratch), []
        if options.release_seeds:
            release = options.release.resolve() if options.release else _unpack_release(Path(unpacked))
            old = _measure(Way(RELEASE, release, 30_000, "", "--repeat 20"), folder, options.release_seeds)
        way = Way("for merging", ROOT, options.events, "--for-merging", options.merge)
        new = _measure(way, folder, options.seeds)
        if old:
            pull = np.mean([one.pb for one in new]) - np.mean([one.pb for one in old])
            pull /= math.sqrt(sum(one.error**2 / len(runs) ** 2 for runs in (old, new) for one in runs))
            print(
                f"  {_rate(new) / _rate(old):.1f} times the release (target: 10), {pull:+.1f} sigma from it"
            )
            _compare_spectra(old, new)
        if options.colour_seeds:
            way = way._replace(name="at full colour", generate="--for-merging --colour full")
            full = _measure(way, folder, options.colour_seeds)
            longer = np.mean([one.seconds for one in full]) / np.mean([one.seconds for one in new])
            slower = _rate(new) / _rate(full)
            print(f"  {longer:.2f} times as long for a run, {slower:.2f} for a given error (target: 2)")


if __name__ == "__main__":
    main()
