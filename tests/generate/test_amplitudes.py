import json
import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from mess.generate import amplitudes, currents
from mess.generate.lanes import LANES
from mess.generate.squares import colour_sums, crossed, exact_square, flow_square
from mess.kernels.errors import InputError

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "matrix_elements.json").read_text())["processes"]
PARAMETERS = {"alpha_s": 0.118, "w_mass": 80.41900244575616}
G2 = 4 * math.pi * PARAMETERS["alpha_s"]


def processes(colour):
    return [pytest.param(entry, id=entry["process"]) for entry in REFERENCE if entry["colour"] == colour]


def identical(pdg):
    return math.prod(map(math.factorial, Counter(pdg[2:]).values()))


def dot(p, q):
    return p[0] * q[0] - p[1:] @ q[1:]


def annihilation(partons, seed):
    """Random massless momenta of e+ e- -> partons."""
    vectors = np.random.default_rng(seed).normal(0, 100, (partons, 3))
    vectors -= vectors.mean(axis=0)
    energies = np.linalg.norm(vectors, axis=1)
    beam = energies.sum() / 2
    return np.vstack(([beam, 0, 0, beam], [beam, 0, 0, -beam], np.column_stack((energies, vectors))))


def split(momenta, parent, recoiler, y, z, azimuth):
    """Catani and Seymour's map. The new particle comes last, with the fraction 1 - z."""
    p, k = momenta[parent], momenta[recoiler]
    axes = []
    for axis in np.eye(4)[1:3]:
        axis = axis - (dot(axis, k) * p + dot(axis, p) * k) / dot(p, k)
        axis = axis + sum(dot(axis, other) * other for other in axes)
        axes.append(axis / math.sqrt(-dot(axis, axis)))
    kt = math.sqrt(2 * dot(p, k) * y * z * (1 - z)) * (
        math.cos(azimuth) * axes[0] + math.sin(azimuth) * axes[1]
    )
    after = np.vstack((momenta, (1 - z) * p + z * y * k - kt))
    after[parent], after[recoiler] = z * p + (1 - z) * y * k + kt, (1 - y) * k
    return after


@pytest.mark.parametrize("entry", processes("full"))
def test_the_exact_squares_of_the_samples_match_the_reference(entry):
    pdg = entry["pdg"]
    outgoing = [0 if code == 21 else -code if n < 2 else code for n, code in enumerate(pdg)]
    quarks, gluons, antiquarks = (
        [n for n, code in enumerate(outgoing) if abs(code) < 6 and np.sign(code) == sign]
        for sign in (1, 0, -1)
    )
    order = [quarks[0], *gluons, *antiquarks[1:], *quarks[1:], antiquarks[0]]
    for point in entry["points"]:
        model, ring = crossed(pdg, point["momenta"], order, **PARAMETERS)
        work, factor = (
            amplitudes.new_work(),
            amplitudes.set_helicities(ring, 0) * model.strong ** (len(order) - 2),
        )
        if len(order) == 4:
            square = amplitudes.two_jet_squares(work, model, ring)[1]
        else:
            square = amplitudes.flow_square(work, model, ring)
        assert factor * square / identical(pdg) / point["total"] == pytest.approx(1, rel=1e-10)


@pytest.mark.parametrize("entry", processes("full"))
def test_the_general_colour_sum_matches_the_reference(entry):
    for point in entry["points"]:
        square = exact_square(entry["pdg"], point["momenta"], **PARAMETERS)
        assert square / identical(entry["pdg"]) / point["total"] == pytest.approx(1, rel=1e-10)


@pytest.mark.parametrize("entry", processes("lc"))
def test_every_colour_flow_matches_the_reference(entry):
    for point in entry["points"]:
        for flow in point["flows"]:
            square = flow_square(entry["pdg"], point["momenta"], [n - 1 for n in flow["order"]], **PARAMETERS)
            assert square / identical(entry["pdg"]) / flow["value"] == pytest.approx(1, rel=1e-10)


def test_a_ring_and_its_rotations_share_out_the_flow():
    partons = [2, 21, -1, 1, 21, -3, 3, -2]
    pdg, momenta, order = [-11, 11, *partons], annihilation(8, seed=1), list(range(2, 10))
    total, work = 0.0, amplitudes.new_work()
    for start in (0, 3, 6):
        model, ring = crossed(pdg, momenta, order[start:] + order[:start], **PARAMETERS)
        for pattern in range(2):
            factor = amplitudes.set_helicities(ring, pattern) * model.strong**6 / 2
            amplitudes.flow_square(work, model, ring)
            total += factor * amplitudes.first_line_share(work)
    assert total / flow_square(pdg, momenta, order, **PARAMETERS) == pytest.approx(8 / 9, rel=1e-10)


@pytest.mark.parametrize(
    "partons",
    [[2, 21, -2], [2, 21, 21, -2], [2, *[21] * 9, -2], [2, 21, -1, 1, 21, 21, -3, 3, -1, 1, -2]],
    ids=["one gluon", "two gluons", "nine gluons", "four pairs"],
)
def test_gauge_invariance(partons):
    """An amplitude vanishes when any gluon's polarisation is replaced by its momentum."""
    momenta = annihilation(len(partons), seed=2)
    _, ring = crossed([-11, 11, *partons], momenta, range(2, len(momenta)), **PARAMETERS)
    amplitudes.set_helicities(ring, 0)
    table = amplitudes.new_work().table

    def size(gluon=None):
        currents.set_wave_functions(table, ring)
        if gluon is not None:
            row, p = currents.stretch(gluon, gluon), momenta[gluon + 2]
            table[row : row + 4, :LANES], table[row : row + 4, LANES:] = p[:, None] / p[0], 0.0
        currents.recurse(table, ring)
        return np.abs(table[currents.RESULT :]).max()

    physical = size()
    assert all(size(k) < 1e-11 * physical for k, code in enumerate(partons) if code == 21)


RING = [2, 21, 21, -1, 1, 21, -2]


def ratio_after(place, recoiler, codes, y, z, azimuth):
    """The flow with the parton at `place` split into `codes`, over the flow before; and the momenta."""
    before, order = annihilation(len(RING), seed=3), list(range(2, len(RING) + 2))
    after = split(before, place + 2, recoiler + 2, y, z, azimuth)
    pdg = [-11, 11, *RING[:place], codes[0], *RING[place + 1 :], codes[1]]
    square = flow_square(pdg, after, [*order[: place + 1], len(before), *order[place + 1 :]], **PARAMETERS)
    return square / flow_square([-11, 11, *RING], before, order, **PARAMETERS), after


@pytest.mark.parametrize("place", [0, 1, 2, 4, 5])
def test_a_soft_gluon_gives_the_eikonal_factor(place):
    ratio, momenta = ratio_after(place, place + 1, (RING[place], 21), y=1e-6, z=1 - 2e-6, azimuth=1.0)
    left, right, soft = momenta[place + 2], momenta[place + 3], momenta[-1]
    assert ratio == pytest.approx(3 * G2 * dot(left, right) / (dot(left, soft) * dot(soft, right)), rel=1e-3)


@pytest.mark.parametrize("z", [0.2, 0.7])
@pytest.mark.parametrize(
    ("place", "codes", "kernel"),
    [
        (0, (2, 21), lambda z: 3 * (1 + z**2) / (1 - z)),
        (4, (1, 21), lambda z: 3 * (1 + z**2) / (1 - z)),
        (1, (21, 21), lambda z: 3 * (1 + z**4 + (1 - z) ** 4) / (z * (1 - z))),
        (2, (-3, 3), lambda z: z**2 + (1 - z) ** 2),
    ],
    ids=["q to qg", "inner q to qg", "g to gg", "g to qq"],
)
def test_a_collinear_pair_gives_the_splitting_function(place, codes, kernel, z):
    ratios, momenta = zip(
        *(ratio_after(place, 6, codes, 1e-8, z, turn * math.pi / 2) for turn in range(4)), strict=True
    )
    pair = 2 * dot(momenta[0][place + 2], momenta[0][-1])
    assert np.mean(ratios) == pytest.approx(G2 * kernel(z) / pair, rel=1e-3)


@pytest.mark.parametrize("partons", [[2, 21, 21, -2], [2, -2, 2, -2]])
def test_the_exact_sum_has_the_quarks_own_colour_factor_in_a_collinear_limit(partons):
    before, z = annihilation(4, seed=4), 0.6
    afters = [split(before, 2, 5, 1e-8, z, azimuth) for azimuth in (0, math.pi)]
    square = np.mean([exact_square([-11, 11, *partons, 21], after, **PARAMETERS) for after in afters])
    expected = 2 * G2 * 4 / 3 * (1 + z**2) / (1 - z) / (2 * dot(afters[0][2], afters[0][-1]))
    assert square / exact_square([-11, 11, *partons], before, **PARAMETERS) == pytest.approx(
        expected, rel=1e-3
    )


def test_leading_colour_is_exact_for_one_gluon():
    leading, exact = colour_sums([-11, 11, 2, 21, -2], annihilation(3, seed=5), 0.118)
    assert leading / exact == pytest.approx(1, rel=1e-12)


def test_an_order_that_is_no_flow_is_refused():
    with pytest.raises(InputError, match="chains from quark to antiquark"):
        flow_square([-11, 11, 2, 21, -2], annihilation(3, seed=5), [2, 4, 3], 0.118)
