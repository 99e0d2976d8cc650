"""Which files are averaged and which are added (docs/formats.md, "Several files")."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple, TypeVar

from mess.events.normalisation import Reading, listed_processes
from mess.kernels.errors import InputError
from mess.run.accounting import Normalisation
from mess.run.inputs import InputFile
from mess.run.likeness import Counts, beyond_chance, differ, disjoint_sets, missed
from mess.run.survey import Kind
from mess.run.twins import Stratum, Twins, same_header

Member = TypeVar("Member")
Aspect = Callable[[Kind], Hashable]

_JETS, _CHANNEL, _PARTONS = attrgetter("jets"), attrgetter("channel"), attrgetter("jets", "partons")
# More events than this are not missed by chance. Shares of subprocesses also vary with a generator's bias.
_MISSED_MULTIPLICITY, _MISSED_KIND = 12, 25
_UNSTABLE = {"Z", "W+", "W-", "H", "t", "tbar"}
_ADVICE = "give them different --groups labels if they add, or equal ones to average them all the same"


class Runs:
    """Runs of one sample. Each counts for every multiplicity, whether or not it happens to hold one."""

    def __init__(self, members: Sequence[Twins]) -> None:
        self.members, self.path = members, members[0].path
        self.trials = sum(twins.total.t for twins in members)
        self.kinds: Counter[Kind] = Counter()
        for twins in members:
            self.kinds.update(twins.kinds)

    def unit(self, twins: Twins, stratum: Stratum) -> float:
        """Picobarn per unit of event weight, if this sample were alone."""
        if stratum is None:
            return twins.unit(None) * twins.total.t / self.trials
        alike = self.normalised_like(twins)
        share = twins.sums_of(stratum).t / sum(other.sums_of(stratum).t for other in alike)
        return twins.unit(stratum) * share * sum(other.total.t for other in alike) / self.trials

    @cached_property
    def _by_trials(self) -> Normalisation | None:
        """One for all runs that go by their trials: the spread within a small file understates the error."""
        parts = [twins.normalisation(None) for twins in self.members if twins.goes_by_trials]
        return parts[0]._replace(d=sum(p.d for p in parts), dd=sum(p.dd for p in parts)) if parts else None

    def normalisation(self, twins: Twins, stratum: Stratum) -> Normalisation:
        return self._by_trials if self._by_trials and twins.goes_by_trials else twins.normalisation(stratum)

    def normalised_like(self, twins: Twins) -> list[Twins]:
        """Those that are normalised by the same processes, and so make up for one that a file lacks."""
        numbers = set(listed_processes(twins.header))
        return [
            t for t in self.members if t.choice.per_process and set(listed_processes(t.header)) == numbers
        ]

    def estimate(self, jets: int) -> Reading:
        """The cross section of one multiplicity."""
        value = squares = whole = 0.0
        for twins in self.members:
            for cell, sums in (item for file in twins.files for item in file.survey.cells.items()):
                unit = self.unit(twins, twins.stratum(cell.subprocess))
                whole += unit * sums.w
                if cell.jets == jets:
                    value, squares = value + unit * sums.w, squares + unit**2 * sums.ww
        share, overall = value / whole if whole else 1.0, self.members[0].estimate
        error = math.hypot(math.sqrt(squares * abs(1 - share)), overall.error * share)
        return Reading(value, error, _counts(self.kinds, _JETS)[jets])


class Pool(NamedTuple):
    """The samples that are averaged for one multiplicity. Pools add."""

    jets: int
    samples: list[Runs]

    @property
    def files(self) -> list[InputFile]:
        return [file for runs in self.samples for twins in runs.members for file in twins.files]

    @property
    def channels(self) -> list[str]:
        return sorted(
            {kind.channel for runs in self.samples for kind in runs.kinds if kind.jets == self.jets}
        )


def _counts(kinds: Counter[Kind], aspect: Aspect, jets: int | None = None) -> Counts:
    counts: Counts = Counter()
    for kind, count in kinds.items():
        if jets in (None, kind.jets):
            counts[aspect(kind)] += count
    return counts


def _apart(members: Sequence[Member], counts: list[Counts], certain: bool = False) -> list[list[Member]]:
    """Split where the members have no kind of event in common, unless chance could have done that."""
    sets = disjoint_sets(counts)
    if len(sets) > 1 and (certain or beyond_chance(counts, sets)):
        return [[members[place] for place in places] for places in sets]
    return [list(members)]


def _one_sample(twins: Twins, first: Twins, jets: Counts) -> bool:
    """`first` stands for the files that are known to be one sample, and `jets` counts their events."""
    ours = _counts(twins.kinds, _JETS)
    stated = twins.header_holds and first.header_holds
    if stated and math.isclose(twins.header.cross_section, first.header.cross_section, rel_tol=1e-7):
        return True
    absent = missed(ours, jets, _MISSED_MULTIPLICITY), missed(jets, ours, _MISSED_MULTIPLICITY)
    if not set(ours) & set(jets) or absent != (None, None):
        return False
    return bool(twins.files[0].group) or not differ(twins.estimate, first.estimate)


def _samples(files: Sequence[InputFile]) -> Iterator[Runs]:
    every = [
        Twins(part)
        for alike in same_header(files)
        for part in _apart(alike, [_counts(file.survey.kinds, _CHANNEL) for file in alike])
    ]
    clusters: list[tuple[list[Twins], Counts]] = []
    for twins in sorted(every, key=lambda t: (-len(_counts(t.kinds, _JETS)), -t.total.rows)):
        for members, jets in clusters:
            if _one_sample(twins, members[0], jets):
                members.append(twins)
                jets.update(_counts(twins.kinds, _JETS))
                break
        else:
            clusters.append(([twins], _counts(twins.kinds, _JETS)))
    for members, _ in clusters:
        members.sort(key=every.index)
        yield from map(Runs, _apart(members, [_counts(twins.kinds, _CHANNEL) for twins in members]))


def _check_additive(parts: list[list[Runs]], jets: int, complain: Callable[[str], None]) -> None:
    """A boson that has not decayed stands for all its channels, so it adds to none of them."""
    seen: dict[Hashable, tuple[Runs, str]] = {}
    for runs, *_ in parts:
        channel = str(next(iter(_counts(runs.kinds, _CHANNEL, jets))))
        first, theirs = seen.setdefault(runs.members[0].files[0].survey.process, (runs, channel))
        if sum(map(_UNSTABLE.__contains__, channel.split())) != sum(
            map(_UNSTABLE.__contains__, theirs.split())
        ):
            complain(f"{runs.path} holds {channel}, and {first.path} holds {theirs}, which may overlap")


def _check_alike(pool: Pool, complain: Callable[[str], None]) -> None:
    jets, every = pool.jets, [twins for runs in pool.samples for twins in runs.members]
    estimates = [(runs.path, runs.estimate(jets)) for runs in pool.samples if len(pool.samples) > 1]
    if len(pool.samples) == 1 and every[0].files[0].group:
        estimates = [(twins.path, twins.estimate) for twins in every]
    for path, reading in estimates[1:]:
        if differ(reading, estimates[0][1]):
            theirs = f"{estimates[0][0]} has {estimates[0][1].value:.5g} pb"
            complain(f"{path} has {reading.value:.5g} pb with {jets} jets, but {theirs}")
    by_channel = [(file.path, _counts(file.survey.kinds, _CHANNEL, jets)) for file in pool.files]
    # Chains repeat their events, so what they lack tells nothing.
    by_partons = [(t.path, _counts(t.kinds, _PARTONS, jets)) for t in every if not t.header.populations]
    for what, counted in (("decay channels", by_channel), ("subprocesses", by_partons)):
        whole: Counts = sum((counts for _, counts in counted), Counter())
        for path, counts in counted:
            if missed(counts, whole - counts, _MISSED_KIND) is not None:
                complain(f"{path} lacks {what} that other files with {jets} jets hold")


def _by_subprocess(samples: list[Runs], jets: int) -> list[list[Runs]]:
    """Files of different subprocesses add, even if their cross sections happen to agree."""
    every = [twins for runs in samples for twins in runs.members]
    if any(twins.header.populations or not _counts(twins.kinds, _JETS)[jets] for twins in every):
        return [samples]
    parts = _apart(every, [_counts(twins.kinds, _PARTONS, jets) for twins in every])
    if len(parts) == 1:
        return [samples]
    split = [[[twins for twins in runs.members if twins in part] for runs in samples] for part in parts]
    return [[Runs(members) for members in part if members] for part in split]


def _pools_of(samples: list[Runs], jets: int, complain: Callable[[str], None]) -> Iterator[Pool]:
    unlike = len(samples) > 1 and any(
        differ(runs.estimate(jets), samples[0].estimate(jets)) for runs in samples
    )
    parts = _apart(samples, [_counts(runs.kinds, _CHANNEL, jets) for runs in samples], certain=unlike)
    _check_additive(parts, jets, complain)
    for part in parts:
        for members in _by_subprocess(part, jets):
            _check_alike(pool := Pool(jets, members), complain)
            yield pool


def pool_files(files: Iterable[InputFile], only_jets: int | None, remarks: dict[str, None]) -> list[Pool]:
    """Files that do not look like one sample are refused, unless the user has given them one label."""
    groups: dict[str, list[InputFile]] = {}
    for file in files:
        groups.setdefault(file.group, []).append(file)
    pools: list[Pool] = []
    for label, members in groups.items():

        def complain(cause: str, label: str = label) -> None:
            if not label:
                raise InputError(f"{cause}, so they are not runs of one sample: {_ADVICE}")
            remarks[f"{cause}, though --groups gives them one label"] = None

        samples = list(_samples(members))
        for jets in sorted({kind.jets for runs in samples for kind in runs.kinds}):
            if only_jets in (None, jets):
                holders = [runs for runs in samples if _counts(runs.kinds, _JETS)[jets]]
                pools += _pools_of(holders, jets, complain)
    return sorted(pools, key=lambda pool: pool.jets)
