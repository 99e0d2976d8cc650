"""Hard events with valid colours, and LHE text of them that owes nothing to our writer."""

import numpy as np

from mess.events.batch import join_batches
from mess.events.checks import prepare
from mess.events.files import open_sample
from mess.events.header import Header
from tests.support.toy_events import ELECTRONS, PROTONS, batch_of, boson_event

HEADER = Header(PROTONS, 120.0, 3.0, weight_strategy=3)
EE_HEADER = Header(ELECTRONS, 2.5, 0.1, weight_strategy=3)
_INCOMING = {0: (2, -2), -1: (1, -2), 1: (2, -1)}  # by the boson's charge


def _with_colours(events, tags, scale):
    batch = batch_of(events)
    colour, anticolour = np.ascontiguousarray(np.concatenate(tags).T, np.int32)
    ones = np.ones(batch.size)
    return batch._replace(colour=colour, anticolour=anticolour, scale=scale * ones, alpha_s=0.13 * ones)


def boson_events(multiplicities, leptons=(11, -11), seed=1):
    """q qbar > leptons + gluons, which are made hard enough to be merged."""
    random, events, tags = np.random.default_rng(seed), [], []
    charge = sum(-np.sign(pdg) for pdg in leptons if pdg % 2)
    for jets in multiplicities:
        event = None
        while event is None or max(event[0][1][0], event[1][1][0]) > 2000:
            event = boson_event(random, leptons, jets)
            event = event if all(np.hypot(*p[1:3]) > 3 for _, p in event[4:]) else None
        event[:2] = [(pdg, *particle[1:]) for pdg, particle in zip(_INCOMING[charge], event, strict=False)]
        events.append(event)
        tags.append([(501, 0), (0, 501 + jets), (0, 0), (0, 0), *((501 + i, 502 + i) for i in range(jets))])
    return _with_colours(events, tags, 91.0)


def annihilation_events(multiplicities, seed=1):
    """e- e+ > d + gluons + dbar."""
    random, events, tags = np.random.default_rng(seed), [], []
    for jets in multiplicities:
        p = random.normal(size=(jets + 2, 3))
        p -= p.mean(axis=0)
        p = np.column_stack((np.linalg.norm(p, axis=1), p))
        p *= ELECTRONS.sqrt_s / p[:, 0].sum()
        beams = [(11, (250, 0, 0, 250), -1), (-11, (250, 0, 0, -250), -1)]
        events.append([*beams, *zip([1, *[21] * jets, -1], p, strict=True)])
        tags.append([(0, 0), (0, 0), (501, 0), *((502 + i, 501 + i) for i in range(jets)), (0, 501 + jets)])
    return _with_colours(events, tags, 500.0)


def lhe_text(batch, header=HEADER, card="", number="{:.11E}"):
    beams = " ".join(map(str, (*header.beams.pdg, *header.beams.energy)))
    lines = ['<LesHouchesEvents version="1.0">', "<header>", card, "</header>", "<init>"]
    lines += [f"{beams} 0 0 247000 247000 {header.weight_strategy} 1"]
    lines += [f"{header.cross_section:.6E} {header.cross_section_error:.6E} 1.0 1", "</init>"]
    for event in range(batch.size):
        rows = range(batch.offsets[event], batch.offsets[event + 1])
        first = (batch.weight[event], batch.scale[event], 0.0075, batch.alpha_s[event])
        lines.append("<event>" if batch.trials[event] == 1 else f"<event trials='{batch.trials[event]:g}'>")
        lines.append(f" {len(rows)} 1 " + " ".join(f"{value:.11E}" for value in first))
        for row in rows:
            mothers = "0 0" if batch.status[row] < 0 else "1 2"
            tags = f"{batch.colour[row]} {batch.anticolour[row]}"
            codes = f"{batch.pdg[row]:4d} {batch.status[row]:2d} {mothers} {tags}"
            lines.append(
                f"{codes} {' '.join(map(number.format, np.roll(batch.momentum[row], -1)))} 0.0 0. 9."
            )
        lines.append("</event>")
    return "\n".join([*lines, "</LesHouchesEvents>", ""])


def written(folder, content, name="events.lhe"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def raw_events(path, size=4096):
    return join_batches(list(open_sample(path).batches(size)))


def hard_events(path):
    return prepare(raw_events(path), open_sample(path).header, path)


def cross_section(path):
    events = raw_events(path)
    weights = events.weight.sum()
    return weights * open_sample(path).unit_weight(events.size, weights, events.trials.sum())


def assert_same_events(found, expected, rtol=1e-10):
    for name, column in list(expected._asdict().items())[: -len(expected._field_defaults)]:
        floor = rtol * np.abs(column).max() if name == "momentum" else 0
        np.testing.assert_allclose(getattr(found, name), column, rtol=rtol, atol=floor, err_msg=name)
