import pytest
import yaml
from snakemake.utils import update_config

from mess.kernels.paths import study_root
from mess.study.config import checked_config
from mess.study.plan.study import sample_sets


@pytest.fixture
def plan(tmp_path, monkeypatch):
    """The sample sets of the default config with an overlay in YAML, in an empty working folder."""
    monkeypatch.chdir(tmp_path)

    def sets_of(overlay=""):
        config = {}
        for text in ((study_root() / "config" / "config.yaml").read_text(), overlay):
            update_config(config, yaml.safe_load(text) or {})
        return sample_sets(checked_config(config))

    return sets_of
