"""Run the packaged Snakemake workflow in the current folder.

All arguments go to Snakemake. Without --cores or a profile, it uses every core. `--profile slurm` is the
packaged profile, and `--configfile smoke` or `--configfile paper` a packaged config.
"""

import argparse
import os
import sys
from itertools import pairwise
from pathlib import Path

from mess.kernels.paths import study_root
from mess.study.config_text import check_arguments

_SETS_CORES = ("-c", "-j", "--cores", "--jobs", "--profile", "--executor")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.prefix_chars = "\0"  # No word is an option of ours.
    parser.add_argument("arguments", nargs=argparse.REMAINDER, metavar="SNAKEMAKE ARGUMENTS")


def _packaged(option: str, value: str) -> str:
    """The packaged config or profile of that name, unless the user has one."""
    places = {
        "--configfile": f"config/{Path(value).stem}.yaml",
        "--profile": f"workflow/profiles/{Path(value).name}",
    }
    if option in places and not Path(value).exists() and (study_root() / places[option]).exists():
        return str(study_root() / places[option])
    return value


def snakemake_arguments(given: list[str]) -> list[str]:
    cores = [] if any(word.startswith(_SETS_CORES) for word in given) else ["--cores", "all"]
    words = [_packaged(previous, word) for previous, word in pairwise(["", *given])]
    return ["--snakefile", str(study_root() / "Snakefile"), *cores, *words]


def run(options: argparse.Namespace) -> None:
    arguments = snakemake_arguments(options.arguments)
    check_arguments(arguments)  # as the workflow's profile does, which a user's own may replace
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", *arguments])
