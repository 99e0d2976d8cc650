"""Closure: merging samples of the shower's own approximation must give back the plain shower."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mess.checks.antenna_samples import antenna_sample
from mess.checks.comparison import Comparison
from mess.checks.hard_events import HardSample
from mess.checks.simple_born import SIMPLE_BORNS, simple_born
from mess.checks.spectra import BLOCKS, Spectra, Spectrometer
from mess.events.batch import Beams, EventBatch, take_events
from mess.merging.merger import Merger
from mess.merging.settings import MergeSettings, ScaleDefinition, Scheme

DEFINITIONS = (ScaleDefinition.PT, ScaleDefinition.KT)
BORN_TOLERANCE = 0.01  # for what secondary quark pairs may leave
_CENTRAL_RAPIDITY = 2.5
_PLAIN_REPEAT = 6  # All variants share the plain shower, so its noise would move them all together.


def _central(born: HardSample) -> EventBatch:
    """Closure holds for any set of Born events. Central ones mostly pass the analyses' cuts."""
    events = born.events
    energy = events.momentum[events.offsets[:-1], 0], events.momentum[events.offsets[:-1] + 1, 0]
    return events.select(np.abs(np.log(energy[0] / energy[1])) < 2 * _CENTRAL_RAPIDITY)


def _block(born: EventBatch, block: int, size: int) -> EventBatch:
    """Born events are used again as needed, under new numbers: both sides of the check share them."""
    numbers = np.arange(block * size, (block + 1) * size)
    return take_events(born, numbers % born.size)._replace(number=numbers, weight=np.ones(size))


def _name(settings: MergeSettings) -> str:
    if settings.scheme == Scheme.UNITARISED:
        return "closure, unitarised"
    return "closure, gluons" if settings.gluons_only else "closure, all branchings"


def closure(
    born: HardSample,
    base: MergeSettings,
    scales: Sequence[float],
    events: int,
    definitions: Sequence[ScaleDefinition] = DEFINITIONS,
    new_merger: Callable[[MergeSettings, Beams], Merger] = Merger,
) -> list[Comparison]:
    """For each definition and scale, and each highest multiplicity from 1 to `base.max_jets`."""
    base = replace(base, born=born.process.born)
    beams, most, central = born.header.beams, base.max_jets, _central(born)
    blocks = [_block(central, block, max(events // BLOCKS, 1)) for block in range(BLOCKS)]
    spectrometer, seeds = Spectrometer(born.process, beams.sqrt_s), itertools.count(base.seed)
    plain = spectrometer.empty()
    shower = Merger(replace(base, max_jets=0, repeat=_PLAIN_REPEAT, seed=next(seeds)), beams)
    for block, batch in enumerate(blocks):
        spectrometer.fill(plain, block, shower.merge(batch).events)
    comparisons = []
    for definition in definitions:
        settings = replace(base, scale_definition=definition)
        sampler = Merger(replace(settings, merging_scale=min(scales), seed=next(seeds)), beams)
        # A multiplicity is either the highest, or vetoed; that is all it knows of N.
        jobs = [(scale, n, n + vetoed) for scale in scales for n in range(most + 1) for vetoed in (0, 1)]
        mergers = {
            (scale, n, top): new_merger(
                replace(settings, merging_scale=scale, max_jets=top, seed=next(seeds)), beams
            )
            for scale, n, top in jobs
            if 1 <= top <= most
        }
        parts: dict[tuple[float, int, int], Spectra] = defaultdict(spectrometer.empty)
        for block, batch in enumerate(blocks):
            samples = [batch, *(antenna_sample(sampler, batch, jets) for jets in range(1, most + 1))]
            for (scale, n, top), merger in mergers.items():
                spectrometer.fill(parts[scale, n, top], block, merger.merge(samples[n]).events)
        for scale, top in itertools.product(scales, range(1, most + 1)):
            comparisons += spectrometer.compare(
                sum((parts[scale, n, n + 1] for n in range(top)), parts[scale, top, top]),
                plain,
                check=_name(base),
                variant=f"{definition} {scale:g} GeV, N = {top}",
                tolerance=0.0 if base.gluons_only else None,
            )
    return comparisons


def closure_of_born(
    name: str,
    base: MergeSettings,
    events: int,
    definitions: Sequence[ScaleDefinition] = DEFINITIONS,
    new_merger: Callable[[MergeSettings, Beams], Merger] = Merger,
) -> list[Comparison]:
    """For one of `SIMPLE_BORNS`, at its merging scale and twice that.

    Closure holds for any cutoff. One at a fifth of the merging scale spares most of the partons.
    """
    chosen, born = SIMPLE_BORNS[name], simple_born(name, min(events, 100_000), base.seed)
    scales, cutoff = [chosen.merging_scale, 2 * chosen.merging_scale], chosen.merging_scale / 5
    settings = replace(base, b_mass=chosen.b_mass, cutoff_ff=cutoff, cutoff_if=cutoff, cutoff_ii=cutoff)
    return [
        replace(comparison, check="closure, other Born processes", tolerance=BORN_TOLERANCE)
        for comparison in closure(born, settings, scales, events, definitions, new_merger)
    ]
