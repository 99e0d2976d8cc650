"""Analysing a HepMC file, normalised as Rivet does it."""

import warnings
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from mess.analysis.histograms import Tally
from mess.analysis.leptons import Lepton, lightest_lepton
from mess.analysis.objects import Objects
from mess.analysis.runner import Part, load_analyses
from mess.events.hepmc_reader import HepmcBatch, Origin, read_hepmc
from mess.events.process import Process
from mess.kernels.errors import InputError, InputWarning


def _check_beams(path: Path, first: HepmcBatch, process: Process) -> None:
    leptonic = all(abs(pdg) in set(Lepton) for pdg in first.beams.pdg)
    if leptonic != (process is Process.EE):
        raise InputError(f"{path}: its beams {first.beams.pdg} do not fit the process {process}")


def analyse_hepmc(
    path: Path,
    process: Process,
    names: Sequence[str] = (),
    folders: Sequence[Path] = (),
    lepton: Lepton | None = None,
) -> Objects:
    """Weights are scaled so that those of all events add up to the last cross section stated."""
    batches = read_hepmc(path)
    first = next(batches)
    _check_beams(path, first, process)
    lepton = lepton or lightest_lepton([first.events._replace(pdg=first.events.pdg * first.prompt)])
    analyses = load_analyses(process, first.beams.sqrt_s, names, folders, lepton)
    tallies: dict[Origin, Tally] = {}
    sum_weights = 0.0
    for batch in chain([first], batches):
        tallies.setdefault(batch.origin, analyses.new_tally()).add(analyses.fill(batch.events, batch.prompt))
        sum_weights += float(batch.events.weight.sum())
    if batch.cross_section is None:
        warnings.warn(
            f"{path}: states no cross section, so its weights are taken as pb", InputWarning, stacklevel=2
        )
    value, error = batch.cross_section or (sum_weights, 0.0)
    if sum_weights == 0 and value != 0:
        raise InputError(f"{path}: its weights add up to zero, so they cannot be scaled to the cross section")
    parts = [Part(tally, 1.0, origin.populations) for origin, tally in tallies.items()]
    return analyses.objects(parts, value, error, scale=value / sum_weights if sum_weights else 1.0)
