"""Analysing a HepMC file, normalised as Rivet does it."""

import warnings
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from mess.analysis.histograms import Tally
from mess.analysis.leptons import Lepton, lightest_lepton
from mess.analysis.objects import EVENT_COUNT, Counter, Objects, set_cross_section, varied_path
from mess.analysis.observables import BORN_ANALYSIS
from mess.analysis.runner import Part, load_analyses
from mess.events.hepmc_reader import HepmcBatch, Origin, read_hepmc
from mess.events.hepmc_writer import weight_labels
from mess.events.process import Process
from mess.kernels.errors import InputError, InputWarning

_ROUNDING = 1e-9  # of the cross section's error


def _check_beams(path: Path, first: HepmcBatch, process: Process) -> None:
    leptonic = all(abs(pdg) in set(Lepton) for pdg in first.beams.pdg)
    if leptonic != process.leptonic:
        raise InputError(f"{path}: its beams {first.beams.pdg} do not fit the process {process}")


def _weight_names(path: Path, first: HepmcBatch) -> Sequence[str]:
    try:
        return weight_labels(first.weight_names)
    except InputError as error:
        warnings.warn(f"{path}: only the nominal weight is analysed: {error}", InputWarning, stacklevel=3)
        return ()


def _normalisation(path: Path, last: HepmcBatch, sum_weights: float) -> tuple[float, float, float]:
    """The cross section, its error, and the factor that makes the weights add up to it."""
    if last.cross_section is None:
        message = f"{path}: states no cross section, so its weights are taken as pb"
        warnings.warn(message, InputWarning, stacklevel=3)
        return sum_weights, 0.0, 1.0
    value, error = last.cross_section
    # Weights in pb that cancel, as events and counter-events do, leave only rounding on both sides.
    if max(abs(value), abs(sum_weights)) <= _ROUNDING * abs(error):
        return value, error, 1.0
    if sum_weights == 0:
        raise InputError(f"{path}: its weights add up to zero, so they cannot be scaled to the cross section")
    return value, error, value / sum_weights


def _state_variations(objects: Objects, labels: Sequence[str], scale: float, error: float) -> None:
    """As in Rivet, the error of the nominal cross section grows with the root of the squared weights."""
    nominal = objects[EVENT_COUNT]
    for label in labels:
        varied = objects[varied_path(EVENT_COUNT, label)]
        if isinstance(nominal, Counter) and isinstance(varied, Counter) and nominal.sumw2 > 0:
            growth = abs(varied.sumw2 / nominal.sumw2) ** 0.5
            set_cross_section(objects, scale * varied.sumw, growth * error, label)


def analyse_hepmc(
    path: Path,
    process: Process,
    names: Sequence[str] = (),
    folders: Sequence[Path] = (),
    lepton: Lepton | None = None,
    nominal_only: bool = False,
) -> Objects:
    """Weights are scaled so that the nominal ones of all events add up to the last cross section stated."""
    process = Process(process)
    batches = read_hepmc(path, decays=process not in list(Process) or BORN_ANALYSIS in names)
    first = next(batches)
    _check_beams(path, first, process)
    lepton = lepton or lightest_lepton([first.events._replace(pdg=first.events.pdg * first.prompt)])
    labels = () if nominal_only else _weight_names(path, first)
    analyses = load_analyses(process, first.beams.sqrt_s, names, folders, lepton, labels)
    tallies: dict[Origin, Tally] = {}
    sum_weights = 0.0
    for batch in chain([first], batches):
        tallies.setdefault(batch.origin, analyses.new_tally()).add(analyses.fill(batch.events, batch.prompt))
        sum_weights += float(batch.events.weight.sum())
    value, error, scale = _normalisation(path, batch, sum_weights)
    parts = [Part(tally, 1.0, origin.populations) for origin, tally in tallies.items()]
    objects = analyses.objects(parts, value, error, scale)
    _state_variations(objects, labels, scale, error)
    return objects
