import numpy as np
import pytest

from mess.analysis.bosons import W_BOSON, Z_BOSON, find_bosons
from mess.analysis.leptons import Lepton, lightest_lepton
from mess.analysis.runner import Part, load_analyses
from mess.events.batch import Status
from mess.events.process import Process
from tests.support.toy_events import annihilation_batch, batch_of, boson_batch, massless
from tests.support.yoda import assert_same


def found(batch, boson, prompt=None):
    return find_bosons(
        batch, batch.status == Status.FINAL if prompt is None else prompt, boson, Lepton.ELECTRON
    )


def histograms(process, batch):
    analyses = load_analyses(Process(process), 7000.0, lepton=lightest_lepton([batch]))
    return analyses.objects([Part(analyses.fill(batch), 1.0)], 1.0, 0.0)


def test_the_neutrino_is_found_without_beam_remnants():
    batch = boson_batch(1, "w", 100)
    w = found(batch, W_BOSON)
    assert w.found.sum() > 40
    np.testing.assert_allclose(
        w.leptons.components[w.found, 1], batch.momentum[abs(batch.pdg) == 12][w.found]
    )
    np.testing.assert_array_equal(w.charge[w.found], -np.sign(batch.pdg[abs(batch.pdg) == 11])[w.found])


def test_prompt_photons_dress_the_leptons():
    near, far = massless(4.0, 0.1, 0.1), massless(4.0, 0.15, 0.15)
    electron, positron = massless(23.0, 0.0, 0.0), massless(70.0, 0.0, np.pi)
    batch = batch_of([[(11, electron), (-11, positron), (22, near), (22, far)]])
    z = found(batch, Z_BOSON)
    np.testing.assert_allclose(z.momentum.components[0], electron + positron + near)
    assert z.rest.tolist() == [False, False, False, True]
    assert not found(batch, Z_BOSON, prompt=batch.pdg != 22).found[0]  # The bare electron is too soft.


def test_the_pair_closest_to_the_z_mass_wins():
    electron, good, worse = massless(45.0, 0.0, 0.0), massless(46.0, 0.0, np.pi), massless(60.0, 0.0, 3.0)
    z = found(batch_of([[(-11, worse), (11, electron), (-11, good), (-11, worse)]]), Z_BOSON)
    assert z.rest.tolist() == [True, False, False, True]


def test_only_the_closest_pair_is_tested_for_the_window():
    positron, low, high = (
        massless(*each) for each in [(45.0, 0, np.pi), *((m * m / 180, 0, 0) for m in (68, 114))]
    )
    batch = batch_of([[(-11, positron), (11, low), (11, high)]])
    assert find_bosons(batch, batch.pdg != 0, Z_BOSON, Lepton.ELECTRON, (60, 115)).found[0]
    assert not find_bosons(batch, batch.pdg != 0, Z_BOSON, Lepton.ELECTRON, (60, 113)).found[0]


def test_an_undecayed_boson_is_taken_as_it_is():
    w = found(batch_of([[(-24, (100.0, 30.0, 0.0, 50.0)), (21, massless(30.0, 0.0, np.pi))]]), W_BOSON)
    assert (w.momentum.pt[0], w.charge[0], w.rest.tolist()) == (30.0, -1, [False, True])


@pytest.mark.parametrize("process", ["z", "w"])
def test_a_sample_of_muons_gives_the_histograms_of_electrons(process):
    electrons, muons = (histograms(process, boson_batch(2, process, 50, lepton=pdg)) for pdg in (11, 13))
    assert electrons["/MESS_KTSCALES/log10_d_89"].integral() > 0
    assert_same(muons, electrons)


def test_jet_rates_add_up_to_the_selected_cross_section():
    batch = boson_batch(3, "z", 100, partons=(0, 7))
    objects = histograms("z", batch)
    rates = [objects[f"/REF_Z/log10_R_{n}"].y for n in range(5)]
    rivets = [objects[f"/MC_ZKTSPLITTINGS/log10_R_{n}"].sumw for n in range(5)]
    selected = batch.weight[found(batch, Z_BOSON).found].sum()
    np.testing.assert_allclose([sum(rates), sum(rivets)], selected)
    assert rivets[4][-1] > 0  # Rivet counts the events without partons there.
    assert rates[4][-1] == 0 < rates[4][0]


def test_shapes_of_two_and_three_partons():
    pencil = [(21, massless(100.0, 0.0, phi)) for phi in (1.0, 1.0 + np.pi)]
    star = [(21, massless(100.0, 0.0, 1 + 2 * np.pi * n / 3)) for n in range(3)]
    objects = histograms("ee", batch_of([pencil, star], weight=[1.0, 2.0]))
    assert objects["/REF_EE/one_minus_T"].sumw[[0, 33]].tolist() == [1, 2]
    assert objects["/REF_EE/C"].sumw[[0, 37]].tolist() == [1, 2]
    assert objects["/REF_EE/D"].sumw[0] == 3
    assert histograms("ee", annihilation_batch(1, 20, (2, 4)))["/REF_EE/log10_y_34"].integral() == 0
