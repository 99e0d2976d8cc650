# The samples and options of the runs that meet data, for the comparison and for the tune.

import shlex

from mess.checks.measurements import MEASUREMENTS
from mess.peers.hadron_settings import DEFAULT_TUNES, tune_path
from mess.peers.rivet_tools import analysis_library, program as rivet_program
from mess.run.tasks import hadron_batch
from mess.study.messages import plain_messages

DATA = STUDY.get("data", {})
COMPARED = DATA.get("measurements", {})
STAGES = STUDY.get("tune", {})


def with_rivet(files):
    """Without Rivet, this says so before any job starts."""
    with plain_messages():
        rivet_program("rivet")
    return files


def data_programs(name):
    return ["mess", "shower", *["vincia"] * COMPARED[name].get("vincia", False)]


def data_runs(*names):
    return [f"results/data/{name}/{program}.yoda" for name in names for program in data_programs(name)]


def data_results(wildcards):
    return with_rivet(
        [*(f"results/figures/data/{name}" for name in COMPARED), "results/figures/data/chi2.csv"]
    )


def tune_result(wildcards):
    return with_rivet([f"results/tune/{stage}.cmnd" for stage in STAGES][-1:])


def measurement_of(name):
    """`name` is a measurement's, or tune_ and a stage's."""
    return STAGES[name.removeprefix("tune_")]["measurement"] if name.startswith("tune_") else name


def data_events(name):
    """Hard events for each multiplicity. Each point of a stage gets whole batches of its own."""
    if name in COMPARED:
        keys = COMPARED[name]
        return [for_jets(keys["events"], jets) for jets in range(keys["max_jets"] + 1)]
    stage = STAGES[name.removeprefix("tune_")]
    batch = hadron_batch(leptonic=MEASUREMENTS[stage["measurement"]].processes == ("ee",))
    batches = [for_jets(stage["batches"], jets) for jets in range(stage["max_jets"] + 1)]
    return [count * batch * stage["points"] for count in batches]


def data_keys(name):
    return COMPARED[name] if name in COMPARED else STAGES[name.removeprefix("tune_")]


def data_folder(name, process):
    return f"results/data/samples/{name}/{process}"


def data_files(name, max_jets):
    measurement = MEASUREMENTS[measurement_of(name)]
    return [
        f"{data_folder(name, process)}/{jets}j{'.muons' * measurement.muons}.h5"
        for process in measurement.processes
        for jets in range(max_jets + 1)
    ]


def data_generate_options(name, process, lowest, highest):
    keys, grown = data_keys(name), lowest > MAX_EXACT_JETS
    events = data_events(name)[lowest : highest + 1]
    return options(
        process=process,
        energy=MEASUREMENTS[measurement_of(name)].energy,
        jets=f"{lowest}-{highest}" if highest > lowest else lowest,
        cut=float(keys["merging_scale"]) if lowest else None,
        pdf=STUDY["pdf"],
        events=events,
        enhance=for_jets(keys.get("enhance", [0]), lowest),
        for_merging=grown,
        colour="full" if grown else None,
        seed=seed("data", "generate", name, process, lowest),
    )


def grown_data_samples():
    names = [*COMPARED, *(f"tune_{stage}" for stage in STAGES)]
    return [
        (name, process, range(MAX_EXACT_JETS + 1, data_keys(name)["max_jets"] + 1))
        for name in names
        for process in MEASUREMENTS[measurement_of(name)].processes
        if data_keys(name)["max_jets"] > MAX_EXACT_JETS
    ]


def rivet_options(name, settings, **further):
    measurement = MEASUREMENTS[measurement_of(name)]
    return options(
        merging_scale=float(data_keys(name)["merging_scale"]),
        start_scale=STUDY["start_scale"],
        pdf=STUDY["pdf"],
        hadronise=True,
        pythia_settings=[*settings, *measurement.pythia_settings],
        analyses=measurement.analyses,
        **further,
    )


def rivet_variables(name):
    """For a shell line. A Rivet that Snakemake builds has other libraries than the one that is found here."""
    group = "LEP" if measurement_of(name) == "lep" else "ATLAS"
    with plain_messages():
        library = None if workflow.deployment_settings.deployment_method else analysis_library(group)
    return f"RIVET_ANALYSIS_PLUGINS={shlex.quote(str(library))}" if library else ""


def data_tune(program):
    return (
        [DEFAULT_TUNES["vincia"]]
        if program == "vincia"
        else DATA.get("pythia_settings", [DEFAULT_TUNES["mess"]])
    )


def data_jets(wildcards):
    return 0 if wildcards.program == "shower" else COMPARED[wildcards.name]["max_jets"]


def data_run_options(wildcards):
    name, program = wildcards.name, wildcards.program
    return rivet_options(
        name,
        data_tune(program),
        engine="vincia" if program == "vincia" else None,
        max_jets=data_jets(wildcards),
        vary_renormalisation=",".join(map(str, DATA.get("renormalisation_factors", []) * (program == "mess")))
        or None,
        vary_above=DATA.get("vary_above") if program == "mess" else None,
        seed=seed("data", name, program),
    )


def data_run_code(wildcards):
    with plain_messages():
        return code("mess.cli.rivet", files=tuple(map(tune_path, data_tune(wildcards.program))))


def comparison_options():
    fitted = [f"{stage['measurement']}/{name}" for stage in STAGES.values() for name in stage["histograms"]]
    return options(theory_error=DATA.get("theory_error"), fitted=fitted)


def earlier_stage(wildcards):
    place = list(STAGES).index(wildcards.stage)
    return [f"results/tune/{stage}.cmnd" for stage in list(STAGES)[:place][-1:]]


def stage_options(wildcards, **further):
    ranges = [f"{name}={low},{high}" for name, (low, high) in STAGES[wildcards.stage]["parameters"].items()]
    return options(ranges=ranges, after=earlier_stage(wildcards), **further)


def tune_point_options(wildcards):
    stage = STAGES[wildcards.stage]
    return stage_options(wildcards, points=stage["points"], lines=stage.get("lines"))


def tune_run_options(wildcards, input):
    stage = STAGES[wildcards.stage]
    return rivet_options(
        f"tune_{wildcards.stage}",
        [input.settings],
        max_jets=stage["max_jets"],
        chunk=f"{wildcards.point}/{stage['points']}",
        seed=seed("tune", wildcards.stage),
    )


def tune_fit_options(wildcards):
    stage = STAGES[wildcards.stage]
    return stage_options(
        wildcards,
        measurement=stage["measurement"],
        histograms=[f"{name}={weight}" for name, weight in stage["histograms"].items()],
        order=stage.get("order"),
        theory_error=DATA.get("theory_error"),
    )
