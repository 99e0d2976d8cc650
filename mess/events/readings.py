"""The ways to read one kind of event as a hard system, and whether one of them is a given process.

Generators leave out the line of a resonance that is far off its shell, so a line may be read as its products,
and a pair of leptons as their boson.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

from mess.events.batch import EventBatch, Status
from mess.events.particles import BOTTOM, ELECTRON, GLUON, HIGGS, MUON, PHOTON, TAU, TOP, W_BOSON, Z_BOSON
from mess.events.process import Process
from mess.events.words import ANY_SINGLETS, stands_for

Codes = tuple[int, ...]

_MOST_LINES_OPENED = 8  # beyond, an event is read only as it is written
_MOST_LEPTONS_PAIRED = 8


class Particle(NamedTuple):
    pdg: int
    place: int
    products: tuple["Particle", ...]

    @property
    def lines(self) -> int:
        """Its own and its descendants' resonance lines, one bit a place."""
        return sum(child.lines for child in self.products) | bool(self.products) << self.place

    @property
    def radiates(self) -> bool:
        """Whether a decay holds a gluon beyond its two bodies."""
        extra = len(self.products) > 2 and any(child.pdg == GLUON for child in self.products)
        return extra or any(child.radiates for child in self.products)


class Reading(NamedTuple):
    singlets: Codes
    tops: Codes
    bottoms: Codes  # the final ones
    partons: int  # of the hard system, incoming ones and tops included
    quark_pairs: int
    lines: int  # the resonance lines that stay, one bit a place
    opened: int  # how many lines are read as their products
    frees_partons: bool  # whether partons of a decay are counted to the hard system


@dataclass(frozen=True, eq=False)
class Kind:
    beams: Codes  # the incoming particles
    readings: tuple[Reading, ...]  # those closest to the file come first
    keeps_flavour: bool
    decayed_tops: bool
    flaw: str | None  # why it has no reading


def _is_coloured(pdg: int) -> bool:
    return abs(pdg) <= TOP or pdg == GLUON


def _is_lepton(pdg: int) -> bool:
    return ELECTRON <= abs(pdg) <= TAU + 1


def _boson(first: int, second: int) -> int | None:
    """The boson that decays to these two, if they are leptons of one family."""
    if not (_is_lepton(first) and first * second < 0 and (abs(first) + 1) // 2 == (abs(second) + 1) // 2):
        return None
    charged = first if first % 2 else second
    return Z_BOSON if first == -second else -W_BOSON if charged > 0 else W_BOSON


def _pairings(codes: Codes) -> set[Codes]:
    found = {tuple(sorted(codes))}
    if sum(map(_is_lepton, codes)) <= _MOST_LEPTONS_PAIRED:
        for i, j in product(range(len(codes)), repeat=2):
            if i < j and (boson := _boson(codes[i], codes[j])):
                found |= _pairings((boson, *codes[:i], *codes[i + 1 : j], *codes[j + 1 :]))
    return found


def _openings(particles: Sequence[Particle]) -> Iterator[tuple[tuple[Particle, ...], int]]:
    """The particles with any of the singlets replaced by their products, and how many were."""
    choices = []
    for particle in particles:
        opens = particle.products and abs(particle.pdg) != TOP
        deeper = [(found, count + 1) for found, count in _openings(particle.products)] if opens else []
        choices.append([((particle,), 0), *deeper])
    for chosen in product(*choices):
        yield tuple(particle for found, _ in chosen for particle in found), sum(count for _, count in chosen)


def _readings(beams: Codes, hard: Sequence[Particle]) -> Iterator[Reading]:
    written = sum(particle.lines for particle in hard)
    in_hard_system = sum(_is_coloured(particle.pdg) for particle in hard)
    few = written.bit_count() <= _MOST_LINES_OPENED
    for particles, opened in _openings(hard) if few else [(tuple(hard), 0)]:
        final = sorted(particle.pdg for particle in particles)
        partons = [pdg for pdg in (*beams, *final) if _is_coloured(pdg)]
        frees = sum(map(_is_coloured, final)) > in_hard_system
        if any(particle.radiates for particle in particles):
            continue
        for singlets in sorted(_pairings(tuple(pdg for pdg in final if not _is_coloured(pdg)))):
            yield Reading(
                singlets=singlets,
                tops=tuple(pdg for pdg in final if abs(pdg) == TOP),
                bottoms=tuple(pdg for pdg in final if abs(pdg) == BOTTOM),
                partons=len(partons),
                quark_pairs=sum(pdg != GLUON for pdg in partons) // 2,
                lines=sum(particle.lines for particle in particles) if frees else written,
                opened=opened,
                frees_partons=frees,
            )


class _Record:
    """The lines of one event."""

    def __init__(self, raw: EventBatch, event: int, owners: Sequence[int]) -> None:
        rows = slice(raw.offsets[event], raw.offsets[event + 1])
        self.pdg, self.status, self.owners = raw.pdg[rows].tolist(), raw.status[rows].tolist(), owners
        self.lines = self.places(Status.INTERMEDIATE)

    def places(self, *statuses: Status) -> list[int]:
        return [place for place, status in enumerate(self.status) if status in statuses]

    def children(self, line: int) -> list[int]:
        return [
            place for place in self.places(Status.FINAL, Status.INTERMEDIATE) if self.owners[place] == line
        ]

    def particles(self, line: int) -> tuple[Particle, ...]:
        """What a line decays to. A line that is no decay of a resonance gives way to its products."""
        found: list[Particle] = []
        for place in self.children(line):
            pdg, products = self.pdg[place], self.particles(place)
            light = abs(pdg) <= TAU + 1 and abs(pdg) not in (TOP, MUON, TAU)
            passing = place in self.lines and (light or pdg in (GLUON, PHOTON) or len(products) < 2)
            found += products if passing else [Particle(pdg, place, products)]
        return tuple(found)

    def is_drell_yan(self) -> bool:
        """One lepton pair, with at most its own boson's line. Such events need no mothers."""
        singlets = [
            self.pdg[place] for place in self.places(Status.FINAL) if not _is_coloured(self.pdg[place])
        ]
        lines = [line for line in self.lines if abs(self.pdg[line]) > BOTTOM and self.pdg[line] != GLUON]
        if len(singlets) != 2 or not _boson(*singlets) or len(lines) > 1:
            return False
        return all(
            PHOTON <= abs(self.pdg[line]) <= W_BOSON
            and (not (children := self.children(line)) or any(_is_lepton(self.pdg[c]) for c in children))
            for line in lines
        )

    def is_annihilation(self) -> bool:
        """Only partons, with at most one line of a Z or photon. Such events need no mothers either."""
        final = all(_is_coloured(self.pdg[place]) for place in self.places(Status.FINAL))
        return final and [self.pdg[line] for line in self.lines] in ([], [PHOTON], [Z_BOSON])

    def has_lost_products(self, hard: Sequence[Particle]) -> bool:
        """Whether a resonance has no products, or the mothers form a loop."""

        def stable(particles: Sequence[Particle]) -> int:
            return sum(stable(particle.products) if particle.products else 1 for particle in particles)

        heavy = (line for line in self.lines if abs(self.pdg[line]) > BOTTOM and self.pdg[line] != GLUON)
        return not all(map(self.children, heavy)) or stable(hard) != len(self.places(Status.FINAL))


def read_kind(raw: EventBatch, event: int, owners: Sequence[int], keeps_flavour: bool) -> Kind:
    """`owners` holds, for each of the event's lines, the place of the resonance that it comes from, or -1."""
    record = _Record(raw, event, owners)
    beams = tuple(record.pdg[place] for place in record.places(Status.INCOMING))
    leptonic = _is_lepton(beams[0])
    if record.is_drell_yan() or (leptonic and record.is_annihilation()):
        hard = tuple(Particle(record.pdg[place], place, ()) for place in record.places(Status.FINAL))
    elif record.has_lost_products(hard := record.particles(-1)):
        return Kind(beams, (), keeps_flavour, False, "its mothers do not say what each resonance decays to")
    if leptonic and len(hard) == 1 and hard[0].products and hard[0].pdg != HIGGS:
        hard = hard[0].products  # a line that holds the whole event is the hard system
    readings = sorted(_readings(beams, hard), key=lambda r: (r.frees_partons, len(r.singlets), r.opened))
    flaw = "extra jets in a decay cannot be merged" if any(particle.radiates for particle in hard) else None
    decayed_tops = any(abs(record.pdg[line]) == TOP for line in record.lines)
    return Kind(beams, tuple(readings), keeps_flavour, decayed_tops, flaw)


def _match(words: Sequence[str], codes: Codes) -> bool:
    """Whether each word can stand for one of the particles."""
    if len(words) != len(codes) or not words:
        return len(words) == len(codes)
    return any(
        stands_for(words[0], pdg) and _match(words[1:], codes[:i] + codes[i + 1 :])
        for i, pdg in enumerate(codes)
        if pdg not in codes[:i]
    )


def _fits(process: Process, reading: Reading) -> bool:
    reaction, born = process.reaction, process.born
    if reaction.singlets == (ANY_SINGLETS,):
        singlets = bool(reading.singlets)
    else:
        singlets = _match(reaction.singlets, reading.singlets)
    extra = reading.partons - born.partons
    b_pair = not born.heavy_flavour or {BOTTOM, -BOTTOM} <= set(reading.bottoms)
    return (
        singlets
        and _match(reaction.tops, reading.tops)
        and (b_pair and len(reading.bottoms) >= len(reaction.bottoms))
        and (extra == 0 or (extra > 0 and born.partons > 0))
        and born.junctions <= reading.quark_pairs <= born.quark_pairs + extra
    )


@cache
def reading_as(process: Process, kind: Kind) -> Reading | None:
    """The reading that makes these events the Born process with extra jets, if there is one."""
    if process.leptonic != _is_lepton(kind.beams[0]):
        return None
    if process in (Process.EE, Process.Z) and not kind.keeps_flavour:
        return None
    # The partons of a decay count as hard ones only where the Born process has jets of its own.
    needs_partons = (process.reaction.jets or process.reaction.bottoms) and process is not Process.EE
    usable = (reading for reading in kind.readings if needs_partons or not reading.frees_partons)
    return next((reading for reading in usable if _fits(process, reading)), None)
