import itertools

import pytest

from mess.shower.antennae import antenna_function, colour_factor
from mess.shower.state import Kind, Topology

# A at (0.2, 0.3) and (0.3, 0.2), from the helicity sums of Vincia 8.311.
VALUES = {
    "FF qq": (19.833333, 19.833333),
    "FF qg": (21.470833, 23.947619),
    "FF gq": (23.947619, 21.470833),
    "FF gg": (24.814583, 24.814583),
    "FF S": (1.700000, 0.966667),
    "IF qq": (20.363333, 20.363333),
    "IF gq": (25.690048, 22.974000),
    "IF qg": (22.656818, 24.394444),
    "IF gg": (29.855844, 28.800000),
    "IF S": (1.586667, 2.320000),
    "II qq": (19.833333, 19.833333),
    "II gq": (25.319048, 22.550000),
    "II qg": (22.550000, 25.319048),
    "II gg": (28.035714, 28.035714),
}
EMISSIONS = [name for name in VALUES if "S" not in name]
KERNELS = {"q": lambda y: (1 + y * y) / (1 - y), "g": lambda y: 2 * (1 - y + y * y) ** 2 / (y * (1 - y))}
TINY = 1e-9


def antenna(name, u, v):
    topology, ends = name.split()
    kind = {"S": Kind.SPLITTING, "Q": Kind.QUARK_CONVERSION, "G": Kind.GLUON_CONVERSION}.get(
        ends, Kind.EMISSION
    )
    return antenna_function(kind, Topology[topology], ends[0] == "g", ends[-1] == "g", u, v)


@pytest.mark.parametrize("name", VALUES)
def test_values(name):
    assert (antenna(name, 0.2, 0.3), antenna(name, 0.3, 0.2)) == pytest.approx(VALUES[name], abs=1e-6)


@pytest.mark.parametrize("name", EMISSIONS)
def test_soft_and_collinear_limits_of_emission(name):
    assert TINY**2 * antenna(name, TINY, TINY) == pytest.approx(2)
    for y in (0.1, 0.5, 0.8):
        assert TINY * antenna(name, TINY, 1 - y) == pytest.approx(KERNELS[name[3]](y))
        assert TINY * antenna(name, 1 - y, TINY) == pytest.approx(KERNELS[name[4]](y))


@pytest.mark.parametrize(("topology", "z"), list(itertools.product(("IF", "II"), (0.1, 0.6))))
def test_collinear_limits_of_flavour_changes(topology, z):
    splitting = z * z + (1 - z) ** 2
    assert TINY * antenna("FF S", TINY, z) == pytest.approx(splitting)
    assert TINY * antenna("IF S", z, TINY) == pytest.approx(splitting)
    assert TINY * antenna(f"{topology} Q", TINY, 1 - z) == pytest.approx(splitting)
    assert TINY * antenna(f"{topology} G", TINY, 1 - z) == pytest.approx(KERNELS["q"](1 - z))


def test_the_mixed_colour_factor_follows_the_nearer_end():
    assert colour_factor(Kind.EMISSION, False, True, 0.0, 1.0) == pytest.approx(8 / 3)
    assert colour_factor(Kind.EMISSION, False, True, 1.0, 0.0) == pytest.approx(3)
