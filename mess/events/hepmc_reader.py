"""Reading the final particles of HepMC text files through pyhepmc."""

import codecs
import io
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyhepmc
from numpy.typing import NDArray

from mess.events.batch import NO_POPULATION, Beams, EventBatch, Status
from mess.events.streams import read_blocks
from mess.kernels.errors import InputError, event_error

MAX_EVENT_BYTES = 1 << 26

_FINAL, _DECAYED, _BEAM = 1, 2, 4
_MUON, _TAU = 13, 15
_EVENT_START, _LISTING_END = b"\nE ", b"-END_EVENT_LISTING"
_READERS = {b"HepMC::Asciiv3": pyhepmc.io.ReaderAscii, b"HepMC::IO_GenEvent": pyhepmc.io.ReaderAsciiHepMC2}


class Origin(NamedTuple):
    """The input file that `mess merge` made an event from, if that was a sample of populations."""

    sample: int = 0
    populations: int = 0


class HepmcBatch(NamedTuple):
    events: EventBatch  # final particles only
    prompt: NDArray[np.bool_]  # one row a particle: not from the decay of a hadron, tau or muon
    beams: Beams
    origin: Origin
    cross_section: tuple[float, float] | None  # pb, with its error, as last stated so far


class _Event(NamedTuple):
    label: int  # its number in the file; neighbours that share it are correlated
    weight: float
    pdg: NDArray[np.int32]
    momentum: NDArray[np.float64]
    prompt: NDArray[np.bool_]
    beams: Beams
    origin: Origin
    population: int
    cross_section: tuple[float, float] | None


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


def _parsed(path: Path) -> Iterator[Any]:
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


def _descendants(data: Any, ancestors: NDArray[np.bool_]) -> NDArray[np.bool_]:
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


def _prompt(data: Any) -> NDArray[np.bool_]:
    pdg, decayed = abs(data.particles["pid"]), data.particles["status"] == _DECAYED
    prompt = np.ones(len(pdg), np.bool_)
    if decayed.any():
        hadron = (pdg > 100) & (pdg % 100 >= 10)  # A diquark has no third quark.
        prompt &= ~_descendants(data, decayed & hadron)
        for lepton in (_MUON, _TAU):
            prompt &= ~_descendants(data, decayed & (pdg == lepton)) | (pdg == lepton)
    return prompt


def _beams(particles: NDArray) -> Beams:
    beams = particles[particles["status"] == _BEAM]
    if len(beams) != 2 or not (beams["e"] > 0).all():
        raise ValueError("needs two beam particles, with status 4")
    first, second = beams if beams["pz"][0] >= beams["pz"][1] else beams[::-1]
    return Beams((int(first["pid"]), int(second["pid"])), (float(first["e"]), float(second["e"])))


def _event(event: Any) -> _Event:
    """Raises ValueError."""
    event.set_units(pyhepmc.Units.GEV, event.length_unit)
    data = pyhepmc.GenEventData()
    event.write_data(data)
    attributes = dict(zip(data.attribute_name, data.attribute_string, strict=True))
    stated = tuple(map(float, attributes.get("GenCrossSection", "").split()[:2]))
    is_final = data.particles["status"] == _FINAL
    final = data.particles[is_final]
    momentum = np.column_stack([final[name] for name in ("e", "px", "py", "pz")])
    weight = float(data.weights[0]) if len(data.weights) else 1.0
    if not (np.isfinite(momentum).all() and all(map(math.isfinite, (weight, *stated)))):
        raise ValueError("a momentum, the weight or the cross section is not finite")
    origin = Origin(int(attributes.get("mess_sample", 0)), int(attributes.get("mess_populations", 0)))
    return _Event(
        label=event.event_number,
        weight=weight,
        pdg=final["pid"],
        momentum=momentum,
        prompt=_prompt(data)[is_final],
        beams=_beams(data.particles),
        origin=origin,
        population=int(float(attributes.get("mess_population", NO_POPULATION))),
        cross_section=(stated[0], stated[1]) if len(stated) == 2 else None,
    )


def _events(path: Path) -> Iterator[_Event]:
    last: _Event | None = None
    for index, parsed in enumerate(_parsed(path)):
        try:
            event = _event(parsed)
        except (ValueError, OverflowError) as error:
            raise event_error(path, index, str(error)) from error
        if last and not math.isclose(event.beams.sqrt_s, last.beams.sqrt_s, rel_tol=1e-3):
            raise event_error(path, index, "its beam energies differ from those of the event before")
        last = event._replace(cross_section=last.cross_section) if last and not event.cross_section else event
        yield last


def _batch(events: list[_Event], stated: tuple[float, float] | None) -> HepmcBatch:
    pdg = np.concatenate([event.pdg for event in events])
    batch = EventBatch(
        offsets=np.cumsum([0, *(len(event.pdg) for event in events)]),
        pdg=pdg,
        status=np.full(len(pdg), Status.FINAL, np.int8),
        colour=np.zeros_like(pdg),
        anticolour=np.zeros_like(pdg),
        momentum=np.concatenate([event.momentum for event in events]),
        number=np.array([event.label for event in events]),
        weight=np.array([event.weight for event in events]),
        trials=np.ones(len(events)),
        scale=np.zeros(len(events)),
        alpha_s=np.zeros(len(events)),
        population=np.array([event.population for event in events], np.int32),
    )
    prompt, last = np.concatenate([event.prompt for event in events]), events[-1]
    return HepmcBatch(batch, prompt, last.beams, last.origin, stated)


def _by_origin(events: list[_Event]) -> Iterator[HepmcBatch]:
    for origin in dict.fromkeys(event.origin for event in events):
        yield _batch([event for event in events if event.origin == origin], events[-1].cross_section)


def read_hepmc(path: str | Path, size: int = 1024) -> Iterator[HepmcBatch]:
    """HepMC3 or HepMC2 text, plain or gzip, from a file or a pipe. Only the first weight is read.

    A batch has one origin, and may outgrow `size` so that correlated events stay together.
    """
    waiting: list[_Event] = []
    for event in _events(Path(path)):
        if len(waiting) >= size and event.label != waiting[-1].label:
            yield from _by_origin(waiting)
            waiting = []
        waiting.append(event)
    yield from _by_origin(waiting)
