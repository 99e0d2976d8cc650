"""Built-in tree-level events, made once a test run."""

import tempfile
from functools import cache
from pathlib import Path

from mess.checks.antenna_samples import load_born
from mess.checks.hard_events import read_multiplicity
from mess.generate.run import Order, generate
from mess.generate.settings import GenerateSettings
from mess.kernels.jit import new_record
from mess.kernels.random import start_stream
from mess.merging.merger import Merger
from mess.merging.rings import CHAINS
from mess.merging.settings import MergeSettings
from mess.shower.evolution import EVOLUTION, next_branching, renew_trials, start_evolution
from mess.shower.state import STATE

EVENTS = 6000
CUT = 20.0
_FOLDER = tempfile.TemporaryDirectory()


@cache
def hard_file(process, jets):
    path = Path(_FOLDER.name) / f"{process}_{jets}.h5"
    generate([Order(GenerateSettings(process=process, jets=jets, cut=CUT), EVENTS, path)])
    return path


def hard_sample(process, jets, events=EVENTS):
    return read_multiplicity([hard_file(process, jets)], jets, events)


def merger_for(sample, **settings):
    return Merger(MergeSettings(**{"merging_scale": CUT, "max_jets": 2} | settings), sample.header.beams)


def shower_path(merger, events, event, most=12):
    """The branchings of a Born event's shower, each with a copy of the state that it made."""
    state, evolution = new_record(STATE), new_record(EVOLUTION)
    load_born(events, event, merger.model, new_record(CHAINS), state)
    start_stream(evolution.stream, merger.settings.seed, event, 0)
    start_evolution(evolution, merger.model, state, 1e9, 0.0, 91.0)
    for _ in range(most):
        branching = next_branching(evolution, merger.model, merger.pdf, state)
        if branching.t == 0:
            return
        yield branching, state.copy()
        renew_trials(evolution, merger.model, state, branching)
