import argparse
import json
import subprocess
import sys

import numpy as np
import pytest

import mess
from mess.analysis.yoda import read_yoda
from mess.cli import generate, merge
from mess.cli.main import GROUPS, main
from tests.support.hard import hard_file
from tests.support.yoda import assert_same


def w_files():
    return [str(hard_file("wp", jets)) for jets in range(2)]


def flags_of(command):
    command.add_arguments(parser := argparse.ArgumentParser())
    return {action.dest for action in parser._actions} - {"help"}


def test_the_function_gives_the_numbers_of_the_command(tmp_path):
    result = mess.merge(
        w_files(), merging_scale=30, seed=4, alpha_s=0.125, cmw=False, cutoff_ff=1, events=2e3
    )
    outputs = ["--summary", str(tmp_path / "w.json"), "--yoda", str(tmp_path / "w.yoda")]
    flags = [
        "--merging-scale=30",
        "--seed=4",
        "--alpha-s=0.125",
        "--no-cmw",
        "--cutoff-ff=1",
        "--events=2000",
    ]
    assert main(["merge", *w_files(), *flags, *outputs]) == 0
    written = json.loads((tmp_path / "w.json").read_text())
    assert written | {"cpu_seconds": 0} == result.summary | {"cpu_seconds": 0}
    assert (written["settings"]["alpha_s"], written["settings"]["cmw"]) == (0.125, False)
    assert result.cross_section_pb == written["cross_section_pb"]
    assert_same(read_yoda(tmp_path / "w.yoda"), result.histograms)


def test_the_keywords_are_the_options():
    assert flags_of(merge) == {"files", "merging_scale", *mess.MergeOptions.__annotations__}
    assert flags_of(generate) == {
        "process",
        "jets",
        "events",
        "out",
        "summary",
        *mess.GenerateOptions.__annotations__,
    }


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"max_jet": 2}, TypeError, "did you mean max_jets"),
        ({"repeat": 1.5}, mess.InputError, "repeat cannot be 1.5"),
        ({"lepton": "muon"}, mess.InputError, "e, mu, tau"),
        ({"chunk": "2/2"}, mess.InputError, "0 <= I < N"),
        ({"threads": 0}, mess.InputError, "threads"),
    ],
)
def test_wrong_keywords_are_named(options, error, cause):
    with pytest.raises(error, match=cause):
        mess.merge(w_files(), 30, **options)


def test_showers_come_mixed_and_in_picobarn():
    result = mess.merge(w_files(), 30, repeat=2, analyse=False)
    batches = list(mess.showers(w_files(), 30, repeat=2))
    weight, jets = (
        np.concatenate([getattr(batch, name) for batch in batches]) for name in ("weight", "jets")
    )
    assert len(weight) == result.summary["events_kept"]
    for n, row in result.summary["by_jets"].items():
        assert weight[jets == int(n)].sum() == pytest.approx(row["cross_section_pb"], rel=1e-12)
    tenth, share = jets[: len(jets) // 10], jets.mean()
    assert tenth.mean() == pytest.approx(share, abs=4 * (2 * share * (1 - share) / len(tenth)) ** 0.5)
    array = batches[0].to_awkward()
    assert array.weight.tolist() == batches[0].weight.tolist()
    assert (
        array.particles.px[1].tolist()
        == batches[0].events.momentum[slice(*batches[0].events.offsets[1:3]), 1].tolist()
    )


def test_generated_batches_are_the_files_events(tmp_path):
    [(path, summary)] = mess.generate_files("z", 1, 2000, tmp_path / "z{jets}.h5", cut=20).items()
    batches = list(mess.generate_batches("z", 1, 2000, cut=20))
    assert path == tmp_path / "z1.h5" and sum(map(len, batches)) == 2000
    assert sum(batch.weight.sum() for batch in batches) == pytest.approx(
        summary["cross_section_pb"], rel=1e-9
    )


def test_importing_loads_no_numba():
    code = "import sys, mess; mess.InputError; sys.exit('numba' in sys.modules or 'numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_help_groups_every_command_with_merge_first(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    listed = [line.split()[0] for line in capsys.readouterr().out.splitlines() if line.startswith("  ")]
    assert listed[:-2] == [name for names in GROUPS.values() for name in names] and listed[0] == "merge"
