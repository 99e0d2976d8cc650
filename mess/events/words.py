"""A Born process in MadGraph's words, and the numbers that follow from them (docs/processes.md)."""

import re
from dataclasses import dataclass, replace

from mess.events.born import Born
from mess.kernels.errors import InputError

# In hadron collisions, what singlets are made from; "p p" leaves it to their kind.
PROTONS, GLUONS, QUARKS, GLUONS_AND_QUARKS = "p p", "g g", "q q~", "g g + q q~"
ANY_SINGLETS = "singlets"  # one or more colourless particles

_NAMED = {"w+": 24, "w-": -24, "z": 23, "h": 25, "a": 22, "t": 6, "t~": -6, "b": 5, "b~": -5, "g": 21}
for _code, _lepton, _neutrino in ((11, "e", "ve"), (13, "mu", "vm"), (15, "ta", "vt")):
    _NAMED |= {f"{_lepton}-": _code, f"{_lepton}+": -_code, _neutrino: _code + 1, f"{_neutrino}~": -_code - 1}
for _code, _quark in enumerate("dusc", 1):
    _NAMED |= {_quark: _code, f"{_quark}~": -_code}
_WORDS = {code: word for word, code in _NAMED.items()}
_CODES = {word: {code} for word, code in _NAMED.items()} | {
    **{"l-": {11, 13, 15}, "l+": {-11, -13, -15}, "vl": {12, 14, 16}, "vl~": {-12, -14, -16}},
    **{"w": {24, -24}, "top": {6, -6}},
}
_SYNONYMS = {"z0": "z", "h0": "h", "gamma": "a", "tbar": "t~", "bbar": "b~", "pbar": "p", "p~": "p"}
_JETS = {"j", "p", "g", *(quark + bar for quark in "qdusc" for bar in ("", "~"))}
_TOPS, _BOTTOMS = {"t", "t~", "top"}, {"b", "b~"}
_HIGGS_BOSONS = {"h", "35", "36", "45", "46"}
_CHARGES = {"w": 1, "34": 1, "-34": -1, "37": 1, "-37": -1}
_BOTH_CHARGES = {"w+": "w", "w-": "w", "t": "top", "t~": "top"}
_COLOURED_NEW = re.compile(r"go|([udsc][lr]|[tb][12p])~?")
_ORDER = re.compile(r"([a-z]\w*)(\^2)?\s*(?:<=|==|=)\s*(-?\d+)")
_PARTICLE = re.compile(r"-?\d+|[a-z][a-z0-9_]*[+-]{0,2}~?")
_FIRST = ("w+", "w-", "w", "z", "h")


class ProcessError(InputError, ValueError):
    """Words that name no process which can be merged."""


def word_for(pdg: int) -> str:
    return _WORDS.get(pdg, str(pdg))


def stands_for(word: str, pdg: int) -> bool:
    """A name that only the user's model knows may stand for any particle."""
    if word in _CODES:
        return pdg in _CODES[word]
    return word == str(pdg) or not word.lstrip("-").isdecimal()


def is_lepton_word(word: str) -> bool:
    return word in _CODES and all(11 <= abs(code) <= 16 for code in _CODES[word])


def _place(word: str) -> tuple[int, str]:
    return _FIRST.index(word) if word in _FIRST else len(_FIRST), word


@dataclass(frozen=True)
class Reaction:
    """What the merging needs of a process's words."""

    beams: str = PROTONS
    singlets: tuple[str, ...] = ()
    tops: tuple[str, ...] = ()
    bottoms: tuple[str, ...] = ()
    jets: int = 0
    electroweak: bool = False  # QCD=0: all its partons are quarks that no gluon made

    def __str__(self) -> str:
        final = (*self.tops, *self.singlets, *self.bottoms, *"j" * self.jets)
        return f"{self.beams} > {' '.join(final)}" + " QCD=0" * self.electroweak

    @property
    def leptonic(self) -> bool:
        return self.beams not in (PROTONS, GLUONS, QUARKS, GLUONS_AND_QUARKS)

    @property
    def charge(self) -> int:
        """Of the singlets. A `w` of either sign counts as positive."""
        return sum(_CHARGES.get(word, word.count("+") - word.count("-", 1)) for word in self.singlets)

    @property
    def source(self) -> str:
        """The partons that the singlets couple to."""
        if self.beams != PROTONS:
            return self.beams
        return GLUONS if set(self.singlets) <= _HIGGS_BOSONS else QUARKS

    @property
    def born(self) -> Born:
        partons = 2 * (not self.leptonic) + len(self.tops) + len(self.bottoms) + self.jets
        b_pair = set(self.bottoms) == _BOTTOMS
        pairs = 0 if partons == 2 and self.source == GLUONS else partons // 2
        return Born(partons, min(self._junctions(b_pair), pairs), pairs, 5 * b_pair)

    def _junctions(self, b_pair: bool) -> int:
        heavy = len(self.tops) // 2 + b_pair
        if self.electroweak:
            return 2 + len(self.tops) + len(self.bottoms) + self.jets
        if self.leptonic:
            return max(heavy, 1)
        if len(self.tops) % 2:  # the W that makes a lone top is final, or ends on a second line
            return heavy + (1 if self.charge else 2)
        return max(heavy + abs(self.charge), int(self.source == QUARKS))

    def either_charge(self) -> "Reaction":
        """With `w` for a lone W and `top` for a lone top."""

        def blind(words: tuple[str, ...]) -> tuple[str, ...]:
            lone = sum(word in _BOTH_CHARGES for word in words) == 1
            return tuple(_BOTH_CHARGES.get(word, word) for word in words) if lone else words

        return replace(self, singlets=blind(self.singlets), tops=blind(self.tops))

    def normalised(self) -> "Reaction":
        """One spelling for each process: in order, and without words that change nothing."""
        singlets = tuple(sorted(self.singlets, key=_place))
        tops, bottoms = tuple(sorted(self.tops)), tuple(sorted(self.bottoms))
        result = replace(self, singlets=singlets, tops=tops, bottoms=bottoms)
        if not self.leptonic:
            plain = replace(result, beams=PROTONS)
            result = plain if tops or bottoms or not singlets or plain.born == result.born else result
        plain = replace(result, electroweak=False)
        lone_line = result.born.partons == 2
        return plain if lone_line or plain.born == result.born else result


def _particles(text: str) -> list[str]:
    words = []
    for word in text.split():
        repeated = re.fullmatch(r"([2-9])([a-z].*)", word)  # 2j
        count, word = (int(repeated[1]), repeated[2]) if repeated else (1, word)
        if not _PARTICLE.fullmatch(word):
            raise ProcessError(f"{word!r} is not a particle's name")
        if _COLOURED_NEW.fullmatch(word):
            raise ProcessError(f"coloured new particles ({word}) are not supported")
        words += [word_for(int(word)) if word.lstrip("-").isdecimal() else _SYNONYMS.get(word, word)] * count
    return words


def _beams(text: str) -> str:
    if text.split() == GLUONS_AND_QUARKS.split():
        return GLUONS_AND_QUARKS
    words = _particles(text)
    if len(words) != 2:
        raise ProcessError("two particles must stand before the >")
    leptons = sum(map(is_lepton_word, words))
    if "a" in words:
        raise ProcessError("photon beams are not supported")
    if leptons == 1:
        raise ProcessError("deep inelastic scattering is not supported")
    if leptons == 2:
        if sorted(words) != [words[0][:-1] + "+", words[0][:-1] + "-"]:
            raise ProcessError("lepton beams must be a charged lepton and its antiparticle")
        return " ".join(sorted(words))
    if not set(words) <= _JETS | _BOTTOMS:
        raise ProcessError(f"the beams {' '.join(words)} are not known")
    return GLUONS if words == ["g", "g"] else PROTONS if {"p", "j", "g"} & set(words) else QUARKS


def _through(reaction: Reaction, channel: list[str]) -> Reaction:
    """What a required s-channel says, as in p p > z > j j."""
    if reaction.leptonic or not channel or set(channel) & (_JETS | _TOPS | _BOTTOMS):
        return reaction
    if set(channel) <= _HIGGS_BOSONS:
        if reaction.singlets:
            return replace(reaction, beams=GLUONS) if reaction.beams == PROTONS else reaction
        if reaction.bottoms:
            return replace(reaction, singlets=(channel[0],), bottoms=())
    return reaction if reaction.singlets else replace(reaction, electroweak=True)


def read_words(text: str) -> tuple[Reaction, int | None]:
    """The process before any decay, and the order in QCD if that is stated."""
    core = re.split(r"[,@#]|\s--", text.lower())[0]
    core = re.sub(r"^\s*(generate|add\s+process)\s|\[.*?\]|\{.*?\}|[()|]", " ", core)
    orders = {name: int(n) // (2 if squared else 1) for name, squared, n in _ORDER.findall(core)}
    parts = re.split(r"[/$]", _ORDER.sub(" ", core))[0].split(">")
    if len(parts) not in (2, 3) or not parts[-1].strip():
        raise ProcessError("give ee, z, w, wm, wp, or MadGraph's words, such as 'p p > t t~'")
    final = _particles(parts[-1])
    reaction = Reaction(
        beams=_beams(parts[0]),
        singlets=tuple(word for word in final if word not in _JETS | _TOPS | _BOTTOMS),
        tops=tuple(word for word in final if word in _TOPS),
        bottoms=tuple(word for word in final if word in _BOTTOMS),
        jets=sum(word in _JETS for word in final),
        electroweak=orders.get("qcd") == 0,
    )
    reaction = _through(reaction, _particles(parts[1]) if len(parts) == 3 else [])
    return reaction.normalised(), orders.get("qcd")
