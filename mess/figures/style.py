"""What all figures share: the style, plain text, the line that says what made them, and saving."""

import argparse
import textwrap
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import matplotlib.style
import mplhep
from matplotlib.figure import Figure

from mess.events.output import atomic_path
from mess.events.process import Process
from mess.kernels.errors import InputError

ENGINE_NAMES = {"mess": "MESS", "vincia": "Vincia", "pythia": "Pythia CKKW-L"}
ENGINE_COLOURS = {"mess": "C2", "vincia": "C0", "pythia": "C1"}

_SYMBOLS = {"a": r"\gamma", "w": r"W^\pm", "top": r"t/\bar t", "singlets": "X"}
_STEMS = {"w": "W", "z": "Z", "h": "H", "mu": r"\mu", "ta": r"\tau", "l": r"\ell"}
_STEMS |= {"ve": r"\nu_e", "vm": r"\nu_\mu", "vt": r"\nu_\tau", "vl": r"\nu"}


def _symbol(word: str) -> str:
    stem = word.rstrip("+-~")
    name = stem if len(stem) == 1 else r"\mathrm{" + stem.replace("_", r"\_") + "}"
    name = rf"X_{{{stem}}}" if stem.lstrip("-").isdecimal() else _STEMS.get(stem, name)
    charge = word[len(stem) :].rstrip("~")
    name = rf"\bar{{{name}}}" if word.endswith("~") else name
    return _SYMBOLS.get(word, name + (f"^{{{charge}}}" if charge else ""))


class _ProcessNames(dict[str, str]):
    def __missing__(self, process: str) -> str:
        reaction = Process(process).reaction
        beams, final = str(replace(reaction, electroweak=False)).split(" > ")
        words = (
            r"\,".join(word if word == "+" else _symbol(word) for word in side.split())
            for side in (beams, final)
        )
        jets = " + jets" * bool(reaction.born.partons)
        return "$" + r" \to ".join(words) + "$" + " (EW)" * reaction.electroweak + jets


PROCESS_NAMES = _ProcessNames(
    ee=r"$e^+e^- \to$ jets",
    z=r"$pp \to Z$ + jets",
    w=r"$pp \to W^\pm$ + jets",
    wm=r"$pp \to W^-$ + jets",
    wp=r"$pp \to W^+$ + jets",
)

_NOTE_POINTS = 8
_NOTE_LETTERS_PER_INCH = 19.5


def add_style_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--style",
        action="append",
        default=[],
        help="a .mplstyle file, or the name of a Matplotlib or mplhep style, laid over ours; may be repeated",
    )


def use_style(overlays: Iterable[str] = ()) -> None:
    matplotlib.style.use(["default", Path(__file__).with_name("mess.mplstyle")])
    for name in overlays:
        style = getattr(mplhep.style, name, None)
        try:
            matplotlib.style.use(style if isinstance(style, dict) else name)
        except OSError as error:
            raise InputError(f"plot style {name}: no such file, Matplotlib style or mplhep style") from error


def plain(text: object) -> str:
    """A user's text, which Matplotlib must not take for mathematics."""
    return str(text).replace("$", r"\$")


def add_note(figure: Figure, *sentences: str) -> None:
    """Small print under the figure, in plain text: what data made it."""
    width = int(figure.get_figwidth() * _NOTE_LETTERS_PER_INCH)
    text = plain(textwrap.fill(" ".join(sentences), width))
    figure.supxlabel(text, x=0.01, ha="left", fontsize=_NOTE_POINTS, color="0.3")


def save_figure(figure: Figure, paths: Iterable[str | Path]) -> None:
    """One file for each path, in the format of its ending. PDFs carry no date, so that a study repeats."""
    for path in map(Path, paths):
        if path.suffix[1:] not in figure.canvas.get_supported_filetypes():
            raise InputError(f"{path}: not a figure's ending, such as .pdf or .png")
        with atomic_path(path) as scratch:
            figure.savefig(scratch, metadata={"CreationDate": None} if path.suffix == ".pdf" else None)
        # The first file's layout serves all.
        with matplotlib.rc_context({"figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)
