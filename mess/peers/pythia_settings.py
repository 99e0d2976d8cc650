"""Our merging settings, in the words of Pythia 8 and Vincia."""

import hashlib
import warnings
from enum import StrEnum
from typing import NamedTuple

from mess.events.batch import Beams
from mess.events.particles import ELECTRON
from mess.events.process import Process
from mess.kernels.errors import InputError, InputWarning
from mess.merging.settings import MergeSettings, ScaleDefinition, StartScale
from mess.qcd.sets import DEFAULT_PDF, find_grid


class Peer(StrEnum):
    VINCIA = "vincia"
    PYTHIA = "pythia"  # its default shower, coupling and CKKW-L


class HardProcess(NamedTuple):
    """A peer is told one process a run, so W+ and W- events are merged apart."""

    process: Process
    decayed: bool = True


QUIET = {"Print:quiet": True, "Print:errors": False, "Print:verbosity": 0}
_PARTON_LEVEL = {
    "HadronLevel:all": False,
    "PartonLevel:MPI": False,
    "PartonLevel:Remnants": False,
    "Check:event": False,
    "PDF:lepton": False,
    "23:mayDecay": False,
    "24:mayDecay": False,
    "LesHouches:setLeptonMass": 0,
    "Check:abortIfVeto": True,  # else a rejected event is passed over in silence
}
_PAPER_PDF_SET = 13
_LARGEST_SEED = 900_000_000
_VINCIA_K_R = {"EmitF": 0.66, "SplitF": 0.8, "EmitI": 0.66, "SplitI": 0.5, "ConvI": 0.5}
_BOSONS = {Process.Z: ("Z0", 23), Process.W_PLUS: ("W+", 24), Process.W_MINUS: ("W-", -24)}


def check_settings(peer: Peer, settings: MergeSettings, beams: Beams, process: Process) -> None:
    """Refuse what the peer cannot do, rather than do something else."""
    merging = settings.max_jets > 0
    refusals = {
        "lepton beams other than e+ e-": process == Process.EE and abs(beams.pdg[0]) != ELECTRON,
        "the scale definition cuts": merging and settings.scale_definition == ScaleDefinition.CUTS,
        "a renormalisation factor: its merging weight would not follow its shower": (
            peer == Peer.PYTHIA and merging and settings.renormalisation_factor != 1
        ),
        "gluons_only": peer == Peer.PYTHIA and settings.gluons_only,
    }
    for what, refused in refusals.items():
        if refused:
            raise InputError(f"the engine {peer} does not support {what}")
    if peer == Peer.VINCIA and merging and settings.scale_definition == ScaleDefinition.PT:
        message = "Vincia cuts on the evolution pT of only the hardest step of a history: compare with kt"
        warnings.warn(message, InputWarning, stacklevel=2)


def peer_settings(peer: Peer, settings: MergeSettings, hard: HardProcess) -> dict[str, object]:
    pdf = _PAPER_PDF_SET if settings.pdf == DEFAULT_PDF else f"LHAGrid1:{find_grid(settings.pdf).resolve()}"
    shower = _vincia(settings) if peer == Peer.VINCIA else _pythia(settings)
    merging = _merging(peer, settings, hard) if settings.max_jets else {}
    return {**QUIET, **_PARTON_LEVEL, **shower, "PDF:pSet": pdf, **merging}


def peer_seed(*keys: object) -> int:
    digest = hashlib.blake2b(" ".join(map(str, keys)).encode(), digest_size=8).digest()
    return 1 + int.from_bytes(digest) % _LARGEST_SEED


def _vincia(settings: MergeSettings) -> dict[str, object]:
    words: dict[str, object] = {
        "PartonShowers:model": 2,
        "LesHouches:setQuarkMass": 0,
        "Vincia:kineMapFFsplit": 1,
        "Vincia:EWmode": 0,
        "Vincia:nFlavZeroMass": 5,
        "Vincia:pTmaxMatch": int(settings.start_scale == StartScale.FACTORISATION),
    }
    for kind, k_r in _VINCIA_K_R.items():
        words[f"Vincia:renormMultFac{kind}"] = k_r * settings.renormalisation_factor
    if settings.gluons_only:
        words["Vincia:nGluonToQuark"] = 0
        words["Vincia:convertGluonToQuark"] = words["Vincia:convertQuarkToGluon"] = False
    return words


def _pythia(settings: MergeSettings) -> dict[str, object]:
    return {
        **{f"TimeShower:QEDshowerBy{source}": False for source in ("Q", "L", "Other", "Gamma")},
        **{f"SpaceShower:QEDshowerBy{source}": False for source in ("Q", "L")},
        "SpaceShower:rapidityOrder": False,
        "SpaceShower:pTmaxMatch": int(settings.start_scale == StartScale.FACTORISATION),
        "TimeShower:renormMultFac": settings.renormalisation_factor,
        "SpaceShower:renormMultFac": settings.renormalisation_factor,
    }


def _process_string(peer: Peer, hard: HardProcess) -> str:
    if hard.process == Process.EE:
        return "{ e+ e- > j j }" if peer == Peer.VINCIA else "e+e->jj"
    name, pdg = _BOSONS[hard.process]
    if peer == Peer.VINCIA:
        return f"{{ p p > {name} }}"
    return "pp>LEPTONS,NEUTRINOS" if hard.decayed else f"pp>{{{name},{pdg}}}"


def _merging(peer: Peer, settings: MergeSettings, hard: HardProcess) -> dict[str, object]:
    words: dict[str, object] = {
        "Merging:Process": _process_string(peer, hard),
        "Merging:TMS": settings.merging_scale,
        "Merging:nJetMax": settings.max_jets,
        "Merging:doMerging": peer == Peer.VINCIA,
    }
    if settings.scale_definition == ScaleDefinition.KT:
        return words | {
            "Merging:doKTMerging": True,
            "Merging:ktType": 1,
            "Merging:Dparameter": settings.radius,
        }
    return words | {"Merging:doPTLundMerging": peer == Peer.PYTHIA}
