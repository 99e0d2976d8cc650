# The chunks, options and run times of merge jobs.

import shlex

from mess.peers.hadron_settings import DEFAULT_TUNES, tune_path
from mess.study.messages import plain_messages

MERGE_COMMAND = {"builtin": "merge", "rivet": "rivet"}[STUDY["analysis_backend"]]

# A new or changed analysis reruns the merging, which fills it.
ANALYSIS_FILES = tuple(
    file
    for folder in (ROOT / "analyses", "analyses", *STUDY.get("analysis_paths", []))
    for file in Path(folder).glob("[!.]*.py")
)


def job_of(wildcards):
    samples = SETS[wildcards.samples]
    return samples, samples.runs[wildcards.run], int(wildcards.jets)


def hadron_settings(samples, run):
    """A peer keeps its own tune."""
    own = samples.pythia_settings if run.engine == "mess" else ()
    return list(own or [DEFAULT_TUNES[run.engine]]) if samples.hadronise else []


def merge_code(wildcards):
    unused = ["mess.figures"]
    if job_of(wildcards)[1].engine == "mess":
        unused.append("mess.peers.pythia")
    with plain_messages():
        tunes = tuple(map(tune_path, hadron_settings(*job_of(wildcards)[:2])))
    return code(f"mess.cli.{MERGE_COMMAND}", files=ANALYSIS_FILES + tunes, without=tuple(unused))


def event_limit(samples, run, jets):
    """The most events to read from each file."""
    if run.engine != "mess" and samples.peer_events:
        return for_jets(samples.peer_events, jets)
    return None if samples.generates(jets) else for_jets(samples.events, jets)


def repeats(samples, run, jets):
    return for_jets(samples.repeat, jets) if run.engine == "mess" else 1


def showers(samples, run, jets):
    limit = event_limit(samples, run, jets) or math.inf
    events = sum(min(file.events, limit) for file in surveyed_files(samples.name, jets))
    return events * repeats(samples, run, jets)


def chunk_files(samples, run, jets):
    """Pythia has one random stream a job, and errors need a file's populations together: no chunks."""
    whole = run.engine != "mess" or (samples.generates(jets) and jets in samples.grown)
    size = math.inf if whole else STUDY["events_per_job"]
    count = max(1, math.ceil(showers(samples, run, jets) / size))
    return expand(
        "results/merged/{samples}/{run}/chunks/{jets}j_{chunk}_of_{chunks}.{ending}",
        samples=samples.name,
        run=run.name,
        jets=jets,
        chunk=range(count),
        chunks=count,
        ending=["yoda", "json"],
    )


def analysis_names(samples):
    """No names stand for all analyses that fit. Named ones come on top of those that figures need."""
    if not samples.analyses:
        return []
    shown = (panel.observable for panel in possible_panels(samples).values())
    needed = (observable(name, samples.process).analysis for name in shown if name != SCAN)
    return sorted({*samples.analyses, *needed})


def index_files(wildcards):
    """One a file. The plan has made those of the user's files, and a rule makes those of built-in ones."""
    samples, run, jets = job_of(wildcards)
    limit, chunked = event_limit(samples, run, jets), int(wildcards.chunks) > 1
    if samples.generates(jets):
        return [f"results/samples/{samples.name}/{jets}j.index.json"] if chunked else []
    # An index serves only the number of events that it was made for.
    fewer = chunked and limit != most_events(samples.events)
    return [
        scanned(Path(file.path), limit, file.declared).index if fewer and limit <= file.events else file.index
        for file in pooled_files(samples.name, jets)
    ]


def merge_inputs(wildcards):
    samples, _, jets = job_of(wildcards)
    files = [file.path for file in pooled_files(samples.name, jets)]
    return files + index_files(wildcards) if samples.generates(jets) else files


def group_option(wildcards):
    """An empty label lets `mess merge` judge the files. It is quoted here, as Snakemake would drop it."""
    files = pooled_files(wildcards.samples, int(wildcards.jets))
    labels = [file.group and f"group:{file.group}" for file in files]
    return shlex.join(["--groups", *labels]) if any(labels) else ""


def shower_options(samples, run):
    """Pythia's own shower has other parameters, and takes only the b mass."""
    given = samples.shower_parameters
    if run.engine == "pythia":
        return options(b_mass=given.get("b_mass"))
    return options(**given, no_cmw=not given.get("cmw", True))


def merge_options(wildcards):
    samples, run, jets = job_of(wildcards)
    files = pooled_files(samples.name, jets)
    return [
        MERGE_COMMAND,
        *(file.path for file in files),
        *options(
            index=index_files(wildcards),
            normalise=None if samples.generates(jets) else samples.normalise,
            cross_section=samples.cross_sections(files),
            process=samples.process,
            jets=jets,
            max_jets=run.max_jets,
            merging_scale=float(run.merging_scale),
            scale_definition=samples.scale_definition,
            radius=samples.radius,
            min_pair_mass=samples.min_pair_mass,
            start_scale=samples.start_scale,
            pdf=samples.pdf,
            engine=run.engine,
            match_vincia=samples.match_vincia and run.engine == "mess",
            renormalisation_factor=float(run.renormalisation_factor),
            scheme=None if run.scheme == CKKWL else run.scheme,
            weighted_sudakovs=samples.weighted_sudakovs and run.engine == "mess",
            vary_merging_scale=",".join(map(str, run.other_scales)) or None,
            vary_renormalisation=",".join(map(str, run.other_factors)) or None,
            vary_above=samples.vary_above if run.other_factors else None,
            weights=(run == samples.central and samples.weights) or ["none"],
            events=event_limit(samples, run, jets),
            repeat=repeats(samples, run, jets),
            seed=seed("merge", samples.name, run.seed_name, jets),
            hadronise=samples.hadronise,
            no_mpi=samples.hadronise and not samples.mpi,
            pythia_settings=hadron_settings(samples, run),
            lepton=samples.lepton,
            analyses=analysis_names(samples),
            analysis_path=STUDY.get("analysis_paths"),
        ),
        *shower_options(samples, run),
    ]


def merge_minutes(wildcards):
    """A generous bound for a batch system. Pythia's time per event grows threefold with each jet."""
    samples, run, jets = job_of(wildcards)
    seconds = {"mess": 5e-4, "vincia": 1e-2, "pythia": 1e-2 + 1e-4 * 3**jets}
    if STUDY["analysis_backend"] == "rivet":
        seconds["mess"] = 1e-2
    events = showers(samples, run, jets) / int(wildcards.chunks)
    minutes = 15 + math.ceil(events * (seconds[run.engine] + 3e-2 * samples.hadronise) / 60)
    return asked_minutes(minutes, f"merging {samples.title} with {run.engine}")


def all_chunk_files(wildcards):
    samples = SETS[wildcards.samples]
    run = samples.pass_of(samples.runs[wildcards.run])
    if wildcards.part == "total":
        multiplicities = range(run.max_jets + 1)
    else:
        multiplicities = [int(wildcards.part.removesuffix("j"))]
    return [file for jets in multiplicities for file in chunk_files(samples, run, jets)]
