# The checked config, and what the rules of all stages share.

import json
import math
import re
import sys
from pathlib import Path

from mess import __version__
from mess.checks.scaling.records import for_jets
from mess.kernels.errors import InputError
from mess.kernels.paths import PACKAGE
from mess.study.config import checked_config
from mess.analysis.observables import observable
from mess.study.plan.panels import Kind, default_panels, paper_figure, possible_panels
from mess.study.plan.sample_set import Section
from mess.study.plan.study import sample_sets, seed_of
from mess.study.restart import release_stale_locks

ROOT = Path(workflow.basedir)
LOCAL_CONFIG = Path("config/config.yaml")
ENVIRONMENT = str(ROOT / "workflow" / "envs" / "tools.yaml")

# Away from the checkout, a config in the working folder changes the packaged one.
if LOCAL_CONFIG.is_file() and not LOCAL_CONFIG.samefile(ROOT / LOCAL_CONFIG):

    configfile: LOCAL_CONFIG


try:
    STUDY = checked_config(config)
    SETS = sample_sets(STUDY)
except (InputError, OSError) as error:
    print(f"mess: error: {' '.join(str(error).splitlines())}", file=sys.stderr)
    sys.exit(2)

HAS_SWEEP = bool(STUDY.get("merging_scales"))
HAS_OWN_SAMPLES = bool(STUDY.get("samples"))

if workflow.is_main_process:
    release_stale_locks()

shell.prefix("MESS_PYTHON={sys.executable:q}; source {ROOT:q}/workflow/scripts/mess.sh; ")

# The validation panels come first. Rules with no priority, which is 0, come last.
PRIORITIES = {Section.SAMPLES: 60, Section.VALIDATION: 40, Section.NINE_JETS: 20}

STYLE_FILES = [
    *sorted((PACKAGE / "figures").glob("[!_]*.*")),
    *(style for style in STUDY.get("plot_style", []) if Path(style).is_file()),
]
STYLE_OPTIONS = [f"--style={style}" for style in STUDY.get("plot_style", [])]


# Snakemake's limit on submissions wakes the scheduler once a second for every job that has ever finished,
# which takes a fifth of a core by the end of the study. A local run needs no such limit.
onstart:
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None


wildcard_constraints:
    samples="|".join(map(re.escape, SETS)) or "(?!)",
    run="[^/]+",
    jets=r"\d+",


def seed(*job_name):
    """A job's seed follows from the study's seed and the job's name."""
    return seed_of(STUDY["seed"], *job_name)


def options(**values):
    """Words for a command line, as `{params.options:q}`. None and False leave an option out."""
    words = []
    for key, value in values.items():
        flag = f"--{key.replace('_', '-')}"
        if isinstance(value, (list, tuple)):
            words += [flag, *map(str, value)] if value else []
        elif value is not None and value is not False:
            words.append(flag if value is True else f"{flag}={value}")
    return words


def compiled(*parts):
    """Inputs that make a job wait for its kernels.

    Not `ancient`: when the job behind such an input reruns, Snakemake skips all after it and reports success.
    """
    return [f"results/compiled/{part}.done" for part in parts]


def set_priority(step=0):
    """Within a section, one set after the other, so that the first figures come early."""
    order = {name: place / len(SETS) for place, name in enumerate(SETS)}
    return lambda wildcards: PRIORITIES[SETS[wildcards.samples].section] + step - order[wildcards.samples]


def figure_report(path, caption, category, labels, subcategory=None):
    """A figure for the report. `caption` names a template in workflow/report/."""
    return report(
        path,
        caption=str(ROOT / "workflow" / "report" / f"{caption}.rst"),
        category=category,
        subcategory=subcategory,
        labels=labels,
    )
