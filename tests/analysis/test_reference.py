"""The analyses against what Rivet 3.1.6 gave for the same events."""

from pathlib import Path

import numpy as np
import pytest

from mess.analysis.leptons import Lepton
from mess.analysis.objects import Scatter2D
from mess.analysis.projections import Events
from mess.analysis.yoda import read_yoda
from mess.cli.main import main
from mess.events.hepmc_reader import read_hepmc
from mess.events.process import Process
from tests.support.yoda import assert_same

DATA = Path(__file__).parents[1] / "data" / "rivet"


def observables(events):
    if events.process is Process.EE:
        c, d, thrust = events.shapes()
        scales = {f"log10_y_{n}{n + 1}": events.durham_scales()[:, n] for n in (2, 3, 4)}
        return scales | {"C": c, "D": d, "thrust": thrust}
    boson = events.boson()
    return {f"log10_d_{n}{n + 1}": events.kt_scales()[:, n] for n in range(9)} | {
        "passed": boson.found,
        "boson_pT": boson.momentum.pt,
        "boson_mass": boson.momentum.mass,
        "boson_y": boson.momentum.rapidity,
        "n_jets": events.jets().multiplicity,
    }


def check_events(folder, process):
    (read,) = read_hepmc(folder / f"{process}.hepmc.gz", size=1000)
    table = np.genfromtxt(folder / f"{process}.csv", delimiter=",", names=True)
    with np.errstate(all="ignore"):
        for name, values in observables(Events(read.events, Process(process), Lepton.ELECTRON)).items():
            assert np.isfinite(values).any()
            np.testing.assert_allclose(values, table[name], rtol=1e-7, atol=1e-8, err_msg=name)


@pytest.mark.parametrize("process", ["z", "w", "ee"])
def test_observables_of_a_few_events(process):
    check_events(DATA, process)


@pytest.mark.parametrize("process", ["z", "w", "ee"])
def test_observables_of_a_thousand_events(external, process):
    check_events(external / "reference" / "rivet", process)


@pytest.mark.parametrize("process", ["z", "w", "ee"])
def test_histograms_bin_by_bin(external, tmp_path, process):
    stem, out = external / "reference" / "rivet" / process, tmp_path / "out.yoda"
    assert main(["analyse", f"{stem}.hepmc.gz", "--process", process, "--yoda", str(out)]) == 0
    read, expected = read_yoda(out), read_yoda(f"{stem}.yoda")
    # Rivet 4 has other errors for ratios, and makes histograms of the jet rates.
    ratios = {path: item for path, item in expected.items() if isinstance(item, Scatter2D)}
    assert_same(read, {path: expected[path] for path in expected.keys() - ratios}, rtol=2e-6)
    for path, item in ratios.items():
        if "KTSPLITTINGS" not in path:
            np.testing.assert_allclose(np.nan_to_num(read[path].y), np.nan_to_num(item.y), rtol=2e-6)
