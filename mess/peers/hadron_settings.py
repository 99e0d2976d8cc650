"""Settings files for the hadrons: Pythia's lines, and lines `MESS:name = value` for our shower."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from mess.events.batch import Beams
from mess.kernels.errors import InputError
from mess.peers.hadron_messages import Start

TUNES = Path(__file__).with_name("tunes")
DEFAULT_TUNES = {"mess": "mess-1", "vincia": "vincia", "pythia": "monash"}  # by engine
OWN_PREFIX = "MESS:"
SHOWER_PARAMETERS = ("alpha_s", "cutoff_ff", "cutoff_if", "cutoff_ii")

_DEFAULTS: dict[str, object] = {
    # Print:quiet would also silence the errors, by which a failure is explained.
    **{f"Next:number{name}": 0 for name in ("Count", "ShowLHA", "ShowInfo", "ShowProcess", "ShowEvent")},
    "PDF:lepton": False,
    "LesHouches:setQuarkMass": 0,
    # Scatterings reach the kinematic limit, but stay below the jets of a process that they could also make.
    "MultipartonInteractions:pTmaxMatch": 3,
    "Check:epTolErr": 1e-6,
}
_REQUIRED: dict[str, object] = {
    "Beams:frameType": 5,
    # These keep Pythia's showers off our partons.
    "Beams:setProductionScalesFromLHEF": True,
    "PartonShowers:model": 1,
    "SpaceShower:pTmaxMatch": 1,
    "TimeShower:pTmaxMatch": 1,
    "Merging:doMerging": False,
    "ProcessLevel:all": True,
    "PartonLevel:all": True,
    "Check:event": True,
}


class Tune(NamedTuple):
    names: tuple[str, ...]
    lines: tuple[tuple[str, str], ...]  # for Pythia, each after its file and number
    shower: dict[str, float]


def tune_names() -> list[str]:
    return sorted(path.stem for path in TUNES.glob("*.cmnd"))


def tune_path(name: str | Path) -> Path:
    """A file, or one of those that come with MESS."""
    if Path(name).is_file():
        return Path(name)
    if str(name) not in tune_names():
        raise InputError(f"{name}: no such settings file; MESS has {', '.join(tune_names())}")
    return TUNES / f"{name}.cmnd"


def _shower_parameter(place: str, line: str) -> dict[str, float]:
    name, _, value = (word.strip() for word in line[len(OWN_PREFIX) :].partition("="))
    if name.lower() not in SHOWER_PARAMETERS:
        raise InputError(f"{place}: {OWN_PREFIX} takes {', '.join(SHOWER_PARAMETERS)}, not {name}")
    try:
        return {name.lower(): float(value)}
    except ValueError as error:
        raise InputError(f"{place}: {name} must be a number, not {value!r}") from error


def read_tune(names: Sequence[str | Path]) -> Tune:
    """Later lines and files win. As in Pythia, a line that opens with no letter or digit is a comment."""
    lines: list[tuple[str, str]] = []
    shower: dict[str, float] = {}
    for name in names:
        text = tune_path(name).read_text(encoding="utf-8-sig", errors="replace")
        text = re.sub(r"(?ms)^\s*?/\*.*?^\s*?\*/", lambda block: "\n" * block[0].count("\n"), text)
        for number, whole in enumerate(text.splitlines(), 1):
            place, line = f"{name}, line {number}", re.split("[!#]", whole)[0].strip()
            if line.upper().startswith(OWN_PREFIX):
                shower |= _shower_parameter(place, line)
            elif line[:1].isalnum():
                lines.append((place, line))
    return Tune(tuple(map(str, names)), tuple(lines), shower)


def pythia_start(beams: Beams, tune: Tune, mpi: bool) -> Start:
    lines = tune.lines if mpi else (*tune.lines, ("--no-mpi", "PartonLevel:MPI = off"))
    pdg, energy = beams
    return Start(
        (int(pdg[0]), int(pdg[1])), (float(energy[0]), float(energy[1])), _DEFAULTS, _REQUIRED, lines
    )
