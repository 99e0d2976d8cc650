"""Analyse a HepMC file with the built-in analyses."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from mess.analysis.leptons import Lepton
from mess.events.process import Process
from mess.kernels.errors import InputError
from mess.kernels.lazy import lazy_module

# `mess merge` imports this module for its options, and should not pay for pyhepmc.
if TYPE_CHECKING:
    from mess.analysis import hepmc_run, yoda
else:
    hepmc_run, yoda = lazy_module("mess.analysis.hepmc_run"), lazy_module("mess.analysis.yoda")

LEPTONS = {"e": Lepton.ELECTRON, "mu": Lepton.MUON, "tau": Lepton.TAU}


def _lepton(text: str) -> Lepton:
    if text not in LEPTONS:
        raise argparse.ArgumentTypeError(f"must be one of {', '.join(LEPTONS)}, not {text}")
    return LEPTONS[text]


def add_analysis_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--analyses", nargs="+", default=(), metavar="NAME", help="default: all that fit the process")
    add("--analysis-path", nargs="+", type=Path, default=(), metavar="DIR", help="more folders of analyses")
    add("--lepton", type=_lepton, metavar="{e,mu,tau}", help="of the Z or W (default: the lightest present)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="HepMC text, plain or gzip; a pipe; or -")
    parser.add_argument(
        "--process", type=Process, required=True, help="ee, z, w, wm, wp, or MadGraph's words"
    )
    parser.add_argument("--yoda", type=Path, required=True, metavar="OUT")
    parser.add_argument("--nominal-only", action="store_true", help="leave out the further named weights")
    add_analysis_arguments(parser)


def run(options: argparse.Namespace) -> None:
    path = Path("/dev/stdin") if str(options.file) == "-" else options.file
    if options.yoda.resolve() == path.resolve():
        raise InputError(f"{options.yoda}: is also the input")
    objects = hepmc_run.analyse_hepmc(
        path, options.process, options.analyses, options.analysis_path, options.lepton, options.nominal_only
    )
    yoda.write_yoda(options.yoda, objects)
