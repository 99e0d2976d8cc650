"""Options that several commands share."""

import argparse

from mess.events.process import Process
from mess.merging.settings import MergeSettings, ScaleDefinition, StartScale
from mess.qcd.sets import DEFAULT_PDF
from mess.run.options import from_fields
from mess.shower.parameters import DEFAULT_PARAMETERS
from mess.shower.state import Kind, Topology


def count(text: str) -> int:
    """A positive whole number; 1e5 is one."""
    value = float(text)
    if not (value >= 1 and value.is_integer()):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1, not {text}")
    return int(value)


def process(text: str) -> Process:
    try:
        return Process(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def add_shower_options(parser: argparse.ArgumentParser) -> None:
    add, default = parser.add_argument_group("the shower").add_argument, DEFAULT_PARAMETERS
    add("--alpha-s", type=float, metavar="A", help=f"at the Z mass ({default.alpha_s})")
    add(
        "--alpha-s-order", type=int, choices=(0, 1, 2), help=f"loops of its running ({default.alpha_s_order})"
    )
    add("--cmw", action=argparse.BooleanOptionalAction, help="rescale Lambda to the CMW scheme (on)")
    for kind, k_r in zip(Kind, default.k_r, strict=True):
        name = kind.name.lower().replace("_", "-")
        add(f"--k-r-{name}", type=float, metavar="K", help=f"the coupling's argument is K pT^2 ({k_r})")
    add("--renormalisation-factor", type=float, default=1.0, metavar="F", help="multiplies every k_R (1)")
    for topology, cutoff in zip(Topology, default.cutoffs, strict=True):
        add(f"--cutoff-{topology.name.lower()}", type=float, metavar="GEV", help=f"in pT ({cutoff})")


def add_physics_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the merging").add_argument
    add(
        "--process",
        type=process,
        metavar="WORDS",
        help="ee, z, w, wm, wp, or as 'p p > h j j QCD=0' (that of the events)",
    )
    add(
        "--b-mass",
        type=float,
        metavar="GEV",
        help="of final b quarks (the file's if the Born process has them, else 0)",
    )
    add(
        "--scale-definition", choices=list(ScaleDefinition), default="kt", help="default: kt (Durham in e+e-)"
    )
    add("--radius", type=float, default=0.4, metavar="D", help="D of kt; the least Delta R of cuts (0.4)")
    add("--min-pair-mass", type=float, default=0.0, metavar="GEV", help="of two jets, for cuts (0)")
    add(
        "--start-scale",
        choices=list(StartScale),
        default="kinematic",
        help="of the Born shower (kinematic; the workflow's default is factorisation)",
    )
    add("--pdf", default=DEFAULT_PDF, metavar="SET", help=f"an LHAPDF6 set, or SET/MEMBER ({DEFAULT_PDF})")
    add("--match-vincia", action="store_true", help="copy Vincia's departures from the paper")
    add_shower_options(parser)


def merge_settings(options: argparse.Namespace, **chosen: object) -> MergeSettings:
    values = {name: value for name, value in (vars(options) | chosen).items() if value is not None}
    return from_fields(MergeSettings, values)
