"""What analyses ask of a batch. Each answer is computed once and shared between them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mess.analysis.born_system import Parts, find_parts
from mess.analysis.bosons import W_BOSON, Z_BOSON, Z_WINDOW, Boson, Window, find_bosons
from mess.analysis.clustering import Algorithm, cluster
from mess.analysis.family import born_jets, family
from mess.analysis.leptons import Lepton
from mess.analysis.momenta import Momenta, shared
from mess.analysis.objects import Floats
from mess.analysis.shapes import Shapes, event_shapes
from mess.events.batch import EventBatch, Status
from mess.events.process import Process

# How many of the last clustering steps are kept.
SCALES = 12


class Jets(NamedTuple):
    """One row an event, with NaN where there is no such jet, or no boson."""

    hardest: tuple[Momenta, ...]  # by falling pT
    multiplicity: Floats  # of all jets, also those beyond `hardest`
    pt_sum: Floats


class Events:
    """A batch as an analysis sees it."""

    def __init__(
        self, batch: EventBatch, process: Process, lepton: Lepton, prompt: NDArray[np.bool_] | None = None
    ) -> None:
        self.batch, self.process, self.lepton = batch, process, lepton
        # One row a particle.
        self.final = batch.status == Status.FINAL
        self.prompt = self.final if prompt is None else prompt

    def boson(self, z_window: Window = Z_WINDOW) -> Boson:
        """The Z, with a mass in the window, or the W, as the process has it."""
        if (kind := family(self.process)) is Process.Z:
            return self._boson(Z_BOSON, z_window)
        if kind.either_charge() is not Process.W:
            raise ValueError(f"the process {self.process} has no lone boson to select")
        return self._boson(W_BOSON, Z_WINDOW)

    @shared
    def _boson(self, pdg: int, z_window: Window) -> Boson:
        return find_bosons(self.batch, self.prompt, pdg, self.lepton, z_window)

    @shared
    def jets(
        self, radius: float = 0.4, min_pt: float = 20.0, kept: int = 4, z_window: Window = Z_WINDOW
    ) -> Jets:
        """Anti-kT jets of all that is visible beside the boson's leptons."""
        boson = self.boson(z_window)
        particles = self.batch.offsets, self.batch.momentum, boson.rest
        found = cluster(*particles, Algorithm.ANTI_KT, radius, jets=kept, min_pt=min_pt)
        return Jets(
            hardest=tuple(Momenta(found.jets[:, index]) for index in range(kept)),
            multiplicity=np.where(boson.found, found.jet_count, np.nan),
            pt_sum=np.where(boson.found, found.jet_pt_sum, np.nan),
        )

    @shared
    def kt_scales(self, radius: float = 0.6) -> Floats:
        """Column n is log10 of sqrt(d_{n,n+1}) in GeV, the kT at which jet n + 1 is resolved."""
        particles = self.batch.offsets, self.batch.momentum, self.boson().rest
        distance = cluster(*particles, Algorithm.KT, radius, steps=SCALES).largest_distance
        return np.where(distance > 0, np.log10(distance) / 2, np.nan)

    @shared
    def durham_scales(self) -> Floats:
        """Column n is log10 of y_{n,n+1}, of all final particles; column 0 is NaN."""
        particles = self.batch.offsets, self.batch.momentum, self.final
        distance = cluster(*particles, Algorithm.DURHAM, steps=SCALES).distance
        distance[:, 0] = np.nan
        energy = self.sum_by_event(self.batch.momentum[:, 0] * self.final)
        return np.where(distance > 0, np.log10(distance / energy[:, np.newaxis] ** 2), np.nan)

    @shared
    def parts(self) -> Parts:
        return find_parts(self.batch, self.prompt, self.process)

    @shared
    def hard_jets(self, radius: float = 0.4, min_pt: float = 20.0, kept: int = 4) -> Jets:
        """Anti-kT jets of the hard system, for any process: without singlets, tops and decay products."""
        particles = self.batch.offsets, self.batch.momentum, self.parts().jets
        kept = max(kept, born_jets(self.process))
        found = cluster(*particles, Algorithm.ANTI_KT, radius, jets=kept, min_pt=min_pt)
        hardest = tuple(Momenta(found.jets[:, index]) for index in range(kept))
        return Jets(hardest, found.jet_count.astype(np.float64), found.jet_pt_sum)

    @shared
    def hard_scales(self, radius: float = 0.4) -> Floats:
        """As `kt_scales`, of the hard system. In lepton collisions it is Durham's kT, with the tops."""
        parts, particles = self.parts(), (self.batch.offsets, self.batch.momentum)
        if self.process.leptonic:
            distance = cluster(*particles, parts.jets | parts.tops, Algorithm.DURHAM, steps=SCALES).distance
            distance[:, 0] = np.nan
        else:
            distance = cluster(*particles, parts.jets, Algorithm.KT, radius, steps=SCALES).largest_distance
        return np.where(distance > 0, np.log10(distance) / 2, np.nan)

    @shared
    def born_system(self) -> Momenta:
        """The singlets and tops, and as many of the hardest jets as the Born process has; NaN with fewer."""
        heavy = self.batch.momentum * self.parts().heavy[:, np.newaxis]
        system = Momenta(np.column_stack([self.sum_by_event(column) for column in heavy.T]))
        return sum(self.hard_jets().hardest[: born_jets(self.process)], system)

    @shared
    def shapes(self) -> Shapes:
        """C, D and thrust of all final particles."""
        return event_shapes(self.batch.offsets, self.batch.momentum, self.final)

    @shared
    def particles(self) -> Momenta:
        """One row a particle, incoming ones too: select with `final`, `batch.pdg` or `boson().rest`."""
        return Momenta(self.batch.momentum)

    def sum_by_event(self, values: ArrayLike) -> Floats:
        """Add up a value of each particle."""
        offsets = self.batch.offsets
        sums = np.add.reduceat(np.append(values, 0.0), offsets[:-1])
        return np.where(np.diff(offsets) > 0, sums, 0.0)
