"""The same hard events through this shower and Vincia's, and what each of Vincia's departures does."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mess.checks.comparison import Comparison, block_ratio
from mess.checks.hard_events import HardSample
from mess.checks.spectra import BLOCKS, Spectra, Spectrometer
from mess.merging.merger import Merger
from mess.merging.result import MergedBatch
from mess.merging.settings import MergeSettings, ScaleDefinition
from mess.peers.pythia_engine import PeerMerger
from mess.shower.departures import Departure

SPECTRUM_TOLERANCE = 0.03
WEIGHT_TOLERANCE = 0.02
LOWEST_SCALE = 5.0  # GeV
OUR_REPEAT = 8  # Our showers are cheap: let Vincia's decide the errors.

Engine = Callable[[MergeSettings, HardSample], MergedBatch]


def _ours(settings: MergeSettings, sample: HardSample) -> MergedBatch:
    settings = replace(settings, born=sample.process.born)
    return Merger(settings, sample.header.beams).merge(sample.events, source=sample.jets)


def _matched(settings: MergeSettings, sample: HardSample) -> MergedBatch:
    return _ours(replace(settings, match_vincia=True, repeat=OUR_REPEAT * settings.repeat), sample)


def _vincia(settings: MergeSettings, sample: HardSample) -> MergedBatch:
    settings = replace(settings, seed=settings.seed + sample.jets, born=sample.process.born)
    return PeerMerger("vincia", settings, sample.header, sample.process).merge(sample.events)


def _spectra(
    meter: Spectrometer, engine: Engine, settings: MergeSettings, samples: Sequence[HardSample]
) -> Spectra:
    spectra = meter.empty()
    for sample in samples[: settings.max_jets + 1]:
        events = engine(settings, sample).events
        for block in range(BLOCKS):
            meter.fill(spectra, block, events.select(events.number % BLOCKS == block))
    return spectra


def spectra_against_vincia(settings: MergeSettings, samples: Sequence[HardSample]) -> list[Comparison]:
    """The plain shower, and the merging of all the samples, which are those of 0, 1... jets."""
    meter, comparisons = Spectrometer(samples[0].process, samples[0].header.beams.sqrt_s), []
    for variant, max_jets in (("shower", 0), (f"merged, N = {settings.max_jets}", settings.max_jets)):
        ours, theirs = (
            _spectra(meter, e, replace(settings, max_jets=max_jets), samples) for e in (_matched, _vincia)
        )
        comparisons += meter.compare(
            ours, theirs, LOWEST_SCALE, check="Vincia, spectra", variant=variant, tolerance=SPECTRUM_TOLERANCE
        )
    return comparisons


def weights_against_vincia(settings: MergeSettings, samples: Sequence[HardSample]) -> list[Comparison]:
    """The mean weight of each multiplicity. Each hard event is a block, so its own weight cancels."""
    points = []
    for sample in samples:
        ours, theirs = (engine(settings, sample).factor.mean(axis=1) for engine in (_matched, _vincia))
        ratio, error = block_ratio(ours * sample.events.weight, theirs * sample.events.weight)
        if np.isfinite(error):
            points.append((sample.jets, float(ratio), float(error)))
    x, ratios, errors = ([point[column] for point in points] for column in range(3))
    return [
        Comparison(
            check="Vincia, mean weights",
            process=samples[0].process,
            variant=f"{settings.merging_scale:g} GeV, N = {settings.max_jets}",
            observable="jets",
            x=x,
            ratio=ratios,
            error=errors,
            tolerance=WEIGHT_TOLERANCE,
        )
    ]


def departure_effects(settings: MergeSettings, samples: Sequence[HardSample]) -> list[Comparison]:
    """The merging with one departure, and with all, over the default. Both take the same random numbers."""
    meter, comparisons = Spectrometer(samples[0].process, samples[0].header.beams.sqrt_s), []
    # The evolution pT can be the merging scale only above the samples' kT cut.
    in_pt = replace(settings, scale_definition=ScaleDefinition.PT, merging_scale=2 * settings.merging_scale)
    defaults = {base: _spectra(meter, _ours, base, samples) for base in (settings, in_pt)}
    for departure in (*(Departure.ALL & ~Departure.TOP_VETO), Departure.ALL):  # These samples have no top.
        base = in_pt if departure is Departure.PT_SCALE else settings
        changed = _spectra(meter, _ours, replace(base, departures=departure), samples)
        variant = str(departure.name).lower().replace("_", " ")
        comparisons += meter.compare(
            changed, defaults[base], check="departures", variant=variant, tolerance=None
        )
    return comparisons
