"""Reading the study's config in the forms that people write it, and refusing a wrong one by name."""

import difflib
import math
import re
from collections.abc import Mapping
from typing import Any

import jsonschema

from mess.kernels.errors import InputError
from mess.study.config_numbers import check_commas, number_cure
from mess.study.config_schema import (
    Schema,
    config_schema,
    entry_schema,
    is_numeric,
    item_schema,
    may_be_mistyped,
)
from mess.study.config_text import Keys, Origin, Origins, line_cure

_NOTHING = (None, "null", "~")  # `--config` hands nested values over as text.
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _origin(keys: Keys, origins: Origins) -> Origin:
    """Of the key, or else of the nearest one that holds it."""
    holders = (keys[:length] for length in range(len(keys), 0, -1))
    return next((origins[holder] for holder in holders if holder in origins), Origin("config", ""))


def _number(value: Any, integer: bool) -> Any:
    """YAML takes 1e5 for text. What is no finite number stays text, for the schema to refuse."""
    if not isinstance(value, str | float):
        return value
    try:
        number = float(value)
    except ValueError:
        return value
    if not math.isfinite(number):
        return str(value)
    if integer and number.is_integer():
        return int(value) if str(value).isdecimal() else int(number)
    return number


def _listed(value: Any, items: Schema, place: str) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    if not (isinstance(value, str) and is_numeric(items)):
        return [value]
    if may_be_mistyped(items):
        check_commas(value, items["type"] == "integer", place)
    # A unit stays with its number, for the refusal to name both.
    return [word for word in re.split(r"\s*,\s*|\s+(?=[-+.\d])", value.strip()) if word]


def _entries(value: Mapping[Any, Any], schema: Schema, keys: Keys, origins: Origins) -> dict[str, Any]:
    """Keys become text. An empty entry counts as absent, which is how an overlay removes one."""
    entries = {}
    for key, entry in value.items():
        if not (known := entry_schema(schema, key)):
            entries[str(key)] = entry
        elif entry not in _NOTHING:
            entries[str(key)] = _coerced(entry, known, (*keys, str(key)), origins)
    return entries


def _coerced(value: Any, schema: Schema, keys: Keys, origins: Origins) -> Any:
    kind = schema.get("type")
    if kind == "array":
        items, place = item_schema(schema), f"{_origin(keys, origins).place}: {'.'.join(keys)}"
        return [_coerced(item, items, keys, origins) for item in _listed(value, items, place)]
    if isinstance(value, Mapping):
        return _entries(value, schema, keys, origins)
    if is_numeric(schema):
        return _number(value, integer=kind == "integer")
    if kind == "boolean" and isinstance(value, str):
        return _BOOLEANS.get(value.lower(), value)
    if kind == "string" and isinstance(value, int | float):
        return str(value)
    return value


def _key_cure(key: str, value: Any, known: Schema) -> str:
    set_keys = config_schema()["$defs"]["sample_set"]["properties"]
    close = difflib.get_close_matches(key.lower(), known, n=1)
    guess = f"did you mean {close[0]}?" if close else ""
    if key in set_keys:
        return f"{guess} {key} is a key of a set: indent it under the set's name".lstrip()
    if isinstance(value, Mapping) and "source" in value:
        return "a set stands indented under `samples:`"
    if key in config_schema()["properties"]:
        return f"{guess} {key} is a general key: it stands at the start of its line".lstrip()
    return guess or f"the keys there are {', '.join(known)}"


def _value_cure(error: jsonschema.ValidationError) -> str | None:
    schema: Any = error.schema
    value: Any = error.instance
    if error.validator == "enum":
        close = difflib.get_close_matches(str(value).lower(), map(str, schema["enum"]), n=1)
        return f"did you mean {close[0]}?" if close else None
    if error.validator == "type" and is_numeric(schema):
        return "it takes one number" if isinstance(value, list) else number_cure(str(value))
    if error.validator == "type" and schema["type"] == "object":
        return "it takes `key: value` lines, indented under it and with no hyphen"
    return None


def _complaint(error: jsonschema.ValidationError, origins: Origins) -> str:
    keys = tuple(str(key) for key in error.absolute_path if not isinstance(key, int))
    schema: Any = error.schema
    value: Any = error.instance
    if error.validator == "additionalProperties":
        known = schema.get("properties", {})
        unknown = next(key for key in value if key not in known)
        place, line = _origin((*keys, unknown), origins)
        hint = line_cure(line) or _key_cure(unknown, value[unknown], known)
        return f"{place}: unknown key {'.'.join([*keys, unknown.strip()])}; {hint}"
    place, line = _origin(keys, origins)
    cause = error.message
    if error.validator == "exclusiveMinimum" and "$comment" in schema:
        cause = f"{value:g} {schema['$comment']}: it must be positive"
    cure = line_cure(line) or (line_cure(value) if isinstance(value, str) else None) or _value_cure(error)
    return ": ".join(filter(None, (place, ".".join(keys), cause))) + (f"; {cure}" if cure else "")


def checked_config(config: Mapping[str, Any], origins: Origins | None = None) -> dict[str, Any]:
    """The config with every value in the schema's type. `origins` lets a refusal name the file and line."""
    checked = _coerced(config, config_schema(), (), origins or {})
    errors = jsonschema.Draft202012Validator(config_schema()).iter_errors(checked)
    # A misspelt or misplaced key also leaves the right one missing: name the mistake.
    ranks = {"additionalProperties": 0, "required": 2}
    first = min(errors, key=lambda error: ranks.get(str(error.validator), 1), default=None)
    if first is not None:
        raise InputError(_complaint(first, origins or {}))
    return checked
