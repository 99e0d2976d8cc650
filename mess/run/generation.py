"""`mess.generate_files` and `mess.generate_batches`."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict, Unpack

import numpy as np

from mess.events.process import Process
from mess.generate.settings import GenerateSettings
from mess.kernels.errors import InputError
from mess.kernels.lazy import lazy_module
from mess.kernels.progress import progress_bar
from mess.run.arrays import Batch

if TYPE_CHECKING:
    import os

    from mess.generate import run as generator
else:
    generator = lazy_module("mess.generate.run")  # Bad settings are refused without waiting for Numba.


class GenerateOptions(TypedDict, total=False):
    """Those of `mess generate` (docs/samples.md). Scales are in GeV."""

    cut: float | None
    energy: float | None
    cut_definition: str
    radius: float
    mass_window: tuple[float, float] | None
    alpha_s: float
    factorisation_scale: float
    pdf: str
    enhance: float
    for_merging: bool
    colour: str
    seed: int


def _wanted(
    process: str, jets: int | Iterable[int], events: int | Sequence[int], options: GenerateOptions
) -> list[tuple[GenerateSettings, int]]:
    multiplicities = list(jets) if isinstance(jets, Iterable) else [jets]
    counts = list(events) if isinstance(events, Iterable) else [events]
    if len(counts) not in (1, len(multiplicities)):
        raise InputError(
            f"--events needs one number, or one for each of the {len(multiplicities)} multiplicities"
        )
    if len(set(multiplicities)) < len(multiplicities):
        raise InputError(f"jets names a multiplicity twice: {multiplicities}")
    return [
        (GenerateSettings(process=Process(process), jets=n, **options), int(counts[place % len(counts)]))
        for place, n in enumerate(multiplicities)
    ]


def sample_path(template: "str | os.PathLike[str]", jets: int) -> Path:
    return Path(str(template).replace("{jets}", str(jets)))


def generate_files(
    process: str,
    jets: int | Iterable[int],
    events: int | Sequence[int],
    out: "str | os.PathLike[str]",
    summary: "str | os.PathLike[str] | None" = None,
    **options: Unpack[GenerateOptions],
) -> dict[Path, dict[str, object]]:
    """Write tree-level samples, as the command `mess generate` does. Returns each file's summary.

    files = mess.generate_files("z", jets=range(3), events=10_000, out="z{jets}.h5", cut=20)
    mess.merge(files, merging_scale=20)
    """
    orders = [
        generator.Order(
            one, count, sample_path(out, one.jets), sample_path(summary, one.jets) if summary else None
        )
        for one, count in _wanted(process, jets, events, options)
    ]
    return {order.out: made for order, made in zip(orders, generator.generate(orders), strict=True)}


def generate_batches(
    process: str, jets: int | Iterable[int], events: int | Sequence[int], **options: Unpack[GenerateOptions]
) -> Iterator[Batch]:
    """The events of `generate_files`, with no file. A multiplicity's weights sum to its cross section."""
    orders = [generator.Order(one, count, Path()) for one, count in _wanted(process, jets, events, options)]
    generator.check_counts(orders)

    def batches() -> Iterator[Batch]:
        with ExitStack() as stack:
            advance = progress_bar(sum(order.events for order in orders), stack)
            for order, sample in generator.samples_of(orders, advance):
                for batch in sample.batches():
                    multiplicity = np.full(batch.size, order.settings.jets, np.int32)
                    yield Batch(batch._replace(weight=batch.weight / sample.events), multiplicity)

    return batches()
