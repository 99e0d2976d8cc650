# The config: config/config.yaml, what is laid over it, and the sample sets that it asks for.

from pathlib import Path

from mess.study.config import checked_config
from mess.study.config_text import check_entries, check_file
from mess.study.messages import plain_messages
from mess.study.plan.study import sample_sets

ROOT = Path(workflow.basedir)
LOCAL_CONFIG = Path("config/config.yaml")
CONFIG_FILES = [ROOT / LOCAL_CONFIG]

# Away from the checkout, a config in the working folder changes the packaged one.
if LOCAL_CONFIG.is_file() and not LOCAL_CONFIG.samefile(ROOT / LOCAL_CONFIG):
    CONFIG_FILES.append(LOCAL_CONFIG)

# A job on a cluster reads all this again, as Snakemake has rewritten it.
origins = {}
if workflow.is_main_process:
    with plain_messages():
        for config_file in (*CONFIG_FILES, *workflow.config_settings.configfiles):
            origins |= check_file(Path(config_file))
        origins |= check_entries(workflow.config_settings.config_args or ())

for config_file in CONFIG_FILES:

    configfile: config_file


with plain_messages(warn=workflow.is_main_process):
    STUDY = checked_config(config, origins)
    SETS = sample_sets(STUDY)
