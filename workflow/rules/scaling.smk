# CPU time and memory against the number of jets, for three engines.


include: "../functions/scaling.smk"


# Nothing runs beside a timing: it takes every core of this machine, or a whole node of a cluster.
rule timing:
    input:
        lambda wildcards: list(measured_files(wildcards)),
        compiled("merge", "analysis"),
    output:
        "results/scaling/{samples}/timing.json",
    log:
        "results/logs/timing/{samples}.log",
    priority: 5
    conda:
        ENVIRONMENT
    threads: timing_threads
    resources:
        mem_mb=3000,
        runtime=timing_minutes,
        cpus_per_task=1,
        slurm_extra="--exclusive",
    params:
        options=timing_options,
        code=code("mess.cli.timing"),
        pdf=pdf_grid,
    shell:
        "mess timing {params.options:q} --out {output:q} > {log:q} 2>&1"


# These wait for the timings, which would otherwise never find all cores free.
rule massif:
    input:
        lambda wildcards: list(measured_files(wildcards)),
        timing_records,
    output:
        "results/scaling/{samples}/massif_{engine}_{part}.json",
    log:
        "results/logs/massif/{samples}/{engine}_{part}.log",
    wildcard_constraints:
        engine="|".join(ENGINES),
        part=r"all|\d+j",
    priority: lambda wildcards: int(wildcards.engine == "pythia")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=6000,
        runtime=massif_minutes,
    params:
        options=massif_options,
        code=code("mess.cli.massif"),
        pdf=pdf_grid,
    shell:
        "mess massif {params.options:q} --out {output:q} > {log:q} 2>&1"


use rule provenance as scaling_provenance with:
    output:
        "results/figures/scaling/{samples}/provenance.yaml",
    log:
        "results/logs/provenance/scaling/{samples}.log",
    priority: 6
    params:
        config=lambda wildcards: json.dumps(json.loads(provenance_config(wildcards)) | {"scaling": SCALING}),
        version=__version__,


rule plot_time:
    input:
        record=rules.timing.output,
        provenance=rules.scaling_provenance.output,
    output:
        scaling_report("results/figures/scaling/{samples}/time.png", "time"),
        "results/figures/scaling/{samples}/time.pdf",
        "results/figures/scaling/{samples}/time.md",
    log:
        "results/logs/plot/scaling/{samples}/time.log",
    priority: 6
    localrule: True
    conda:
        ENVIRONMENT
    params:
        style=STYLE_OPTIONS,
        code=figure_code("scaling"),
        paper=paper_scaling_figure,
    shell:
        "mess scaling time {input.record:q} {params.style:q} --out {output:q} > {log:q} 2>&1"


rule plot_memory:
    input:
        records=massif_records,
        provenance=rules.scaling_provenance.output,
    output:
        scaling_report("results/figures/scaling/{samples}/{figure}.png", "memory"),
        "results/figures/scaling/{samples}/{figure}.pdf",
        "results/figures/scaling/{samples}/{figure}.md",
    log:
        "results/logs/plot/scaling/{samples}/{figure}.log",
    wildcard_constraints:
        figure=r"profiles|allocation|groups_\d+j",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        figure=lambda wildcards: memory_plot_options(wildcards)[0],
        options=lambda wildcards: [*memory_plot_options(wildcards)[1:], *STYLE_OPTIONS],
        code=figure_code("scaling"),
        paper=paper_scaling_figure,
    shell:
        "mess scaling {params.figure:q} {input.records:q} {params.options:q} --out {output:q}"
        " > {log:q} 2>&1"
