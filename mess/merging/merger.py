"""The merging as Python sees it."""

import threading
import time

import numpy as np
from numpy.typing import NDArray

from mess.events.batch import MAX_HARD_PARTONS, Beams, EventBatch, blank_batch, with_more_rows
from mess.kernels.errors import InputError
from mess.kernels.jit import Record, new_record
from mess.merging.algorithm import MAX_EVENT_ROWS, WORKSPACE, cluster_batch, merge_batch
from mess.merging.report import History, describe_history
from mess.merging.result import MergedBatch
from mess.merging.rings import MAX_QUARK_PAIRS
from mess.merging.scales import new_scales
from mess.merging.settings import MergeSettings, Scheme
from mess.qcd.pdf import PDF, load_pdf
from mess.shower import departures
from mess.shower.conversion import PDG_GLUON
from mess.shower.model import is_hadronic, new_model, weigh_sudakovs
from mess.shower.state import FIRST_FINAL, MAX_SINGLETS, TOP

_ROWS_PER_SHOWER = 32  # a first guess
_STREAMS_PER_SOURCE = 2**32


def _check_sizes(events: EventBatch) -> None:
    """Kernels have fixed capacities, and do not check them."""
    if not events.size or np.diff(events.offsets).max() <= 2 * MAX_QUARK_PAIRS:
        return
    hard = events.mother <= FIRST_FINAL if len(events.mother) else True
    quarks = hard & (np.abs(events.pdg) <= TOP)
    partons = quarks | (hard & (events.pdg == PDG_GLUON))
    for rows, most, what in (
        (quarks, 2 * MAX_QUARK_PAIRS, f"{MAX_QUARK_PAIRS} quark pairs"),
        (partons, MAX_HARD_PARTONS, f"{MAX_HARD_PARTONS} partons"),
        (~partons & (events.status > 0), MAX_SINGLETS, f"{MAX_SINGLETS} singlets and decay products"),
    ):
        counts = np.add.reduceat(rows, events.offsets[:-1], dtype=np.int64)
        if counts.max() > most:
            raise InputError(f"event {events.number[counts.argmax()] + 1}: more than {what}")


def _with_hard_columns(showered: EventBatch, hard: EventBatch, repeat: int) -> EventBatch:
    origin = showered.number
    return showered._replace(
        number=hard.number[origin],
        weight=hard.weight[origin] * showered.variations[:, 0] / repeat,
        scale=hard.scale[origin],
        alpha_s=hard.alpha_s[origin],
        population=hard.population[origin],
        variations=np.empty((0, 0)),
    )


class Merger:
    """Merges and showers batches of events that `mess.events.checks.prepare` has passed.

    One merger may serve several threads.
    """

    def __init__(self, settings: MergeSettings, beams: Beams) -> None:
        self.settings = settings
        self.pdf = load_pdf(settings.pdf) if is_hadronic(beams) else new_record(PDF)
        self.scales = new_scales(settings, beams.sqrt_s)
        self.model = new_model(
            beams,
            settings.pdf,
            settings.renormalisation_factor,
            settings.gluons_only,
            settings,
            settings.born,
        )
        self.trial_model = self.model.copy()
        self.model.departures = departures.for_real_shower(settings.active_departures)
        self.trial_model.departures = departures.for_trial_shower(settings.active_departures)
        if settings.weighted_sudakovs:
            weigh_sudakovs(self.trial_model)
        self._threads = threading.local()

    def _workspace(self) -> Record:
        if not hasattr(self._threads, "work"):
            self._threads.work = new_record(WORKSPACE)
        work = self._threads.work
        work.showers_done = work.showers.stored = work.forced = work.incomplete = work.unordered = 0
        work.history_nanoseconds = work.total_nanoseconds = work.evolution.violations = 0
        return work

    def _room(self, showers: int) -> EventBatch:
        """The kernel puts each showered event's factors in `variations`, and its origin in `number`."""
        scales = int(self.scales.count)
        unitarised = self.settings.scheme == Scheme.UNITARISED
        forks = int(self.model.variations)
        size = showers * (2 * (scales + forks) if unitarised else 1 + forks)
        room = blank_batch(size, showers * _ROWS_PER_SHOWER + MAX_EVENT_ROWS)
        return room._replace(variations=np.empty((size, scales + self.model.variations)))

    def _counts(self, work: Record) -> dict[str, int]:
        counts = {
            "incomplete_histories": int(work.incomplete),
            "unordered_histories": int(work.unordered),
            "overestimate_violations": int(work.evolution.violations),
        }
        return counts | ({"forced_showers": int(work.forced)} if self.scales.unitarised else {})

    def merge(self, events: EventBatch, source: int = 0) -> MergedBatch:
        """An event's random numbers follow from the seed, its number and `source`: give each file its own."""
        started = time.thread_time()
        _check_sizes(events)
        work, repeat = self._workspace(), self.settings.repeat
        work.seed, work.first_stream = self.settings.seed, source * _STREAMS_PER_SOURCE
        factor, outcome = np.zeros((events.size, repeat)), np.zeros((events.size, repeat), np.int8)
        swept = bool(self.settings.vary_merging_scale)
        showered, windows = self._room(factor.size), np.zeros((events.size * swept, repeat, 4))
        setup = (self.model, self.trial_model, self.pdf, self.scales)
        merge_batch(work, *setup, events, factor, outcome, showered, windows)
        while work.showers_done < factor.size:
            showered = with_more_rows(showered)
            merge_batch(work, *setup, events, factor, outcome, showered, windows)
        showered = showered.head(work.showers.stored)
        seconds = time.thread_time() - started
        history_seconds = seconds * float(work.history_nanoseconds / max(work.total_nanoseconds, 1))
        return MergedBatch(
            _with_hard_columns(showered, events, repeat),
            factor,
            outcome,
            history_seconds,
            seconds - history_seconds,
            self._counts(work),
            origin=showered.number,
            factors=showered.variations / repeat,
            windows=windows[..., :3] if swept else None,
            has_step=windows[..., 3].max(axis=1) > 0 if swept else None,
        )

    def cluster(self, events: EventBatch) -> NDArray[np.bool_]:
        """Find the histories and nothing more; tell which are complete."""
        _check_sizes(events)
        complete = np.zeros(events.size, np.bool_)
        cluster_batch(self._workspace().search, self.model, self.scales, events, complete)
        return complete

    def history(self, events: EventBatch, index: int) -> History:
        """The history of one event of a batch, with its weight factors."""
        _check_sizes(events)
        return describe_history(self._workspace().search, self.model, self.pdf, self.scales, events, index)
