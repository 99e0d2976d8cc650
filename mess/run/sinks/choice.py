"""The sinks that a job asks for."""

from functools import partial

from mess.run.job import MergeJob
from mess.run.sinks import SinkMaker
from mess.run.sinks.events import HepmcSink, LheSink
from mess.run.sinks.histograms import HistogramSink


def sinks_of(job: MergeJob, analyse: bool = False) -> list[SinkMaker]:
    """With `analyse`, the histograms are filled even if no file is to take them."""
    makers: list[SinkMaker] = [HistogramSink] if analyse or job.yoda else []
    if job.hepmc:
        makers.append(partial(HepmcSink, path=job.hepmc))
    if job.lhe:
        makers.append(partial(LheSink, path=job.lhe))
    return makers
