import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from mess.kernels.vectors import Vector, dot
from mess.shower import maps, massive_maps
from mess.shower.masses import Masses, invariants_ff, is_physical
from mess.shower.state import Topology, on_shell
from tests.shower.test_maps import along, angles, assert_close, seeded

momenta, shares, openings = st.floats(30, 3000), st.floats(0.01, 0.9), st.floats(0.3, math.pi)
B, T = 4.7, 173.0
EMISSIONS = [
    Masses(one, 0.0, other, one, other) for one, other in ((B, B), (T, T), (0.0, T), (B, 0.0), (T, B))
]
FF = [*EMISSIONS, Masses(B, B, 0.0, 0.0, 0.0), Masses(B, B, T, 0.0, T)]
IF = [Masses(0.0, j, k, 0.0, k) for j, k in ((0.0, B), (0.0, T), (B, 0.0), (B, T))] + [
    Masses(0.0, B, B, 0.0, 0.0)
]


@seeded
@given(st.sampled_from(FF), momenta, momenta, openings, shares, shares, angles)
def test_ff_map_and_inverse(m, p_1, p_2, opening, u, share, phi):
    parents = (
        on_shell(along(p_1, 0.4, 1.0), m.first_parent),
        on_shell(along(p_2, 0.4 + opening, 1.0), m.second_parent),
    )
    v, total = (1 - u) * share, 2 * dot(*parents)
    assume(is_physical(Topology.FF, m, u, v, total))
    i, j, k = massive_maps.map_ff(*parents, m, u, v, phi)
    assert_close(np.sum([i, j, k], axis=0), np.sum(parents, axis=0))
    assert [2 * dot(i, j), 2 * dot(j, k), 2 * dot(i, k)] == pytest.approx(
        invariants_ff(m, u, v, total), rel=1e-6
    )
    assert_close(massive_maps.unmap_ff(i, j, k, m, u, v, total), parents)


@seeded
@given(st.sampled_from(IF), momenta, momenta, openings, shares, shares, angles)
def test_if_map_and_inverse(m, p_1, p_2, theta, u, v, phi):
    parents = along(p_1, 0.0), on_shell(along(p_2, theta, 2.0), m.second_parent)
    total = 2 * dot(*parents) / (1 - v)
    assume(is_physical(Topology.IF, m, u, v, total))
    a, j, k = massive_maps.map_if(*parents, m, u, v, phi)
    assert_close(np.add(j, k) - a, np.subtract(parents[1], parents[0]))
    virtuality = 2 * dot(j, k) + m.j**2 + m.second**2 - m.second_parent**2
    assert [2 * dot(a, j), virtuality] == pytest.approx([u * total, v * total], rel=1e-6)
    assert_close(massive_maps.unmap_if(a, j, k, m, v), parents)


@seeded
@given(momenta, momenta, shares, shares, angles)
def test_ii_map_keeps_the_mass_of_the_rest(e_1, e_2, u, share, phi):
    parents, v = (Vector(e_1, 0.0, 0.0, e_1), Vector(e_2, 0.0, 0.0, -e_2)), (1 - u) * share
    m, total = Masses(0.0, B, 0.0, 0.0, 0.0), 4 * e_1 * e_2 / (1 - u - v)
    assume(is_physical(Topology.II, m, u, v, total))
    a, j, b = massive_maps.map_ii(*parents, m, u, v, phi)
    rest = Vector(*(np.add(a, b) - j))
    found = [dot(rest, rest), dot(j, j), 2 * dot(a, j), 2 * dot(j, b) - B**2]
    assert found == pytest.approx([4 * e_1 * e_2, B**2, u * total, v * total], rel=1e-6)
    assert_close(maps.unmap_ii(a, b, u, v), parents)


@seeded
@given(momenta, momenta, openings, shares, shares, angles)
def test_without_masses_the_ff_inverse_is_kosowers(p_1, p_2, opening, u, share, phi):
    parents, v = (along(p_1, 0.4, 1.0), along(p_2, 0.4 + opening, 1.0)), (1 - u) * share
    daughters = maps.map_ff(*parents, u, v, phi, False)
    assert_close(massive_maps.unmap_ff(*daughters, Masses(*[0.0] * 5), u, v, 2 * dot(*parents)), parents)
