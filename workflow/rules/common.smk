# What the rules of all stages share.

import functools
import json
import math
import re
import sys
from pathlib import Path

from mess import __version__
from mess.checks.scaling.records import for_jets
from mess.kernels.paths import PACKAGE
from mess.analysis.observables import SCAN, observable
from mess.study.fingerprints import code_files, fingerprint, pdf_fingerprint
from mess.study.messages import forget_shown_warnings, say_once, start_scale_note
from mess.study.plan.panels import Kind, default_panels, paper_figure, possible_panels
from mess.study.plan.sample_set import CKKWL, Section
from mess.study.plan.study import seed_of
from mess.study.restart import release_stale_locks

ENVIRONMENT = str(ROOT / "workflow" / "envs" / "tools.yaml")
HAS_SWEEP = bool(STUDY.get("merging_scales"))
HAS_OWN_SAMPLES = bool(STUDY.get("samples"))

if workflow.is_main_process:
    release_stale_locks()
    say_once(start_scale_note(STUDY["start_scale"], SETS.values()))

shell.prefix("MESS_PYTHON={sys.executable:q}; source {ROOT:q}/workflow/scripts/mess.sh; ")

# The validation panels come first. Rules with no priority, which is 0, come last.
PRIORITIES = {Section.SAMPLES: 60, Section.VALIDATION: 40, Section.NINE_JETS: 20}

STYLE_FILES = [Path(style) for style in STUDY.get("plot_style", []) if Path(style).is_file()]
STYLE_OPTIONS = [f"--style={style}" for style in STUDY.get("plot_style", [])]


onstart:
    forget_shown_warnings()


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


@functools.cache
def code(*modules, files=(), without=("mess.figures",)):
    """A parameter that reruns a job when these modules or files change, or any that they import."""
    return f"code {fingerprint(code_files(modules, files, without))}"


def figure_code(command):
    return code(f"mess.cli.{command}", files=tuple(STYLE_FILES), without=())


def pdf_grid(wildcards):
    """Likewise for the files of a set's PDF."""
    samples = SETS[wildcards.samples]
    return None if samples.process.leptonic else f"PDF {pdf_fingerprint(samples.pdf)}"


def tell_once(message):
    if workflow.is_main_process:
        say_once(f"warning: {message}")


def asked_minutes(minutes, job):
    """A batch system refuses a job that asks for more than its limit."""
    limit = STUDY.get("max_runtime_minutes", minutes)
    if minutes > limit and workflow.non_local_exec:
        tell_once(
            f"{job} may need more than the {limit} minutes of max_runtime_minutes: give it fewer events"
        )
    return min(minutes, limit)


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
