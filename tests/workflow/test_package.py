import os
import subprocess
import sys
import zipfile

from mess.kernels.paths import study_root
from tests.support.study import study


def test_a_wheel_brings_the_study_and_runs_it_in_an_empty_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=study_root(), check=True, capture_output=True)
    site, empty = tmp_path / "site packages", tmp_path / "empty"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert not [name for name in wheel.namelist() if "__pycache__" in name or name.startswith("tests")]
        wheel.extractall(site)
    assert (site / "mess/_study/analyses/MC_ZINC.py").is_file()

    empty.mkdir()
    done = study(empty, "validation", "--dry-run", env=os.environ | {"PYTHONPATH": str(site)})
    assert f"{site}/mess/figures/mess.mplstyle" in done.stdout
    assert f"{site}/mess/_study/profiles/default" in done.stderr


def test_the_slurm_profile_plans_the_study_with_no_count_of_cores(tmp_path):
    done = study(tmp_path, "scaling", "--profile", "slurm", "--configfile", "smoke", "--dry-run")
    assert "slurm_extra=--exclusive" in done.stdout
