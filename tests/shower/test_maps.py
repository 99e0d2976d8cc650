import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mess.kernels.vectors import Vector, dot
from mess.shower.maps import map_ff, map_if, map_ii, transverse, unmap_ff, unmap_if, unmap_ii

seeded = settings(derandomize=True, deadline=None, max_examples=150)
shares, energies, angles = st.floats(1e-4, 0.98), st.floats(1, 3000), st.floats(0, 2 * math.pi)


def along(energy, theta, phi=0.0):
    return Vector(
        *(
            energy * c
            for c in (1, math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi), math.cos(theta))
        )
    )


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8 * np.abs(expected).max())


@seeded
@given(energies, energies, st.floats(0.01, math.pi), shares, shares, angles, st.booleans())
def test_ff_map_and_inverse(e_1, e_2, opening, u, share, phi, splitting):
    parents, v = (along(e_1, 0.4, 1.0), along(e_2, 0.4 + opening, 1.0)), (1 - u) * share
    i, j, k = map_ff(*parents, u, v, phi, splitting)
    assert_close(np.sum([i, j, k], axis=0), np.sum(parents, axis=0))
    assert np.divide([dot(i, j), dot(j, k)], dot(*parents)) == pytest.approx([u, v], abs=1e-7)
    assert_close(unmap_ff(i, j, k, u, v, splitting), parents)


@seeded
@given(energies, energies, st.floats(0.01, math.pi), shares, shares, angles)
def test_if_map_and_inverse(e_1, e_2, theta, u, v, phi):
    parents = along(e_1, 0.0), along(e_2, theta, 2.0)
    a, j, k = map_if(*parents, u, v, phi)
    assert_close(np.add(j, k) - a, np.subtract(parents[1], parents[0]))
    assert np.divide([dot(a, j), dot(j, k)], dot(a, j) + dot(a, k)) == pytest.approx([u, v], abs=1e-7)
    assert_close(unmap_if(a, j, k, v), parents)


@seeded
@given(energies, energies, shares, shares, angles)
def test_ii_map_keeps_the_mass_and_rapidity_of_the_rest(e_1, e_2, u, share, phi):
    parents, v = (Vector(e_1, 0.0, 0.0, e_1), Vector(e_2, 0.0, 0.0, -e_2)), (1 - u) * share
    a, j, b = map_ii(*parents, u, v, phi)
    rest = Vector(*(np.add(a, b) - j))
    assert (dot(rest, rest), rest.z / rest.e) == pytest.approx(
        (4 * e_1 * e_2, (e_1 - e_2) / (e_1 + e_2)), abs=1e-9, rel=1e-6
    )
    assert np.divide([dot(a, j), dot(j, b)], dot(a, b)) == pytest.approx([u, v], abs=1e-9)
    assert_close(unmap_ii(a, b, u, v), parents)


@pytest.mark.parametrize("opening", [1e-3, 1.0, math.pi - 1e-12, math.pi])
def test_the_azimuth_is_an_angle_in_the_transverse_plane(opening):
    p, q = along(5.0, 0.0), along(700.0, opening)
    one, other = transverse(p, q, 0.3), transverse(p, q, 1.4)
    products = [dot(one, p), dot(one, q), dot(one, one), dot(one, other)]
    assert products == pytest.approx([0, 0, -1, -math.cos(1.1)], abs=1e-7)
