"""The long cross-checks of `mess generate`, which docs/samples.md quotes. Name one or more to run."""

import argparse
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from mess.events.process import Process
from mess.generate.importance import Integrator, unweighted_sample
from mess.generate.populations import population_samples
from mess.generate.sample import Sample
from mess.generate.settings import COLOUR_SUMS, MAX_EXACT_JETS, MAX_JETS, GenerateSettings
from mess.generate.squares import colour_sums

REFERENCE = Path(__file__).parent.parent / "tests" / "data" / "cross_sections.json"
Z_JETS = GenerateSettings(process=Process.Z, jets=MAX_JETS, cut=20.0)


def _compare(label: str, ours: tuple[float, float], other: tuple[float, float]) -> None:
    pull = (ours[0] - other[0]) / math.hypot(ours[1], other[1])
    values = " against ".join(f"{value:.5g} +- {error:.2g}" for value, error in (ours, other))
    print(f"{label}: {values} pb, ratio {ours[0] / other[0]:.3f}, {pull:+.1f} sigma", flush=True)


def _result(sample: Sample) -> tuple[float, float]:
    return sample.cross_section, sample.cross_section_error


def _exact_over_leading(sample: Sample, events: int) -> tuple[float, float, float]:
    """The mean over the first events of a leading-colour sample, its error, and the spread between events."""
    batch, ratios = next(sample.batches()), []
    for start, end in zip(batch.offsets[:events], batch.offsets[1:], strict=False):
        leading, exact = colour_sums(batch.pdg[start:end].tolist(), batch.momentum[start:end], 1.0)
        ratios.append(exact / leading)
    return float(np.mean(ratios)), float(np.std(ratios) / math.sqrt(len(ratios))), float(np.std(ratios))


def reference() -> None:
    """Sherpa's cross sections. At three jets, with both colour sums."""
    for row in json.loads(REFERENCE.read_text(encoding="utf-8"))["samples"]:
        process, jets, theirs = row["process"], row["jets"], (row["pb"], row["error"])
        definition = "kt" if process == Process.EE else "cuts"
        settings = GenerateSettings(process=process, jets=jets, cut=row["cut"], cut_definition=definition)
        if jets <= MAX_EXACT_JETS:
            _compare(f"{process} + {jets}", _result(unweighted_sample(settings, 50_000)), theirs)
            continue
        for colour in COLOUR_SUMS:
            (sample,) = population_samples(replace(settings, colour=colour), {jets: 20_000})
            _compare(f"{process} + {jets}, {colour} colour", _result(sample), theirs)


def colour() -> None:
    """The size of the leading-colour approximation: the exact colour sum over ours, on our own events."""
    events = {3: 600, 4: 400, 5: 200, 6: 80}
    for process in (Process.Z, Process.W_MINUS):
        for sample in population_samples(replace(Z_JETS, process=process), events):
            ratio, error, spread = _exact_over_leading(sample, sample.events)
            line = f"exact / leading colour {ratio:.3f} +- {error:.3f}, spread {spread:.2f}"
            print(f"{process} + {sample.settings.jets}: {line}", flush=True)


def correction() -> None:
    """The factors of `--colour full`, whose mean must be the ratio that `colour` finds."""
    for process, most in ((Process.Z, MAX_JETS), (Process.W_MINUS, 6)):
        events = dict.fromkeys(range(MAX_EXACT_JETS + 1, most + 1), 3000)
        runs = (population_samples(replace(Z_JETS, process=process, colour=c), events) for c in COLOUR_SUMS)
        for leading, full in zip(*runs, strict=True):
            factors = next(full.batches()).weight / next(leading.batches()).weight
            error = factors.reshape(-1, full.populations).mean(axis=0).std(ddof=1) / full.populations**0.5
            line = f"full / leading colour {factors.mean():.3f} +- {error:.3f}, spread {factors.std():.2f}"
            print(f"{process} + {full.settings.jets}: {line}", flush=True)


def samplings() -> None:
    """Markov chains against importance sampling, with the same leading-colour amplitudes."""
    for sample in population_samples(Z_JETS, dict.fromkeys((3, 4, 5), 30_000)):
        integrator = Integrator(sample.settings)
        integrator.adapt(effort=2.0)
        trials = 10_000 * len(integrator.channels)
        _compare(f"z + {sample.settings.jets}", _result(sample), integrator.integrate(trials))


def _print_spread(label: str, samples: list[Sample]) -> None:
    values, errors = np.transpose([_result(sample) for sample in samples])
    spread, quoted = values.std(ddof=1), math.sqrt((errors**2).mean())
    mean = f"{values.mean():.5g} +- {quoted / math.sqrt(len(values)):.2g} pb"
    print(
        f"{label}: {mean}, spread {spread:.3g}, quoted {quoted:.3g}, ratio {spread / quoted:.2f}", flush=True
    )


def seeds() -> None:
    """Quoted errors against the spread over ten seeds, which is itself uncertain by 24%."""
    runs = [replace(Z_JETS, seed=seed) for seed in range(1, 11)]
    _print_spread("z + 2", [unweighted_sample(replace(run, jets=2), 10_000) for run in runs])
    events = dict.fromkeys(range(MAX_EXACT_JETS + 1, MAX_JETS + 1), 6000)
    by_seed = [population_samples(run, events) for run in runs]
    for jets, samples in zip(events, zip(*by_seed, strict=True), strict=True):
        _print_spread(f"z + {jets}", list(samples))


if __name__ == "__main__":
    checks = {check.__name__: check for check in (reference, colour, correction, samplings, seeds)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="+", choices=checks)
    for name in parser.parse_args().checks:
        checks[name]()
