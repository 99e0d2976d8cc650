"""Make tree-level samples, with up to nine extra jets."""

import argparse

from mess.generate.settings import COLOUR_SUMS, CUT_DEFINITIONS, PROCESSES, GenerateSettings
from mess.run.generation import generate_files


def _multiplicities(text: str) -> range:
    low, dash, high = text.partition("-")
    high = high if dash else low
    if not (low.isdecimal() and high.isdecimal() and int(low) <= int(high)):
        raise argparse.ArgumentTypeError(f"must be a number, or a range such as 3-9, not {text}")
    return range(int(low), int(high) + 1)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--process", required=True, choices=[str(process) for process in PROCESSES])
    add(
        "--jets",
        required=True,
        type=_multiplicities,
        metavar="N",
        help="partons beyond Born; or a range, 3-9",
    )
    add("--cut", type=float, metavar="GEV", help="the least kT (Durham kT for ee); not needed for 0 jets")
    add("--events", required=True, type=int, nargs="+", metavar="N", help="one number, or one a multiplicity")
    add(
        "--out",
        required=True,
        metavar="FILE",
        help=".h5, .lhe or .lhe.gz; {jets} stands for the multiplicity",
    )
    add("--summary", metavar="OUT.json", help="{jets} as in --out")
    add("--seed", type=int, metavar="S", help="(1)")
    add("--energy", type=float, metavar="GEV", help="sqrt(s) (500 for ee, 14000 for pp)")
    add("--enhance", type=float, metavar="POWER", help="make hard events more often, with less weight (0)")
    add(
        "--for-merging", action="store_true", help="draw events by their merged weight; their weights undo it"
    )
    add("--colour", choices=COLOUR_SUMS, help="the colour sum from 3 jets on; below, it is exact (leading)")
    add("--cut-definition", choices=CUT_DEFINITIONS, help="cuts: on the jets' pT and distance (kt)")
    add("--radius", type=float, metavar="D", help="D of the kT cut, or the least distance (0.4)")
    add(
        "--mass-window", type=float, nargs=2, metavar="GEV", help="of the leptons (60 120 for z, else 50 110)"
    )
    add("--pdf", metavar="SET", help=f"({GenerateSettings.pdf})")
    add("--alpha-s", type=float, metavar="A", help=f"the fixed coupling ({GenerateSettings.alpha_s})")
    add("--factorisation-scale", type=float, metavar="GEV", help="the fixed scale in pp (the Z mass)")


def run(options: argparse.Namespace) -> None:
    given = {
        name: value
        for name, value in vars(options).items()
        if value is not None and name not in ("command", "run")
    }
    if options.mass_window:
        given["mass_window"] = tuple(options.mass_window)
    for path, summary in generate_files(**given).items():
        print(
            f"{path}: {summary['events']} events ({summary['effective_events']:.0f} effective), "
            f"{summary['cross_section_pb']:.6g} +- {summary['cross_section_error_pb']:.2g} pb"
        )
