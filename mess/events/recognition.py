"""The Born process of events: from what they hold, from a header's words, or as declared."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

import numpy as np

from mess.events.census import Census
from mess.events.particles import BOTTOM
from mess.events.process import Process
from mess.events.readings import Kind, Reading, reading_as
from mess.events.words import (
    ANY_SINGLETS,
    GLUONS,
    GLUONS_AND_QUARKS,
    PROTONS,
    QUARKS,
    ProcessError,
    Reaction,
    read_words,
    word_for,
)
from mess.kernels.errors import InputError

# What this many events all share is taken to belong to the Born process.
_MANY_EVENTS = 50
_LONE_BOSONS = (("z",), ("w+",), ("w-",), ("w",))
_TOP_ADVICE = (
    ": top production is no correction to a process without tops. "
    "Generate with four flavours or without top resonances, or with tops as a decay chain"
)
_DECAY_ADVICE = (
    ". If only some events show a resonance that decays to partons, "
    "declare a process with those partons, or generate with a decay chain"
)


def _kinds(files: Sequence[Census]) -> list[Kind]:
    return [kind for file in files for kind in file.kinds]


def _holds(process: Process, files: Sequence[Census]) -> bool:
    return all(reading_as(process, kind) for kind in _kinds(files))


def _are_many(files: Sequence[Census]) -> bool:
    return sum(file.batch.size for file in files) >= _MANY_EVENTS


def _least_jets(reaction: Reaction) -> int:
    """The jets that these particles cannot be made without."""
    heavy = len(reaction.tops) + len(reaction.bottoms)
    if reaction.leptonic:
        return heavy % 2 if heavy else 2
    if len(reaction.tops) % 2:
        return int(not reaction.charge and not reaction.bottoms)
    if not heavy and reaction.singlets in ((), ("a",)):
        return 2 - len(reaction.singlets)
    return 2 * max(abs(reaction.charge) - 1, 0)


def _by_table(kind: Kind, reading: Reading) -> Reaction:
    lepton = abs(kind.beams[0])
    beams = f"{word_for(-lepton)} {word_for(lepton)}" if lepton in (11, 13, 15) else PROTONS
    reaction = Reaction(beams, tuple(map(word_for, reading.singlets)), tuple(map(word_for, reading.tops)))
    return replace(reaction, jets=_least_jets(reaction) if reading.partons else 0)


def _with_source(reaction: Reaction, files: Sequence[Census]) -> Reaction:
    """Singlets may come from other partons than their kind suggests: g g > z z, or b b~ > h."""
    if reaction.beams != PROTONS or reaction.singlets in _LONE_BOSONS:
        return reaction
    readings = [kind.readings[0] for kind in _kinds(files) if kind.readings]
    gluons = any(reading.quark_pairs == 0 for reading in readings)
    quarks = any(reading.quark_pairs == 1 and reading.partons == 2 for reading in readings)
    sources = {(True, True): GLUONS_AND_QUARKS, (True, False): GLUONS, (False, True): QUARKS}
    return replace(reaction, beams=sources.get((gluons, quarks), PROTONS))


def looks_like_fusion(reaction: Reaction, files: Sequence[Census]) -> bool:
    """Whether Higgs bosons always come with two quark lines, which is rare in gluon fusion."""
    higgs = reaction.singlets and reaction.source == GLUONS and not (reaction.tops or reaction.bottoms)
    lines = all(kind.readings and kind.readings[0].quark_pairs >= 2 for kind in _kinds(files))
    return bool(higgs and lines and _are_many(files) and not reaction.electroweak)


def _has_massive_b_pair(files: Sequence[Census]) -> bool:
    pairs = all(
        kind.readings and {BOTTOM, -BOTTOM} <= set(kind.readings[0].bottoms) for kind in _kinds(files)
    )
    return pairs and _are_many(files) and all(file.b_mass() for file in files)


def _from_events(files: Sequence[Census]) -> Iterator[Reaction]:
    """The names of the first event, the closest first."""
    kind = files[0].kinds[0]
    for reading in kind.readings:
        if not reading.frees_partons:
            reaction = _by_table(kind, reading)
            if looks_like_fusion(reaction, files):
                yield replace(reaction, jets=2, electroweak=True)
            if _has_massive_b_pair(files):
                with_pair = replace(reaction, bottoms=("b", "b~"))
                yield replace(with_pair, jets=_least_jets(with_pair))
            yield reaction


def _declarations(files: Sequence[Census]) -> list[Reaction]:
    """The headers' processes, less the jets that their order in QCD shows to be extra; smallest first."""
    found = []
    for file in files:
        with suppress(ProcessError):  # the events say better what is out of reach
            reaction, order = read_words(file.header.declared_process or "")
            if order and reaction.jets - order >= 2 and reaction.singlets and not reaction.tops:
                reaction = replace(reaction, jets=reaction.jets - order, electroweak=True).normalised()
            found.append(reaction)
    return sorted(found, key=lambda reaction: reaction.born.partons)


def _without_extra_jets(reaction: Reaction) -> Reaction:
    """Of a process that names b quarks. A lone b needs a light jet in t b~ j and in w+ b j."""
    needs_one = len(reaction.bottoms) % 2 and len(reaction.tops) % 2 != abs(reaction.charge)
    return replace(reaction, jets=min(reaction.jets, int(needs_one)))


def _candidates(reactions: Sequence[Reaction], files: Sequence[Census]) -> Iterator[Process]:
    for reaction in (*reactions, *(reaction.either_charge() for reaction in reactions)):
        with suppress(ProcessError):
            yield Process.of(_with_source(reaction, files))


def _first_that_holds(reactions: Sequence[Reaction], files: Sequence[Census]) -> Process | None:
    return next((process for process in _candidates(reactions, files) if _holds(process, files)), None)


def _as_written(files: Sequence[Census]) -> Process | None:
    """The name that all events share, with the partons of each decay left in it."""
    for process in _candidates([*_from_events(files)], files):
        readings = (reading_as(process, kind) for kind in _kinds(files))
        if all(reading and not reading.frees_partons for reading in readings):
            return process
    return None


def _with_any_singlets(files: Sequence[Census]) -> Process | None:
    """For a file whose own events share no name, such as one of W+ W- and Z Z."""
    reactions = [*_from_events(files)]
    if not reactions or all(_as_written([file]) for file in files):
        return None
    # With a lone boson among them, the partons of a missing line could not be told from jets.
    if not all(kind.readings and len(kind.readings[0].singlets) > 1 for kind in _kinds(files)):
        return None
    return _first_that_holds([replace(reactions[0], singlets=(ANY_SINGLETS,))], files)


def _undeclared(files: Sequence[Census]) -> Process:
    declared = _declarations(files)
    if electroweak := [reaction for reaction in declared if reaction.electroweak][:1]:
        unnamed = replace(electroweak[0], singlets=(ANY_SINGLETS,))
        return _first_that_holds([*electroweak, unnamed], files) or Process.of(electroweak[0])
    with_b = [_without_extra_jets(reaction) for reaction in declared if reaction.bottoms]
    return (
        _first_that_holds(with_b, files)
        or _as_written(files)
        or _first_that_holds(declared[:1], files)
        or _with_any_singlets(files)
        or _refuse(files)
    )


def _own_process(kind: Kind) -> Process | None:
    """What one kind of event would be taken for alone."""
    with suppress(ProcessError):
        if kind.readings and not kind.flaw:
            return Process.of(_by_table(kind, kind.readings[0]))
    return None


def _commonest(file: Census) -> Process:
    """The process that the message about the other events speaks of."""
    counts = dict(zip(file.kinds, np.bincount(file.kind_of).tolist(), strict=True))
    names = [process.either_charge() for process in map(_own_process, file.kinds) if process]
    if not names:
        raise _refusal(file, file.kinds[0], None)
    best = max(names, key=lambda name: sum(n for kind, n in counts.items() if reading_as(name, kind)))
    return _as_written([file]) or best


def _refuse(files: Sequence[Census]) -> NoReturn:
    process = _commonest(files[0])
    check_kinds(process, files)
    file, kind = next(
        (file, kind)
        for file in files
        for kind in file.kinds
        if (reading := reading_as(process, kind)) and reading.frees_partons
    )
    raise _refusal(file, kind, process)


def _refusal(file: Census, kind: Kind, wanted: Process | None, by_others: bool = False) -> InputError:
    own = _own_process(kind)
    if kind.flaw or not own or not wanted:
        return file.error(kind, f": {kind.flaw or 'it holds no Born process'}")
    if len(own.reaction.tops) != len(wanted.reaction.tops) and any(k.decayed_tops for k in file.kinds):
        with_top = kind if kind.decayed_tops else next(k for k in file.kinds if k.decayed_tops)
        without = own if with_top is not kind else wanted
        if len(without.reaction.tops) < len(with_top.readings[0].tops if with_top.readings else ()):
            return file.error(
                with_top, f" holds a top quark as a resonance, which {without.reaction} lacks{_TOP_ADVICE}"
            )
    if not reading_as(own, kind) and own.either_charge() is wanted.either_charge():
        return file.error(kind, f" cannot come from the process {wanted} by QCD branchings")
    decays = any(reading.frees_partons for other in file.kinds for reading in other.readings)
    verb = ": its process is" if by_others else " is the process"
    return file.error(kind, f"{verb} {own}, not {wanted}{_DECAY_ADVICE * decays}")


def check_kinds(process: Process, files: Sequence[Census]) -> None:
    for file in files:
        for kind in file.kinds:
            if not reading_as(process, kind):
                raise _refusal(file, kind, process, by_others=file is not files[0])


def recognise(files: Sequence[Census], declared: Process | None = None) -> Process:
    """The one Born process of all these events."""
    process = declared or _undeclared(files)
    if declared and _holds(refined := Process.of(_with_source(declared.reaction, files)), files):
        process = refined
    check_kinds(process, files)
    return process


def narrowed(process: Process, file: Census) -> Process:
    """With the charge of its lone W or top, if all these events have the same."""
    reaction = process.reaction
    if "w" not in reaction.singlets and "top" not in reaction.tops:
        return process
    for w, top in (("w+", "t~"), ("w-", "t"), ("w+", "t"), ("w-", "t~")):
        singlets = tuple(w if word == "w" else word for word in reaction.singlets)
        tops = tuple(top if word == "top" else word for word in reaction.tops)
        narrow = Process.of(replace(reaction, singlets=singlets, tops=tops))
        if narrow.either_charge() is process and _holds(narrow, [file]):
            return narrow
    return process
