"""A summary in words, as `mess merge` prints it."""

from collections.abc import Iterator
from itertools import groupby, islice

from mess.events.process import Process
from mess.run.summary_keys import CrossSection, Summary, Totals

_NAMED_FILES, _NAMED_VARIATIONS = 4, 12
_START_SCALES = {
    "kinematic": "the kinematic limit (the workflow's default is --start-scale factorisation)",
    "factorisation": "the factorisation scale (the command's default is --start-scale kinematic)",
}


def _averaged(paths: list[str]) -> str:
    if len(paths) > _NAMED_FILES:
        return f"the average of {len(paths)} files ({paths[0]} ... {paths[-1]})"
    return f"the average of {', '.join(paths)}" if len(paths) > 1 else paths[0]


def _file_lines(summary: Summary) -> Iterator[str]:
    by_jets: dict[int, list[str]] = {}
    for pool in summary.get("pools", []) if len(summary["samples"]) > 1 else []:
        by_jets.setdefault(pool["jets"], []).append(_averaged(pool["averaged"]))
    for parts, same in groupby(by_jets, by_jets.__getitem__):
        yield f"{', '.join(map(str, same))} jets: {', added to '.join(parts)}"


def _picobarn(row: CrossSection) -> str:
    return f"{row['cross_section_pb']:.6g} +- {row['cross_section_error_pb']:.2g}"


def _totals_line(label: str, row: Totals) -> str:
    return f"{label:>5} {row['events_read']:>10} {row['events_kept']:>10} {_picobarn(row):>26}"


def table_lines(summary: Summary) -> Iterator[str]:
    yield f"{'jets':>5} {'read':>10} {'kept':>10} {'cross section (pb)':>26} {'mean weight':>22}"
    for jets, row in summary["by_jets"].items():
        mean = f"{row['mean_weight']:.4f} +- {row['mean_weight_error']:.4f}"
        yield f"{_totals_line(jets, row)} {mean:>22}"
    yield _totals_line("all", summary)


def _variation_lines(summary: Summary) -> Iterator[str]:
    for jets, row in summary.get("exclusive", {}).items():
        yield f"showered from {jets} jets: {_picobarn(row)} pb"
    variations = summary.get("variations", {})
    for name, row in islice(variations.items(), _NAMED_VARIATIONS):
        yield f"{name:>27} {_picobarn(row):>26}"
    if len(variations) > _NAMED_VARIATIONS:
        yield f"and {len(variations) - _NAMED_VARIATIONS} more weights, which the summary lists"


def _start_scale(summary: Summary) -> str:
    reaction = Process(summary["process"]).reaction
    if not reaction.leptonic and (reaction.jets or reaction.bottoms or "a" in reaction.singlets):
        return "the factorisation scale, as for any Born process with a jet or a photon"
    return _START_SCALES[summary["settings"]["start_scale"]]


def _hadron_line(summary: Summary) -> str:
    hadrons, settings, counts = summary["hadrons"], summary["settings"], summary["counts"]
    return (
        f"Hadrons: {', '.join(hadrons['tune'])}{'' if hadrons['mpi'] else ', no further scatterings'}, after "
        f"a shower with alpha_s {settings['alpha_s']:g} and FF cutoff {settings['cutoff_ff']:g} GeV; "
        f"{counts.get('hadronisation_retried', 0)} events retried, {counts.get('hadronisation_lost', 0)} lost"
    )


def report_lines(summary: Summary) -> Iterator[str]:
    if "born_process" in summary:
        yield summary["born_process"]
    yield f"Start scale: {_start_scale(summary)}"
    if "hadrons" in summary:
        yield _hadron_line(summary)
    yield from _file_lines(summary)
    yield from table_lines(summary)
    yield from _variation_lines(summary)
