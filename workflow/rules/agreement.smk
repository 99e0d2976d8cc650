# Checks of the physics: closure, amplitudes, DGLAP and Vincia. See docs/agreement.md.

AGREEMENT = STUDY.get("agreement", {})
BORN_CHECKS = ("closure", "closure_all", "limits", "amplitudes", "dglap")


def checked_sets(check):
    return [name for name in map(file_name, AGREEMENT[check]["samples"]) if name in SETS]


def check_results(check):
    return [f"results/agreement/{check}/{name}.json" for name in checked_sets(check)]


def checks():
    return [check for check in AGREEMENT if check_results(check)]


def agreement_results(wildcards):
    return [f"results/figures/agreement/{check}.pdf" for check in checks()] + [
        "results/figures/agreement/pulls.csv"
    ]


def check_jets(check, name):
    """The highest multiplicity that a check reads."""
    if check in BORN_CHECKS:
        return 0
    return SETS[name].max_jets if check == "weights" else min(SETS[name].max_jets, 2)


def check_files(check, name):
    multiplicities = range(check_jets(check, name) + 1)
    return list(dict.fromkeys(file for jets in multiplicities for file in sample_files(name, jets)))


def check_options(wildcards):
    check, samples = wildcards.check, SETS[wildcards.samples]
    chosen = {"events": AGREEMENT[check].get("events"), "pdf": samples.pdf}
    if check.startswith("closure"):
        chosen |= {"max_jets": 3, "gluons_only": check == "closure"}
    elif check not in BORN_CHECKS:
        chosen |= {
            "max_jets": check_jets(check, samples.name),
            "merging_scale": float(samples.merging_scale),
            "radius": samples.radius,
            # The spectra try the kinematic start, so that both are compared with Vincia.
            "start_scale": samples.start_scale if check == "weights" else None,
        }
    return options(**chosen, seed=seed("agreement", check, samples.name))


rule check:
    input:
        compiled("merge", "analysis", "generate"),
        files=lambda wildcards: check_files(wildcards.check, wildcards.samples),
    output:
        "results/agreement/{check}/{samples}.json",
    log:
        "results/logs/agreement/{check}/{samples}.log",
    resources:
        mem_mb=2000,
        runtime=720,
    params:
        task=lambda wildcards: wildcards.check.removesuffix("_all"),
        options=check_options,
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


ruleorder: agreement_provenance > provenance


rule check_figure:
    input:
        results=lambda wildcards: check_results(wildcards.check),
        style=[*STYLE_FILES, PACKAGE / "study" / "agreement" / "figures.py"],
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
    params:
        options=STYLE_OPTIONS,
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
    shell:
        "mess agreement table {input.results:q} --out {output:q} > {log:q} 2>&1"
