"""Check the physics: closure, amplitudes, masses, DGLAP, Vincia; and draw and tabulate the results."""

import argparse
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from mess.checks import amplitudes, closure, dglap, massive, variations, vincia
from mess.checks.comparison import Comparison, read_comparisons, write_comparisons
from mess.checks.hard_events import HardSample, read_multiplicity
from mess.checks.simple_born import SIMPLE_BORNS
from mess.checks.states import LHC
from mess.checks.table import write_table
from mess.cli._options import add_physics_options, count, merge_settings
from mess.events.process import Process
from mess.figures.agreement import draw_check
from mess.figures.style import add_style_argument, save_figure, use_style
from mess.kernels.errors import InputError, InputWarning
from mess.merging.merger import Merger
from mess.merging.settings import MergeSettings, Scheme

Result = tuple[list[Comparison], str]

_BORN_EVENTS = 100_000
_WITHOUT_FILES = ("dglap", "closure_born", "massive_limits", "dead_cone")


def _read(options: argparse.Namespace, jets: int, most: int) -> HardSample:
    return read_multiplicity(options.files, jets, most, options.process, options.b_mass or 0.0)


def _samples(options: argparse.Namespace) -> list[HardSample]:
    return [_read(options, jets, options.events) for jets in range(options.max_jets + 1)]


def _born(options: argparse.Namespace) -> HardSample:
    return _read(options, 0, min(options.events, _BORN_EVENTS))


def _closure(options: argparse.Namespace, settings: MergeSettings) -> Result:
    scales = [settings.merging_scale * factor for factor in (1, 2, 4)]
    note = (
        f"{options.events:,} Born events a process, times the shower's own antennae; errors from 40 blocks."
    )
    return closure.closure(_born(options), settings, scales, options.events), note


def _unitarised(options: argparse.Namespace, settings: MergeSettings) -> Result:
    return _closure(options, replace(settings, scheme=Scheme.UNITARISED))


def _closure_born(options: argparse.Namespace, settings: MergeSettings) -> Result:
    note = f"{options.events:,} flat Born events a process, times the shower's own antennae."
    return closure.closure_of_born(options.born_events, settings, options.events), note


def _massive_limits(options: argparse.Namespace, settings: MergeSettings) -> Result:
    note = "Against the quasi-collinear kernels; the soft limits against the exact e+e- -> Q Qbar g."
    return massive.massive_limits(), note


def _dead_cone(options: argparse.Namespace, settings: MergeSettings) -> Result:
    low, high = massive.GLUON_ENERGIES
    note = f"{options.events:,} evolutions of e+e- -> Q Qbar a curve, alpha_s fixed at {settings.alpha_s:g}."
    note += f" Gluons have {low:.0%} to {high:.0%} of the beam's energy. Lines: the exact matrix element."
    return massive.dead_cone(settings, options.events), note


def _tree_level(born: HardSample) -> HardSample:
    if born.process not in list(Process):
        raise InputError(f"there are no amplitudes for {born.process}: only for {', '.join(Process)}")
    return born


def _limits(options: argparse.Namespace, settings: MergeSettings) -> Result:
    born = _tree_level(_read(options, 0, 1000))
    merger = Merger(replace(settings, merging_scale=40.0), born.header.beams)
    note = "Against leading-colour amplitudes, averaged over the azimuth. u, v: the invariant that vanishes."
    return amplitudes.singular_limits(merger, born), note


def _amplitudes(options: argparse.Namespace, settings: MergeSettings) -> Result:
    born = _tree_level(_born(options))
    note = f"{options.events:,} ordered states a curve, all branchings, above {settings.merging_scale:g} GeV."
    return amplitudes.ratio_distributions(Merger(settings, born.header.beams), born, options.events), note


def _dglap(options: argparse.Namespace, settings: MergeSettings) -> Result:
    note = f"{options.events:,} branchings a leg of Z + a {dglap.JET_PT:g} GeV jet at 14 TeV, {settings.pdf}."
    note += " The points at 0 are linear extrapolations."
    return dglap.dglap(Merger(settings, LHC), options.events), note


def _on_samples(
    check: Callable[[MergeSettings, list[HardSample]], list[Comparison]],
) -> Callable[[argparse.Namespace, MergeSettings], Result]:
    def run_check(options: argparse.Namespace, settings: MergeSettings) -> Result:
        samples = _samples(options)
        repeats = f", each showered {settings.repeat} times" if settings.repeat > 1 else ""
        note = (
            f"{samples[0].process}: up to {options.events:,} tree-level events a multiplicity{repeats}, "
            f"{settings.merging_scale:g} GeV, {settings.start_scale} start."
        )
        return check(settings, samples), note

    return run_check


CHECKS = {
    "closure": _closure,
    "unitarised": _unitarised,
    "closure_born": _closure_born,
    "limits": _limits,
    "massive_limits": _massive_limits,
    "dead_cone": _dead_cone,
    "amplitudes": _amplitudes,
    "dglap": _dglap,
    "spectra": _on_samples(vincia.spectra_against_vincia),
    "weights": _on_samples(vincia.weights_against_vincia),
    "variations": _on_samples(variations.weights_against_runs),
    "departures": _on_samples(vincia.departure_effects),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("task", choices=[*CHECKS, "figure", "table"])
    add(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="hard events; for figure and table, checks' results",
    )
    add("--out", nargs="+", type=Path, required=True, help="a check's JSON, the figure's files, or the CSV")
    add(
        "--merging-scale",
        type=float,
        default=10.0,
        metavar="GEV",
        help="closure adds 2 and 4 times this (10)",
    )
    add("--born-events", choices=list(SIMPLE_BORNS), default="h", help="those of closure_born (h)")
    add("--max-jets", type=int, default=2, metavar="N")
    add("--events", type=count, default=10_000, metavar="N")
    add("--repeat", type=count, default=1, metavar="K")
    add("--seed", type=int, default=1, metavar="S")
    add("--gluons-only", action="store_true", help="no splitting and no change of an incoming flavour")
    add("--weighted-sudakovs", action="store_true", help="as in mess merge; for the variations at many jets")
    add_physics_options(parser)
    add_style_argument(parser)


def run(options: argparse.Namespace) -> None:
    if not options.files and options.task not in _WITHOUT_FILES:
        raise InputError(f"{options.task} needs input files")
    if options.task in CHECKS:
        write_comparisons(options.out[0], *CHECKS[options.task](options, merge_settings(options)))
        return
    comparisons, notes = read_comparisons(options.files)
    if options.task == "figure":
        use_style(options.style)
        save_figure(draw_check(comparisons, notes), options.out)
        return
    for failed in write_table(options.out[0], comparisons):
        message = f"{failed.check}, {failed.process}, {failed.variant}: {failed.observable} disagrees"
        warnings.warn(message, InputWarning, stacklevel=1)
