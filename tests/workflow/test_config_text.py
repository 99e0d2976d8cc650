"""Mistakes in a config's text: each gets its file, its line or key, and a cure."""

import json
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
import yaml
from snakemake.cli import parse_config
from snakemake.common.configfile import load_configfile
from snakemake.utils import update_config

from mess.kernels.errors import InputError, InputWarning
from mess.kernels.paths import study_root
from mess.study.config import checked_config
from mess.study.config_text import check_arguments, check_entries, check_file

SET = "samples:\n  mine:\n    source: a.lhe\n"
DEFAULTS = json.dumps(yaml.safe_load((study_root() / "config" / "config.yaml").read_text(encoding="utf-8")))


def laid_over(overlay, origins):
    config = json.loads(DEFAULTS)
    update_config(config, overlay)
    return checked_config(config, origins)


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text):
        Path("mine.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        origins = check_file(Path("mine.yaml"))
        return laid_over(load_configfile("mine.yaml"), origins)

    return read


def given(*entries):
    origins = check_entries(entries)
    return laid_over(parse_config(entries), origins)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SET + "\tmerging_scale: 30\n", "line 4: .*a tab: use spaces"),
        (SET + "    merging_scale:\t30\n", "line 4: .*a tab"),
        (SET + "    merging_scale:\xa030\n", "line 4: .*no-break space"),
        (SET + "\xa0\xa0\xa0\xa0merging_scale: 30\n", "line 4: .*no-break space"),
        (SET + "  \xa0\xa0merging_scale: 30\n", "line 4: .*no-break space"),
        ("seed:\xa03\npdf: x\n", "line 1: .*no-break space"),
        ("seed:\xa03\n", "line 1: .*no-break space"),
        ("seed: 3\u200b\n", "line 1: seed: .*zero width space"),
        ("start_scale: \u201ckinematic\u201d\n", "line 1: start_scale: .*straight quote"),
        ("merging_scales:\n  \u2013 10\n", "line 1: merging_scales: .*en dash"),
        ("seed: 1\npdf: x\nseed: 2\n", "line 3: seed is given twice .*line 1"),
        (SET + "    merging_scale: 30\n    source: b.lhe\n", "line 5: samples.mine.source is given twice"),
        (SET + "    merging_scale: 12,5\n", "line 4: samples.mine.merging_scale: .*write 12.5"),
        ("samples: {a: {source: a.lhe, merging_scale: 12,5}}", "line 1: .*write 12.5"),
        (SET + "    merging_scale: 30 GeV\n", "line 4: samples.mine.merging_scale: .*write 30, with no unit"),
        ("validation: {z: {energy: 13.6TeV}}", "validation.z.energy: .*write 13600, with no unit"),
        ("merging_scales: 10 GeV, 20 GeV", "merging_scales: '10 GeV' .*write 10, with no unit"),
        ("validation:\n  z:\n    events: 100k", "line 3: validation.z.events: .*write 100000"),
        ("validation:\n  z:\n    events: 10^5", "as in 2e5"),
        ("validation:\n  z:\n    events: 12,500", "line 3: validation.z.events: .*write 12500"),
        ("validation:\n  z:\n    events: 12 500", "write 12500"),
        ("validation:\n  z:\n    events: 12\u202f500", "write 12500"),
        ("validation:\n  z:\n    events: 100.000", "write 100000"),
        ("validation:\n  z:\n    events: 1,5e5", "write 1.5e5"),
        ("validation:\n  z:\n    events: [10,000, 5,000]", "no separator of thousands"),
        ("validation:\n  z:\n    events:\n      - 12,500", "write 12500"),
        ("events_per_job: 2,000,000", "write 2000000"),
        ("merging_scales: [010, 20]", "octal number: write 10"),
        ("merging_scales: 10:40", "base 60"),
        ("merging_scales: 10;20", "separate numbers by commas"),
        ("```yaml\nseed: 1\n```\n", "line 1: .*backticks"),
        ("", "file is empty"),
        ("---\n# nothing yet\n", "file is empty"),
        ("- seed: 1\n", "line 1: a config is made of `key: value` lines"),
        ("seed = 1\n", "line 1: .*with a colon"),
        (SET + "    merging_scale:30\n", "line 4: .*space after the colon"),
        ("seed: 3# mine\n", "space before the #"),
        ("merging_scales: [10, 20\nseed: 1\n", "line 1: .*close the \\["),
        ("seed: 1\npdf: 'CT14\nanalyses: []\n", "line 2: .*close the quote"),
        ("seed: 1\n---\npdf: x\n", "line 2: .*one document"),
        ("samples:\n  mine:\n    source: *.lhe\n", "line 3: .*'\\*.lhe'"),
        ('samples:\n  mine:\n    source: "C:\\data\\w.lhe"\n', "line 3: .*single quotes"),
        (SET + "     merging_scale: 30\n", "line 4: .*indent"),
        (SET + "merging_scale: 30\n", "line 4: .*indent it under the set's name"),
        ("samples:\nmine:\n  source: a.lhe\n", "line 2: .*under `samples:`"),
        ("samples:\n  - mine: {source: a.lhe}\n", "line 1: samples: .*no hyphen"),
        ("start_scale: factorization", "line 1: start_scale: .*did you mean factorisation"),
        ("seed: 1\n".encode("utf-16"), "UTF-16.*save it as UTF-8"),
        ("seed: 1\n# Höche\n".encode("latin-1"), "line 2: .*save the file as UTF-8"),
    ],
)
def test_a_mistake_in_a_file(read, text, message):
    with pytest.raises(InputError, match=f"^mine.yaml.*{message}") as refusal:
        read(text)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        (["seed=1", "seed=2"], "seed is given twice"),
        (["validation={z: {events: 1, events: 2}}"], "validation.z.events is given twice"),
        (["validation={z: {events: 12,500}}"], "write 12500"),
        (["validation={z: {events: 5}"], "close the {"),
        (["validation={z:{events:5}}"], "space after the colon"),
        (["validation.z.events=5"], "write 'validation={z: {events: 5}}'"),
        (["events_per_job=12,500"], "events_per_job: .*write 12500"),
        (["events_per_job=100.000"], "write 100000"),
        (["alpha_s=0,118"], "write 0.118"),
        (["merging_scales=1,000"], "write 1000"),
        (["merging_scales=10GeV,20GeV"], "write 10, with no unit"),
        (["merging_scales=10,", "20"], "no spaces"),
        (["seed=3", "validation"], "targets go before --config"),
    ],
)
def test_a_mistake_after_config(entries, message):
    with pytest.raises(InputError, match=f"^--config.*{message}"):
        given(*entries)


@pytest.mark.parametrize("text", ["12,500", "12,5", "[12,500]", "[12,5]", "[7,5, 10]"])
def test_a_doubtful_list_is_read_with_a_word(read, text):
    for config in (lambda: read(f"merging_scales: {text}"), lambda: given(f"merging_scales={text}")):
        with pytest.warns(InputWarning, match=r"merging_scales: .* is read as \d numbers"):
            assert config()["merging_scales"] == json.loads(f"[{text.strip('[]')}]")


@pytest.mark.parametrize(
    "text",
    [
        "merging_scales: 10,20,40",
        "merging_scales: 12, 500",
        "merging_scales: [12, 500]  # 12,500\xa0",
        "merging_scales: [10,20]",
        "merging_scales: [7.5,10.05]",
        "validation: {z: {events: [1000,500], enhance: [0,3,3,0], source: {zenodo: 1, jets: [0,1]}}}",
        '{\n\t"merging_scales":[12,500],\n\t"pdf":"a,b"\n}',
        "\ufeff---\r\nseed: 2\r\n",
        "validation:\n  z: &z {cut: 4}\n  wm:\n    <<: *z\n    cut: 5\n",
        "{}",
        *(path.read_text(encoding="utf-8") for path in sorted(study_root().glob("config/*.yaml"))),
    ],
    ids=lambda text: text[:30],
)
def test_a_sound_config_passes_in_silence(read, text):
    with warnings.catch_warnings(action="error"):
        assert read(text)["seed"] in (1, 2)


def test_a_forgotten_value_is_told(read):
    with pytest.warns(InputWarning, match="line 2: alpha_s has no value"):
        assert "alpha_s" not in read("seed: 2\nalpha_s:\n")


def test_the_mappings_of_one_key_are_joined():
    sets = given("validation={z: {events: 5}}", "validation={wm: {events: 6}}")["validation"]
    assert (sets["z"]["events"], sets["wm"]["events"]) == ([5], [6])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--config seed=1 --cores 2 --config pdf=x", "only the last --config would count"),
        ("--configfile validation", "targets go before --configfile"),
        ("--configfile=absent.yaml", "absent.yaml: no such config file$"),
    ],
)
def test_a_mistake_in_the_command(words, message):
    with pytest.raises(InputError, match=message):
        check_arguments(words.split())


@pytest.mark.parametrize("file", ["mine.yaml", "config/config.yaml"])
def test_snakemake_itself_names_the_line(tmp_path, file):
    (tmp_path / "config").mkdir()
    (tmp_path / file).write_text("samples:\n\tmine: 1\n")
    command = [sys.executable, "-m", "snakemake", "-n", "--snakefile", study_root() / "Snakefile"]
    command += ["--configfile", file] if file == "mine.yaml" else []
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert f"mess: error: {file}, line 2: not valid YAML: it holds a tab: use spaces\n" in done.stderr
