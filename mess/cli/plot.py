"""Draw one histogram of merged results, with a ratio pane.

Each YODA file needs its summary beside it, with the ending .json: the labels come from there.
FILE[PATTERN] stands for the named weights of a file that match, as in 'z.yoda[merging_scale=*]'.
A file that is given alone is drawn with all its merging scales, and the band of its k_R variations.
`--observable cross_section` draws its cross section and jet rates against the merging scale.
"""

import argparse
from pathlib import Path
from typing import Any

from mess.analysis.observables import SCAN
from mess.analysis.yoda import write_yoda
from mess.figures.predictions import read_predictions
from mess.figures.scan import Scan
from mess.figures.spectra import Spectra
from mess.figures.style import add_style_argument, save_figure, use_style


def add_arguments(parser: argparse.ArgumentParser) -> None:
    files: dict[str, Any] = {"nargs": "+", "type": Path, "default": [], "metavar": "YODA"}
    parser.add_argument(
        "merged", help="merged results, one a merging scale; ratios are to the first", **files
    )
    parser.add_argument("--parts", help="the multiplicities of the first", **files)
    parser.add_argument("--band", help="the first with other renormalisation factors", **files)
    parser.add_argument("--peers", help="results of other engines", **files)
    parser.add_argument("--shower", type=Path, metavar="YODA", help="the unmerged shower")
    parser.add_argument(
        "--observable",
        required=True,
        help="any object's path, or d01 ... d89, boson_pt, jet_pt, jets; in e+e-, y23 ... y45, C, D, thrust",
    )
    parser.add_argument("--title", help="plain text above the panel")
    parser.add_argument(
        "--out", nargs="+", required=True, help="figures (.pdf, .png, .svg) and numbers (.yoda)"
    )
    add_style_argument(parser)


def run(options: argparse.Namespace) -> None:
    use_style(options.style)
    read = {
        group: [each for path in getattr(options, group) for each in read_predictions(path)]
        for group in ("merged", "parts", "band", "peers")
    }
    shower = read_predictions(options.shower)[0] if options.shower else None
    if not shower and sum(map(len, read.values())) == 1:
        (alone,) = read["merged"]
        own = alone.settings["merging_scale"]
        read["merged"] += [
            each for each in alone.variations("merging_scale=*") if each.settings["merging_scale"] != own
        ]
        read["band"] = alone.variations("renormalisation=*")
    spectra: Spectra | Scan = Spectra(options.observable, shower=shower, title=options.title, **read)
    if options.observable == SCAN:
        spectra = Scan(read["merged"][0], options.title)
    figure = spectra.draw().figure
    for path in options.out:
        if path.endswith(".yoda"):
            write_yoda(path, spectra.numbers())
        else:
            save_figure(figure, [path])
