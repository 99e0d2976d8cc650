import shutil

import numpy as np
import pytest

from mess.events.batch import Status, join_batches
from mess.events.checks import prepare
from mess.events.process import Process
from mess.kernels.errors import InputError
from mess.merging.result import Outcome
from mess.merging.settings import MergeSettings
from mess.peers.pythia_engine import PeerMerger
from mess.qcd.sets import DEFAULT_PDF, find_grid
from tests.support.born_events import events_of, header_of
from tests.support.lhe_files import EE_HEADER, HEADER, annihilation_events, boson_events, hard_events

JETS = [0, 1, 2] * 8
PEERS = ["vincia", "pythia"]


def merged(engine, events, header=HEADER, **settings):
    hard = prepare(events, header, "file")
    settings = MergeSettings(**({"merging_scale": 10, "max_jets": 2} | settings))
    return PeerMerger(engine, settings, header, hard.process).merge(hard.events)


def undecayed(events):
    """Born events with the boson in place of its leptons."""
    rows = np.arange(len(events.pdg)) % 4 != 3
    momentum = events.momentum + np.roll(events.momentum * ~rows[:, None], -1, axis=0)
    columns = {name: getattr(events, name)[rows] for name in ("status", "colour", "anticolour")}
    pdg = np.where(events.pdg == 11, 23, events.pdg)[rows]
    return events._replace(offsets=events.offsets // 4 * 3, pdg=pdg, momentum=momentum[rows], **columns)


@pytest.mark.parametrize("engine", PEERS)
@pytest.mark.parametrize("process", ["z", "w", "ee", "undecayed"])
def test_each_shower_belongs_to_its_hard_event(engine, process):
    events = {
        "z": boson_events(JETS),
        "w": join_batches([boson_events([n], [(13, -14), (-11, 12)][i % 2], i) for i, n in enumerate(JETS)]),
        "ee": annihilation_events(JETS),
        "undecayed": undecayed(boson_events([0] * len(JETS))),
    }[process]
    events = events._replace(number=100 + np.arange(events.size), weight=np.linspace(-1, 2, events.size))
    result = merged(engine, events, EE_HEADER if process == "ee" else HEADER, repeat=2)
    kept, showers = result.outcome == Outcome.KEPT, result.events
    assert set(result.outcome.ravel()) == {Outcome.KEPT, Outcome.REJECTED_BY_PEER}
    assert ((result.factor > 0) == kept).all()
    hard = np.nonzero(kept)[0]
    np.testing.assert_array_equal(showers.number, events.number[hard])
    np.testing.assert_allclose(showers.weight, events.weight[hard] * result.factor[kept] / 2)
    excess = np.add.reduceat(showers.momentum * showers.status[:, None], showers.offsets[:-1])
    assert np.abs(excess).max() < 1e-2 and len(showers.pdg) > 8 * showers.size
    if process != "ee":
        np.testing.assert_allclose(singlet_mass(showers), singlet_mass(events)[hard], rtol=1e-5)


def singlet_mass(events):
    singlet = (events.status == Status.FINAL) & (np.abs(events.pdg) > 10) & (events.pdg != 21)
    p = np.add.reduceat(events.momentum * singlet[:, None], events.offsets[:-1])
    return np.sqrt(p[:, 0] ** 2 - np.square(p[:, 1:]).sum(axis=1))


@pytest.mark.parametrize("engine", PEERS)
def test_the_plain_shower_keeps_every_event_and_follows_the_start_scale(engine):
    events = boson_events([0] * 40)._replace(scale=np.full(40, 4.0))
    hardest = []
    for start in ("kinematic", "factorisation"):
        result = merged(engine, events, max_jets=0, start_scale=start)
        assert (result.factor == 1).all()
        partons = result.events.momentum[np.abs(result.events.pdg) != 11]
        hardest.append(np.hypot(partons[:, 1], partons[:, 2]).max())
    assert hardest[0] > 30 > hardest[1]


@pytest.mark.parametrize("engine", PEERS)
def test_results_follow_the_seed_and_not_the_batch(engine):
    events = boson_events(JETS)
    later = events.number >= 12
    whole, part = merged(engine, events), merged(engine, events.select(later))
    np.testing.assert_array_equal(whole.factor[later], part.factor)
    np.testing.assert_array_equal(
        whole.events.select(whole.events.number >= 12).momentum, part.events.momentum
    )
    assert not np.array_equal(merged(engine, events, seed=2).events.pdg, whole.events.pdg)


def test_vincia_takes_the_renormalisation_factor_and_a_pdf_file(tmp_path):
    events = boson_events([1] * 20)
    grid = shutil.copy(find_grid(DEFAULT_PDF), tmp_path / "my grid.dat")
    central, varied = (
        merged("vincia", events, renormalisation_factor=k, pdf=str(grid)).factor for k in (1, 4)
    )
    both = (central > 0) & (varied > 0)
    assert both.any() and (varied[both] < 0.95 * central[both]).all()


@pytest.mark.parametrize("engine", PEERS)
@pytest.mark.filterwarnings("ignore:Vincia cuts")
def test_the_evolution_pt_as_merging_scale(engine):
    events = boson_events([1] * 20)
    assert merged(engine, events, scale_definition="pt", merging_scale=3).factor.any()
    assert not merged(engine, events, scale_definition="pt", merging_scale=1000).factor.any()


@pytest.mark.parametrize(
    ("engine", "setting", "name"),
    [
        ("vincia", {"scale_definition": "cuts"}, "cuts"),
        ("pythia", {"renormalisation_factor": 2}, "renormal"),
        ("pythia", {"cutoff_ff": 2}, "cutoff_ff"),
    ],
)
def test_what_a_peer_cannot_do_is_refused(engine, setting, name):
    with pytest.raises(InputError, match=f"{engine} does not support .*{name}"):
        PeerMerger(engine, MergeSettings(merging_scale=20, max_jets=2, **setting), HEADER, Process.Z)


def test_vincia_takes_the_showers_parameters():
    events = boson_events([1] * 10)
    fixed = merged(
        "vincia", events, alpha_s=0.13, alpha_s_order=0, cmw=False, cutoff_ff=9, cutoff_if=9, cutoff_ii=9
    )
    default = merged("vincia", events)
    assert len(fixed.events.pdg) / fixed.events.size < 0.8 * len(default.events.pdg) / default.events.size
    with pytest.raises(InputError, match="cutoffScaleFF = 50"):
        merged("vincia", events, cutoff_ff=50)


@pytest.mark.parametrize("engine", PEERS)
@pytest.mark.parametrize(
    "texts",
    [
        ("g:1,2 g:2,1 > h[b:3,0 b~:0,3]", "g:1,2 g:2,3 > h[b:4,0 b~:0,4] g:1,3"),
        ("u:1,0 u~:0,1 > 9000001 -9000001", "u:1,0 u~:0,2 > 9000001 -9000001 g:1,2"),
        (
            "u:1,0 u~:0,2 > t:1,0[b:1,0 w+[e+ ve]] t~:0,2",
            "u:1,0 u~:0,2 > t:1,0[b:1,0 w+[e+ ve]] t~:0,3 g:3,2",
        ),
        ("u:1,0 u~:0,1 > a a", "u:1,0 u~:0,2 > a a g:1,2"),
    ],
)
@pytest.mark.filterwarnings("ignore:the engine pythia does not shower", "ignore:beside top pairs")
def test_any_process_keeps_its_particles_and_decays(engine, texts):
    events = events_of(*texts, each=20)
    result = merged(
        engine, events, header_of(events), merging_scale=100, max_jets=1, start_scale="factorisation"
    )
    assert (result.factor.reshape(-1, 2) > 0).any(axis=0).all() and Outcome.PEER_ERROR not in result.outcome
    showers, heavy = result.events, (np.abs(events.pdg) > 5) & (events.pdg != 21) & (events.pdg != 24)
    for pdg in set(events.pdg[heavy]):
        assert (showers.pdg == pdg).sum() * events.size == (events.pdg == pdg).sum() * showers.size
    hard = showers.momentum * (np.sign(showers.status) * (showers.mother == 0))[:, None]
    assert np.abs(np.add.reduceat(hard, showers.offsets[:-1])).max() < 0.1  # Pythia gives quarks their masses


@pytest.mark.parametrize("engine", PEERS)
def test_tops_in_lepton_collisions_are_refused(engine):
    with pytest.raises(InputError, match="its veto ignores the merging scale"):
        PeerMerger(engine, MergeSettings(merging_scale=20, max_jets=1), EE_HEADER, Process("e+ e- > t t~"))


def test_vincia_gives_its_known_mean_weight(external):
    """The value is from Pythia 8.317 run on the file itself."""
    events = hard_events(external / "samples" / "w+_production_lhc_1.lhe").events
    factor = merged("vincia", events, merging_scale=30, repeat=4).factor
    error = np.sqrt(factor.var(axis=1, ddof=1).mean() / factor.size + 0.0050**2)
    assert factor.mean() == pytest.approx(0.9721, abs=3 * error)
