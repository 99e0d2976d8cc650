import json
import re
import shutil
import subprocess
import warnings

import numpy as np
import pytest

from mess.kernels.errors import InputError, InputWarning
from mess.qcd.pdf import density, density_table, load_pdf, xf
from mess.qcd.sets import DEFAULT_PDF, find_grid, read_grid, same_set, set_number

WHEEL = find_grid(DEFAULT_PDF).parent
ORACLE = """
import json, sys, lhapdf
lhapdf.setVerbosity(0)
names, points = json.load(sys.stdin)
found = {name: [pdf.xfxQ(*point) for point in points] for name in names for pdf in [lhapdf.mkPDF(name, 0)]}
print(json.dumps(found))
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes a set of a grid's text and further entries of its .info."""
    monkeypatch.setenv("LHAPDF_DATA_PATH", str(tmp_path))
    config = "Interpolator: logcubic\nExtrapolator: continuation\nForcePositive: 0\nVerbosity: 0\n"
    masses = "MUp: 0\nMDown: 0\nMStrange: 0.1\nMCharm: 1.3\nMBottom: 4.2\nMTop: 173\nMZ: 91\n"
    (tmp_path / "lhapdf.conf").write_text(config + masses)
    (tmp_path / "pdfsets.index").write_text("")

    def install(name, grid, info=""):
        (tmp_path / name).mkdir()
        (tmp_path / name / f"{name}_0000.dat").write_text(grid)
        flavours = re.search(r"^[ \d-]* 21\b[ \d]*$", grid, re.MULTILINE)[0].split()
        coupling = "AlphaS_Type: analytic\nAlphaS_OrderQCD: 1\nAlphaS_Lambda5: 0.2\n"
        (tmp_path / name / f"{name}.info").write_text(f"Flavors: [{', '.join(flavours)}]\n{coupling}{info}")
        return name

    yield install
    load_pdf.cache_clear()


def grid_text(name="NNPDF23_nlo_as_0119_qed"):
    return (WHEEL / f"{name}_0000.dat").read_text()


def with_line(text, place, line):
    lines = text.split("\n")
    return "\n".join([*lines[:place], line, *lines[place:]])


def one_block(text):
    """Two subgrids as one, with the Q knot between them doubled."""
    head, *blocks, _ = (block.strip().split("\n") for block in text.split("---"))
    x, _, flavours = blocks[0][:3]
    values = np.hstack([np.reshape(block[3:], (len(x.split()), -1)) for block in blocks])
    return "\n".join(
        [*head, "---", x, " ".join(block[1] for block in blocks), flavours, *values.flat, "---\n"]
    )


def oddities():
    """Grids and .info entries that LHAPDF reads."""
    text = grid_text()
    return {
        "comment": (with_line(text, 20, "# a remark"), ""),
        "comment_among_knots": (with_line(text, 4, "  # Q"), ""),
        "dashes_in_head": (with_line(text, 1, "# --- made by hand ---"), "# ---\n"),
        "dashes_in_values": (with_line(text, 20, "# ---"), ""),
        "touching_signs": (re.sub(r"(?<=e[+-]\d\d) +-", "-", text), ""),
        "doubled_q": (one_block(grid_text("NNPDF31_lo_as_0118")), ""),
        "positive": (text, "ForcePositive: 1\n"),
        "definite": (text, "ForcePositive: 2  # at least 1e-10\n"),
        "positive_member": (f"ForcePositive: 1\n{text}", "ForcePositive: 0\n"),
        "nearest": (text, "Extrapolator: nearest\n"),
    }


def test_densities_agree_with_real_lhapdf(install, rivet_python):
    grids = [path for path in sorted(WHEEL.glob("*.dat")) if "lhagrid1" in path.read_text()[:200]]
    # LHAPDF insists on the closing dashes, which some of these lack.
    texts = {path.stem: path.read_text().rstrip().removesuffix("---").rstrip() + "\n---\n" for path in grids}
    names = [install(f"wheel_{name}", text) for name, text in texts.items()]
    names += [install(name, *files) for name, files in oddities().items()]
    random = np.random.default_rng(1)
    points = [
        (pdg, float(10 ** random.uniform(-4, -0.02)), float(np.exp(random.uniform(*np.log(scales)))))
        for pdg in (-5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 21)
        for scales in [(0.2, 1.7), (1.7, 6), (6, 90)] * 8
    ]
    answer = subprocess.run(
        [*rivet_python, "-c", ORACLE], input=json.dumps([names, points]), capture_output=True, text=True
    )
    assert answer.returncode == 0, answer.stderr
    expected = json.loads(answer.stdout.splitlines()[-1])
    assert len(grids) > 30 and min(expected["comment"]) < 0 == min(expected["positive"])
    for name in names:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # Some are other hadrons'.
            pdf = load_pdf.__wrapped__(name)
        found = [xf(pdf, pdg, x, q * q) for pdg, x, q in points]
        np.testing.assert_allclose(found, expected[name], rtol=1e-8, atol=1e-13, err_msg=name)


def test_the_continuation_has_lhapdfs_value_and_the_mesh_follows_it():
    pdf = load_pdf("NNPDF31_lo_as_0118")  # Its grid starts at 1.65 GeV.
    assert xf(pdf, 21, 0.01, 1.0) == pytest.approx(2.376624464171869, rel=1e-10)
    log_x, log_q2 = np.log([1e-4, 0.01, 0.7]), 2 * np.log([0.3, 1.25, 1.6, 3])
    single = [[[density(pdf, flavour, x, q) for x in log_x] for q in log_q2] for flavour in range(-5, 6)]
    np.testing.assert_allclose(density_table(pdf, log_x, log_q2), single, rtol=1e-9)


@pytest.mark.parametrize(("setting", "lowest"), [("1", 0), ("2", 1e-10), ("true", 0)])
def test_force_positive(install, setting, lowest):
    name = install("Positive", grid_text(DEFAULT_PDF), f"ForcePositive: {setting}\n")
    assert xf(load_pdf(), 5, 0.01, 4.2**2) < 0
    assert xf(load_pdf(name), 5, 0.01, 4.2**2) == lowest


@pytest.mark.parametrize(
    "values",
    [
        "1.5e+00-2.5e-01\n3.0e-100 4.0e+00",
        "1.5e+00 -2.5e-01\n3.0e-1004.0e+00",
        "1.5D+00 -2.5D-01 # Fortran\r\n\r\n3.0-100 4.0D+00",
        "1.5e+00-2.5e-013.0e-100\n# ---\n4",
    ],
)
def test_numbers_as_they_are_written(tmp_path, values):
    (tmp_path / "a.dat").write_text(f"Format: lhagrid1 # ---\n---\n0.1 1\n1 2\n21\n{values}\n---\n")
    assert read_grid(tmp_path / "a.dat")[0].xf[..., 5].tolist() == [[1.5, -0.25], [3e-100, 4]]


@pytest.mark.parametrize("particle", [211, 2112, -2212, 1000822080])
def test_another_particles_set_is_refused(install, particle):
    with pytest.raises(InputError, match=f"'Other' is not a proton's.*{particle}"):
        load_pdf(install("Other", grid_text(), f"Particle: {particle}\n"))


def test_a_bare_grid_shows_its_particle_by_its_valence_quarks():
    with pytest.warns(InputWarning, match="1.0 u and -1.0 d"):
        load_pdf.__wrapped__(str(WHEEL / "SU21piplus.dat"))
    with warnings.catch_warnings(action="error"):
        for path in [*WHEEL.glob("NNPDF*.dat"), *WHEEL.glob("*proton*.dat")]:
            load_pdf.__wrapped__(str(path))


@pytest.mark.parametrize("indexed", [False, True])
def test_a_set_is_known_by_its_number(install, tmp_path, indexed):
    install("CT14nnlo", grid_text(), "NumMembers: 57\n" + ("" if indexed else "SetIndex: 13000\n"))
    if indexed:
        (tmp_path / "pdfsets.index").write_text("13000 CT14nnlo 1\n13060 CT14nnlo_as_0111 1\n")
    central = find_grid("CT14nnlo")
    member = shutil.copy(central, central.with_name("CT14nnlo_0003.dat"))
    assert (find_grid("13000"), find_grid("13003")) == (central, member)
    assert [set_number(name) for name in ("CT14nnlo", "CT14nnlo/3", "Unknown", "a/b")] == [13000, 13003, 0, 0]
    for used in ("CT14nnlo", "CT14nnlo/3", "13000", str(central)):
        assert all(same_set(stated, used) for stated in ("13000", "13056", "CT14nnlo", "ct14nnlo"))
        assert not any(same_set(stated, used) for stated in ("13060", "12999", "nn23lo1", "CT14nlo", "0"))
    with pytest.raises(InputError, match=r"'13060'.* not found"):
        find_grid("13060")


def test_the_default_set_under_its_other_names():
    assert find_grid("247000") == find_grid(DEFAULT_PDF)
    assert all(same_set(stated, DEFAULT_PDF) for stated in ("247000", "nn23lo1", "'NN23LO1'", DEFAULT_PDF))
    assert not any(same_set(stated, DEFAULT_PDF) for stated in ("230000", "nn23lo", "cteq6l1"))
