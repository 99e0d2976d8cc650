"""What variations cost, how noisy the k_R weights are, and the unitarised errors (docs/variations.md)."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

import mess

SCALES, FACTORS = (14, 20, 28, 40), (0.5, 2)
SPECTRUM = "/MESS_KTSCALES/log10_d_01"


def samples(folder: Path, events: int, seed: int) -> list[Path]:
    out = folder / "z{jets}.h5"
    return list(mess.generate_files("z", jets=range(3), cut=10, events=events, seed=seed, out=out))


def cost(files: list[Path]) -> None:
    """The least of three runs each, in turns, with the analyses on."""
    ways = {
        "10 GeV alone": {},
        "five scales": {"vary_merging_scale": SCALES},
        "five scales, two k_R": {"vary_merging_scale": SCALES, "vary_renormalisation": FACTORS},
        "the same above 5 GeV": {
            "vary_merging_scale": SCALES,
            "vary_renormalisation": FACTORS,
            "vary_above": 5,
        },
    }
    seconds: dict[str, list[float]] = {name: [] for name in ways}
    for _ in range(3):
        for name, options in ways.items():
            started = time.process_time()
            mess.merge(files, 10, max_jets=2, **options)
            seconds[name].append(time.process_time() - started)
    for name, times in seconds.items():
        print(
            f"{name}: {min(times):.2f} s, {min(times) / min(seconds['10 GeV alone']):.2f} times", flush=True
        )


def noise(files: list[Path]) -> None:
    for above in (0, 5):
        batches = list(mess.showers(files, 10, vary_renormalisation=FACTORS, vary_above=above))
        weights = np.concatenate([np.c_[batch.weight, batch.events.variations] for batch in batches])
        effective = weights.sum(axis=0) ** 2 / np.square(weights).sum(axis=0)
        print(f"above {above} GeV, effective events over the nominal ones: {effective[1:] / effective[0]}")


def spread(files: list[Path], seeds: int) -> None:
    """Each run takes hard events of its own, so that the samples' statistics count too."""
    values, variances = [], []
    for seed in range(seeds):
        options = {"scheme": "unitarised", "seed": seed, "chunk": (seed, seeds), "analyses": "MESS_KTSCALES"}
        histogram = mess.merge(files, 10, max_jets=2, **options).histograms[SPECTRUM]
        values.append(histogram.values())
        variances.append(histogram.variances())
    filled = np.min(variances, axis=0) > 0
    ratio = np.sqrt(np.mean(np.var(values, axis=0, ddof=1)[filled] / np.mean(variances, axis=0)[filled]))
    print(f"unitarised, spread over {seeds} runs / quoted error, in {filled.sum()} bins: {ratio:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--batches", type=int, default=16, help="of 4096 events a multiplicity (16)")
    batches = parser.parse_args().batches
    with tempfile.TemporaryDirectory() as folder:
        files = samples(Path(folder), 4096 * batches, seed=1)
        cost(files)
        noise(files)
        spread(files, batches)


if __name__ == "__main__":
    main()
