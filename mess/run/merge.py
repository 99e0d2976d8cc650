"""`mess.merge` and `mess.showers`."""

from collections import deque
from collections.abc import Iterator
from typing import Unpack

from mess.run.arrays import Batch
from mess.run.options import Files, MergeOptions, open_options
from mess.run.pipeline import run, run_in_steps
from mess.run.result import MergeResult
from mess.run.sinks.choice import sinks_of
from mess.run.sinks.events import StreamSink
from mess.run.stream import Dealt


def merge(
    files: Files, merging_scale: float, *, analyse: bool = True, **options: Unpack[MergeOptions]
) -> MergeResult:
    """Merge and shower LHE or LHEH5 files, as the command `mess merge` does.

        result = mess.merge(["w0.lhe", "w1.lhe", "w2.lhe"], merging_scale=30, seed=1)
        result.cross_section_pb, result.histograms["/MC_WJETS/jet_pT_1"]

    The keywords are the command's options, with _ for -: `mess.MergeOptions` lists them. As in the command,
    the shower starts at the kinematic limit; the workflow's default is `start_scale="factorisation"`.
    `analyse=False` leaves the histograms out, unless `yoda` asks for them.
    Bad input raises `mess.InputError`, and doubtful input gives a `mess.InputWarning`.
    """
    setup = open_options(files, merging_scale, options)
    return run(setup, sinks_of(setup.job, analyse))


def showers(files: Files, merging_scale: float, **options: Unpack[MergeOptions]) -> Iterator[Batch]:
    """The showered events of `mess.merge`, some thousands at a time, with weights in pb.

        for batch in mess.showers(["w0.lhe", "w1.lhe", "w2.lhe"], merging_scale=30):
            events = batch.to_awkward()

    The multiplicities are mixed. Events that share their `number` come from one hard event.
    Any output files appear when the last batch has been taken.
    """
    setup = open_options(files, merging_scale, options)
    ready: deque[Dealt] = deque()

    def taken() -> Iterator[Batch]:
        while ready:
            dealt = ready.popleft()
            yield Batch(dealt.events, dealt.jets, setup.weight_names)

    def batches() -> Iterator[Batch]:
        for _ in run_in_steps(
            setup, [*sinks_of(setup.job), lambda setup, _: StreamSink(setup, ready.append)]
        ):
            yield from taken()
        yield from taken()

    return batches()
