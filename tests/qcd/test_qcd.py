import csv
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

from mess.kernels.errors import InputError
from mess.qcd.coupling import alpha_s, new_coupling
from mess.qcd.pdf import density, density_table, load_pdf, xf
from mess.qcd.sets import DEFAULT_PDF, find_grid, read_grid


def test_densities_are_those_of_lhapdf():
    with (Path(__file__).parents[1] / "data" / "lhapdf.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    found = [xf(load_pdf(row["set"]), int(row["pdg"]), float(row["x"]), float(row["Q"]) ** 2) for row in rows]
    assert len({row["set"] for row in rows}) == 2
    np.testing.assert_allclose(found, [float(row["xf"]) for row in rows], rtol=1e-9)


def test_the_mesh_equals_single_points_inside_and_outside_the_grid():
    pdf, random = load_pdf(), np.random.default_rng(1)
    log_x, log_q2 = -random.uniform(0, 25, 12), random.uniform(-1, 21, 12)
    single = [[[density(pdf, flavour, x, q) for x in log_x] for q in log_q2] for flavour in range(-5, 6)]
    np.testing.assert_allclose(density_table(pdf, log_x, log_q2), single, rtol=1e-9)


def test_the_b_density_is_frozen_above_its_negative_stretch():
    pdf = load_pdf()
    assert xf(pdf, 5, 0.01, 4.2**2) < 0
    frozen = [density(pdf, 5, math.log(0.01), 2 * math.log(q)) for q in (2.0, 4.2, 4.9)]
    assert frozen == pytest.approx([xf(pdf, 5, 0.01, (1.1 * 4.498433) ** 2)] * 3, rel=0.02)


def test_sets_are_found_on_the_lhapdf_path(tmp_path, monkeypatch):
    (tmp_path / "Mine").mkdir()
    member = shutil.copy(find_grid(DEFAULT_PDF), tmp_path / "Mine" / "Mine_0003.dat")
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{tmp_path / 'absent'}:{tmp_path}")
    assert find_grid("Mine/3") == member
    with pytest.raises(InputError, match="'Mine' not found"):
        find_grid("Mine")


def test_a_grid_that_is_cut_short_is_refused(tmp_path):
    (tmp_path / "short.dat").write_text(find_grid(DEFAULT_PDF).read_text()[:50000])
    with pytest.raises(InputError, match=r"short\.dat: not a usable"):
        read_grid(tmp_path / "short.dat")


def test_the_coupling_has_vincias_values():
    coupling = new_coupling()
    assert np.exp(coupling.log_lambda2[3:] / 2) == pytest.approx(
        [0.634450, 0.531032, 0.354962, 0.138658], rel=2e-5
    )
    found = [alpha_s(coupling, 0.66 * pt**2) for pt in (0.75, 1.5, 3, 10, 91.188, 500)]
    assert found == pytest.approx([1.928353, 0.655537, 0.351090, 0.211078, 0.131063, 0.102091], rel=5e-5)
