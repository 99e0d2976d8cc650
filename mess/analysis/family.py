"""What analyses and figures ask of a process. Planning a study imports this, so it loads no Numba."""

from mess.events.process import Process
from mess.events.words import Reaction


def born_jets(process: Process) -> int:
    return process.reaction.jets + len(process.reaction.bottoms)


def family(process: Process) -> Process:
    """The process whose analyses also suit this one: z for Z + jet, and ee for e+ e- > b b~."""
    reaction = process.reaction
    if reaction.tops:
        return process
    if reaction.leptonic:
        return process if reaction.singlets else Process.EE
    if reaction.singlets in (("z",), ("w",), ("w+",), ("w-",)):
        return Process.of(Reaction(singlets=reaction.singlets))
    return process
