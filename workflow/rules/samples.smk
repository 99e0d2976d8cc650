# Kernels and tree-level samples: compiled, generated or fetched.

from urllib.parse import unquote, urlsplit

from mess.generate.settings import MAX_EXACT_JETS
from mess.study.plan.sample_set import file_name
from mess.study.plan.sources import SampleFile

COMPILED_AFTER = {"grow": ["generate"]}
DOWNLOADS = {
    source.download_name: source for samples in SETS.values() for source in samples.sources if source.address
}


def surveyed_files(name, jets):
    """The files of one multiplicity. Call it in an input function, as it may wait for a download."""
    samples = SETS[name]
    if samples.generates(jets):
        path = f"results/samples/{name}/{jets}j.h5"
        events = for_jets(samples.events, jets)
        return [SampleFile(path=path, process=samples.process, jets=[jets], events=events)]
    fetched = [
        (source, Path(checkpoints.fetch.get(download=source.download_name).output[0]))
        for source in samples.downloads(jets)
    ]
    return samples.files_with(jets, fetched)


def sample_files(name, jets):
    return [file.path for file in surveyed_files(name, jets)]


def generate_options(samples, multiplicities):
    lowest, highest = multiplicities[0], multiplicities[-1]
    return options(
        process=samples.process,
        energy=samples.energy,
        jets=f"{lowest}-{highest}" if highest > lowest else lowest,
        cut=float(samples.generation_cut(lowest)) if lowest else None,
        radius=samples.radius,
        pdf=samples.pdf,
        events=[for_jets(samples.events, jets) for jets in multiplicities],
        enhance=for_jets(samples.enhance, lowest),
        seed=seed("generate", samples.name, lowest),
    )


def generate_minutes(samples, multiplicities):
    """A generous bound for a batch system: 0.2 ms an event, doubling with each jet."""
    seconds = sum(for_jets(samples.events, n) * 2e-4 * 2**n for n in multiplicities)
    return 30 + math.ceil(seconds / 60)


def fetch_options(wildcards, output):
    source = DOWNLOADS[wildcards.download]
    out = Path(output[0])
    if source.url:
        words = unquote(Path(urlsplit(source.url).path).name).split(".")
        out /= ".".join(map(file_name, words))
    return [
        source.address,
        *options(out=out, title=source.title, checksum=source.checksum, files=source.files),
    ]


rule compile:
    input:
        lambda wildcards: compiled(*COMPILED_AFTER.get(wildcards.part, [])),
    output:
        touch("results/compiled/{part}.done"),
    log:
        "results/logs/compile/{part}.log",
    priority: lambda wildcards: 25 if wildcards.part == "grow" else 100
    resources:
        mem_mb=3000,
        runtime=20,
    shell:
        "mess compile {wildcards.part:q} > {log:q} 2>&1"


rule generate:
    input:
        compiled("generate"),
    output:
        events="results/samples/{samples}/{jets}j.h5",
        summary="results/samples/{samples}/{jets}j.json",
    log:
        "results/logs/generate/{samples}/{jets}j.log",
    wildcard_constraints:
        jets=f"[0-{MAX_EXACT_JETS}]",
    priority: set_priority(2)
    resources:
        mem_mb=3000,
        runtime=lambda wc: generate_minutes(SETS[wc.samples], [int(wc.jets)]),
    params:
        options=lambda wc: generate_options(SETS[wc.samples], [int(wc.jets)]),
    shell:
        "mess generate {params.options:q} --out {output.events:q} --summary {output.summary:q}"
        " > {log:q} 2>&1"


# One pass grows all the higher multiplicities of a set, so each set has a rule with its own outputs.
for grown_set in (samples for samples in SETS.values() if samples.grown):

    rule:
        name:
            f"grow_{grown_set.name}"
        input:
            compiled("grow"),
        output:
            expand(
                "results/samples/{samples}/{jets}j.{ending}",
                samples=grown_set.name,
                jets=grown_set.grown,
                ending=["h5", "json"],
            ),
        log:
            f"results/logs/generate/{grown_set.name}/grow.log",
        priority: PRIORITIES[grown_set.section] + 5
        resources:
            mem_mb=4000,
            runtime=generate_minutes(grown_set, grown_set.grown),
        params:
            options=generate_options(grown_set, grown_set.grown),
            stem=lambda wildcards, output: f"{Path(output[0]).parent}/{{jets}}j",
        shell:
            "mess generate {params.options:q} --out {params.stem:q}.h5 --summary {params.stem:q}.json"
            " > {log:q} 2>&1"


checkpoint fetch:
    output:
        directory("results/downloads/{download}"),
    log:
        "results/logs/fetch/{download}.log",
    wildcard_constraints:
        download="[^/]+",
    priority: 10
    localrule: True  # Compute nodes often have no network.
    params:
        options=fetch_options,
    shell:
        "mess fetch {params.options:q} > {log:q} 2>&1"
