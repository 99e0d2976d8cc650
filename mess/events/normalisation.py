"""What a file's weights mean: the Les Houches accord's rules, checked against the file itself.

docs/formats.md, "Normalisation", states the rules in words.
"""

import math
import warnings
from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

from mess.events.header import Header, Subprocess
from mess.events.weight_sums import WeightSums, total
from mess.kernels.errors import InputError, InputWarning

BySubprocess = dict[int, WeightSums]

SIGMAS = 5.0
ROUNDING = 0.01  # Headers are rounded, and their errors often left out.
_SETTLE = "settle it with --normalise header, --normalise weights or --cross-section PB"


class Basis(StrEnum):
    HEADER = "header"  # the weights are scaled so that they sum to the stated cross section
    WEIGHTS = "weights"  # the cross section is sum(weight) / sum(trials)


class Choice(NamedTuple):
    basis: Basis
    per_process: bool  # each process of the file is normalised on its own
    reason: str
    remark: str | None = None  # what the user must be warned of


class Reading(NamedTuple):
    """The cross section that the weights give, if they are read in one way."""

    value: float
    error: float
    rows: int

    def agrees(self, header: Header) -> bool:
        # The error of a few weighted events is itself too low more often than not.
        error = math.hypot(self.error * (1 + 10 / max(self.rows, 1)), header.cross_section_error)
        return abs(self.value - header.cross_section) <= SIGMAS * error + ROUNDING * header.cross_section


def listed_processes(header: Header) -> dict[int, Subprocess]:
    """By number. Lines that share one add."""
    listed: dict[int, Subprocess] = {}
    for number, value, error in header.subprocesses:
        _, before, before_error = listed.get(number, (number, 0.0, 0.0))
        listed[number] = Subprocess(number, before + value, math.hypot(before_error, error))
    return listed


def mean_weight(sums: BySubprocess, per_process: bool) -> Reading:
    parts = [part for part in sums.values() if part.t > 0] if per_process else [total(sums.values())]
    error = math.hypot(*(part.mean_error for part in parts))
    return Reading(sum(part.mean for part in parts), error, min((part.rows for part in parts), default=0))


def sums_to_header(header: Header, sums: WeightSums) -> bool:
    """Whether the weights sum to the header's value, or would over as many events as it states."""
    factors = [1.0]
    if header.stated_events:
        factors.append(header.stated_events / sums.rows)
    errors = (0.0, sums.mean_error * sums.t)
    return any(
        abs(sums.w * factor - header.cross_section)
        <= ROUNDING * header.cross_section + SIGMAS * error * factor
        for factor, error in zip(factors, errors, strict=False)
    )


def _used(sums: BySubprocess) -> set[int]:
    return {number for number, part in sums.items() if part.ww > 0}


def _skewed_process(header: Header, sums: BySubprocess) -> str | None:
    """Names a process whose share of the weights is not its share of the header's cross section."""
    listed, whole = listed_processes(header), total(sums.values())
    if len(listed) < 2 or not header.states_cross_section or not _used(sums) <= set(listed) or whole.w <= 0:
        return None
    for number, stated, error in listed.values():
        part, expected = sums.get(number, WeightSums()), stated / header.cross_section
        found = part.w / whole.w
        seen = part.ww * (1 - found) ** 2 + (whole.ww - part.ww) * found**2
        spread = math.sqrt(max(seen, whole.ww * abs(expected * (1 - expected)))) / whole.w
        one_event = whole.ww / whole.w**2
        allowed = SIGMAS * math.hypot(spread, error / header.cross_section) + one_event + ROUNDING
        if abs(found - expected) > allowed:
            return f"process {number} has {found:.1%} of the weights, but {expected:.1%} of <init>'s XSECUP"
    return None


def _by_header(header: Header, sums: BySubprocess, reason: str, remark: str | None = None) -> Choice:
    """Where the events do not come in the shares of their processes, each process is normalised alone."""
    listed = listed_processes(header)
    apart = abs(header.weight_strategy) in (1, 2) and len(listed) > 1
    if not apart and (skew := _skewed_process(header, sums)):
        apart, remark = True, f"{skew}: each process is normalised to its own XSECUP"
    if unlisted := sorted(_used(sums) - set(listed)) if listed and len(_used(sums) | set(listed)) > 1 else []:
        whole = total(sums.values())
        confirmed = mean_weight(sums, False).agrees(header) or sums_to_header(header, whole)
        if not confirmed and (len(listed) > 1 or len(_used(sums)) > 1):
            remark = (
                f"its events use process {unlisted[0]}, which <init> lacks: its cross section may be missing"
            )
        apart = False
    return Choice(Basis.HEADER, apart, reason, remark)


def _unstated(header: Header, sums: BySubprocess, per_process: bool) -> Choice:
    if total(sums.values()).all_unit or header.event_norm in ("sum", "unity"):
        cause = "its weights are not in pb" if header.event_norm in ("sum", "unity") else "its weights are 1"
        message = f"gives no cross section: the header has {header.cross_section:g}, and {cause}"
        if header.cross_section <= 0:
            raise InputError(f"{message}; give --cross-section PB, or --normalise weights for shapes alone")
        return Choice(Basis.HEADER, False, "nothing else is stated", f"{message}; give --cross-section PB")
    return Choice(Basis.WEIGHTS, per_process, "the header states no cross section")


def _by_accord(header: Header, sums: BySubprocess) -> tuple[Choice, bool]:
    """The choice, and whether nothing in the file speaks against it."""
    strategy, whole = abs(header.weight_strategy), total(sums.values())
    rule, several = f"IDWTUP is {header.weight_strategy}", len(listed_processes(header)) > 1
    if not header.states_cross_section:
        return _unstated(header, sums, strategy == 1 and several), True
    if header.notes.get("normalisation") == "header":
        return Choice(Basis.HEADER, False, "the sample says so"), True
    in_pb = header.event_norm not in ("sum", "unity")
    if in_pb and (strategy in (1, 4) or (whole.t != whole.rows and not whole.all_unit and strategy == 3)):
        per_process = strategy == 1 and several
        choice = Choice(
            Basis.WEIGHTS, per_process, rule if strategy != 3 else "its events count their trials"
        )
        choice = choice._replace(remark=None if per_process else _skewed_process(header, sums))
        return choice, mean_weight(sums, per_process).agrees(header)
    readings = (mean_weight(sums, per_process) for per_process in (False, True))
    fits = whole.all_unit or sums_to_header(header, whole) or any(one.agrees(header) for one in readings)
    return _by_header(header, sums, rule if in_pb else f"event_norm is {header.event_norm}"), fits


def _evident(header: Header, sums: BySubprocess, accord: Choice, both: str) -> Choice | None:
    """The choice, if another reading of the weights fits the header, or they are plainly not in pb."""
    whole = total(sums.values())
    if accord.basis is Basis.HEADER:
        return accord._replace(remark=accord.remark or f"{both}; the header's is taken, as {accord.reason}")
    if whole.all_unit or sums_to_header(header, whole):
        reason = "its weights are 1" if whole.all_unit else "its weights sum to the header's cross section"
        return _by_header(header, sums, reason, f"{both}; the header's is taken, as {reason}")
    if len(listed_processes(header)) > 1 and mean_weight(sums, not accord.per_process).agrees(header):
        reason = (
            f"the mean weight {'of all events' if accord.per_process else 'of each process'} fits the header"
        )
        return Choice(Basis.WEIGHTS, not accord.per_process, reason, f"{both}; {reason}, and is taken")
    if header.stated_trials and header.stated_events:
        share = header.stated_events / header.stated_trials
        if Reading(whole.mean * share, whole.mean_error * share, whole.rows).agrees(header):
            return _by_header(header, sums, "<xsecinfo> counts the trials")
    if header.described:
        return accord._replace(remark=f"{both}; the weights are taken, as MESS wrote them")
    return None


def _chosen(header: Header, sums: BySubprocess, basis: Basis) -> Choice:
    if basis is Basis.WEIGHTS:
        per_process = abs(header.weight_strategy) in (1, 2) and len(listed_processes(header)) > 1
        return Choice(basis, per_process, "--normalise weights")
    if not header.cross_section > 0:
        raise InputError(
            f"its header has no cross section, but {header.cross_section:g}: give --cross-section PB"
        )
    return _by_header(header, sums, "--normalise header")


def _checked(
    header: Header, sums: BySubprocess, all_sums: Callable[[], BySubprocess], strict: bool
) -> Choice:
    accord, fits = _by_accord(header, sums)
    if fits:
        return accord
    sums = all_sums()  # The first events alone may mislead.
    if _by_accord(header, sums)[1]:
        return accord
    value, error, _ = mean_weight(sums, accord.per_process)
    both = (
        f"the header's <init> gives {header.cross_section:.6g} +- {header.cross_section_error:.2g} pb, "
        f"but the weights give {value:.6g} +- {error:.2g} pb"
    )
    if evident := _evident(header, sums, accord, both):
        return evident
    if strict:
        raise InputError(f"{both}: {_SETTLE}")
    warnings.warn(f"{both}; the weights are taken, as {accord.reason}", InputWarning, stacklevel=2)
    return accord


def choose_basis(
    header: Header,
    sums: BySubprocess,
    all_sums: Callable[[], BySubprocess],
    path: object,
    basis: Basis | None = None,
    strict: bool = True,
) -> Choice:
    """`sums` are those of the rows that were read. `all_sums` gives the whole file's, if they are needed."""
    try:
        return _chosen(header, sums, basis) if basis else _checked(header, sums, all_sums, strict)
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(str(path)) else f"{path}: {error}") from error
