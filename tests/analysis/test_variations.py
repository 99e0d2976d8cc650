"""Named weights, from the batch to the figure."""

import numpy as np
import pytest

from mess.analysis.hepmc_run import analyse_hepmc
from mess.analysis.objects import by_weight, cross_section
from mess.analysis.runner import Part, load_analyses
from mess.analysis.yoda import read_yoda, write_yoda
from mess.events.hepmc_writer import HepmcWriter
from mess.events.process import Process
from mess.figures.predictions import Prediction
from mess.run.combine import add_files
from tests.support.toy_events import PROTONS, boson_batch
from tests.support.yoda import assert_same

NAMES, LABELS = ["merging_scale=10", "mu R"], ["merging_scale=10", "mu_R"]
PATH = "/MC_WINC/W_y"


def varied_batch(seed, populations=0):
    """Pairs of correlated events. Any weight of an event may be 0."""
    random, index = np.random.default_rng(seed), np.arange(200)
    population = index // 2 % (populations - 1) if populations else -1
    batch = boson_batch(seed, "w", 200, partons=(0, 7), number=index // 2, population=population)
    weights = batch.weight * random.uniform(0.5, 1.5, (3, 200)) * (random.random((3, 200)) < 0.8)
    return batch._replace(weight=weights[0], variations=weights[1:].T)


def analysed(batch, populations=0, names=()):
    analyses = load_analyses(Process.W, PROTONS.sqrt_s, weight_names=names)
    tally = analyses.new_tally()
    for half in (batch.number < 50, batch.number >= 50):
        tally.add(analyses.fill(batch.select(half)))
    return analyses.objects([Part(tally, 0.5, populations)], 1.0, 0.1)


def alone(batch, weight, populations=0):
    objects = analysed(batch._replace(weight=weight).select(weight != 0), populations)
    del objects["/_XSEC"]
    return objects


@pytest.mark.parametrize("populations", [0, 5])
def test_each_weight_gives_what_it_would_alone(populations):
    batch = varied_batch(1, populations)
    found = by_weight(analysed(batch, populations, NAMES))
    for label, weight in zip(["", *LABELS], [batch.weight, *batch.variations.T], strict=True):
        assert_same(found[label], alone(batch, weight, populations))
        assert cross_section(found[label])[0] == pytest.approx(weight.sum() / 2 if label else 1)
    difference = alone(batch, batch.variations[:, 1] - batch.weight, populations)[PATH]
    nominal, varied = found[""][PATH], found["mu_R"][PATH]
    variance = nominal.variances(flow=True) + varied.variances(flow=True) - 2 * varied.covariance
    np.testing.assert_allclose(variance, difference.variances(flow=True), atol=1e-10)


def test_files_add_weight_by_weight(tmp_path):
    batch = varied_batch(2)
    for index, part in enumerate((batch.number < 30, batch.number >= 30)):
        write_yoda(tmp_path / f"{index}.yoda", analysed(batch.select(part), names=NAMES))
    total, whole = (
        add_files([read_yoda(tmp_path / f"{n}.yoda") for n in range(2)]),
        analysed(batch, names=NAMES),
    )
    assert cross_section(total)[0] == 2
    del whole["/_XSEC"]
    assert_same(total, whole)
    np.testing.assert_allclose(total[f"{PATH}[mu_R]"].covariance, whole[f"{PATH}[mu_R]"].covariance)


def test_a_file_that_only_a_variation_fills_is_added():
    batch = varied_batch(3)
    files = [analysed(batch._replace(weight=factor * batch.weight), names=NAMES) for factor in (0, 1)]
    np.testing.assert_allclose(add_files(files)[f"{PATH}[mu_R]"].sumw, 2 * files[1][f"{PATH}[mu_R]"].sumw)


@pytest.mark.filterwarnings("ignore:showers of one hard event")
def test_the_weights_of_a_hepmc_file(tmp_path):
    batch = varied_batch(4)
    with (tmp_path / "in").open("wb") as stream:
        writer = HepmcWriter(stream, PROTONS, NAMES)
        writer.write(batch._replace(weight=batch.weight / 2, variations=batch.variations / 2))
        writer.finish()
    expected = analysed(batch, names=NAMES)
    del expected["/_XSEC"]
    assert_same(analyse_hepmc(tmp_path / "in", Process.W), expected, rtol=1e-8)
    assert list(by_weight(analyse_hepmc(tmp_path / "in", Process.W, nominal_only=True))) == [""]


def test_the_ratio_of_two_weights_has_the_error_of_their_difference(tmp_path):
    batch = varied_batch(5)._replace(number=np.arange(200))
    batch.variations[:, 1] = 3 * batch.weight
    summary = {"samples": [], "settings": {"merging_scale": 20}}
    nominal, edges = Prediction(tmp_path, analysed(batch, names=NAMES), summary), np.array([-4.0, 4.0])
    scale, tripled = nominal.variations("*")
    assert (scale.settings["merging_scale"], tripled.settings["merging_scale"]) == (10, 20)
    assert tripled.ratio_errors(nominal, PATH, edges) == pytest.approx(0, abs=1e-7)
    own, other = (each.histogram(PATH).sumw.sum() for each in (scale, nominal))
    residue = alone(batch, batch.variations[:, 0] - own / other * batch.weight)[PATH]
    assert scale.ratio_errors(nominal, PATH, edges) == pytest.approx(residue.sumw2.sum() ** 0.5 / other)
