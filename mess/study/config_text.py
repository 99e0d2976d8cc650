"""The config as text, in files and after --config: mistakes that YAML hides, or reports without a cure."""

import argparse
import codecs
import json
import re
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import yaml

from mess.kernels.errors import InputError, InputWarning
from mess.study.config_numbers import check_commas, check_spelling, number_cure
from mess.study.config_schema import (
    Schema,
    config_schema,
    entry_schema,
    is_numeric,
    item_schema,
    may_be_mistyped,
)

Keys = tuple[str, ...]

_LOOK_ALIKES = {
    "a plain space": r"[^\S\t\n\r ]",
    "nothing": "[\u00ad\u200b-\u200f\u2060\ufeff\x00-\x08\x0e-\x1b]",
    "a straight quote": "[\u2018\u2019\u201c-\u201e]",
    "a hyphen": "[\u2010-\u2015\u2212\u2022]",
    "a plain colon or comma": "[\uff1a\uff0c]",
}
_CURES = {
    r"^\s*```": "remove the lines of backticks, which are Markdown's",
    r"\t": "it holds a tab: use spaces",
    r"^\s*\w+\s*=": "write `key: value`, with a colon",
    r"(?:^|[{,])\s*\w+:[^\s/]": "put a space after the colon",
    r"^\s*-[^\s\d-]": "put a space after the hyphen",
    r'"[^"]*\\': "within double quotes a backslash escapes: use single quotes",
    r"[:,\[-]\s*[*@%`][^\s,\]]*\.": "put quotes around a value that starts with a sign, as in '*.lhe'",
    r"\d#": "put a space before the # of a comment",
    r"^\s*//": "a comment starts with #",
    r"\d\s*;": "separate numbers by commas, as in [1, 2]",
}
_PROBLEMS = {
    "single document": "a config is one document: remove the `---` line",
    "flow sequence": "close the [ with a ], and put commas between its entries",
    "flow mapping": "close the { with a }, and put commas between its entries",
    "quoted scalar": "close the quote",
    "undefined alias": "put quotes around a value that starts with *",
    "simple key": "write `key: value`, with a colon and a space",
    "": "indent the keys of one level alike, and put quotes around a value that holds a colon",
}


class Origin(NamedTuple):
    """Where a key was written."""

    place: str
    line: str


Origins = dict[Keys, Origin]


def line_cure(line: str) -> str | None:
    """What is likely wrong with a line that was refused."""
    line = re.sub(r"(^|[ \t])#.*", r"\1", line)
    for plain, pattern in _LOOK_ALIKES.items():
        if found := re.search(pattern, line):
            name = unicodedata.name(found[0], "control character").lower()
            return f"it holds a {name} (U+{ord(found[0]):04X}): replace it by {plain}"
    return next((cure for pattern, cure in _CURES.items() if re.search(pattern, line)), None)


@dataclass
class _Text:
    name: str
    text: str
    numbered: bool = True
    origins: Origins = field(default_factory=dict)

    def origin(self, index: int) -> Origin:
        number = self.text.count("\n", 0, index)
        place = f"{self.name}, line {number + 1}" if self.numbered else self.name
        return Origin(place, self.text.split("\n")[number])

    def compose(self) -> yaml.Node | None:
        try:
            return yaml.compose(self.text, yaml.SafeLoader)
        except yaml.reader.ReaderError as error:
            place, line = self.origin(error.position)
            raise InputError(f"{place}: {line_cure(line) or 'it holds a control character'}") from error
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from error

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> InputError:
        """YAML may notice a mistake only on the line after it."""
        problem = f"{error.context} {error.problem}"
        marks = [mark.index for mark in (error.problem_mark, error.context_mark) if mark]
        here = self.origin(marks[0])
        before = self.origin(len(self.text[: self.text.rfind("\n", 0, marks[0]) + 1].rstrip("\n")))
        for place, line in (here, before):
            if cure := line_cure(line):
                return InputError(f"{place}: not valid YAML: {cure}")
        opened = re.search("flow|quoted|simple key", problem)
        cure = next(cure for words, cure in _PROBLEMS.items() if words in problem)
        return InputError(f"{self.origin(marks[-1]).place if opened else here.place}: not valid YAML: {cure}")

    def walk(self, node: yaml.Node, schema: Schema, keys: Keys) -> None:
        items, start = item_schema(schema), node.start_mark.index
        place, integer = f"{self.origin(start).place}: {'.'.join(keys)}", items.get("type") == "integer"
        if not node.tag.startswith("tag:yaml.org"):
            raise InputError(f"{place}: put quotes around a value that starts with !")
        if isinstance(node, yaml.MappingNode):
            self._walk_entries(node, items, keys)
        elif isinstance(node, yaml.SequenceNode) and schema:
            if node.flow_style and may_be_mistyped(items):
                inner = self.text[start : node.end_mark.index].partition("[")[2][:-1]
                check_commas(re.sub("#.*", "", inner), integer, place, bracketed=True)
            for item in node.value:
                self.walk(item, items if "items" in schema else {}, keys)
        elif node.tag.endswith(":null") and not node.value and schema.get("type") not in ("object", "array"):
            message = f"{place} has no value, and is left out: give one, or write null"
            warnings.warn(message, InputWarning, stacklevel=2)
        elif isinstance(node, yaml.ScalarNode) and is_numeric(items) and not node.style:
            check_spelling(node.value, integer, place)

    def _walk_entries(self, node: yaml.MappingNode, schema: Schema, keys: Keys) -> None:
        seen: dict[str, Origin] = {}
        for key, value in node.value:
            origin, name = self.origin(key.start_mark.index), key.value
            if not isinstance(name, str):
                raise InputError(f"{origin.place}: put quotes around a value that holds {{ or [")
            split = (
                re.search(r"\d[\d.]*,$", self.text[: key.start_mark.index]) if name[:1].isdecimal() else None
            )
            if split and not value.value:
                cure = number_cure(split[0] + name) or "put the numbers of a list in [ ]"
                raise InputError(f"{origin.place}: within {{ }} a comma ends {split[0]}{name}: {cure}")
            if name in seen and not name.startswith(("?", "<<")):  # Templates and merges may repeat.
                first = f" (first at {seen[name].place})" if self.numbered else ""
                raise InputError(
                    f"{origin.place}: {'.'.join((*keys, name))} is given twice{first}, and only the last"
                    " would count: join the two, or remove one"
                )
            seen[name] = self.origins[*keys, name] = origin
            if below := entry_schema(schema, name):
                self.walk(value, below, (*keys, name))


def _decoded(path: Path) -> str:
    if not path.is_file():
        cure = "" if path.suffix else "; targets go before --configfile, which takes all words after it"
        raise InputError(f"{path}: no such config file{cure}")
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in data:
        raise InputError(f"{path}: it is UTF-16, or no text at all: save it as UTF-8")
    try:
        return re.sub(r"\r\n?", "\n", data.decode("utf-8-sig"))
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: it is not in UTF-8: save the file as UTF-8") from error


def check_file(path: Path) -> Origins:
    """Refuse a file that is no mapping in YAML, or that YAML would misread."""
    content = _decoded(path)
    with suppress(ValueError):  # JSON may hold tabs, and no comma of its is in doubt.
        json.loads(content)
        content = re.sub(
            r'("(?:\\.|[^"\\])*")|\t|(,)', lambda found: found[1] or f"{found[2] or ''} ", content
        )
    here = Path.cwd()
    text = _Text(str(path.relative_to(here) if path.is_relative_to(here) else path), content)
    root = text.compose()
    if root is None or root.value == "":
        raise InputError(f"{text.name}: the config file is empty: write the keys to change, or {{}} for none")
    if not isinstance(root, yaml.MappingNode):
        place, line = text.origin(root.start_mark.index)
        raise InputError(
            f"{place}: a config is made of `key: value` lines: {line_cure(line) or 'this is none'}"
        )
    text.walk(root, config_schema(), ())
    return text.origins


def _split_entry(entry: str) -> tuple[str, str]:
    key, equals, value = entry.partition("=")
    if not (key and equals):
        raise InputError(
            f"--config {entry}: write key=value with no spaces, or quote it as in 'merging_scales=[10, 20]'."
            " Numbers take no unit, and targets go before --config"
        )
    if "." in key:
        first, *inner = key.split(".")
        nested = "".join(f"{{{name}: " for name in inner) + value + "}" * len(inner)
        raise InputError(f"--config {entry}: a key takes no dots: write '{first}={nested}'")
    if not re.fullmatch(r"[a-zA-Z_][\w-]*\w", key):
        raise InputError(f"--config {entry}: {key!r} is no key: {line_cure(key) or 'write key=value'}")
    return key, value


def check_entries(entries: Iterable[str]) -> Origins:
    """The same for the words after --config. Snakemake joins the mappings of one key."""
    origins: Origins = {}
    for key, value in map(_split_entry, entries):
        text = _Text("--config", value, numbered=False, origins={(key,): Origin("--config", value)})
        if value.lstrip().startswith(("{", "[")):
            text.name = f"--config {key}"
            if (root := text.compose()) is not None:
                text.name = "--config"
                text.walk(root, entry_schema(config_schema(), key), (key,))
        elif "." in value and item_schema(entry_schema(config_schema(), key)).get("type") == "integer":
            check_spelling(value, True, f"--config: {key}")
        values = set(text.origins) - {keys[:-1] for keys in text.origins}
        if twice := values & set(origins):
            raise InputError(f"--config: {'.'.join(min(twice))} is given twice: remove one")
        origins |= text.origins
    return origins


def check_arguments(arguments: Sequence[str]) -> None:
    """The config on Snakemake's command line. Warnings are left to the Snakefile, which reads it again."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", action="append", default=[])
    parser.add_argument("--configfile", "--configfiles", nargs="*", action="append", default=[])
    given = parser.parse_known_args(arguments)[0]
    for option, lists in vars(given).items():
        if len(lists) > 1:
            raise InputError(
                f"only the last --{option} would count: give it once, with all its values after it"
            )
    with warnings.catch_warnings(action="ignore"):
        for files in given.configfile:
            for file in files:
                check_file(Path(file))
        for entries in given.config:
            check_entries(entries)


def check_snakemake_command() -> None:
    """For the workflow's profile: all that runs of ours before Snakemake reads a --configfile."""
    try:
        check_arguments(sys.argv[1:])
    except (InputError, OSError) as error:
        print(f"mess: error: {error}", file=sys.stderr)
        sys.exit(2)
