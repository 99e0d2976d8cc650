# The files, options and labels of each panel.

CATEGORIES = {
    Section.SAMPLES: "Own samples",
    Section.VALIDATION: "Validation",
    Section.NINE_JETS: "Nine jets",
}


def panel_files(samples, sweep):
    return [
        f"results/figures/{samples.name}/{panel.name}.pdf"
        for panel in default_panels(samples)
        if (panel.kind is Kind.SWEEP) == sweep
    ]


def section_results(section):
    return [
        file
        for samples in SETS.values()
        if samples.section is section
        for file in panel_files(samples, sweep=False)
    ]


def sweep_results(wildcards):
    if not HAS_SWEEP:
        raise WorkflowError("a sweep needs scales: --config merging_scales=10,20,40")
    return [
        file
        for samples in SETS.values()
        if samples.sweep
        for file in (
            *panel_files(samples, sweep=True),
            f"results/figures/{samples.name}/sweep_cross_sections.csv",
        )
    ]


def panel_of(wildcards):
    samples = SETS[wildcards.samples]
    return samples, possible_panels(samples)[wildcards.panel]


def totals(samples, runs, ending="yoda"):
    return [f"results/merged/{samples.name}/{run.name}/total.{ending}" for run in runs]


def curves(wildcards):
    """The files and weights that a panel shows, by the option of `mess plot` that takes them."""
    samples, panel = panel_of(wildcards)
    central = totals(samples, [samples.central])
    if panel.kind is Kind.COMPARISON:
        merged = totals(samples, [samples.band_pass])
        band = [f"{merged[0]}[renormalisation=*]"]
        return {
            "merged": merged,
            "band": band if samples.band_pass.other_factors else totals(samples, samples.band),
            "peers": totals(samples, samples.peers),
        }
    shower = totals(samples, [samples.shower])
    if panel.kind is Kind.CONTRIBUTIONS:
        folder = f"results/merged/{samples.name}/{samples.central.name}"
        parts = [f"{folder}/{jets}j.yoda" for jets in range(samples.max_jets + 1)]
        return {"merged": central, "parts": parts, "shower": shower}
    runs = samples.passes(samples.sweep if panel.kind is Kind.SWEEP else samples.scale_variations)
    merged = totals(samples, runs)
    if panel.observable == SCAN:
        return {"merged": merged}
    varied = [f"{merged[0]}[merging_scale=*]"] if runs[0].other_scales else []
    return {"merged": merged + varied, "shower": shower}


def curve_files(wildcards):
    return sorted({name.partition("[")[0] for names in curves(wildcards).values() for name in names})


def sweep_summaries(wildcards):
    samples = SETS[wildcards.samples]
    return totals(samples, samples.passes(samples.sweep), "json")


def plot_options(wildcards):
    samples, panel = panel_of(wildcards)
    files = curves(wildcards)
    title = samples.title if samples.section is Section.SAMPLES else None
    return [
        *files.pop("merged"),
        *options(**files, observable=panel.observable, title=title),
        *STYLE_OPTIONS,
    ]


def panel_labels(wildcards):
    samples, panel = panel_of(wildcards)
    return {"panel": panel.name, "in the paper": paper_figure(samples, panel)}


def set_category(wildcards):
    return CATEGORIES[SETS[wildcards.samples].section]


def files_of_set(name):
    multiplicities = range(SETS[name].max_jets + 1)
    return sorted({file for jets in multiplicities for file in sample_files(name, jets)})


def provenance_config(wildcards):
    """The keys that bear on one set. A sweep is not among them, so that it redraws no other panel."""
    samples = SETS[wildcards.samples]
    shared = ("seed", "pdf", "start_scale", "scheme", "analysis_backend", "analyses")
    own = {samples.section: {samples.title: STUDY[samples.section][samples.title]}}
    used = {"shower_parameters": samples.shower_parameters, "pdf_fingerprint": pdf_grid(wildcards)}
    return json.dumps({key: STUDY.get(key) for key in shared} | own | {k: v for k, v in used.items() if v})
