"""What a merge run returns."""

from dataclasses import dataclass, field

from mess.analysis.objects import Objects
from mess.run.report import report_lines
from mess.run.summary_keys import Summary, Variation


@dataclass
class MergeResult:
    summary: Summary  # what --summary writes
    histograms: Objects = field(default_factory=dict)  # by their YODA paths, in pb

    @property
    def cross_section_pb(self) -> float:
        return float(self.summary["cross_section_pb"])

    @property
    def cross_section_error_pb(self) -> float:
        return float(self.summary["cross_section_error_pb"])

    @property
    def variations(self) -> dict[str, Variation]:
        """For each further weight by its name: `cross_section_pb`, `cross_section_error_pb` and `by_jets`."""
        return dict(self.summary["variations"])

    def __repr__(self) -> str:
        return "\n".join(report_lines(self.summary))
