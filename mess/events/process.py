"""The Born process, as a string that knows its numbers."""

from dataclasses import replace
from enum import StrEnum
from functools import cached_property

from mess.events.born import Born
from mess.events.words import PROTONS, ProcessError, Reaction, is_lepton_word, read_words
from mess.kernels.errors import InputError

_SHORT_NAMES = {"ee": "e+ e- > j j", "z": "p p > z", "w": "p p > w", "wm": "p p > w-", "wp": "p p > w+"}
_BOSONS = {0: "z", 1: "w+", -1: "w-"}
_MADE: dict[str, "Process"] = {}


class Process(StrEnum):
    """Five processes have short names. Any other is called by MadGraph's words: `Process("p p > t t~")`."""

    EE = "ee"  # e+ e- -> jets
    Z = "z"  # Z and photon exchange in hadron collisions
    W = "w"  # both charges
    W_MINUS = "wm"
    W_PLUS = "wp"

    @classmethod
    def _missing_(cls, value: object) -> "Process":
        try:
            return cls.of(read_words(str(value))[0])
        except ProcessError as error:
            raise ProcessError(f"the process {value!r}: {error}") from None

    @classmethod
    def of(cls, reaction: Reaction) -> "Process":
        reaction = reaction.normalised()
        _check(reaction)
        if reaction.leptonic and reaction == Reaction(reaction.beams, jets=2):
            return cls.EE
        text = str(_as_boson(reaction))
        for name, words in _SHORT_NAMES.items():
            if text == words:
                return cls(name)
        process = str.__new__(cls, text)
        process._name_ = process._value_ = text
        return _MADE.setdefault(text, process)

    def __repr__(self) -> str:
        return f"Process({self.value!r})"

    def __reduce_ex__(self, protocol: object) -> tuple[type["Process"], tuple[str]]:
        return Process, (self.value,)

    @cached_property
    def reaction(self) -> Reaction:
        return read_words(_SHORT_NAMES.get(self.value, self.value))[0]

    @cached_property
    def born(self) -> Born:
        return self.reaction.born

    @property
    def leptonic(self) -> bool:
        """Whether the beams are leptons."""
        return self.reaction.leptonic

    @property
    def description(self) -> str:
        partons, junctions, pairs, _ = self.born
        numbers = f"partons: {partons}, protected quark lines: {junctions}, quark pairs: up to {pairs}"
        return f"{self.reaction} ({numbers})"

    def either_charge(self) -> "Process":
        """The process that also holds the opposite charge of a lone W or top."""
        return Process.of(self.reaction.either_charge())


def _as_boson(reaction: Reaction) -> Reaction:
    """In hadron collisions, a lone pair of leptons goes by the name of its boson."""
    singlets = reaction.singlets
    if reaction.beams == PROTONS and len(singlets) == 2 and all(map(is_lepton_word, singlets)):
        return (
            replace(reaction, singlets=(_BOSONS[reaction.charge],))
            if reaction.charge in _BOSONS
            else reaction
        )
    return reaction


def _check(reaction: Reaction) -> None:
    partons = reaction.born.partons
    coloured = partons - 2 * (not reaction.leptonic)
    if (not reaction.singlets and coloured < 2) or partons == 1:
        raise ProcessError("one final parton cannot be made alone")
    if reaction.singlets == ("a",) and not coloured:
        raise ProcessError("a photon cannot be made alone: add a jet")


def joint_process(one: Process | None, other: Process, path: object) -> Process:
    """The process of two sets of events, which may differ only in the charge of a W or top."""
    if one is None or one is other:
        return other
    if one.either_charge() is other.either_charge():
        return one.either_charge()
    raise InputError(f"{path}: its process is {other}, but that of the events before is {one}")
