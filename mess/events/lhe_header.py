"""All that precedes the events of a Les Houches file. It is searched as text: few headers are valid XML."""

import dataclasses
import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mess.events.batch import Beams
from mess.events.description import check_header, with_description
from mess.events.header import GenerationCut, Header, Subprocess
from mess.events.lhe_weights import weight_names
from mess.kernels.errors import InputError

MAX_HEADER_BYTES = 64 << 20

_OPENING_WITHIN = 1 << 16
_LOOK_AHEAD = 1 << 20  # for the end of a comment, of <init> or of the first event
_NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|nan|inf(?:inity)?)"
_NUMBERS = re.compile(rf"(?:\s*{_NUMBER}(?=[-+\s]|$))*", re.IGNORECASE)
_LANDMARK = re.compile(r"<!--|<!\[CDATA\[|</?header\b|<(?:init|event)(?:\s[^<>]{0,1000})?>")
_REMARK_ENDS = {"<!--": "-->", "<![CDATA[": "]]>"}
_REMARK = re.compile(r"<!--.{0,4096}?-->|<!\[CDATA\[.{0,4096}?\]\]>|#[^\n<]*", re.DOTALL)
_HOLDS_NUMBERS = re.compile(r"(?:\s|#[^\n]*+|<!--.{0,4096}?-->)*+[-+]?\d+[-+\s]+\d", re.DOTALL)
_INIT_END = re.compile(r"<!--.{0,4096}?-->|<!\[CDATA\[.{0,4096}?\]\]>|(</init\s{0,80}>)", re.DOTALL)
_CARD_ENTRY = re.compile(r"^[ \t]*([^\s#=!]{1,80})[ \t]*=[ \t]*(\w+)", re.MULTILINE)
_NEXT_TO_LEADING = re.compile(r"generated with POWHEG|#aMCatNLO|<eventgroup|npNLO=.\s{0,9}\d")
_GENERATE = re.compile(r"(?:^|CDATA\[)[ \t]*generate[ \t]+([^\n#]*(?:>|&gt;)[^\n#]*)", re.MULTILINE)
_ALPGEN_MATCHING = re.compile(r"\s1\.?0*[ \t]+![ \t]*ickkw\b")
_STATED_EVENTS = re.compile(r"Number of Events\s*:\s*(\d+)")
_XSECINFO = re.compile(r"<xsecinfo\s([^<>]*)>")
_ATTRIBUTE = re.compile(rf"""(\w+)\s*=\s*["']\s*({_NUMBER})""", re.IGNORECASE)


class Preamble(NamedTuple):
    header: Header
    weights_in_pb: bool
    length: int  # in bytes, to the end of </init>


def _real(word: str) -> float:
    return float(word.lower().replace("d", "e"))


def _past_remark(text: str, opening: re.Match[str]) -> int | None:
    """None if its end is not in the text. A remark that was never closed hides nothing."""
    end = text.find(_REMARK_ENDS[opening[0]], opening.end())
    if end < 0:
        return None
    inside = text[opening.end() : end]
    return opening.end() if "</header" in inside and opening[0] in inside else end


def _find_init(text: str, whole: bool) -> slice | None:
    """The content of <init> and its closing tag. Mentions in the header or in remarks are passed over."""
    at, in_header, found = 0, False, None
    while landmark := _LANDMARK.search(text, at):
        at, may_go_on = landmark.end(), not whole and len(text) - landmark.end() < _LOOK_AHEAD
        if landmark[0] in _REMARK_ENDS:
            if (end := _past_remark(text, landmark)) is None and may_go_on:
                return None
            at = end or at
        elif "header" in landmark[0]:
            in_header = landmark[0] == "<header"
        elif not _HOLDS_NUMBERS.match(text, at):
            continue
        elif landmark[0].startswith("<init"):
            closing = next((tag for tag in _INIT_END.finditer(text, at) if tag[1]), None)
            found = slice(at, closing.end()) if closing else None
            if not in_header:
                return found
        elif found and not (in_header and (may_go_on or "</header" in text[at : at + _LOOK_AHEAD])):
            return found  # The header was never closed, or holds <init>.
    return None


def _read_past_init(blocks: Iterator[bytes], path: Path) -> tuple[str, slice]:
    """The text up to the end of the first event at least, and the place of <init> in it."""

    def more(size: int) -> str:
        parts = []
        while size > 0 and (block := next(blocks, b"")):
            parts.append(block)
            size -= len(block)
        return b"".join(parts).decode("latin-1").replace("\r", "\n")

    text = more(_OPENING_WITHIN)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    if "<LesHouchesEvents" not in text[:_OPENING_WITHIN]:
        raise InputError(f"{path}: not an LHE or LHEH5 file: it does not open with <LesHouchesEvents>")
    following = text
    while not (init := _find_init(text, whole=not following)):
        if not following:
            raise InputError(f"{path}: the file is cut short, or has no <init> block with numbers")
        if len(text) > MAX_HEADER_BYTES:
            raise InputError(
                f"{path}: no <init> block within the header's limit of {MAX_HEADER_BYTES >> 20} MiB"
            )
        text += (following := more(min(len(text), MAX_HEADER_BYTES + 1 - len(text))))
    if "</event" not in text[init.stop :]:
        text += more(_LOOK_AHEAD)
    return text, init


def _leading_numbers(line: str) -> list[float]:
    leading = _NUMBERS.match(line.partition("<")[0])
    return [_real(word) for word in re.findall(_NUMBER, leading[0] if leading else "", re.IGNORECASE)]


def _parse_init(block: str) -> Header:
    beams, *lines = filter(None, map(_leading_numbers, _REMARK.sub("", block).splitlines()))
    first, second, first_energy, second_energy, _, _, pdf, _, strategy, count = beams[:10]
    lines = [beams[at : at + 4] for at in range(10, len(beams) - 3, 4)] + lines
    announced = abs(int(count))
    if not 0 < announced <= len(lines):
        raise ValueError(f"it announces {count:g} processes and lists {len(lines)}")
    lines = lines[:announced] + list(itertools.takewhile(lambda line: len(line) == 4, lines[announced:]))
    listed = tuple(Subprocess(int(line[3]) if line[3:] else 0, line[0], line[1]) for line in lines)
    miscounted = f"NPRUP is {announced}, but <init> lists {len(listed)} processes: all of them are taken"
    return Header(
        beams=Beams((int(first), int(second)), (first_energy, second_energy)),
        cross_section=sum(process.cross_section for process in listed),
        cross_section_error=math.hypot(*(process.error for process in listed)),
        weight_strategy=int(strategy),
        pdf=str(int(pdf)) if pdf > 0 else None,
        subprocesses=listed,
        remarks=(miscounted,) if len(listed) > announced else (),
    )


def _with_counts(header: Header, text: str) -> Header:
    """From LHEF 3's <xsecinfo>, or else from MadGraph's banner."""
    tag, banner = _XSECINFO.search(text), _STATED_EVENTS.search(text)
    info = {name: _real(value) for name, value in _ATTRIBUTE.findall(tag[1])} if tag else {}
    info = {name: value for name, value in info.items() if 0 < value < math.inf}
    if "totxsec" in info and not header.states_cross_section:
        header = dataclasses.replace(
            header,
            cross_section=info["totxsec"],
            cross_section_error=info.get("xsecerr", 0.0),
            subprocesses=(),
        )
    events = int(info.get("neve", banner[1] if banner else 0))
    return dataclasses.replace(header, stated_events=events or None, stated_trials=info.get("ntries"))


def _matching_remarks(card: dict[str, str], text: str) -> tuple[str, ...]:
    if card.get("ickkw", "0").rstrip(".") not in ("1", "2", "3") and not _ALPGEN_MATCHING.search(text):
        return ()
    return (
        f"was made for MLM matching (ickkw = {card.get('ickkw', 1)}), so its couplings are already "
        "reweighted, and CKKW-L reweights them again: generate it with ickkw = 0 and a ktdurham cut",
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
    content, init = _read_past_init(blocks, path)
    text, following = content[: init.stop], content[init.stop :]
    try:
        header = _with_counts(_parse_init(text[init]), text)
    except (ValueError, IndexError, OverflowError) as error:
        raise InputError(f"{path}: the <init> block cannot be read: {error}") from error
    card = {name.lower(): value.strip("'\"").lower() for value, name in _CARD_ENTRY.findall(text)}
    declared, first_event = _GENERATE.search(text), re.search(r"<event[\s>].*?</event", following, re.DOTALL)
    header = dataclasses.replace(
        header,
        cut=_generation_cut(card, header.beams),
        next_to_leading_order=bool(_NEXT_TO_LEADING.search(content[: init.stop + 8192])),
        pdf=header.pdf or card.get("pdlabel"),
        declared_process=declared[1].replace("&gt;", ">").strip() if declared else None,
        weight_names=weight_names(text, first_event[0] if first_event else ""),
        event_norm=card.get("event_norm"),
        remarks=header.remarks + _matching_remarks(card, text),
    )
    if description := re.search(r"<mess>(\s*[{\[].*?)(?:</mess>|$)", text, re.DOTALL):
        header = with_description(header, description[1], path)
    return Preamble(check_header(header, path), header.event_norm not in ("sum", "unity"), init.stop)
