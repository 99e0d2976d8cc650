"""Reading the final particles of HepMC text files through pyhepmc."""

import codecs
import io
import math
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyhepmc
from numpy.typing import NDArray

from mess.events.batch import NO_POPULATION, Beams, EventBatch, Status
from mess.events.particles import TOP, Z_BOSON
from mess.events.streams import read_blocks
from mess.kernels.errors import InputError, event_error

MAX_EVENT_BYTES = 1 << 26

_FINAL, _DECAYED, _BEAM = 1, 2, 4
_FIRST_GENERATOR_CODE = 81
_NOMINAL_NAMES = ("", "0", "default", "weight", "nominal")
_NO_WEIGHT = "IRREG"  # what a name starts with if its number is no weight
_EVENT_START, _LISTING_END = b"\nE ", b"-END_EVENT_LISTING"
_READERS = {b"HepMC::Asciiv3": pyhepmc.io.ReaderAscii, b"HepMC::IO_GenEvent": pyhepmc.io.ReaderAsciiHepMC2}


class Origin(NamedTuple):
    """The input file that `mess merge` made an event from, if that was a sample of populations."""

    sample: int = 0
    populations: int = 0


class HepmcBatch(NamedTuple):
    events: EventBatch  # final particles only, unless decays were asked for
    prompt: NDArray[np.bool_]  # one row a particle: not from the decay of a hadron
    beams: Beams
    origin: Origin
    cross_section: tuple[float, float] | None  # pb, with its error, as last stated so far
    weight_names: tuple[str, ...] = ()  # of the columns of `events.variations`


class _Event(NamedTuple):
    label: int  # its number in the file; neighbours that share it are correlated
    weights: NDArray[np.float64]  # the nominal one first
    names: tuple[str, ...]  # of the others
    pdg: NDArray[np.int32]
    momentum: NDArray[np.float64]
    prompt: NDArray[np.bool_]
    decayed: int  # how many of the first rows are resonances
    mother: NDArray[np.int32]
    beams: Beams
    origin: Origin
    population: int
    stated: tuple[float, float] | None  # the nominal weight's cross section


def _pieces(path: Path) -> Iterator[bytes]:
    """The header, and then runs of whole events."""
    text, header = b"", True
    for block in read_blocks(path):
        text += block.replace(b"\r", b"")
        if header and len(text) > 1024 and b"HepMC::" not in text[:1024]:
            break
        while (end := text.find(_EVENT_START) if header else text.rfind(_EVENT_START)) > 0:
            yield text[: end + 1].removeprefix(codecs.BOM_UTF8)
            text, header = text[end + 1 :], False
        if len(text) > MAX_EVENT_BYTES:
            raise InputError(f"{path}: an event or header is longer than {MAX_EVENT_BYTES} bytes")
    if header:
        raise InputError(f"{path}: {'holds no event' if b'HepMC::' in text else 'is not a HepMC file'}")
    if _LISTING_END not in text:
        raise InputError(f"{path}: is cut short: the line that ends the listing is missing")
    yield text


def _parsed(path: Path) -> Iterator[pyhepmc.GenEvent]:
    """pyhepmc stops silently at a damaged event, so it gets pieces whose events we have counted."""
    pyhepmc.Setup.print_errors = pyhepmc.Setup.print_warnings = False
    pyhepmc.Setup.debug_level = 0
    pieces, index = _pieces(path), 0
    header = next(pieces)
    kind = next((reader for mark, reader in _READERS.items() if mark in header), None)
    if kind is None:
        raise InputError(f"{path}: is not a HepMC file")
    for piece in pieces:
        stream = pyhepmc.io.pyiostream(io.BytesIO(header + piece), 1 << 16)
        reader = kind(stream)
        for _ in range(1 + piece.count(_EVENT_START)):
            try:
                event = reader.read()
            except (RuntimeError, ValueError, IndexError, MemoryError):
                event = None
            if event is None:
                raise event_error(path, index, "is damaged or has no particles")
            yield event
            index += 1


def _descendants(data: pyhepmc.GenEventData, ancestors: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """A link leads from a particle (from 1) into a vertex (from -1), or from a vertex to a particle."""
    start, end = np.asarray(data.links1), np.asarray(data.links2)
    enters = start > 0
    marked = np.zeros_like(ancestors)
    while True:
        vertices = end[enters][(ancestors | marked)[start[enters] - 1]]
        daughters = end[np.isin(start, vertices)] - 1
        if marked[daughters].all():
            return marked
        marked[daughters] = True


def _prompt(data: pyhepmc.GenEventData) -> NDArray[np.bool_]:
    pdg = abs(data.particles["pid"])
    hadron = (pdg % 1000 > 100) & (pdg % 100 >= 10)  # A diquark has no third quark.
    decayed = hadron & (data.particles["status"] == _DECAYED)
    return ~_descendants(data, decayed) if decayed.any() else np.ones(len(pdg), np.bool_)


def _resonances(data: pyhepmc.GenEventData) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """The rows of the decayed resonances of the hard system, and for each row its own among them, from 1."""
    particles, start, end = data.particles, np.asarray(data.links1), np.asarray(data.links2)
    pdg, rows = abs(particles["pid"]), np.arange(len(particles))
    heavy = (pdg == TOP) | ((pdg >= Z_BOSON) & (pdg < _FIRST_GENERATOR_CODE)) | (pdg >= 1_000_000)
    # In lepton collisions, a line that holds the whole event is the hard system.
    whole = particles["e"] > 0.999 * particles["e"][particles["status"] == _BEAM].sum()
    decays = {}
    for row in np.flatnonzero(heavy & ~whole & (particles["status"] != _FINAL)):
        products = end[np.isin(start, end[start == row + 1])] - 1
        if len(products) and particles["pid"][row] not in particles["pid"][products]:  # its last copy
            decays[row] = _descendants(data, rows == row)
    hard = [row for row in decays if not any(descends[row] for descends in decays.values())]
    mother = np.zeros(len(rows), np.int32)
    for place, row in enumerate(hard, 1):
        mother[decays[row]] = place
    return np.array(hard, np.int64), mother


def _beams(particles: NDArray[np.void]) -> Beams:
    beams = particles[particles["status"] == _BEAM]
    if len(beams) != 2 or not (beams["e"] > 0).all():
        raise ValueError("needs two beam particles, with status 4")
    first, second = beams if beams["pz"][0] >= beams["pz"][1] else beams[::-1]
    return Beams((int(first["pid"]), int(second["pid"])), (float(first["e"]), float(second["e"])))


@lru_cache(1)
def _columns(names: tuple[str, ...]) -> tuple[list[int], tuple[str, ...]]:
    """The places of the nominal weight, which its name tells, and of the variations; and their names."""
    nominal = [place for place, name in enumerate(names) if name.strip().lower() in _NOMINAL_NAMES] or [0]
    varied = [
        place for place, name in enumerate(names) if place not in nominal and not name.startswith(_NO_WEIGHT)
    ]
    return [nominal[0], *varied], tuple(names[place] for place in varied)


def _stated(attribute: str, column: int) -> tuple[float, float] | None:
    """GenCrossSection has a value and its error, two counts, and then perhaps the same for more weights."""
    numbers = [float(word) for word in attribute.split()]
    pairs = list(zip([*numbers[:1], *numbers[4::2]], [*numbers[1:2], *numbers[5::2]], strict=False))
    return pairs[column if column < len(pairs) else 0] if pairs else None


def _event(event: pyhepmc.GenEvent, decays: bool) -> _Event:
    """Raises ValueError."""
    event.set_units(pyhepmc.Units.GEV, event.length_unit)
    data = pyhepmc.GenEventData()
    event.write_data(data)
    attributes = dict(zip(data.attribute_name, data.attribute_string, strict=True))
    weights = np.array(data.weights if len(data.weights) else [1.0])
    named = tuple(event.run_info.weight_names) if len(weights) > 1 and event.run_info else ()
    columns, names = _columns(named if len(named) == len(weights) else ())
    stated = _stated(attributes.get("GenCrossSection", ""), columns[0])
    rows = np.flatnonzero(data.particles["status"] == _FINAL)
    decayed, mother = _resonances(data) if decays else (rows[:0], np.zeros(len(data.particles), np.int32))
    rows = np.append(decayed, rows)
    final = data.particles[rows]
    momentum = np.column_stack([final[name] for name in ("e", "px", "py", "pz")])
    if not all(np.isfinite(numbers).all() for numbers in (momentum, weights[columns], stated or 0)):
        raise ValueError("a momentum, a weight or the cross section is not finite")
    origin = Origin(int(attributes.get("mess_sample", 0)), int(attributes.get("mess_populations", 0)))
    return _Event(
        label=event.event_number,
        weights=weights[columns],
        names=names,
        pdg=final["pid"],
        momentum=momentum,
        prompt=_prompt(data)[rows],
        decayed=len(decayed),
        mother=mother[rows],
        beams=_beams(data.particles),
        origin=origin,
        population=int(float(attributes.get("mess_population", NO_POPULATION))),
        stated=stated,
    )


def _events(path: Path, decays: bool) -> Iterator[_Event]:
    last: _Event | None = None
    for index, parsed in enumerate(_parsed(path)):
        try:
            event = _event(parsed, decays)
        except (ValueError, OverflowError) as error:
            raise event_error(path, index, str(error)) from error
        if last and not math.isclose(event.beams.sqrt_s, last.beams.sqrt_s, rel_tol=1e-3):
            raise event_error(path, index, "its beam energies differ from those of the event before")
        if last and event.names != last.names:
            raise event_error(path, index, "its weights are not those of the event before")
        last = event._replace(stated=last.stated) if last and not event.stated else event
        yield last


def _batch(events: list[_Event], stated: tuple[float, float] | None) -> HepmcBatch:
    weights = np.array([event.weights for event in events])
    pdg = np.concatenate([event.pdg for event in events])
    batch = EventBatch(
        offsets=np.cumsum([0, *(len(event.pdg) for event in events)]),
        pdg=pdg,
        status=np.full(len(pdg), Status.FINAL, np.int8),
        colour=np.zeros_like(pdg),
        anticolour=np.zeros_like(pdg),
        momentum=np.concatenate([event.momentum for event in events]),
        number=np.array([event.label for event in events]),
        weight=weights[:, 0].copy(),
        trials=np.ones(len(events)),
        scale=np.zeros(len(events)),
        alpha_s=np.zeros(len(events)),
        population=np.array([event.population for event in events], np.int32),
        variations=weights[:, 1:] if events[0].names else np.empty((0, 0)),
    )
    batch = batch._replace(mother=np.concatenate([event.mother for event in events]))
    for first, event in zip(batch.offsets, events, strict=False):
        batch.status[first : first + event.decayed] = Status.INTERMEDIATE
    prompt, last = np.concatenate([event.prompt for event in events]), events[-1]
    return HepmcBatch(batch, prompt, last.beams, last.origin, stated, last.names)


def _by_origin(events: list[_Event]) -> Iterator[HepmcBatch]:
    for origin in dict.fromkeys(event.origin for event in events):
        yield _batch([event for event in events if event.origin == origin], events[-1].stated)


def read_hepmc(path: str | Path, size: int = 1024, decays: bool = False) -> Iterator[HepmcBatch]:
    """HepMC3 or HepMC2 text, plain or gzip, from a file or a pipe.

    A batch has one origin, and may outgrow `size` so that correlated events stay together.
    With `decays`, an event opens with its decayed resonances, each the mother of all that descends from it.
    """
    waiting: list[_Event] = []
    for event in _events(Path(path), decays):
        if len(waiting) >= size and event.label != waiting[-1].label:
            yield from _by_origin(waiting)
            waiting = []
        waiting.append(event)
    yield from _by_origin(waiting)
