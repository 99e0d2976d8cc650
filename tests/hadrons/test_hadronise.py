import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import pyhepmc
import pytest
import pythia8mc

import mess
from mess.cli.main import main
from mess.events.batch import Beams, Status, join_batches
from mess.events.decays import without_hadron_decays
from mess.events.hepmc_reader import read_hepmc
from mess.peers.hadron_settings import pythia_start, read_tune
from mess.peers.hadroniser import Hadroniser
from mess.run.options import open_options
from tests.support.hard import hard_file

PP = {"merging_scale": 20, "events": 25}
EE = {"merging_scale": 20, "events": 200}


def files(process):
    return [hard_file(process, jets) for jets in range(2)]


def events_of(process, **options):
    return join_batches([batch.events for batch in mess.showers(files(process), **options)])


def by_event(events, values):
    return np.add.reduceat(values, events.offsets[:-1])


def settings_file(folder, *lines):
    (path := folder / "own.cmnd").write_text("\n".join(lines))
    return path


@pytest.fixture(scope="module")
def z_run(tmp_path_factory):
    """Without primordial kT and with our default shower: the partons, the hadrons, and their HepMC file."""
    folder = tmp_path_factory.mktemp("hadrons")
    own = settings_file(folder, "BeamRemnants:primordialKT = off")
    hadrons = events_of("z", **PP, hadronise=True, pythia_settings=own, hepmc=folder / "z.hepmc")
    return events_of("z", **PP), hadrons, folder / "z.hepmc"


def test_charge_and_momentum_balance(z_run):
    _, events, _ = z_run
    table, final = pythia8mc.Pythia("", False), events.status == Status.FINAL
    thirds = np.array([table.particleData.chargeType(pdg) for pdg in events.pdg.tolist()])
    assert set(by_event(events, thirds * final)) == {6}
    assert np.abs(by_event(events, events.momentum * final[:, np.newaxis]) - [14000, 0, 0, 0]).max() < 0.02
    assert not events.colour[final].any()
    assert by_event(events, 1 * final).mean() > 200


def test_the_hard_system_is_not_showered_again(z_run):
    partons, hadrons, _ = z_run
    np.testing.assert_array_equal(hadrons.weight, partons.weight)
    analysed, prompt = without_hadron_decays(hadrons)
    for pdg in (11, -11):
        leptons = analysed.momentum[(analysed.pdg == pdg) & prompt]
        np.testing.assert_allclose(leptons, partons.momentum[partons.pdg == pdg], atol=1e-4)


def test_pythia_adds_no_parton_but_the_remnants(tmp_path):
    own = settings_file(tmp_path, "BeamRemnants:primordialKT = off", "HadronLevel:all = off")
    partons, events = (
        events_of("z", **PP),
        events_of("z", **PP, hadronise=True, mpi=False, pythia_settings=own),
    )

    def transverse(batch):
        pt = np.hypot(*batch.momentum[batch.status == Status.FINAL, 1:3].T)
        return np.sort(pt[pt > 1e-6])

    np.testing.assert_allclose(transverse(events), transverse(partons), atol=1e-4)


def test_hepmc_holds_the_decays_that_tell_prompt_particles(z_run):
    _, hadrons, path = z_run
    analysed, prompt = without_hadron_decays(hadrons)
    (read,) = read_hepmc(path)
    final = analysed.status == Status.FINAL
    np.testing.assert_array_equal(read.events.pdg, analysed.pdg[final])
    np.testing.assert_array_equal(read.prompt, prompt[final])
    assert 0.05 < read.prompt.mean() < 0.5
    with pyhepmc.open(path) as stream:
        for vertex in stream.read().vertices:
            sides = (vertex.particles_in, vertex.particles_out)
            before, after = (sum(particle.momentum.e for particle in side) for side in sides)
            assert after == pytest.approx(before, rel=1e-5)


def test_threads_and_the_other_events_change_no_event(z_run, tmp_path):
    own = settings_file(tmp_path, "BeamRemnants:primordialKT = off")
    options = {"merging_scale": 20, "max_jets": 1, "hadronise": True, "pythia_settings": own}
    fewer = events_of("z", **options, events=12, jets=1, threads=2)
    assert fewer.size > 2
    assert np.isin(fewer.momentum[:, 1], z_run[1].momentum[:, 1]).all()


def test_a_script_needs_no_main_guard(tmp_path):
    arguments = f"{list(map(str, files('ee')))}, **{EE}, hadronise=True"
    (script := tmp_path / "plain.py").write_text(
        f"import mess\nresult = mess.merge({arguments}, threads=2)\n"
        "print(result.histograms['/REF_EE/C'].sumw.tolist())"
    )
    printed = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout
    alone = mess.merge(files("ee"), **EE, hadronise=True)
    assert printed == f"{alone.histograms['/REF_EE/C'].sumw.tolist()}\n"
    assert alone.summary["counts"]["hadronised"] == alone.summary["events_kept"] > 100


def test_variations_and_counter_events_survive():
    options = {**EE, "scheme": "unitarised", "vary_renormalisation": [0.5, 2], "repeat": 2}
    partons, hadrons = (
        events_of("ee", **options),
        events_of("ee", **options, hadronise=True, pythia_settings="monash"),
    )
    assert (partons.weight < 0).any() and partons.variations.shape[1] == 2
    for column in ("number", "weight", "variations"):
        np.testing.assert_array_equal(getattr(hadrons, column), getattr(partons, column))
    assert len(set(by_event(hadrons, hadrons.momentum[:, 1] ** 2))) == hadrons.size


def test_a_lost_event_is_counted_and_keeps_its_weight():
    partons = events_of("ee", **EE)
    partons = partons._replace(weight=np.arange(partons.size) ** 2.0)
    broken = partons.colour.copy()
    broken[partons.offsets[7] : partons.offsets[8]] = 0
    kinds = np.arange(partons.size, dtype=np.int32) % 2
    with ExitStack() as stack:
        hadroniser = Hadroniser(pythia_start(Beams((-11, 11), (250, 250)), read_tune([]), True), 1, stack)
        whole = hadroniser.hadronise(partons, [1], kinds)
        done = hadroniser.hadronise(partons._replace(colour=broken), [1], kinds)
        with pytest.raises(mess.InputError, match=r"cannot hadronise (\d+) of \1 events: .*colour"):
            hadroniser.hadronise(partons._replace(colour=0 * broken), [1], kinds)
    assert (done.lost, whole.lost) == (1, 0)
    np.testing.assert_array_equal(done.events.weight, partons.weight)
    expected, found = (by_event(each.events, each.events.momentum[:, 1] ** 2) for each in (whole, done))
    expected[7] = expected[5]
    np.testing.assert_array_equal(found, expected)


def test_a_tune_sets_the_shower_unless_an_option_does(tmp_path):
    own = settings_file(tmp_path, "! a comment", "MESS:alpha_s = 0.125 ! ours", "MESS:cutoff_ff=0.9")
    settings = open_options(
        files("ee"), 20, {"hadronise": True, "pythia_settings": own, "cutoff_ff": 1}
    ).settings
    assert (settings.alpha_s, settings.cutoff_ff) == (0.125, 1)
    assert (
        open_options(files("ee"), 20, {"hadronise": True}).settings.alpha_s
        == read_tune(["mess-1"]).shower["alpha_s"]
    )
    assert open_options(files("ee"), 20, {}).settings.alpha_s == 0.118


@pytest.mark.parametrize(
    ("line", "flags", "message"),
    [
        ("StringZ:aLand = 1", ["--hadronise"], "own.cmnd, line 1: Pythia does not accept"),
        ("TimeShower:pTmaxMatch = 2", ["--hadronise"], "must stay 1"),
        ("MESS:alpha = 0.1", ["--hadronise"], "not alpha"),
        ("", ["no-such-tune", "--hadronise"], "no such settings file"),
        ("", [], "need --hadronise"),
        ("", ["--hadronise", "--lhe", "out.lhe"], "holds no hadrons"),
    ],
)
def test_bad_settings_are_refused(tmp_path, capsys, line, flags, message):
    arguments = [str(hard_file("ee", 0)), "--merging-scale=20", f"--yoda={tmp_path / 'out.yoda'}"]
    assert main(["merge", *arguments, "--pythia-settings", str(settings_file(tmp_path, line)), *flags]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["own.cmnd"]
