"""LHE files of several processes under any weight strategy, and the cross section that a run gives them."""

import warnings

import numpy as np

from mess.events.batch import take_events
from mess.run.options import open_options
from tests.support.lhe_files import lhe_text


def event_texts(events):
    """One for each event, with {process}, {weight} and {attributes} to fill in."""
    texts = []
    for index in range(events.size):
        _, first, *rest = (
            lhe_text(take_events(events, np.array([index]))).split("</init>\n")[1].splitlines()[:-1]
        )
        count, _, _, *scales = first.split()
        texts.append(
            "\n".join(["<event{attributes}>", f"{count} {{process}} {{weight!r}} {' '.join(scales)}", *rest])
        )
    return texts


def file_text(texts, weights, stated, strategy, processes=None, header="", attributes=None, announced=None):
    """`stated` holds the cross section of each process, which are numbered from 1."""
    count = len(texts)
    rows = zip(
        texts,
        np.broadcast_to(weights, count).tolist(),
        processes or [1] * count,
        attributes or [""] * count,
        strict=True,
    )
    return "\n".join(
        [
            f'<LesHouchesEvents version="3.0">\n<header>\n{header}\n</header>\n<init>',
            f"2212 2212 3500 3500 0 0 247000 247000 {strategy} {announced or len(stated)}",
            *(f"{float(value)!r} 0 1 {number}" for number, value in enumerate(stated, 1)),
            "</init>",
            *(text.format(weight=w, process=process, attributes=words) for text, w, process, words in rows),
            "</LesHouchesEvents>\n",
        ]
    )


def hard_cross_sections(paths, **options):
    """In pb by multiplicity, before any merging; and what the run would warn of."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        setup = open_options(paths, 20, options)
    by_jets = {}
    for (source, cell), share in setup.units.shares.items():
        by_jets[cell.jets] = by_jets.get(cell.jets, 0) + share.unit * setup.files[source].survey.cells[cell].w
    return by_jets, " ".join(
        [*setup.units.remarks, *(r for file in setup.files for r in file.header.remarks)]
    )
