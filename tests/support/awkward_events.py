"""Events that straddle every cut of the Z and W selections, with all that could confuse them."""

import numpy as np

from mess.events.batch import Status
from tests.support.toy_events import batch_of, massless, spray

FEATURES = ("photons", "candidates", "others", "decays", "masses")
OTHERS = (13, -13, 15, -15, 12, -14, 16, 22, 211, -321, 130, 2112, 6, -5, 25, 32, 36, 39, 52, 55)
OTHERS += (1000012, 1000022, 1000023, 1000035, 1000039, 5000039, 1000024, 37)


def _near(random, p, pt):
    eta, phi = np.arcsinh(p[3] / np.hypot(p[1], p[2])), np.arctan2(p[2], p[1])
    return massless(pt, *random.normal([eta, phi], 0.12))


def _pair(random, mass):
    """Two massless momenta of about this mass."""
    eta, phi = random.uniform(-3.9, 3.9), random.uniform(0, 2 * np.pi)
    gap, turn, pt = random.normal(0, 0.8), random.normal(np.pi, 0.7), random.uniform(18, 70)
    other = min(mass**2 / (2 * pt * (np.cosh(gap) - np.cos(turn))), 500)
    return massless(pt, eta, phi), massless(other, eta + gap, phi + turn)


def _event(random, process, features, flavour):
    """Rows of (pdg, momentum, status, mother)."""
    sign = random.choice([-1, 1])
    lepton, partner = _pair(random, random.uniform(50, 125))
    rows = [(sign * flavour, lepton), (-sign * (flavour + (process == "w")), partner)]
    if "candidates" in features:
        for _ in range(random.integers(3)):
            pt = random.uniform(10, 70)
            anywhere = massless(pt, random.uniform(-3, 3), random.uniform(0, 2 * np.pi))
            p = _near(random, rows[random.integers(2)][1], pt) if random.random() < 0.6 else anywhere
            rows.append((random.choice([-1, 1]) * flavour, p))
    # Rivet clusters ghosts of decayed heavy hadrons and taus, which show in an event of under four particles.
    partons = random.integers(3 * ("decays" in features), 8)
    rows += [(21, p) for p in spray(random, partons, hardest=150.0)]
    for feature, codes, hardest in (
        ("others", (*OTHERS, 24 if process == "z" else 23), 50),
        ("photons", [22], 15),
    ):
        for _ in range(random.integers(4) * (feature in features)):
            p = _near(random, rows[random.integers(min(len(rows), 4))][1], random.uniform(0.1, hardest))
            rows.append((random.choice(codes), p))
    if "masses" in features:
        rows = [
            (pdg, np.array([np.hypot(p[0], random.uniform(0, 15) * (pdg != 22)), *p[1:]])) for pdg, p in rows
        ]
    # One more parton balances the event, but for a little, as its missing momentum would otherwise be huge.
    recoil = random.normal(0, 2, 3) - np.sum([p[1:] for _, p in rows], axis=0)
    rows.append((1, np.array([np.linalg.norm(recoil), *recoil])))
    parents, final = [], []
    for pdg, p in rows:
        mother = 0
        if "decays" in features and random.random() < 0.2:
            for _ in range(random.integers(1, 3)):
                parents.append(
                    (random.choice([511, 111, 15, -13, flavour, 24]), p, Status.INTERMEDIATE, mother)
                )
                mother = len(parents)
        final.append((pdg, p, Status.FINAL, mother))
    return parents + [final[index] for index in random.permutation(len(final))]


def awkward_batch(seed, process, size, features=FEATURES, flavour=11):
    random = np.random.default_rng(seed)
    events = [_event(random, process, features, flavour) for _ in range(size)]
    mother = np.array([row[3] for event in events for row in event], np.int32)
    return batch_of(events, weight=random.normal(1, 0.6, size))._replace(mother=mother)
