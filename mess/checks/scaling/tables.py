"""The measurements as Markdown tables."""

from collections.abc import Iterable, Sequence

from mess.checks.scaling.records import (
    ENGINES,
    MIB,
    Curve,
    Measurement,
    allocation_curve,
    growth_exponent,
    memory_multiplicities,
    memory_runs,
    seconds_curve,
)

_NAMES = {"mess": "MESS", "vincia": "Vincia", "pythia": "Pythia"}
_PROCESSES = {"ee": "e+e-", "z": "Z", "w": "W", "wm": "W-", "wp": "W+"}


def _process_name(record: Measurement) -> str:
    return _PROCESSES.get(record["process"]) or str(record["process"])


def _digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):.12g}"


def _table(title: str, multiplicities: Sequence[int], rows: Iterable[tuple[str, dict[int, float]]]) -> str:
    lines = [[title, *map(str, multiplicities)], ["---", *["--:"] * len(multiplicities)]]
    for name, values in rows:
        if values:
            lines.append([name, *(_digits(values[n]) if n in values else "" for n in multiplicities)])
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def _scaled(curve: Curve, unit: float) -> dict[int, float]:
    return {jets: mean.value / unit for jets, mean in curve.items()}


def _compared(quantity: str, curves: dict[str, Curve], unit: float) -> list[tuple[str, dict[int, float]]]:
    rows = [(f"{quantity}, {_NAMES[engine]}", _scaled(curves[engine], unit)) for engine in ENGINES]
    ours, vincia = curves["mess"], curves["vincia"]
    return [*rows, ("**Vincia / MESS**", {n: vincia[n].value / ours[n].value for n in ours if n in vincia})]


def time_table(record: Measurement) -> str:
    rows = []
    for quantity in ("event", "history"):
        rows += _compared(
            quantity, {engine: seconds_curve(record, quantity, engine) for engine in ENGINES}, 1e-6
        )
    one_pair = seconds_curve(record, "history_one_pair", "mess")
    rows.append(("history, one quark pair, MESS", _scaled(one_pair, 1e-6)))
    multiplicities = sorted({point["jets"] for point in record["points"]})
    text = _table(f"{_process_name(record)} + n jets, CPU time (µs)", multiplicities, rows)
    if (power := growth_exponent(one_pair)) is not None:
        text += f"\nFrom three jets on, our history time with one quark pair grows as n^{power:.2f}.\n"
    return text


def memory_table(records: Sequence[Measurement]) -> str:
    multiplicities = memory_multiplicities(records)
    rows = _compared(
        "per 1000 events", {engine: allocation_curve(records, engine) for engine in ENGINES}, MIB
    )
    for engine in ENGINES:
        runs = {jets: memory_runs(records, engine, jets) for jets in multiplicities}
        peaks = {jets: max(max(run["heap_bytes"]) for run in runs[jets]) / MIB for jets in runs if runs[jets]}
        rows.append((f"highest heap seen, {_NAMES[engine]}", peaks))
    return _table(f"{_process_name(records[0])} + n jets, allocated and freed (MiB)", multiplicities, rows)
