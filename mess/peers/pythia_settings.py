"""Our merging settings, in the words of Pythia 8 and Vincia."""

import hashlib
import warnings
from dataclasses import asdict
from enum import StrEnum

from mess.events.batch import Beams
from mess.events.particles import ELECTRON, HIGGS, TOP, W_BOSON, Z_BOSON
from mess.events.process import Process
from mess.kernels.errors import InputError, InputWarning
from mess.merging.settings import MergeSettings, ScaleDefinition, StartScale
from mess.peers.pythia_process import HardProcess, new_particles, pythia_process, vincia_process
from mess.qcd.sets import DEFAULT_PDF, find_grid
from mess.shower.parameters import DEFAULT_PARAMETERS


class Peer(StrEnum):
    VINCIA = "vincia"
    PYTHIA = "pythia"  # its default shower, coupling and CKKW-L


QUIET = {"Print:quiet": True, "Print:errors": False, "Print:verbosity": 0}
_PARTON_LEVEL = {
    "HadronLevel:all": False,
    "PartonLevel:MPI": False,
    "PartonLevel:Remnants": False,
    "Check:event": False,
    "PDF:lepton": False,
    **{f"{pdg}:mayDecay": False for pdg in (TOP, Z_BOSON, W_BOSON, HIGGS)},
    "LesHouches:setLeptonMass": 0,
    "Check:abortIfVeto": True,  # else a rejected event is passed over in silence
}
_PAPER_PDF_SET = 13
_LARGEST_SEED = 900_000_000


def check_settings(peer: Peer, settings: MergeSettings, beams: Beams, process: Process) -> None:
    """Refuse what the peer cannot do, rather than do something else."""
    merging = settings.max_jets > 0
    lone_tops = process.leptonic and bool(process.reaction.tops) and not process.reaction.jets
    refusals = {
        "lepton beams other than e+ e-": process.leptonic and abs(beams.pdg[0]) != ELECTRON,
        "the scale definition cuts": merging and settings.scale_definition == ScaleDefinition.CUTS,
        "a renormalisation factor: its merging weight would not follow its shower": (
            peer == Peer.PYTHIA and merging and settings.renormalisation_factor != 1
        ),
        "tops in lepton collisions: its veto ignores the merging scale (but vincia's in pt)": (
            merging and lone_tops and (peer == Peer.PYTHIA or settings.scale_definition != ScaleDefinition.PT)
        ),
        "gluons_only": peer == Peer.PYTHIA and settings.gluons_only,
    }
    for name, default in asdict(DEFAULT_PARAMETERS).items():
        changed = name != "b_mass" and getattr(settings, name) != default
        refusals[f"{name}: it has a shower and parameters of its own"] = peer == Peer.PYTHIA and changed
    for what, refused in refusals.items():
        if refused:
            raise InputError(f"the engine {peer} does not support {what}")
    if peer == Peer.VINCIA and merging and settings.scale_definition == ScaleDefinition.PT:
        message = "Vincia cuts on the evolution pT of only the hardest step of a history: compare with kt"
        warnings.warn(message, InputWarning, stacklevel=2)
    elif peer == Peer.VINCIA and merging and len(process.reaction.tops) > 1:
        message = "beside top pairs, Vincia's kT veto also rejects events that lie below the merging scale"
        warnings.warn(message, InputWarning, stacklevel=2)


def peer_settings(peer: Peer, settings: MergeSettings, hard: HardProcess) -> dict[str, object]:
    pdf = _PAPER_PDF_SET if settings.pdf == DEFAULT_PDF else f"LHAGrid1:{find_grid(settings.pdf).resolve()}"
    shower = _vincia(settings) if peer == Peer.VINCIA else _pythia(settings)
    merging = _merging(peer, settings, hard) if settings.max_jets else {}
    masses = {"5:m0": settings.b_mass} if settings.b_mass else {}
    return {
        **QUIET,
        **_PARTON_LEVEL,
        **new_particles(hard.final),
        **masses,
        **shower,
        "PDF:pSet": pdf,
        **merging,
    }


def peer_seed(*keys: object) -> int:
    digest = hashlib.blake2b(" ".join(map(str, keys)).encode(), digest_size=8).digest()
    return 1 + int.from_bytes(digest) % _LARGEST_SEED


def _vincia(settings: MergeSettings) -> dict[str, object]:
    words: dict[str, object] = {
        "PartonShowers:model": 2,
        "LesHouches:setQuarkMass": 0,
        "Vincia:kineMapFFsplit": 1,
        "Vincia:EWmode": 0,
        "Vincia:nFlavZeroMass": 4 if settings.b_mass else 5,
        "Vincia:pTdampMatch": 0,  # by default it damps hard radiation beside top pairs
        "Vincia:interleaveResDec": False,
        "Vincia:alphaSvalue": settings.alpha_s,
        "Vincia:alphaSorder": settings.alpha_s_order,
        "Vincia:useCMW": settings.cmw,
        "Vincia:cutoffScaleFF": settings.cutoff_ff,
        "Vincia:cutoffScaleIF": settings.cutoff_if,
        "Vincia:cutoffScaleII": settings.cutoff_ii,
        "Vincia:pTmaxMatch": int(settings.start_scale == StartScale.FACTORISATION),
    }
    kinds = ("EmitI", "EmitF", "SplitF", "SplitI", "ConvI")
    for kind, k_r in zip(kinds, (settings.k_r_emission, *settings.k_r), strict=True):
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


def _merging(peer: Peer, settings: MergeSettings, hard: HardProcess) -> dict[str, object]:
    words: dict[str, object] = {
        **(vincia_process if peer == Peer.VINCIA else pythia_process)(hard),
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
