"""How a set should share its time among the multiplicities, from a finished run of the study.

    python benchmarks/share_events.py results/merged/z9/tms20_n9 --observables log10_d_01 log10_d_89

The mean squared relative error of the bins is least, for a given time, when each multiplicity's time is in
proportion to the root of its variance times its present time. The last column multiplies its `events`.
"""

import argparse
import json
from pathlib import Path

import numpy as np

from mess.analysis.yoda import read_yoda

LOWEST = 1e-4  # bins below this share of the highest do not count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("run", type=Path, help="a folder with 0j.yoda, 0j.json and so on")
    parser.add_argument("--observables", nargs="+", default=["log10_d_01", "log10_d_89"])
    parser.add_argument("--generating", nargs="+", type=float, default=[0], help="CPU seconds, from 0 jets")
    options = parser.parse_args()
    parts = sorted(options.run.glob("*j.yoda"), key=lambda path: int(path.stem[:-1]))
    objects, variance = [read_yoda(path) for path in parts], np.zeros(len(parts))
    for name in options.observables:
        histograms = [each[f"/MESS_KTSCALES/{name}"] for each in objects]
        total = np.sum([histogram.values() for histogram in histograms], axis=0)
        bins = total > LOWEST * total.max()
        variance += [np.mean(histogram.variances()[bins] / total[bins] ** 2) for histogram in histograms]
    seconds = np.array(
        [
            sum(json.loads(path.with_suffix(".json").read_text("utf-8"))["cpu_seconds"].values())
            for path in parts
        ]
    )
    seconds += np.pad(options.generating, (0, len(parts)), mode="edge")[: len(parts)]
    best = np.sqrt(variance * seconds)
    best *= seconds.sum() / best.sum()
    print("jets  share of the variance  seconds  factor")
    for jets, row in enumerate(zip(variance / variance.sum(), seconds, best / seconds, strict=True)):
        print(f"{jets:4}{row[0]:23.2f}{row[1]:9.0f}{row[2]:8.2f}")


if __name__ == "__main__":
    main()
