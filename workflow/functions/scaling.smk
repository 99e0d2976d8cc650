# The files, options and run times of the measurements.

import shutil

from snakemake.utils import available_cpu_count

from mess.checks.scaling.records import ENGINES, GROUPS_FROM_JETS, NO_VALGRIND
from mess.events.process import Process

SCALING = STUDY.get("scaling", {})
MEMORY = SCALING.get("memory", {})
TIME_FIGURES = {"wm": "Figure 14", "z": "Figure 15"}
MEMORY_FIGURES = {
    "profiles": "Figure 16",
    "allocation": "Figure 17",
    **{f"groups_{jets}j": f"Figure B.{jets + 11}" for jets in (7, 8, 9)},
}


def measured_sets(titles):
    for title in titles:
        if file_name(title) not in SETS:
            tell_once(f"scaling leaves out {title}: the config has no such set")
    return [SETS[file_name(title)] for title in titles if file_name(title) in SETS]


def scaling_results(wildcards):
    files = [
        f"results/figures/scaling/{samples.name}/time.pdf"
        for samples in measured_sets(SCALING.get("samples", []))
    ]
    for samples in measured_sets(MEMORY.get("samples", [])):
        if not shutil.which("valgrind"):
            tell_once(f"left out: {NO_VALGRIND}")
            continue
        grouped = range(GROUPS_FROM_JETS, samples.max_jets + 1)
        names = ["profiles", "allocation", *(f"groups_{jets}j" for jets in grouped)]
        files += [f"results/figures/scaling/{samples.name}/{n}.pdf" for n in names]
    return files


def measured_jets(wildcards):
    if wildcards.get("part", "all") == "all":
        return list(range(SETS[wildcards.samples].max_jets + 1))
    return [int(wildcards.part.removesuffix("j"))]


def measured_files(wildcards):
    """The group of each file, by its path."""
    return {
        file.path: file.group or "all"
        for jets in measured_jets(wildcards)
        for file in plain_files(wildcards.samples, jets)
    }


def workload_options(wildcards, **more):
    samples, files = SETS[wildcards.samples], measured_files(wildcards)
    return [
        *files,
        *options(
            groups=[f"group:{group}" for group in files.values()],
            jets=measured_jets(wildcards),
            process=None if samples.process in list(Process) else samples.process,
            b_mass=samples.shower_parameters.get("b_mass"),
            merging_scale=float(samples.merging_scale),
            scale_definition=samples.scale_definition,
            radius=samples.radius,
            start_scale=samples.start_scale,
            pdf=samples.pdf,
            seed=seed("scaling", samples.name),
            **more,
        ),
    ]


def timing_options(wildcards):
    keys = ("events", "vincia_events", "pythia_events", "repeats")
    return workload_options(wildcards, **{key: SCALING.get(key) for key in keys})


def massif_options(wildcards):
    return workload_options(
        wildcards,
        engine=wildcards.engine,
        max_jets=SETS[wildcards.samples].max_jets + 1,
        events=MEMORY["events"][wildcards.engine],
        runs=MEMORY["runs"],
        most_groups=MEMORY["groups"],
    )


def timing_threads(wildcards):
    """A timing uses one thread, and holds the machine's other cores idle."""
    cores, present = workflow.resource_settings.cores or 1, available_cpu_count()
    if cores > present and workflow.local_exec and not workflow.dryrun:
        tell_once(
            f"--cores {cores} is more than this machine's {present}: other jobs may disturb the timings"
        )
    return min(cores, present)


def timing_minutes(wildcards):
    """A generous bound for a batch system. Pythia's time per event grows threefold with each jet."""
    seconds = sum(
        2e-2 * for_jets(SCALING["events"], jets)
        + (1e-2 + 6e-4 * 3**jets) * for_jets(SCALING["pythia_events"], jets)
        for jets in measured_jets(wildcards)
    )
    return asked_minutes(15 + math.ceil(seconds * SCALING["repeats"] / 60), f"timing {wildcards.samples}")


def massif_minutes(wildcards):
    """Likewise. Valgrind slows a program about thirtyfold."""
    seconds = 0
    for jets in measured_jets(wildcards):
        cost = {"mess": 2e-3, "vincia": 0.2, "pythia": 0.2 + 8e-3 * 3**jets}
        most_groups = MEMORY["groups"] if jets >= GROUPS_FROM_JETS else 1
        runs = max(groups * math.ceil(MEMORY["runs"] / groups) for groups in range(1, most_groups + 1))
        events = for_jets(MEMORY["events"][wildcards.engine], jets)
        seconds += runs * events * cost[wildcards.engine]
    return asked_minutes(20 + math.ceil(seconds / 60), f"profiling {wildcards.engine}")


def timing_records(wildcards):
    return [
        f"results/scaling/{samples.name}/timing.json" for samples in measured_sets(SCALING.get("samples", []))
    ]


def massif_records(wildcards):
    parts = ["all"]
    if MEMORY["job_per_multiplicity"]:
        parts = [f"{jets}j" for jets in range(SETS[wildcards.samples].max_jets + 1)]
    return expand(
        "results/scaling/{samples}/massif_{engine}_{part}.json",
        samples=wildcards.samples,
        engine=ENGINES,
        part=parts,
    )


def paper_scaling_figure(wildcards):
    process = SETS[wildcards.samples].process
    if "figure" not in wildcards.keys():
        return TIME_FIGURES.get(process, "none")
    return MEMORY_FIGURES.get(wildcards.figure, "none") if process == "z" else "none"


def scaling_report(path, caption):
    return figure_report(
        path,
        caption=caption,
        category="Scaling",
        subcategory="{samples}",
        labels=lambda wildcards: {
            "panel": wildcards.get("figure", "time"),
            "in the paper": paper_scaling_figure(wildcards),
        },
    )


def memory_plot_options(wildcards):
    if wildcards.figure.startswith("groups"):
        return ["profiles", f"--jets={re.sub('[^0-9]', '', wildcards.figure)}"]
    return [wildcards.figure]
