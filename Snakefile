# Multi-jet merging with a sector shower: the study of Brooks and Preuss, arXiv:2008.09468.

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/config.smk"
include: "workflow/rules/common.smk"
include: "workflow/rules/samples.smk"
include: "workflow/rules/merge.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/scaling.smk"
include: "workflow/rules/agreement.smk"
include: "workflow/rules/data.smk"


rule validation:
    """The 16 panels of the paper's section 3."""
    input:
        section_results(Section.VALIDATION),


rule nine_jets:
    """The 6 panels with up to nine merged jets."""
    input:
        section_results(Section.NINE_JETS),


rule scaling:
    """CPU time and memory against the number of jets, beside Vincia and Pythia."""
    input:
        scaling_results,


rule agreement:
    """Checks of the physics, with a table of pulls."""
    input:
        agreement_results,


rule data:
    """Hadron-level predictions over ALEPH's and ATLAS's data, with a table of chi^2. It needs `make rivet`."""
    input:
        data_results,


rule tune:
    """The fit that gave the settings of --hadronise. It needs `make rivet`."""
    input:
        tune_result,


rule sweep:
    """The overlay and the table for the config's `merging_scales`."""
    default_target: HAS_SWEEP and not HAS_OWN_SAMPLES
    input:
        sweep_results,


rule samples:
    """The user's own files, from the config's `samples`."""
    default_target: HAS_OWN_SAMPLES
    input:
        section_results(Section.SAMPLES),
        sweep_results if HAS_SWEEP else [],


rule all:
    """Every result figure of the paper."""
    default_target: not HAS_SWEEP and not HAS_OWN_SAMPLES
    input:
        rules.validation.input,
        rules.nine_jets.input,
        scaling_results,
