"""The normalisation of a run: picobarn per unit of weight, for every event of every file."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mess.events.normalisation import Basis, listed_processes
from mess.run.accounting import Normalisation
from mess.run.inputs import InputFile
from mess.run.pooling import Pool, Runs, pool_files
from mess.run.survey import Cell
from mess.run.twins import Twins

Key = tuple[int, Cell]  # with the file's place in the list


class Share(NamedTuple):
    """How the events of one key enter the result."""

    unit: float  # pb per unit of weight, with the file's share among those that are averaged
    normalisation: Normalisation
    basis: Basis


class Units:
    """Reads those files that have not been read yet."""

    def __init__(self, files: Sequence[InputFile], only_jets: int | None = None) -> None:
        for file in files:
            file.surveyed()
        self._places = {file: place for place, file in enumerate(files)}
        self.remarks: dict[str, None] = {}
        self.pools = pool_files(files, only_jets, self.remarks)
        self.shares = dict(sorted(item for pool in self.pools for item in self._shares(pool)))
        self._twins = {
            file: twins
            for pool in self.pools
            for runs in pool.samples
            for twins in runs.members
            for file in twins.files
        }
        for pool in self.pools:
            for runs in pool.samples:
                self._remark_on(runs)

    def _shares(self, pool: Pool) -> Iterator[tuple[Key, Share]]:
        trials = sum(runs.trials for runs in pool.samples)
        for runs in pool.samples:
            for twins in runs.members:
                for file in twins.files:
                    for cell in file.survey.cells:
                        if cell.jets == pool.jets:
                            stratum = twins.stratum(cell.subprocess)
                            unit = runs.unit(twins, stratum) * runs.trials / trials
                            share = Share(unit, runs.normalisation(twins, stratum), twins.choice.basis)
                            yield (self._places[file], cell), share

    def _remark_on(self, runs: Runs) -> None:
        said = set()
        for twins in runs.members:
            if twins.choice.remark and twins.choice.reason not in said:
                said.add(twins.choice.reason)
                self.remarks[f"{twins.path}: {twins.choice.remark}"] = None
            if twins.choice.per_process and twins is (alike := runs.normalised_like(twins))[0]:
                self._remark_on_absent(twins, {number for other in alike for number in other.sums})

    def _remark_on_absent(self, twins: Twins, present: set[int]) -> None:
        absent = [one for one in listed_processes(twins.header).values() if one.number not in present]
        if lost := sum(one.cross_section for one in absent if twins.header.states_cross_section):
            cause = f"no event of process {absent[0].number} was read, so {lost:.4g} pb of <init> are missing"
            self.remarks[f"{twins.path}: {cause}"] = None

    def place(self, file: InputFile) -> int:
        return self._places[file]

    def report(self, file: InputFile) -> dict[str, object] | None:
        """How a file was normalised; None if the run takes nothing from its sample."""
        if not (twins := self._twins.get(file)):
            return None
        choice, weights, header = twins.choice, twins.by_weights, file.header
        by_header = choice.basis is Basis.HEADER
        return {
            "by": choice.basis,
            "per_process": choice.per_process,
            "reason": choice.reason,
            "cross_section_pb": twins.header.cross_section if by_header else weights.value,
            "header_pb": header.cross_section,
            "header_error_pb": header.cross_section_error,
            "mean_weight": weights.value if twins.total.t > 0 else None,
            "mean_weight_error": weights.error if twins.total.t > 0 else None,
            "files_with_this_header": len(twins.files),
        }


def unit_weights(files: list[InputFile]) -> dict[tuple[int, int], float]:
    """pb per unit of weight, by (file, jets): averaged over the events, where a file's processes differ."""
    picobarn: dict[tuple[int, int], list[tuple[float, float]]] = {}
    for (place, cell), share in Units(files).shares.items():
        picobarn.setdefault((place, cell.jets), []).append((share.unit, files[place].survey.cells[cell].w))
    return {
        key: sum(unit * w for unit, w in parts) / weight
        if (weight := sum(w for _, w in parts))
        else parts[0][0]
        for key, parts in picobarn.items()
    }
