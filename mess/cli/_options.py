"""Options that several commands share."""

import argparse
from dataclasses import fields
from typing import Any

from mess.events.process import Process
from mess.merging.settings import MergeSettings, ScaleDefinition, StartScale
from mess.qcd.sets import DEFAULT_PDF


def count(text: str) -> int:
    """A positive whole number; 1e5 is one."""
    value = float(text)
    if not (value >= 1 and value.is_integer()):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1, not {text}")
    return int(value)


def add_physics_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--process", type=Process, choices=list(Process), help="default: that of the events")
    add(
        "--scale-definition", choices=list(ScaleDefinition), default="kt", help="default: kt (Durham in e+e-)"
    )
    add("--radius", type=float, default=0.4, metavar="D", help="D of kt; the least Delta R of cuts (0.4)")
    add("--min-pair-mass", type=float, default=0.0, metavar="GEV", help="of two jets, for cuts (0)")
    add("--start-scale", choices=list(StartScale), default="kinematic", help="of the Born shower (kinematic)")
    add("--pdf", default=DEFAULT_PDF, metavar="SET", help=f"an LHAPDF6 set, or SET/MEMBER ({DEFAULT_PDF})")
    add("--renormalisation-factor", type=float, default=1.0, metavar="F", help="multiplies every k_R (1)")
    add("--match-vincia", action="store_true", help="copy Vincia's departures from the paper")


def merge_settings(options: argparse.Namespace, **chosen: Any) -> MergeSettings:
    given = {
        entry.name: getattr(options, entry.name) for entry in fields(MergeSettings) if entry.name in options
    }
    return MergeSettings(**(given | chosen))
