"""Each k_R variation, as a weight, against a separate run with that k_R."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mess.checks.comparison import Comparison, block_ratio
from mess.checks.hard_events import HardSample
from mess.checks.spectra import BLOCKS, CROSS_SECTION, Spectra, Spectrometer
from mess.merging.merger import Merger
from mess.merging.settings import MergeSettings

FACTORS = (0.5, 2.0)


def _spectra(
    meter: Spectrometer, settings: MergeSettings, samples: Sequence[HardSample]
) -> list[list[Spectra]]:
    """By multiplicity, and then by the column of the factors."""
    merger, found = Merger(settings, samples[0].header.beams), []
    for sample in samples:
        columns = [meter.empty() for _ in range(1 + len(settings.vary_renormalisation))]
        # Events of one population are correlated, but both sides share them.
        for block in range(BLOCKS):
            hard = sample.events.select(sample.events.number % BLOCKS == block)
            merged = merger.merge(hard, source=sample.jets)
            assert merged.factors is not None
            for spectra, factors in zip(columns, merged.factors.T, strict=True):
                meter.fill(
                    spectra, block, merged.events._replace(weight=hard.weight[merged.origin] * factors)
                )
        found.append(columns)
    return found


def _by_jets(weighted: list[Spectra], separate: list[Spectra]) -> dict[str, list[float]]:
    """The cross sections of the multiplicities, of which the high ones hardly show in the spectra."""
    ratio, error = block_ratio(
        *(np.hstack([s.sums[CROSS_SECTION] for s in side]) for side in (weighted, separate))
    )
    known = np.isfinite(error)
    return {
        "x": np.flatnonzero(known).tolist(),
        "ratio": ratio[known].tolist(),
        "error": error[known].tolist(),
    }


def weights_against_runs(settings: MergeSettings, samples: Sequence[HardSample]) -> list[Comparison]:
    """The samples are those of 0, 1... jets."""
    process, comparisons = samples[0].process, []
    meter, settings = (
        Spectrometer(process, samples[0].header.beams.sqrt_s),
        replace(settings, born=process.born),
    )
    varied = _spectra(meter, replace(settings, vary_renormalisation=FACTORS), samples)
    for column, factor in enumerate(FACTORS, 1):
        scaled = settings.renormalisation_factor * factor
        run = _spectra(
            meter, replace(settings, renormalisation_factor=scaled, seed=settings.seed + column), samples
        )
        weighted, separate = [columns[column] for columns in varied], [columns[0] for columns in run]
        variant = f"k_R times {factor:g}, N = {settings.max_jets}"
        totals = sum(weighted, meter.empty()), sum(separate, meter.empty())
        comparisons += meter.compare(*totals, check="variations", variant=variant)
        points = _by_jets(weighted, separate)
        comparisons.append(
            Comparison(
                check="variations",
                process=process,
                variant=variant,
                observable="jets",
                x=points["x"],
                ratio=points["ratio"],
                error=points["error"],
            )
        )
    return comparisons
