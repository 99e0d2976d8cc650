"""Finding analysis files and loading them."""

import importlib.util
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from mess.analysis.family import family
from mess.analysis.histograms import Axis, Histograms
from mess.analysis.objects import Histo1D, Objects
from mess.analysis.projections import Events
from mess.events.process import Process
from mess.kernels.errors import InputError
from mess.kernels.paths import study_root

# On each object that `normalise` made: the analysis that makes it again when files are added.
DERIVED_BY = "DerivedBy"
ANY_PROCESS = "any"


def analysis_files(folders: Sequence[str | Path] = ()) -> dict[str, Path]:
    """By name. Of equal names the first wins: the given folders, ./analyses, the packaged ones."""
    for folder in folders:
        if not Path(folder).is_dir():
            raise InputError(f"{folder}: no such folder of analyses")
    files: dict[str, Path] = {}
    for folder in (*folders, "analyses", study_root() / "analyses"):
        for file in Path(folder).glob("[!_.]*.py"):
            files.setdefault(file.stem, file)
    return dict(sorted(files.items()))


class Analysis:
    """One file with PROCESSES, `book`, `fill` and perhaps `normalise`."""

    def __init__(self, file: Path) -> None:
        self.file, self.name = file, file.stem
        if not (self.name.isascii() and self.name.replace("-", "_").replace("_", "").isalnum()):
            raise InputError(f"{file}: an analysis's name may hold only letters, digits, - and _")
        specification = importlib.util.spec_from_file_location(f"mess_analyses.{self.name}", file)
        assert specification is not None and specification.loader is not None
        self._module = sys.modules[specification.name] = importlib.util.module_from_spec(specification)
        with self._running():
            specification.loader.exec_module(self._module)
            for needed in ("PROCESSES", "book", "fill"):
                if not hasattr(self._module, needed):
                    raise ValueError(f"an analysis must define {needed}")
            named = self._module.PROCESSES
            names = {named} if isinstance(named, str) else set(named)
            self._fits_any, self._processes = ANY_PROCESS in names, set(map(Process, names - {ANY_PROCESS}))
            self._only_if_named = set(map(Process, getattr(self._module, "ONLY_IF_NAMED", ())))

    def fits(self, process: Process) -> bool:
        own = {Process(process), family(Process(process))}
        return self._fits_any or not self._processes.isdisjoint(own | {each.either_charge() for each in own})

    def runs_unasked(self, process: Process) -> bool:
        return self.fits(process) and process not in self._only_if_named

    def book(self, sqrt_s: float) -> dict[str, Axis]:
        with self._running():
            booked = dict(self._module.book(sqrt_s))
            for name in booked:
                if name.split() != [name] or name.startswith("/") or "[" in name:
                    raise ValueError(f"{name!r} is no name for a histogram")
            return {name: axis if isinstance(axis, Axis) else Axis(axis) for name, axis in booked.items()}

    def fill(self, events: Events, histograms: Histograms) -> None:
        with self._running():
            self._module.fill(events, histograms)

    def derive(self, objects: Objects) -> Objects:
        """What `normalise` makes of this analysis's histograms among the objects."""
        if not hasattr(self._module, "normalise"):
            return {}
        prefix = f"/{self.name}/"
        own = {
            path.removeprefix(prefix): replace(histogram, covariance=None)
            for path, histogram in objects.items()
            if path.startswith(prefix) and isinstance(histogram, Histo1D)
        }
        derived: Objects = {}
        with self._running():
            for name, made in self._module.normalise(own).items():
                if name in own:
                    raise ValueError(f"normalise must give {name} a new name, so that files can be added")
                marked = replace(made, annotations=made.annotations | {DERIVED_BY: self.name})
                derived[name if name.startswith("/") else prefix + name] = marked
        return derived

    @contextmanager
    def _running(self) -> Iterator[None]:
        """NaN marks what is absent, so NumPy stays quiet. A fault names its line of the file."""
        try:
            with np.errstate(all="ignore"):
                yield
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if Path(frame.filename).name == self.file.name]
            place = f"line {lines[-1]}: " if lines else ""
            raise InputError(f"{self.file}: {place}{type(error).__name__}: {error}") from error
