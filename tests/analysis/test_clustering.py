import fastjet
import numpy as np
import pytest

from mess.analysis.clustering import Algorithm, cluster
from tests.support.toy_events import batch_of, massless, spray

STEPS, JETS = 12, 5


@pytest.fixture(scope="module")
def events():
    """Up to 300 particles, a third of them massive, and some beside two remnants exactly on the beam."""
    random = np.random.default_rng(7)
    made = [spray(random, count) for count in (*range(40), *random.integers(40, 120, 30), 300)]
    for momenta in made:
        momenta[::3, 0] = np.hypot(momenta[::3, 0], 1.5)
    remnants = [[3000.0, 0, 0, 3000.0], [2000.0, 0, 0, -2000.0]]
    return [
        np.vstack([momenta, remnants]) if index % 4 == 1 else momenta for index, momenta in enumerate(made)
    ]


def ours(events, *arguments, **options):
    batch = batch_of([[(21, p) for p in momenta] for momenta in events])
    return cluster(batch.offsets, batch.momentum, np.full(len(batch.pdg), True), *arguments, **options)


def sequence(momenta, *definition):
    particles = [fastjet.PseudoJet(px, py, pz, e) for e, px, py, pz in momenta.tolist()]
    kind = fastjet.JetDefinition if len(definition) > 1 else fastjet.JetDefinition0Param
    return fastjet.ClusterSequence(particles, kind(*definition))


@pytest.mark.parametrize(
    ("algorithm", "radius", "definition"),
    [
        (Algorithm.KT, [0.6], (fastjet.kt_algorithm, 0.6)),
        (Algorithm.KT, [1.5], (fastjet.kt_algorithm, 1.5)),
        (Algorithm.DURHAM, [], (fastjet.ee_kt_algorithm,)),
    ],
)
def test_scales_equal_fastjet(events, algorithm, radius, definition):
    found = ours(events, algorithm, *radius, steps=STEPS)
    first = 1 if algorithm is Algorithm.DURHAM else 0  # Durham has no beam to end in.
    for index, momenta in enumerate(events[1:], start=1):
        theirs, steps = sequence(momenta, *definition), range(first, min(STEPS, len(momenta)))
        np.testing.assert_allclose(found.distance[index, steps], [*map(theirs.exclusive_dmerge, steps)], 1e-9)
        largest = [*map(theirs.exclusive_dmerge_max, steps)]
        np.testing.assert_allclose(found.largest_distance[index, steps], largest, 1e-9)
        assert np.isnan(found.distance[index, len(momenta) :]).all()
    assert np.isnan(found.distance[0]).all()


@pytest.mark.parametrize(("radius", "min_pt"), [(0.4, 20.0), (1.0, 2.0)])
def test_anti_kt_jets_equal_fastjet(events, radius, min_pt):
    found = ours(events, Algorithm.ANTI_KT, radius, jets=JETS, min_pt=min_pt)
    assert found.jet_count.max() > JETS
    for index, momenta in enumerate(events[1:], start=1):
        theirs = sequence(momenta, fastjet.antikt_algorithm, radius)
        jets = fastjet.sorted_by_pt(theirs.inclusive_jets(min_pt))
        expected = np.full((max(JETS, len(jets)), 4), np.nan)
        expected[: len(jets)] = np.reshape([[jet.e(), jet.px(), jet.py(), jet.pz()] for jet in jets], (-1, 4))
        np.testing.assert_allclose(found.jets[index], expected[:JETS], rtol=1e-10)
        assert found.jet_count[index] == len(jets)
        assert found.jet_pt_sum[index] == pytest.approx(sum(jet.pt() for jet in jets))


def test_identical_particles_make_one_jet():
    found = ours([np.tile(massless(10.0, 1.0, 2.0), (6, 1))], Algorithm.ANTI_KT, 0.4, jets=1, min_pt=1.0)
    assert found.jet_count[0] == 1
    assert found.jet_pt_sum[0] == pytest.approx(60)
