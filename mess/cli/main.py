"""The `mess` command. Each other public module here is a subcommand, with `add_arguments` and `run`."""

import argparse
import ast
import gc
import importlib
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from mess import __version__
from mess.kernels.errors import InputError

BAD_INPUT = 2
GROUPS = {
    "merging": ("merge", "rivet", "history"),
    "samples": ("generate", "fetch", "index"),
    "results": ("analyse", "sum", "plot", "table"),
    "the study": ("study", "compile", "provenance"),
    "checks and measurements": ("agreement", "timing", "massif", "scaling", "data", "tune"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message}\n")


def _descriptions() -> dict[str, str]:
    """By command, from the docstrings of their files."""
    sources = (source for source in sorted(Path(__file__).parent.glob("[!_]*.py")) if source.stem != "main")
    return {
        source.stem: ast.get_docstring(ast.parse(source.read_text(encoding="utf-8"))) or ""
        for source in sources
    }


def _overview(descriptions: dict[str, str]) -> str:
    others = tuple(name for name in descriptions if not any(name in names for names in GROUPS.values()))
    lines = []
    for title, names in (GROUPS | ({"other commands": others} if others else {})).items():
        lines += ["", f"{title}:", *(f"  {name:<12}{descriptions[name].splitlines()[0]}" for name in names)]
    return "\n".join(lines)


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    """Only the chosen command is imported, which keeps start-up short."""
    descriptions = _descriptions()
    parser = _Parser(
        prog="mess",
        usage="mess [--version] COMMAND [--help] ...",
        description=f"Multi-jet merging with a sector antenna shower.\n{_overview(descriptions)}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"mess {__version__}")
    commands = parser.add_subparsers(
        dest="command", required=True, metavar="COMMAND", prog="mess", help=argparse.SUPPRESS
    )
    for name, description in descriptions.items():
        command = commands.add_parser(name, description=description)
        if name == chosen:
            module = importlib.import_module(f"mess.cli.{chosen}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"mess: warning: {message}", file=sys.stderr)


def _terminate(number: int, _: object) -> NoReturn:
    sys.exit(128 + number)  # Unwinds, so that scratch files are removed.


def _skip_numba_extensions() -> None:
    """Numba would import every installed one, such as Awkward's, and no kernel uses them."""
    if extensions := sys.modules.get("numba.core.entrypoints"):
        vars(extensions)["_already_initialized"] = True


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    # No matrix here is large, and idle BLAS threads would spin on the cores of other jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # Start-up makes many objects, and little garbage.
    options = _parser(arguments[0] if arguments else None).parse_args(arguments)
    _skip_numba_extensions()
    previous_handler = signal.signal(signal.SIGTERM, _terminate)
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            return options.run(options) or 0
        except (InputError, OSError) as error:
            print(f"mess: error: {' '.join(str(error).splitlines())}", file=sys.stderr)
            return BAD_INPUT
        except KeyboardInterrupt:
            return 128 + signal.SIGINT
        finally:
            signal.signal(signal.SIGTERM, previous_handler)
