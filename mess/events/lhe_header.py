"""All that precedes the events of a Les Houches file. It is searched as text: few headers are valid XML."""

import dataclasses
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mess.events.batch import Beams
from mess.events.header import GenerationCut, Header
from mess.events.sample import check_header, with_description
from mess.kernels.errors import InputError

MAX_HEADER_BYTES = 64 << 20

_OPENING_WITHIN = 1 << 16
_INIT_BYTES = 1 << 20  # room for over 10,000 processes
_INIT_END = re.compile(rb"</init\s{0,80}>")
_INIT_START = re.compile(r"<init(?:\s[^<>]{0,1000})?>")
_CARD_ENTRY = re.compile(r"^[ \t]*([^\s#=!]{1,80})[ \t]*=[ \t]*(\w+)", re.MULTILINE)
_NEXT_TO_LEADING = re.compile(r"generated with POWHEG|#aMCatNLO|<eventgroup|npNLO=.\s{0,9}\d")


class Preamble(NamedTuple):
    header: Header
    weights_in_pb: bool
    length: int  # in bytes, to the end of </init>


def _real(word: str) -> float:
    return float(word.lower().replace("d", "e"))


def _is_commented(text: bytearray, at: int) -> bool:
    """Whether `at` lies in a comment that is open and was opened nearby."""
    opened = text.rfind(b"<!--", max(at - 4096, 0), at)
    return opened >= 0 and text.find(b"-->", opened, at) < 0 and text.find(b"</header", opened, at) < 0


def _read_to_init_end(blocks: Iterator[bytes], path: Path) -> tuple[bytearray, int]:
    text = bytearray(next(blocks, b""))
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    if b"<LesHouchesEvents" not in text[:_OPENING_WITHIN]:
        raise InputError(f"{path}: not an LHE or LHEH5 file: it does not open with <LesHouchesEvents>")
    searched = 0
    while len(text) <= MAX_HEADER_BYTES:
        for match in _INIT_END.finditer(bytes(text[searched:])):
            if not _is_commented(text, searched + match.start()):
                return text + next(blocks, b""), searched + match.end()
        searched = max(len(text) - 100, 0)
        if not (block := next(blocks, b"")):
            raise InputError(f"{path}: the file is cut short, or has no <init> block")
        text += block
    raise InputError(f"{path}: no <init> block within the header's limit of {MAX_HEADER_BYTES >> 20} MiB")


def _parse_init(block: str) -> Header:
    lines = (line.partition("#")[0] for line in re.sub(r"(?s)<!--.{0,4096}?-->", "", block).splitlines())
    beams, *processes = [line.partition("<")[0].split() for line in lines if line.partition("<")[0].strip()]
    first, second, first_energy, second_energy, _, _, pdf, _, strategy, count = map(_real, beams[:10])
    if not 0 < abs(count) <= len(processes):
        raise ValueError(f"it announces {count:g} processes and lists {len(processes)}")
    processes = processes[: abs(int(count))]
    return Header(
        beams=Beams((int(first), int(second)), (first_energy, second_energy)),
        cross_section=sum(_real(process[0]) for process in processes),
        cross_section_error=math.hypot(*(_real(process[1]) for process in processes)),
        weight_strategy=int(strategy),
        pdf=str(int(pdf)) if pdf > 0 else None,
    )


def _generation_cut(card: dict[str, str], beams: Beams) -> GenerationCut | None:
    """The cut on jets in a MadGraph run card."""

    def value(name: str) -> float:
        try:
            return number if 0 < (number := _real(card.get(name, "0"))) < math.inf else 0
        except ValueError:
            return 0

    hadronic = abs(beams.pdg[0]) > 100
    if value("ktdurham"):
        return GenerationCut("kt", value("ktdurham"), (value("dparameter") or 0.4) if hadronic else None)
    if value("ptlund"):
        return GenerationCut("pt", value("ptlund"))
    if value("xqcut") and value("xqcut") >= value("ptj"):
        return GenerationCut("kt", value("xqcut"), 1.0 if hadronic else None)
    if value("ptj"):
        return GenerationCut("cuts", value("ptj"), value("drjj") or None)
    return None


def read_preamble(blocks: Iterator[bytes], path: Path) -> Preamble:
    content, length = _read_to_init_end(blocks, path)
    text = content[:length].decode("latin-1").replace("\r", "\n")
    try:
        *_, opening = _INIT_START.finditer(text)
        header = _parse_init(text[opening.end() :][:_INIT_BYTES])
    except (ValueError, IndexError, OverflowError) as error:
        raise InputError(f"{path}: the <init> block cannot be read: {error}") from error
    card = {name.lower(): value.strip("'\"").lower() for value, name in _CARD_ENTRY.findall(text)}
    header = dataclasses.replace(
        header,
        cut=_generation_cut(card, header.beams),
        next_to_leading_order=bool(_NEXT_TO_LEADING.search(content[: length + 8192].decode("latin-1"))),
        pdf=header.pdf or card.get("pdlabel"),
    )
    if "<mess>" in text:
        header = with_description(header, text.partition("<mess>")[2].partition("</mess>")[0], path)
    return Preamble(check_header(header, path), card.get("event_norm") not in ("sum", "unity"), length)
