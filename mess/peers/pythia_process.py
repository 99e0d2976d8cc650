"""The Born process, in the words of Pythia 8 and Vincia."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import EventBatch, Status
from mess.events.particles import BOTTOM, GLUON, PHOTON, W_BOSON, Z_BOSON
from mess.events.process import Process

_BOSONS = {Process.Z: Z_BOSON, Process.W_PLUS: W_BOSON, Process.W_MINUS: -W_BOSON}
_NAMES = {5: "b", -5: "bbar", 6: "t", -6: "tbar", 22: "gamma", 23: "Z0", 24: "W+", -24: "W-", 25: "h0"}
for _pdg, _lepton in {11: "e", 13: "mu", 15: "tau"}.items():
    _NAMES |= {
        _pdg: f"{_lepton}-",
        -_pdg: f"{_lepton}+",
        _pdg + 1: f"nu_{_lepton}",
        -_pdg - 1: f"nu_{_lepton}bar",
    }
_CHARGED = (34, 37)  # W' and H+


class HardProcess(NamedTuple):
    """A peer is told one process a run, so events that differ in their particles are merged apart."""

    process: Process
    decayed: bool = True  # for a lone Z or W: whether its leptons stand in its place
    final: tuple[int, ...] = ()  # for any other process: the singlets and tops of the hard system
    decays: bool = False  # whether the events hold decay products


def hard_processes(batch: EventBatch, process: Process) -> dict[HardProcess, NDArray[np.bool_]]:
    """The events of each process that a peer must be told of."""
    if not batch.size:
        return {}
    decays = np.logical_or.reduceat(batch.status == Status.INTERMEDIATE, batch.offsets[:-1])
    named = (np.abs(batch.pdg) > BOTTOM) & (batch.pdg != GLUON) & (batch.status != Status.INCOMING)
    if len(batch.mother) == len(batch.pdg):
        named &= batch.mother == 0
    parts = np.split(np.where(named, batch.pdg, 0), batch.offsets[1:-1])
    found = [
        _hard_process(process, tuple(sorted(filter(None, part.tolist()))), decayed)
        for part, decayed in zip(parts, decays.tolist(), strict=True)
    ]
    return {hard: np.array([other == hard for other in found]) for hard in dict.fromkeys(found)}


def _hard_process(process: Process, final: tuple[int, ...], decays: bool) -> HardProcess:
    if process not in (Process.W, *_BOSONS):
        return HardProcess(process, final=final, decays=decays)
    if process is not Process.Z:
        process = Process.W_PLUS if {W_BOSON, -11, -13, -15} & set(final) else Process.W_MINUS
    return HardProcess(process, len(final) == 2, decays=decays)


def _name(pdg: int) -> str:
    return _NAMES.get(pdg) or f"X{abs(pdg)}{'bar' * (pdg < 0)}"


def new_particles(final: tuple[int, ...]) -> dict[str, object]:
    """Colourless and stable, with any mass. Vincia finds histories only beside resonances or leptons."""
    words: dict[str, object] = {}
    for pdg in sorted({abs(pdg) for pdg in final if pdg not in _NAMES or pdg == PHOTON}):
        if pdg != PHOTON:
            words[f"{pdg}:new"] = f"{_name(pdg)} {_name(-pdg)} 0 {3 * (pdg in _CHARGED)} 0"
        words |= {f"{pdg}:isResonance": True, f"{pdg}:mayDecay": False}
    return words


def _final(hard: HardProcess) -> tuple[int, ...]:
    bottoms = (BOTTOM if word == "b" else -BOTTOM for word in hard.process.reaction.bottoms)
    return (_BOSONS[hard.process],) if hard.process in _BOSONS else (*hard.final, *bottoms)


def vincia_process(hard: HardProcess) -> dict[str, object]:
    reaction = hard.process.reaction
    final = " ".join([*map(_name, _final(hard)), *"j" * reaction.jets])
    return {
        "Merging:Process": f"{{ {'e+ e-' if reaction.leptonic else 'p p'} > {final} }}",
        "Vincia:MergeVBF": reaction.electroweak,
        # Without this, Vincia finds no history for a loop of gluons, and leaves the weight at 1.
        "Vincia:MergeHEFT": bool(reaction.singlets)
        and hard.process.born.junctions == 0
        and not reaction.leptonic,
    }


def pythia_process(hard: HardProcess) -> dict[str, object]:
    reaction = hard.process.reaction
    if hard.process in _BOSONS and hard.decayed:
        return {"Merging:Process": "pp>LEPTONS,NEUTRINOS"}
    final = "".join(f"{{{_name(pdg)},{pdg}}}" for pdg in _final(hard)) + "j" * reaction.jets
    return {
        "Merging:Process": f"{'e+e-' if reaction.leptonic else 'pp'}>{final}",
        "Merging:mayRemoveDecayProducts": hard.decays,
        "PartonLevel:FSRinResonances": not hard.decays,  # it would veto events for what a decay radiates
    }
