# Merging and analysis: one job a multiplicity and chunk, and then their sums.


include: "../functions/merge.smk"


rule index:
    input:
        compiled("analysis"),
        events="results/samples/{samples}/{jets}j.h5",
    output:
        "results/samples/{samples}/{jets}j.index.json",
    log:
        "results/logs/index/{samples}/{jets}j.log",
    priority: set_priority(2)
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=asked_minutes(60, "indexing"),
    params:
        code=code("mess.cli.index"),
    shell:
        "mess index {input.events:q} --out {output:q} > {log:q} 2>&1"


rule merge:
    input:
        merge_inputs,
        compiled("merge", "analysis"),
    output:
        yoda="results/merged/{samples}/{run}/chunks/{jets}j_{chunk}_of_{chunks}.yoda",
        summary="results/merged/{samples}/{run}/chunks/{jets}j_{chunk}_of_{chunks}.json",
    log:
        "results/logs/merge/{samples}/{run}/{jets}j_{chunk}_of_{chunks}.log",
    priority: set_priority(1)
    conda:
        ENVIRONMENT
    threads: STUDY["threads_per_job"]
    resources:
        mem_mb=2000,
        runtime=merge_minutes,
    params:
        options=merge_options,
        groups=group_option,
        code=merge_code,
        pdf=pdf_grid,
    shell:
        "mess {params.options:q} {params.groups} --chunk {wildcards.chunk}/{wildcards.chunks}"
        " --threads {threads} --yoda {output.yoda:q} --summary {output.summary:q} > {log:q} 2>&1"


rule sum:
    input:
        all_chunk_files,
    output:
        yoda="results/merged/{samples}/{run}/{part}.yoda",
        summary="results/merged/{samples}/{run}/{part}.json",
    log:
        "results/logs/sum/{samples}/{run}/{part}.log",
    wildcard_constraints:
        part=r"total|\d+j",
    priority: set_priority(3)
    localrule: True
    conda:
        ENVIRONMENT
    params:
        options=options(analysis_path=STUDY.get("analysis_paths")),
        code=code("mess.cli.sum"),
    shell:
        "mess sum {input:q} {params.options:q} --yoda {output.yoda:q} --summary {output.summary:q} > {log:q} 2>&1"
