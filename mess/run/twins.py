"""Files that are normalised as one, since they are pieces of one file: their headers are the same."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from mess.events.header import Header, Subprocess
from mess.events.normalisation import (
    Basis,
    BySubprocess,
    Choice,
    Reading,
    choose_basis,
    listed_processes,
    mean_weight,
)
from mess.events.weight_sums import WeightSums, total
from mess.kernels.errors import InputError
from mess.run.accounting import Normalisation
from mess.run.inputs import InputFile
from mess.run.survey import Kind

Stratum = int | None  # a subprocess that is normalised on its own, or None for all of them together


def _added(parts: Iterable[BySubprocess]) -> BySubprocess:
    sums: BySubprocess = defaultdict(WeightSums)
    for part in parts:
        for number, one in part.items():
            sums[number] += one
    return dict(sums)


def _header(file: InputFile) -> Header:
    """With the user's cross section in place of the file's."""
    header, given = file.header, file.given_cross_section
    if given is None:
        return header
    listed = header.subprocesses if header.states_cross_section else ()
    scaled = tuple(
        Subprocess(number, value * given / header.cross_section, 0.0) for number, value, _ in listed
    )
    return replace(header, cross_section=given, cross_section_error=0.0, subprocesses=scaled)


class Twins:
    def __init__(self, files: Sequence[InputFile]) -> None:
        self.files, self.path, self.header = files, files[0].path, _header(files[0])
        self.sums = _added(file.survey.sums for file in files)
        self.total = total(self.sums.values())
        self.kinds: Counter[Kind] = Counter()
        for file in files:
            self.kinds.update(file.survey.kinds)

    def _all_sums(self) -> BySubprocess:
        return _added(
            file.sample.weight_sums() if file.truncated else file.survey.sums for file in self.files
        )

    @cached_property
    def choice(self) -> Choice:
        first = self.files[0]
        if first.given_cross_section is None:
            return choose_basis(self.header, self.sums, self._all_sums, self.path, first.basis)
        choice = choose_basis(self.header, self.sums, self._all_sums, self.path, Basis.HEADER)
        return choice._replace(reason="--cross-section")

    @property
    def header_holds(self) -> bool:
        """Whether the header's cross section is the sample's, whichever basis gives the number."""
        if self.choice.basis is Basis.HEADER:
            return True
        return self.header.states_cross_section and self.by_weights.agrees(self.header)

    @cached_property
    def by_weights(self) -> Reading:
        return mean_weight(self.sums, self.choice.per_process)

    @property
    def estimate(self) -> Reading:
        """The cross section, to compare with that of other files."""
        if not self.header_holds:
            return self.by_weights
        spread = self.by_weights.error if self.choice.basis is Basis.WEIGHTS else 0.0
        return Reading(
            self.header.cross_section, math.hypot(self.header.cross_section_error, spread), self.total.rows
        )

    @property
    def goes_by_trials(self) -> bool:
        return self.choice.basis is Basis.WEIGHTS and not (self.choice.per_process or self.header.populations)

    def stratum(self, subprocess: int) -> Stratum:
        return subprocess if self.choice.per_process else None

    def sums_of(self, stratum: Stratum) -> WeightSums:
        return self.total if stratum is None else self.sums.get(stratum, WeightSums())

    def _stated(self, stratum: Stratum) -> tuple[float, float]:
        if stratum is None:
            return self.header.cross_section, self.header.cross_section_error
        return listed_processes(self.header).get(stratum, Subprocess(stratum, 0.0, 0.0))[1:]

    def unit(self, stratum: Stratum) -> float:
        """Picobarn per unit of event weight, if these files were alone."""
        sums, events = self.sums_of(stratum), "events" if stratum is None else f"events of process {stratum}"
        if self.choice.basis is Basis.WEIGHTS:
            if not sums.t > 0:
                raise InputError(f"{self.path}: the trials of {sums.rows} {events} sum to {sums.t:g}")
            return 1 / sums.t
        stated = self._stated(stratum)[0]
        if stratum is not None and sums.ww == 0:
            return 0.0
        if not sums.w * stated > 0:
            cause = (
                f"the weights of {sums.rows} {events} sum to {sums.w:g}, but the header gives {stated:g} pb"
            )
            raise InputError(f"{self.path}: {cause}")
        return stated / sums.w

    def normalisation(self, stratum: Stratum) -> Normalisation:
        """What the error of the cross section needs."""
        if populations := self.files[0].populations:
            return Normalisation(str(self.path), populations, populations, populations, 0.0)
        sums, (value, error) = self.sums_of(stratum), self._stated(stratum)
        if self.choice.basis is Basis.WEIGHTS:
            return Normalisation(str(self.path), sums.t, sums.tt, 0, 0.0, stratum)
        return Normalisation(
            str(self.path), sums.w, sums.ww, 0, abs(error / value) if value else 0.0, stratum
        )


def same_header(files: Iterable[InputFile]) -> list[list[InputFile]]:
    """Sets of files whose headers state the same cross sections, and whose weights have one scale."""
    sets: dict[Hashable, list[InputFile]] = defaultdict(list)
    for place, file in enumerate(files):
        header, sums = _header(file), total(file.survey.sums.values())
        own_scale = sums.rows > 1 and math.isclose(sums.w, header.cross_section, rel_tol=1e-4)
        alone = own_scale or file.truncated or header.populations or not header.states_cross_section
        likeness = (header.cross_section, header.subprocesses, header.weight_strategy, header.stated_events)
        sets[place if alone else (*likeness, header.event_norm, sums.all_unit)].append(file)
    return list(sets.values())
