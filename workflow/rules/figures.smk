# Panels, tables, and the provenance that the report shows with each.


include: "../functions/figures.smk"


rule provenance:
    input:
        lambda wildcards: files_of_set(wildcards.samples),
    output:
        "results/figures/{samples}/provenance.yaml",
    log:
        "results/logs/provenance/{samples}.log",
    priority: set_priority(3)
    localrule: True
    conda:
        ENVIRONMENT
    params:
        config=provenance_config,
        version=__version__,
    shell:
        "mess provenance --config {params.config:q} --out {output:q} -- {input:q} > {log:q} 2>&1"


rule plot:
    input:
        curve_files,
        provenance=rules.provenance.output,
    output:
        figure_report(
            "results/figures/{samples}/{panel}.png",
            caption="panel",
            category=set_category,
            subcategory="{samples}",
            labels=panel_labels,
        ),
        "results/figures/{samples}/{panel}.pdf",
        "results/figures/{samples}/{panel}.yoda",
    log:
        "results/logs/plot/{samples}/{panel}.log",
    wildcard_constraints:
        panel=f"({'|'.join(Kind)})_[^/]+",
    priority: set_priority(4)
    localrule: True
    conda:
        ENVIRONMENT
    params:
        options=plot_options,
        code=figure_code("plot"),
        paper=lambda wildcards: paper_figure(*panel_of(wildcards)),
    shell:
        "mess plot {params.options:q} --out {output:q} > {log:q} 2>&1"


rule sweep_table:
    input:
        summaries=sweep_summaries,
        provenance=rules.provenance.output,
    output:
        figure_report(
            "results/figures/{samples}/sweep_cross_sections.csv",
            caption="sweep_table",
            category=set_category,
            subcategory="{samples}",
            labels={"panel": "sweep_cross_sections", "in the paper": "none"},
        ),
    log:
        "results/logs/table/{samples}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("mess.cli.table"),
    shell:
        "mess table {input.summaries:q} --out {output:q} 2> {log:q}"
