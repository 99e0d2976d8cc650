# Checks of the physics: closure, amplitudes, masses, DGLAP, variations and Vincia. See docs/agreement.md.


include: "../functions/agreement.smk"


rule check:
    input:
        compiled("merge", "analysis", "generate"),
        files=lambda wildcards: check_files(wildcards.check, wildcards.samples),
    output:
        "results/agreement/{check}/{samples}.json",
    log:
        "results/logs/agreement/{check}/{samples}.log",
    wildcard_constraints:
        samples="[^/]+",  # Some checks make their own events.
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=720,
    params:
        task=lambda wildcards: wildcards.check.removesuffix("_all"),
        options=check_options,
        code=code("mess.cli.agreement"),
        pdf=check_pdf,
    shell:
        "mess agreement {params.task} {input.files:q} {params.options:q} --out {output:q} > {log:q} 2>&1"


use rule provenance as agreement_provenance with:
    input:
        lambda wildcards: sorted(
            {file for check in checks() for name in checked_sets(check) for file in check_files(check, name)}
        ),
    output:
        "results/figures/agreement/provenance.yaml",
    log:
        "results/logs/agreement/provenance.log",
    priority: 0
    params:
        config=json.dumps({"seed": STUDY["seed"], "agreement": AGREEMENT}),
        version=__version__,


rule check_figure:
    input:
        results=lambda wildcards: check_results(wildcards.check),
        provenance=rules.agreement_provenance.output,
    output:
        figure_report(
            "results/figures/agreement/{check}.png",
            caption="agreement",
            category="Agreement",
            labels={"panel": "{check}", "in the paper": "none"},
        ),
        "results/figures/agreement/{check}.pdf",
    log:
        "results/logs/agreement/{check}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        options=STYLE_OPTIONS,
        code=figure_code("agreement"),
    shell:
        "mess agreement figure {input.results:q} {params.options:q} --out {output:q} > {log:q} 2>&1"


rule pulls:
    input:
        results=lambda wildcards: [file for check in checks() for file in check_results(check)],
        provenance=rules.agreement_provenance.output,
    output:
        figure_report(
            "results/figures/agreement/pulls.csv",
            caption="agreement",
            category="Agreement",
            labels={"panel": "pulls", "in the paper": "none"},
        ),
    log:
        "results/logs/agreement/pulls.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        "mess agreement table {input.results:q} --out {output:q} > {log:q} 2>&1"
