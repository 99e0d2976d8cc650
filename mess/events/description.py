"""What our own samples say of themselves beyond the accord, and the check of any header."""

import dataclasses
import json
import math
from pathlib import Path

from mess.events.header import GenerationCut, Header
from mess.kernels.errors import InputError

FORMAT_VERSION = 1


def encode_description(header: Header) -> str:
    """What Les Houches formats have no place for, as JSON that is also safe inside XML."""
    content = {
        "format_version": FORMAT_VERSION,
        "pdf": header.pdf,
        "cut": header.cut._asdict() if header.cut else None,
        "populations": int(header.populations),
        "next_to_leading_order": header.next_to_leading_order,
        "notes": header.notes,
    }
    text = json.dumps(content, indent=1)
    return text.replace("<", r"\u003c").replace(">", r"\u003e").replace("&", r"\u0026")


def with_description(header: Header, text: str, path: Path) -> Header:
    """The header, completed from the text of `encode_description`."""
    try:
        content = json.loads(text)
        if (version := content["format_version"]) > FORMAT_VERSION:
            raise InputError(f"{path}: has format version {version}; this MESS reads up to {FORMAT_VERSION}")
        if cut := content["cut"]:
            radius = None if cut["radius"] is None else float(cut["radius"])
            cut = GenerationCut(str(cut["definition"]), float(cut["value"]), radius)
        return dataclasses.replace(
            header,
            described=True,
            pdf=None if content["pdf"] is None else str(content["pdf"]),
            cut=cut or None,
            populations=int(content["populations"]),
            next_to_leading_order=bool(content["next_to_leading_order"]),
            notes={str(name): str(note) for name, note in content["notes"].items()},
        )
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{path}: its MESS description is damaged: {error!r}") from error


def check_header(header: Header, path: Path) -> Header:
    if not all(0 < energy < math.inf for energy in header.beams.energy):
        raise InputError(f"{path}: the beam energies {header.beams.energy} are not positive")
    if abs(header.weight_strategy) not in (1, 2, 3, 4):
        raise InputError(f"{path}: unknown weight strategy (IDWTUP) {header.weight_strategy}")
    if not math.isfinite(header.cross_section + header.cross_section_error):
        raise InputError(f"{path}: the cross section or its error is not finite")
    return header
