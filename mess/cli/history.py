"""Show one event's clusterings, scales and weight factors."""

import argparse
from pathlib import Path

import numpy as np

from mess.cli._options import add_physics_options, count, merge_settings
from mess.events.checks import prepare
from mess.events.choice import choose_born
from mess.events.files import open_sample
from mess.kernels.errors import InputError
from mess.merging.merger import Merger
from mess.merging.report import History
from mess.merging.result import Outcome

_NO_CUT = 1e-9  # GeV


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE")
    add("--event", type=count, required=True, metavar="K", help="counted from 1")
    add("--merging-scale", type=float, default=_NO_CUT, metavar="GEV", help="also apply this cut")
    add_physics_options(parser)


def _table(history: History) -> list[str]:
    row = "{:>5}  {:<22} {:>10} {:>12} {:>10} {:>10}  {}".format
    lines = [row("state", "made by", "pT (GeV)", "Q_res (GeV)", "alpha_s", "PDF", "ring (* incoming)")]
    for index, node in enumerate(history.nodes):
        if node.kind is None or node.topology is None:
            step, resolution, coupling = "start", "", ""
        else:
            step = f"{node.topology.name} {node.kind.name.lower().replace('_', ' ')}"
            resolution, coupling = f"{node.resolution:.3f}", f"{node.coupling_factor:.4f}"
        remark = "  unordered" if index and node.scale > history.nodes[index - 1].scale else ""
        scale, density = f"{node.scale:.3f}", f"{node.density_factor:.4f}"
        lines.append(row(index, step, scale, resolution, coupling, density, node.ring + remark))
    return lines


def run(options: argparse.Namespace) -> None:
    sample, seen = open_sample(options.file), 0
    for batch in sample.batches(limit=options.event):
        seen += batch.size
    if seen < options.event:
        raise InputError(f"{options.file}: event {options.event}: the file holds only {seen} events")
    last = batch.select(np.arange(batch.size) == batch.size - 1)
    choice = choose_born([sample], options.process, options.b_mass)
    hard = prepare(last, sample.header, options.file, choice.process, choice.b_mass)
    settings = merge_settings(
        options, max_jets=int(hard.jets[0]), born=choice.process.born, b_mass=choice.b_mass
    )
    history = Merger(settings, sample.header.beams).history(hard.events, 0)
    print(choice.description)
    print(f"event {options.event}: {hard.process} + {hard.jets[0]} jets, {history.candidates} candidate(s)")
    if history.nodes:
        print(*_table(history), sep="\n")
        print(
            "complete" if history.complete else "incomplete",
            "ordered" if history.ordered else "unordered",
            sep=", ",
        )
    if history.outcome == Outcome.KEPT:
        print(f"weight if no trial shower branches: {history.factor:.6g}")
    else:
        print(f"weight 0: {history.outcome.name.lower().replace('_', ' ')}")
