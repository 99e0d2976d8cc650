# Kernels and tree-level samples: compiled, generated or fetched.


include: "../functions/samples.smk"


rule compile:
    input:
        lambda wildcards: compiled(*COMPILED_AFTER.get(wildcards.part, [])),
    output:
        touch("results/compiled/{part}.done"),
    log:
        "results/logs/compile/{part}.log",
    priority: lambda wildcards: 25 if wildcards.part == "grow" else 100
    conda:
        ENVIRONMENT
    resources:
        mem_mb=3000,
        runtime=20,
    params:
        code=lambda wildcards: code(*KERNEL_MODULES[wildcards.part]),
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
    conda:
        ENVIRONMENT
    resources:
        mem_mb=3000,
        runtime=lambda wc: generate_minutes(SETS[wc.samples], [int(wc.jets)]),
    params:
        options=lambda wc: generate_options(SETS[wc.samples], [int(wc.jets)]),
        code=code("mess.cli.generate"),
        pdf=pdf_grid,
    shell:
        "mess generate {params.options:q} --out {output.events:q} --summary {output.summary:q}"
        " > {log:q} 2>&1"


# One pass grows all the higher multiplicities of a set, so each set has a rule with its own outputs.
for grown_set, plain in grown_samples():
    folder = f"{grown_set.name}/plain" if plain else grown_set.name

    rule:
        name:
            f"{'plain' if plain else 'grow'}_{grown_set.name}"
        input:
            compiled("grow"),
        output:
            expand(
                "results/samples/{samples}/{jets}j.{ending}",
                samples=folder,
                jets=grown_set.grown,
                ending=["h5", "json"],
            ),
        log:
            f"results/logs/generate/{folder}/grow.log",
        priority: PRIORITIES[grown_set.section] + 5
        conda:
            ENVIRONMENT
        resources:
            mem_mb=4000,
            runtime=generate_minutes(grown_set, grown_set.grown),
        params:
            options=generate_options(grown_set, grown_set.grown, plain),
            code=code("mess.cli.generate"),
            pdf=pdf_fingerprint(grown_set.pdf),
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
    conda:
        ENVIRONMENT
    params:
        options=fetch_options,
    shell:
        "mess fetch {params.options:q} > {log:q} 2>&1"
