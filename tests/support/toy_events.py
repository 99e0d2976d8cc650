"""Random events that look roughly like showered ones, to exercise the analyses without a shower."""

import numpy as np

from mess.events.batch import NO_POPULATION, Beams, EventBatch, Status
from mess.events.files import event_writer
from mess.events.header import Header

PROTONS = Beams((2212, 2212), (3500.0, 3500.0))
ELECTRONS = Beams((11, -11), (250.0, 250.0))


def massless(pt, rapidity, phi):
    return np.stack([pt * np.cosh(rapidity), pt * np.cos(phi), pt * np.sin(phi), pt * np.sinh(rapidity)], -1)


def batch_of(events, weight=None, number=None, population=NO_POPULATION):
    """An event is a list of (pdg, momentum) or (pdg, momentum, status)."""
    rows = [(*particle, Status.FINAL)[:3] for event in events for particle in event]
    size = len(events)
    return EventBatch(
        offsets=np.cumsum([0, *map(len, events)]),
        pdg=np.array([row[0] for row in rows], np.int32),
        status=np.array([row[2] for row in rows], np.int8),
        colour=np.zeros(len(rows), np.int32),
        anticolour=np.zeros(len(rows), np.int32),
        momentum=np.array([row[1] for row in rows], np.float64).reshape(-1, 4),
        number=np.arange(size) if number is None else np.asarray(number, np.int64),
        weight=np.ones(size) if weight is None else np.asarray(weight, np.float64),
        trials=np.ones(size),
        scale=np.zeros(size),
        alpha_s=np.zeros(size),
        population=np.broadcast_to(population, size).astype(np.int32),
    )


def spray(random, count, hardest=60.0):
    """Partons with falling pT, half of them close to an earlier one."""
    pt = hardest ** random.random(count) ** 2
    rapidity, phi = random.uniform(-3.5, 3.5, count), random.uniform(0, 2 * np.pi, count)
    for index in range(1, count):
        if random.random() < 0.5:
            near = random.integers(index)
            rapidity[index], phi[index] = random.normal([rapidity[near], phi[near]], 0.3)
    return massless(pt, rapidity, phi)


def _decay(random, boson, mass):
    direction = random.normal(size=3)
    k = mass / 2 * direction / np.linalg.norm(direction)
    energy = (boson[0] * mass / 2 + boson[1:] @ k) / mass
    first = np.array([energy, *(k + boson[1:] * (mass / 2 + energy) / (mass + boson[0]))])
    return first, boson - first


def boson_event(random, leptons, partons, photons=0):
    """A balanced event with its incoming partons. Each photon takes some momentum near a charged lepton."""
    gluons = spray(random, partons)
    photon_rows, mass = [], random.normal(91.0 if sum(leptons) == 0 else 80.0, 8.0)
    px, py = -gluons[:, 1:3].sum(axis=0)
    mt, rapidity = np.sqrt(mass**2 + px**2 + py**2), random.normal(0, 1)
    pair = list(_decay(random, np.array([mt * np.cosh(rapidity), px, py, mt * np.sinh(rapidity)]), mass))
    for _ in range(photons):
        which = random.integers(2) if sum(leptons) == 0 else 0
        p = pair[which]
        pt = np.hypot(p[1], p[2])
        eta, phi = random.normal([np.arcsinh(p[3] / pt), np.arctan2(p[2], p[1])], 0.15)
        photon_rows.append((22, massless(pt * random.uniform(0.01, 0.2), eta, phi)))
        rest = p[1:] - photon_rows[-1][1][1:]
        pair[which] = np.array([np.linalg.norm(rest), *rest])
    final = [*zip(leptons, pair, strict=True), *photon_rows, *((21, p) for p in gluons)]
    energy, _, _, pz = np.sum([p for _, p in final], axis=0)
    forward, backward = (energy + pz) / 2, (energy - pz) / 2
    incoming = [
        (2, (forward, 0, 0, forward), Status.INCOMING),
        (-2, (backward, 0, 0, -backward), Status.INCOMING),
    ]
    return incoming + final


def boson_batch(seed, process, size, partons=(0, 25), photons=0, lepton=11, **columns):
    random = np.random.default_rng(seed)
    pairs = [(lepton, -lepton)] if process == "z" else [(lepton, -lepton - 1), (-lepton, lepton + 1)]
    events = [
        boson_event(random, pairs[index % len(pairs)], random.integers(*partons), photons)
        for index in range(size)
    ]
    return batch_of(events, **({"weight": random.normal(1, 0.6, size)} | columns))


def annihilation_batch(seed, size, partons=(2, 50)):
    """Sprays, each with one more parton that balances it."""
    random = np.random.default_rng(seed)
    events = []
    for _ in range(size):
        momenta = spray(random, random.integers(*partons) - 1, hardest=10.0)
        recoil = -momenta[:, 1:].sum(axis=0)
        events.append([(21, p) for p in (*momenta, np.array([np.linalg.norm(recoil), *recoil]))])
    return batch_of(events, weight=random.normal(1, 0.6, size))


def write_hepmc(path, samples, beams=PROTONS):
    """Each sample is a batch and its number of populations."""
    with event_writer(path, Header(beams, 0.0, 0.0, -4), "hepmc") as writer:
        for index, (batch, populations) in enumerate(samples):
            writer.write(batch, sample=index, populations=populations)
