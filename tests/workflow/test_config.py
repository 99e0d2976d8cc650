from dataclasses import fields

import pytest

from mess.kernels.errors import InputError
from mess.kernels.paths import study_root
from mess.merging.settings import MAX_MERGING_SCALES
from mess.shower.parameters import MAX_VARIATIONS, ShowerParameters
from mess.study.config import config_schema
from mess.study.messages import start_scale_note
from mess.study.plan.panels import default_panels, paper_figure
from mess.study.plan.sample_set import MOST_FACTORS, MOST_SCALES, Section
from mess.study.plan.study import seed_of


@pytest.mark.parametrize("name", ["config", "smoke", "paper"])
def test_shipped_configs_are_valid(plan, name):
    sets = plan((study_root() / "config" / f"{name}.yaml").read_text(encoding="utf-8"))
    assert {"ee", "z", "z9", "wm9"} <= set(sets)


def test_every_key_is_documented():
    readme = (study_root() / "config" / "README.md").read_text(encoding="utf-8")
    schema = config_schema()
    for part in (schema, schema["$defs"]["sample_set"], schema["$defs"]["source"]):
        assert [
            key for key in part["properties"] if f"`{key}`" not in readme and f"{{{key}:" not in readme
        ] == []


def test_the_panels_are_those_of_the_paper(plan):
    figures = {section: [] for section in Section}
    for samples in plan().values():
        figures[samples.section] += [paper_figure(samples, panel) for panel in default_panels(samples)]
    for section, numbers in ((Section.VALIDATION, range(3, 11)), (Section.NINE_JETS, range(11, 14))):
        expected = [f"Figure {number}, {side}" for number in numbers for side in ("left", "right")]
        assert sorted(figures[section]) == sorted(expected)


@pytest.mark.parametrize("events", ["1e5", "1.0e+5", "100000", "'100000'", "[1e5]", "100_000"])
def test_forms_of_a_count(plan, events):
    (count,) = plan(f"validation: {{z: {{events: {events}}}}}")["z"].events
    assert count == 100_000 and isinstance(count, int)


@pytest.mark.parametrize(
    ("text", "scales"),
    [("15", [15]), ("[30, 15, 15]", [15, 30]), ("'15,30,30'", [15, 30]), ("['15', '3e1']", [15, 30])],
)
def test_forms_of_a_list(plan, text, scales):
    assert [run.merging_scale for run in plan(f"merging_scales: {text}")["z"].sweep] == scales


@pytest.mark.parametrize(
    ("overlay", "sweep", "band"),
    [
        ("", ["tms20_n9_also_tms25-40"], "tms20_n9_also_kr0.5-2"),
        ("scheme: unitarised", ["tms20_n9_unitarised_also_tms25-40"], "tms20_n9_unitarised_also_kr0.5-2"),
        ("nine_jets: {wm9: {band_as_weights: false}}", ["tms20_n9_also_tms25-40"], "tms20_n9"),
        ("analysis_backend: rivet", ["tms20_n9", "tms25_n9", "tms40_n9"], "tms20_n9_also_kr0.5-2"),
        (
            "nine_jets: {wm9: {match_vincia: true}}",
            ["tms20_n9", "tms25_n9", "tms40_n9"],
            "tms20_n9_also_kr0.5-2",
        ),
    ],
)
def test_sweeps_and_bands_take_one_pass_where_they_can(plan, overlay, sweep, band):
    samples = plan(f"merging_scales: [40, 20, 25]\nsweep_samples: wm9\n{overlay}")["wm9"]
    assert [run.name for run in samples.passes(samples.sweep)] == sweep
    assert (samples.band_pass.name, samples.band_pass.seed_name) == (band, "tms20_n9")
    assert {*sweep, band} <= set(samples.runs)


def test_a_band_spares_the_central_merging_unless_that_carries_file_weights(plan):
    samples = plan("")["wm9"]
    assert samples.pass_of(samples.central).name == "tms20_n9_also_kr0.5-2"
    assert samples.pass_of(samples.shower) == samples.shower
    samples.weights = ["all"]
    assert samples.pass_of(samples.central) == samples.central


def test_the_plan_knows_how_much_one_pass_varies():
    assert (MOST_SCALES, MOST_FACTORS) == (MAX_MERGING_SCALES, MAX_VARIATIONS)


def test_null_removes_a_set(plan):
    assert {"wm", "wp"}.isdisjoint(plan("validation: {wm: null, wp: 'null'}"))


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ("sead: 3", "unknown key sead; did you mean seed"),
        ("validation: {z: {event: 5}}", "unknown key validation.z.event; did you mean events"),
        ("samples: {a: {source: a.lhe, merging_scal: 5}}", "unknown key samples.a.merging_scal"),
        ("samples: {a: {source: {pth: a.lhe}, merging_scale: 5}}", "unknown key samples.a.source.pth"),
        ("samples: {a: {source: a.lhe}}", "samples.a: 'merging_scale' is a required"),
        ("samples: {a: {source: a.lhe, merging_scale: 5}}", "a.lhe: no such file"),
        ("samples: {a: {source: 'https://example.org/a', merging_scale: 5}}", "samples.a: process is needed"),
        ("validation: {z: {source: {path: a, zenodo: 1}}}", "exactly one of path, url and zenodo"),
        ("validation: {z: {source: {zenodo: 1, jets: [0, 2]}}}", "validation.z: no sample with 1 jets"),
        ("validation: {z: {cut: 8}}", "validation.z: merging scale 5 GeV lies below the 8 GeV cut"),
        ("validation: {z: {cut: 0}}", "validation.z.cut: 0 leaves the tree-level cross section infinite"),
        ("merging_scales: [0, 10]", "merging_scales: 0 leaves the tree-level cross section infinite"),
        ("merging_scales: [.nan]", "merging_scales: 'nan' is not of type 'number'"),
        ("validation: {ee: {merging_scale: 400}}", "validation.ee: .* leaves no room"),
        ("validation: {ee: {max_jets: 3}}", "validation.ee: no built-in sample with 3 jets"),
        ("validation: {z: {events: 2.5}}", "validation.z.events: 2.5 is not of type 'integer'"),
        ("validation: {z: {events: many}}", "validation.z.events: 'many' is not of type 'integer'"),
        ("{analysis_backend: rivet, scheme: unitarised}", "Rivet cannot normalise"),
        ("analysis_backend: root", "analysis_backend: 'root' is not one of"),
        ("{merging_scales: 10, sweep_samples: higgs}", "there is no set higgs"),
        ("alpha_s: 1.18", "config: alpha_s must lie between"),
        ("validation: {z: {alpha_s_order: 3}}", "validation.z: alpha_s_order must be 0, 1 or 2"),
        ("pdf: CT1000", "PDF set 'CT1000' not found"),
    ],
)
def test_a_wrong_config_is_refused_by_name(plan, overlay, message):
    with pytest.raises(InputError, match=message) as refusal:
        plan(overlay)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("overlay", "cuts"),
    [
        ("", [5, 10]),
        ("merging_scales: [10, 40]", [5, 10]),
        ("merging_scales: [7, 40]", [5, 7]),
        ("{merging_scales: [4], sweep_max_jets: 1}", [4, 10]),
    ],
)
def test_each_multiplicity_has_the_lowest_cut_that_its_jobs_need(plan, overlay, cuts):
    assert [plan(overlay)["z"].generation_cut(jets) for jets in (1, 2)] == cuts


def test_a_sets_shower_parameters_go_before_the_general_ones(plan):
    sets = plan("{alpha_s: 0.125, cutoff_ff: 1, validation: {z: {alpha_s: 0.13, cmw: 'no'}}}")
    assert sets["z"].shower_parameters == {"alpha_s": 0.13, "cmw": False, "cutoff_ff": 1}
    assert sets["ee"].shower_parameters == {"alpha_s": 0.125, "cutoff_ff": 1}
    # A set's renormalisation_factors and vary_above give the variations.
    names = {parameter.name for parameter in fields(ShowerParameters)} - {
        "vary_renormalisation",
        "vary_above",
    }
    assert names <= set(config_schema()["properties"])


def test_the_start_scale_is_told(plan):
    note = start_scale_note("factorisation", plan("validation: {wm: {start_scale: kinematic}}").values())
    assert "starts at the factorisation scale" in note and "kinematic limit for wm." in note


def test_seeds_differ_by_study_and_job():
    seeds = [seed_of(study, "merge", name, jets) for study in (1, 2) for name in "ab" for jets in range(10)]
    assert len(set(seeds)) == len(seeds)
    assert seeds[0] == seed_of(1, "merge", "a", 0)
