"""What the shower and the merging need to know of a Born process."""

from typing import NamedTuple


class Born(NamedTuple):
    """The default is that of e+e- -> q qbar, and of q qbar -> colourless particles."""

    partons: int = 2  # coloured ones, incoming ones and tops included
    junctions: int = 1  # protected ones: quark lines that no branching could have made
    quark_pairs: int = 1  # the most that it can have
    heavy_flavour: int = 0  # if not 0, one protected junction has this flavour, as in p p -> b bbar
