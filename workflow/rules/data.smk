# Hadrons through real Rivet: the comparison with measurements, and the tune. See docs/data.md.


include: "../functions/data.smk"


wildcard_constraints:
    name=r"\w+",
    process="[a-z]+",
    program="[a-z]+",
    stage=r"\w+",
    point=r"\d+",


rule data_generate:
    input:
        compiled("generate"),
    output:
        "results/data/samples/{name}/{process}/{jets}j.h5",
    log:
        "results/logs/data/samples/{name}/{process}/{jets}j.log",
    wildcard_constraints:
        jets=f"[0-{MAX_EXACT_JETS}]",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=3000,
        runtime=asked_minutes(120, "generating"),
    params:
        options=lambda wc: data_generate_options(wc.name, wc.process, int(wc.jets), int(wc.jets)),
        code=code("mess.cli.generate"),
    shell:
        "mess generate {params.options:q} --out {output:q} > {log:q} 2>&1"


for data_name, data_process, multiplicities in grown_data_samples():

    rule:
        name:
            f"data_grow_{data_name}_{data_process}"
        input:
            compiled("grow"),
        output:
            [f"{data_folder(data_name, data_process)}/{jets}j.h5" for jets in multiplicities],
        log:
            f"results/logs/data/samples/{data_name}/{data_process}/grow.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=4000,
            runtime=asked_minutes(240, "generating"),
        params:
            options=data_generate_options(data_name, data_process, multiplicities[0], multiplicities[-1]),
            code=code("mess.cli.generate"),
            out=lambda wildcards, output: f"{Path(output[0]).parent}/{{jets}}j.h5",
        shell:
            "mess generate {params.options:q} --out {params.out:q} > {log:q} 2>&1"


rule data_muons:
    input:
        "results/data/samples/{name}/{process}/{jets}j.h5",
    output:
        "results/data/samples/{name}/{process}/{jets}j.muons.h5",
    log:
        "results/logs/data/samples/{name}/{process}/{jets}j.muons.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        "mess data muons {input:q} --out {output:q} > {log:q} 2>&1"


rule data_run:
    input:
        compiled("merge", "analysis"),
        files=lambda wildcards: data_files(wildcards.name, data_jets(wildcards)),
    output:
        yoda="results/data/{name}/{program}.yoda",
        summary="results/data/{name}/{program}.json",
    log:
        "results/logs/data/{name}/{program}.log",
    priority: lambda wildcards: int(wildcards.program != "shower")
    conda:
        ENVIRONMENT
    threads: STUDY["threads_per_job"]
    resources:
        mem_mb=3000,
        runtime=asked_minutes(720, "hadronising"),
    params:
        options=data_run_options,
        code=data_run_code,
        variables=lambda wildcards: rivet_variables(wildcards.name),
    shell:
        "{params.variables} mess rivet {input.files:q} {params.options:q} --threads {threads}"
        " --yoda {output.yoda:q} --summary {output.summary:q} > {log:q} 2>&1"


rule data_figures:
    input:
        lambda wildcards: data_runs(wildcards.name),
    output:
        report(
            directory("results/figures/data/{name}"),
            patterns=["{histogram}.png"],
            caption=str(ROOT / "workflow" / "report" / "data.rst"),
            category="Data",
            subcategory="{name}",
        ),
    log:
        "results/logs/data/{name}/figures.log",
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    params:
        options=comparison_options() + STYLE_OPTIONS,
        code=figure_code("data"),
    shell:
        "mess data figures {input:q} {params.options:q} --out {output:q} > {log:q} 2>&1"


rule data_table:
    input:
        data_runs(*COMPARED),
    output:
        report(
            "results/figures/data/chi2.csv",
            caption=str(ROOT / "workflow" / "report" / "data.rst"),
            category="Data",
        ),
    log:
        "results/logs/data/table.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        options=comparison_options(),
        code=figure_code("data"),
    shell:
        "mess data table {input:q} {params.options:q} --out {output:q} > {log:q} 2>&1"


rule tune_point:
    input:
        earlier_stage,
    output:
        "results/tune/{stage}/{point}.cmnd",
    log:
        "results/logs/tune/{stage}/{point}.point.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        options=tune_point_options,
    shell:
        "mess tune point {wildcards.point} {params.options:q} --out {output:q} > {log:q} 2>&1"


rule tune_run:
    input:
        compiled("merge", "analysis"),
        files=lambda wildcards: data_files(f"tune_{wildcards.stage}", STAGES[wildcards.stage]["max_jets"]),
        settings="results/tune/{stage}/{point}.cmnd",
    output:
        "results/tune/{stage}/{point}.yoda",
    log:
        "results/logs/tune/{stage}/{point}.log",
    conda:
        ENVIRONMENT
    threads: STUDY["threads_per_job"]
    resources:
        mem_mb=3000,
        runtime=asked_minutes(240, "hadronising"),
    params:
        options=tune_run_options,
        code=code("mess.cli.rivet"),
        variables=lambda wildcards: rivet_variables(f"tune_{wildcards.stage}"),
    shell:
        "{params.variables} mess rivet {input.files:q} {params.options:q} --threads {threads}"
        " --yoda {output:q} > {log:q} 2>&1"


rule tune_fit:
    input:
        earlier_stage,
        runs=lambda wc: [
            f"results/tune/{wc.stage}/{point}.yoda" for point in range(STAGES[wc.stage]["points"])
        ],
    output:
        "results/tune/{stage}.cmnd",
    log:
        "results/logs/tune/{stage}/fit.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        options=tune_fit_options,
        code=code("mess.cli.tune"),
    shell:
        "mess tune fit {input.runs:q} {params.options:q} --out {output:q} > {log:q} 2>&1"
