"""Time histories and whole events of MESS, Vincia and Pythia's CKKW-L, on the same events.

Counts of events are those of one repeat. Give one for each multiplicity from 0; the last serves the rest.
"""

import argparse
from pathlib import Path

from mess.checks.scaling.tables import time_table
from mess.checks.scaling.timing import time_engines
from mess.cli._measure import add_workload_arguments, workload_and_settings
from mess.cli._options import count
from mess.events.output import write_json
from mess.peers.pythia_settings import Peer

_PYTHIA_EVENTS = (200, 150, 100, 100, 80, 40, 15, 6, 3, 1)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workload_arguments(parser)
    add = parser.add_argument
    add("--events", nargs="+", type=count, default=[300], metavar="N", help="for MESS and Vincia (300)")
    add("--vincia-events", nargs="+", type=count, metavar="N", help="the first of those (all)")
    add(
        "--pythia-events",
        nargs="+",
        type=count,
        default=_PYTHIA_EVENTS,
        metavar="N",
        help="the first of those",
    )
    add("--peers", nargs="*", type=Peer, choices=list(Peer), default=list(Peer), help="default: both")
    add("--repeats", type=count, default=3, metavar="R", help="each on other events (3)")
    add("--out", type=Path, metavar="OUT.json", help="all the times, for `mess scaling`")


def run(options: argparse.Namespace) -> None:
    counts = {Peer.VINCIA: options.vincia_events or options.events, Peer.PYTHIA: options.pythia_events}
    peer_events = {peer: counts[peer] for peer in options.peers}
    record = time_engines(*workload_and_settings(options), options.events, peer_events, options.repeats)
    if options.out:
        write_json(options.out, record)
    print(time_table(record), end="")
