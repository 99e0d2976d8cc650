"""Record what made a result: the version, the config with its seed, and the samples' checksums."""

import argparse
import hashlib
import json
from pathlib import Path

import yaml

from mess import __version__
from mess.events.output import atomic_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("samples", nargs="*", type=Path, metavar="FILE", help="the event files")
    parser.add_argument("--config", type=json.loads, default={}, metavar="JSON", help="the settings")
    parser.add_argument("--out", required=True, metavar="OUT.yaml")


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def run(options: argparse.Namespace) -> None:
    record = {"format_version": 1, "mess_version": __version__, "config": options.config}
    sums = {"sha256": {str(path): _checksum(path) for path in options.samples}}
    text = yaml.safe_dump(record, sort_keys=False, allow_unicode=True, default_flow_style=None)
    with atomic_path(options.out) as scratch:
        scratch.write_text(text + yaml.safe_dump(sums, allow_unicode=True), encoding="utf-8")
