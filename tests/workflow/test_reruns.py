"""What a change of code, PDF or folder reruns, and what jobs say on the terminal."""

import os
import shutil
import subprocess
import sys

import pytest

from mess.kernels.paths import PACKAGE, study_root
from mess.qcd.sets import DEFAULT_PDF, find_grid
from mess.study.fingerprints import code_files
from tests.support.study import planned, study

CONFIG = """
pdf: mine.dat
validation: {ee: {max_jets: 0}, z: {max_jets: 0}, wm: null, wp: null}
nine_jets: null
"""
OPTIONS = (
    *(f"results/figures/{panel}.pdf" for panel in ("ee/contributions_C", "z/contributions_d01")),
    *("--configfile", "mine.yaml"),
)


def append(path, text="# changed\n"):
    """The file keeps its date, as one from an archive may."""
    before = path.stat()
    path.write_text(path.read_text() + text)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_a_change_reruns_what_depends_on_it_and_no_more(tmp_path):
    first, clone = tmp_path / "clone", tmp_path / "renamed"
    for part in ("mess", "workflow", "config", "profiles", "analyses"):
        shutil.copytree(study_root() / part, first / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(study_root() / "Snakefile", first)
    shutil.copy(find_grid(DEFAULT_PDF), first / "mine.dat")
    (first / "mine.yaml").write_text(CONFIG)
    # No job need run: Snakemake records the parameters of outputs that it is told to touch.
    for _, outputs in planned(first, *OPTIONS):
        for output in outputs.split(", "):
            (first / output).parent.mkdir(parents=True, exist_ok=True)
            (first / output).touch()
    study(first, "--touch", "--forceall", *OPTIONS)
    first.rename(clone)

    def rerun(rule):
        return sorted(outputs.split("/")[2] for name, outputs in jobs if name == rule)

    assert planned(clone, *OPTIONS) == []
    append(clone / "mess/figures/panel.py")
    append(clone / "mess/study/fetch/transfer.py")
    assert [rule for rule, _ in planned(clone, *OPTIONS)] == ["plot", "plot"]
    append(clone / "mine.dat")
    jobs = planned(clone, *OPTIONS)
    assert rerun("generate") == ["z"] and set(rerun("merge")) == {"z"}
    append(clone / "mess/merging/weight.py")
    jobs = planned(clone, *OPTIONS)
    assert rerun("generate") == ["z"] and set(rerun("merge")) == {"ee", "z"}


@pytest.mark.parametrize(
    ("command", "used", "unused"),
    [
        ("merge", ["shower/antennae.py", "qcd/grid_file.py", "analysis/yoda.py"], ["generate/amplitudes.py"]),
        ("generate", ["generate/amplitudes.py", "qcd/pdf.py"], ["merging/weight.py", "figures/style.py"]),
        ("plot", ["figures/mess.mplstyle"], ["figures/scaling.py"]),
        ("massif", ["checks/scaling/profiled.py"], ["figures/style.py"]),
    ],
)
def test_a_commands_code_is_all_that_it_may_load(command, used, unused):
    files = {file.relative_to(PACKAGE).as_posix() for file in code_files([f"mess.cli.{command}"])}
    assert files >= set(used) and files.isdisjoint(unused)


def test_jobs_show_a_warning_once_and_log_it_each(tmp_path):
    (tmp_path / ".snakemake/mess/warnings").mkdir(parents=True)
    (tmp_path / "mess.py").write_text("import sys\nprint('mess:', *sys.argv[1:], file=sys.stderr)")
    lines = ["warning: a", "warning: b", "warning: a", "error: c", "error: c"]
    script = f"source '{study_root()}/workflow/scripts/mess.sh'; "
    script += "; ".join(f"mess {line} > {job}.log 2>&1" for job, line in enumerate(lines))
    environment = os.environ | {"MESS_PYTHON": sys.executable}
    done = subprocess.run(
        ["bash", "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.stderr.splitlines() == [f"mess: {line}" for line in (*lines[:2], *lines[3:])]
    assert "mess: warning: a" in (tmp_path / "2.log").read_text()
