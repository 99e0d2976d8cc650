import numpy as np
import pytest

from mess.events.batch import Status, join_batches, take_events
from mess.events.checks import prepare
from mess.events.process import Process
from mess.kernels.errors import InputError
from tests.support.lhe_files import (
    EE_HEADER,
    HEADER,
    annihilation_events,
    assert_same_events,
    boson_events,
    hard_events,
    lhe_text,
    written,
)

PARTICLE_COLUMNS = ("pdg", "status", "colour", "anticolour", "momentum")


def checked(events, header=HEADER, expected=None):
    return prepare(events, header, "file", expected)


def with_rows(event, rows):
    columns = {name: getattr(event, name)[rows] for name in PARTICLE_COLUMNS}
    return event._replace(offsets=np.array([0, len(rows)]), **columns)


def changed(events, name, place, value):
    column = getattr(events, name).copy()
    column[place] = value
    return events._replace(**{name: column})


def assert_canonical(events):
    p, partons = events.momentum, (np.abs(events.pdg) <= 5) | (events.pdg == 21)
    assert np.abs(np.add.reduceat(p * events.status[:, None], events.offsets[:-1])).max() < 1e-10
    np.testing.assert_allclose(np.linalg.norm(p[partons, 1:], axis=1), p[partons, 0], rtol=1e-15)
    first = events.offsets[:-1]
    assert (p[first, 3] == p[first, 0]).all() and (p[first + 1, 3] == -p[first + 1, 0]).all()


@pytest.mark.parametrize(
    ("leptons", "process"),
    [((11, -11), "z"), ((-13, 13), "z"), ((16, -16), "z"), ((11, -12), "wm"), ((14, -13), "wp")],
)
def test_good_events_pass_unchanged(leptons, process):
    events = boson_events([0, 1, 9], leptons)
    hard = checked(events)
    assert hard.process == process and hard.jets.tolist() == [0, 1, 9]
    assert_same_events(hard.events, events)


def test_both_charges_of_w():
    events = join_batches([boson_events([1], (11, -12)), boson_events([1], (-11, 12))])
    assert checked(events).process == checked(events, expected=Process.W).process == Process.W
    with pytest.raises(InputError, match="is the process wp, not wm"):
        checked(events, expected=Process.W_MINUS)
    with pytest.raises(InputError, match="is the process z, not w"):
        checked(join_batches([events, boson_events([0])]))


def test_a_boson_line_and_the_order_of_the_beams_do_not_matter():
    event = boson_events([1])
    other = changed(
        changed(with_rows(event, [1, 0, 2, 2, 3, 4]), "status", 2, Status.INTERMEDIATE), "pdg", 2, 23
    )
    assert_same_events(checked(other).events, event)


def test_an_undecayed_boson_keeps_its_mass():
    event = boson_events([1])
    boson = event.momentum[2] + event.momentum[3]
    event = changed(changed(with_rows(event, [0, 1, 2, 4]), "pdg", 2, 23), "momentum", 2, boson)
    assert_same_events(checked(event).events, event)


@pytest.mark.parametrize("number", ["{:.4e}", "{:.3f}"])
@pytest.mark.parametrize("process", ["z", "ee"])
def test_rounding_is_repaired(tmp_path, process, number):
    events = (boson_events if process == "z" else annihilation_events)([0, 1, 2, 9] * 25)
    text = lhe_text(events, HEADER if process == "z" else EE_HEADER, number=number)
    hard = hard_events(written(tmp_path, text))
    assert hard.process == process
    assert_canonical(hard.events)
    assert_same_events(hard.events, events, rtol=2e-4)


def test_b_quarks_become_massless():
    event = changed(annihilation_events([0]), "pdg", [2, 3], [5, -5])
    event.momentum[2:, 1:] *= np.sqrt(1 - (4.8 / 250) ** 2)
    repaired = checked(event, EE_HEADER).events
    assert_canonical(repaired)
    np.testing.assert_allclose(repaired.momentum, annihilation_events([0]).momentum, atol=1e-10)


def test_a_unique_colour_flow_is_filled_in():
    compton = changed(boson_events([1]), "pdg", [0, 1, 4], [21, -1, -1])
    for events, header in (
        (boson_events([0, 1]), HEADER),
        (compton, HEADER),
        (annihilation_events([0, 1]), EE_HEADER),
    ):
        bare = events._replace(colour=0 * events.colour, anticolour=0 * events.colour)
        filled = checked(bare, header).events
        assert ((filled.colour > 0) == ((filled.pdg == 21) | ((filled.pdg > 0) & (filled.pdg < 6)))).all()
        assert_same_events(checked(filled, header).events, filled)  # tags that are given must connect


TWO_JETS = boson_events([2])
BAD = [
    (
        "colour flows are missing",
        TWO_JETS._replace(colour=0 * TWO_JETS.colour, anticolour=0 * TWO_JETS.colour),
    ),
    ("broken colour", changed(TWO_JETS, "colour", 4, 777)),
    ("broken colour", changed(TWO_JETS, "colour", 5, 501)),
    ("broken colour", changed(TWO_JETS, "colour", 2, 600)),
    ("broken colour", changed(TWO_JETS, "anticolour", 5, 0)),
    ("broken colour", changed(changed(TWO_JETS, "anticolour", 4, 501), "colour", [0, 5], 502)),
    ("do not balance", changed(TWO_JETS, "momentum", (4, 1), TWO_JETS.momentum[4, 1] + 0.2)),
    ("do not balance", changed(TWO_JETS, "momentum", (4, 0), np.nan)),
    ("off its mass shell", changed(TWO_JETS, "momentum", ([4, 5], 1), TWO_JETS.momentum[4:, 1] + [50, -50])),
    ("more energy than its beam", TWO_JETS._replace(momentum=1000 * TWO_JETS.momentum)),
    ("one incoming particle", changed(TWO_JETS, "status", 4, -1)),
    ("status", changed(TWO_JETS, "status", 4, 0)),
    (r"process u ubar > e- mu\+ g g", changed(TWO_JETS, "pdg", 3, -13)),
    ("e- e. gamma g is the process p p > z a, not z", changed(TWO_JETS, "pdg", 4, 22)),
    ("u cbar > .* cannot come from the process z", changed(TWO_JETS, "pdg", 1, -4)),
    ("process u ubar > e- nubar_e", changed(TWO_JETS, "pdg", 3, -12)),
    (
        r"through t\)",
        changed(changed(with_rows(TWO_JETS, [0, 1, 2, 2, 3, 4, 5]), "status", 2, 2), "pdg", 2, 6),
    ),
    ("limit of 24 partons", with_rows(TWO_JETS, [0, 1, 2, 3, *[4] * 23])),
    ("scale is missing", changed(TWO_JETS, "scale", 0, -1)),
    ("alpha_s is missing", changed(TWO_JETS, "alpha_s", 0, -1)),
    ("weight", changed(TWO_JETS, "weight", 0, np.inf)),
]


@pytest.mark.parametrize(("cause", "event"), BAD, ids=[cause for cause, _ in BAD])
def test_bad_events_are_refused_by_number_and_cause(cause, event):
    events = join_batches([take_events(TWO_JETS, np.array([0, 0])), event])._replace(number=np.arange(10, 13))
    with pytest.raises(InputError, match=f"^file: event 13: .*{cause}"):
        checked(events)


def test_a_scale_or_coupling_may_be_missing_where_it_is_not_needed():
    assert checked(changed(boson_events([0]), "alpha_s", 0, -1)).jets[0] == 0
    assert checked(changed(annihilation_events([1]), "scale", 0, -1), EE_HEADER).events.scale[0] == 500
