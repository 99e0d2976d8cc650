"""What our HepMC states, as the HepMC3 library reads it."""

from collections import Counter

import numpy as np
import pyhepmc
import pytest

from mess.events.batch import Beams, Status, join_batches, take_events
from mess.events.hepmc_reader import read_hepmc
from mess.events.hepmc_writer import HepmcWriter
from mess.kernels.errors import InputError, InputWarning
from tests.support.toy_events import PROTONS, batch_of, boson_batch


def written(path, calls, beams=PROTONS, names=()):
    with path.open("wb") as stream:
        writer = HepmcWriter(stream, beams, names)
        for batch, options in calls:
            writer.write(batch, **options)
        writer.finish()
    with pyhepmc.open(path) as file:
        return list(file)


def quarks(codes):
    """The net number of each flavour among partons, diquarks and protons."""
    net = Counter()
    for code in codes:
        digits = str(abs(code))
        for digit in "" if code == 21 else digits[:-1].replace("0", "") or digits:
            net[digit] += np.sign(code)
    return {flavour: count for flavour, count in net.items() if count}


def scattering(first, second):
    incoming = [(first, (70, 0, 0, 70), Status.INCOMING), (second, (35, 0, 0, -35), Status.INCOMING)]
    return [*incoming, (first, (70, 0, 0, 70)), (second, (35, 0, 0, -35))]


@pytest.mark.parametrize("second_beam", [2212, -2212])
def test_remnants_balance_flavour_and_momentum(tmp_path, second_beam):
    partons = [21, *range(-5, 0), *range(1, 6)]
    pairs = [(first, second) for first in partons for second in partons]
    batch = batch_of([scattering(*pair) for pair in pairs])
    hard = batch_of([scattering(*pair[::-1]) for pair in pairs])._replace(scale=np.full(len(pairs), 91.0))
    events = written(tmp_path / "out", [(batch, {"hard": hard})], Beams((2212, second_beam), PROTONS.energy))
    for pair, event in zip(pairs, events, strict=True):
        final = [particle for particle in event.particles if particle.status == 1]
        assert quarks(particle.pid for particle in final) == quarks([2212, second_beam])
        np.testing.assert_allclose(np.sum([list(p.momentum) for p in final], 0), [0, 0, 0, 7000], atol=1e-9)
        pdf = event.pdf_info
        assert (pdf.parton_id2, pdf.parton_id1, pdf.x1, pdf.x2, pdf.scale) == (*pair, 0.02, 0.01, 91)


def test_decays_get_vertices(tmp_path):
    p, decayed = np.array([5, 0, 3, 0]), Status.INTERMEDIATE
    event = [
        *scattering(21, 21)[:2],
        (6, 3 * p, decayed),
        (-6, p),
        (24, 2 * p, decayed),
        (5, p),
        (-11, p),
        (12, p),
    ]
    mothers = np.array([0, 0, 1, 1, 3, 3, 5, 5] * 2, np.int32)
    for read in written(tmp_path / "out", [(batch_of([event] * 2)._replace(mother=mothers), {})]):
        children = {p.pid: [child.pid for child in p.children] for p in read.particles if p.status == 22}
        assert children == {6: [24, 5], 24: [-11, 12]}


def test_any_event_estimates_each_whole_cross_section(tmp_path):
    batch = boson_batch(1, "z", 6, partons=(0, 2), number=[0, 0, 0, 1, 2, 2], weight=[1, 2, 3, 4, 6, -1])
    batch = batch._replace(variations=np.outer(batch.weight, [2, 3]))
    halves = take_events(batch, np.arange(3)), take_events(batch, np.arange(3, 6))
    options = {"sample": [0, 0, 1], "progress": [0.25, 0.25, 0.5]}, {"progress": [0.75, 1, 1]}
    with pytest.warns(InputWarning, match="RIVET_IGNORE_EVTGROUPS"):
        events = written(tmp_path / "out", zip(halves, options, strict=True), names=["a=1", "mu R [2]"])
    assert events[0].run_info.weight_names == ["Default", "a=1", "mu_R_2_"]
    assert [event.event_number for event in events] == [1, 1, 2, 3, 4, 4]
    assert [event.weight("a=1") for event in events] == [2, 4, 6, 8, 12, -2]
    for index, value, error in ((1, 12, 12), (2, 12, 2 * 18**0.5), (5, 15, 59**0.5)):
        stated = events[index].cross_section
        assert (stated.xsec(), stated.xsec_err(), stated.xsec(2)) == pytest.approx((value, error, 3 * value))


def test_interleaved_populations_keep_their_origin_and_error(tmp_path):
    grown = [boson_batch(seed, "z", 12, partons=(0, 2), population=np.arange(12) % 3) for seed in (1, 2)]
    order = np.arange(24).reshape(2, 12).T.ravel()
    options = {"sample": order // 12, "populations": 3 + order // 12}
    events = written(tmp_path / "out", [(take_events(join_batches(grown), order), options)])
    sums = [np.bincount(batch.population, batch.weight, 3 + index) for index, batch in enumerate(grown)]
    variance = sum(len(each) * each.var(ddof=1) for each in sums)
    assert events[-1].cross_section.xsec_err() == pytest.approx(variance**0.5)
    for read, batch, origin in zip(read_hepmc(tmp_path / "out"), grown, [(0, 3), (1, 4)], strict=True):
        assert read.origin == origin
        np.testing.assert_allclose(read.events.weight, batch.weight)


@pytest.mark.parametrize("names", [["a b", "a_b"], [""], ["Default"]])
def test_names_that_would_clash_are_refused(tmp_path, names):
    with pytest.raises(InputError, match="of a weight"):
        written(tmp_path / "out", [], names=names)
