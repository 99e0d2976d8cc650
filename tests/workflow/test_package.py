import os
import re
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
    assert "results/figures/z/contributions_d01.pdf" in done.stdout
    assert f"{site}/mess/_study/profiles/default" in done.stderr


def test_the_slurm_profile_plans_the_study_with_no_count_of_cores(tmp_path):
    done = study(tmp_path, "scaling", "--profile", "slurm", "--configfile", "smoke", "--dry-run")
    assert "slurm_extra=--exclusive" in done.stdout


def test_the_papers_jobs_ask_for_what_a_cluster_has(tmp_path):
    """With built-in samples, since jobs that wait for a download are not planned yet."""
    sets = "nine_jets={z9: {source: builtin, events: 1e5}, wm9: {source: builtin, events: 1e5}}"
    options = ("--cores", 500, "--profile", "slurm", "--configfile", "paper", "--config", sets)
    parts = [f"results/scaling/z9/massif_pythia_{jets}j.json" for jets in range(6, 10)]
    jobs = study(tmp_path, *parts, "--dry-run", *options).stdout.split("\n[")
    minutes = [int(re.search(r"runtime=(\d+)", job)[1]) for job in jobs if "rule massif:" in job]
    assert len(minutes) == 4 and 12 * 60 < min(minutes) <= max(minutes) <= 24 * 60
    timing = next(job for job in jobs if "rule timing:" in job)
    assert "cpus_per_task=1," in timing
    assert all(int(threads) <= os.cpu_count() for threads in re.findall(r"threads: (\d+)", timing))
