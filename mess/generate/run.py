"""Making samples and writing them, with their summaries."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from mess import __version__
from mess.events.files import sample_format, write_sample
from mess.events.output import atomic_path, write_json
from mess.generate.importance import unweighted_sample
from mess.generate.sample import Progress, Sample
from mess.generate.settings import MAX_EXACT_JETS, GenerateSettings
from mess.kernels.errors import InputError
from mess.kernels.progress import progress_bar

SUMMARY_FORMAT = 1
MAX_EVENTS = 10**8  # their weights are held in memory


class Order(NamedTuple):
    """One sample to make."""

    settings: GenerateSettings
    events: int
    out: Path
    summary: Path | None = None


def samples_of(orders: Sequence[Order], progress: Progress) -> Iterator[tuple[Order, Sample]]:
    for order in orders:
        if order.settings.jets <= MAX_EXACT_JETS:
            yield order, unweighted_sample(order.settings, order.events, progress)
    if many := [order for order in orders if order.settings.jets > MAX_EXACT_JETS]:
        from mess.generate.populations import population_samples

        quotas = {order.settings.jets: order.events for order in many}
        yield from zip(many, population_samples(many[0].settings, quotas, progress), strict=True)


def _summary(sample: Sample, cpu_seconds: float) -> dict[str, Any]:
    return {
        "format": "mess-generate-summary",
        "format_version": SUMMARY_FORMAT,
        "version": __version__,
        "settings": asdict(sample.settings) | {"energy": sample.settings.sqrt_s},
        "seed": sample.settings.seed,
        "events": sample.events,
        "effective_events": sample.effective_events,
        "populations": sample.populations,
        "cross_section_pb": sample.cross_section,
        "cross_section_error_pb": sample.cross_section_error,
        "cpu_seconds": cpu_seconds,
        "notes": sample.notes(),
    }


def _check(orders: Sequence[Order]) -> None:
    paths = [path.resolve() for order in orders for path in (order.out, order.summary) if path]
    for path in paths:
        if paths.count(path) > 1:
            raise InputError(
                f"{path}: named for two outputs; for several multiplicities put {{jets}} in the name"
            )
    for order in orders:
        sample_format(order.out)
    check_counts(orders)


def check_counts(orders: Sequence[Order]) -> None:
    for order in orders:
        if not 1 <= order.events <= MAX_EVENTS:
            raise InputError(f"events must be between 1 and {MAX_EVENTS}, not {order.events}")


def generate(orders: Sequence[Order]) -> list[dict[str, Any]]:
    """Write the samples, whose settings may differ in `jets` only, and return their summaries.

    All files appear together at the end. `cpu_seconds` is that of the whole call.
    """
    _check(orders)
    start, samples = time.process_time(), {}
    with ExitStack() as stack:
        scratch = {
            path: stack.enter_context(atomic_path(path))
            for order in orders
            for path in (order.out, order.summary)
            if path
        }
        total = sum(order.events for order in orders)
        for order, sample in samples_of(orders, progress_bar(total, stack)):
            write_sample(scratch[order.out], sample.header(), sample.batches())
            samples[order] = sample
        summaries = [_summary(samples[order], time.process_time() - start) for order in orders]
        for order, summary in zip(orders, summaries, strict=True):
            if order.summary:
                write_json(scratch[order.summary], summary)
    return summaries
