"""Reading the study's config in the forms that people write it, and refusing a wrong one by name."""

import difflib
import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import jsonschema
import yaml

from mess.kernels.errors import InputError
from mess.kernels.paths import study_root

Schema = dict[str, Any]

_NOTHING = (None, "null", "~")  # `--config` hands nested values over as text.
_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}


@cache
def config_schema() -> Schema:
    path = study_root() / "workflow" / "schemas" / "config.schema.yaml"
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def _resolved(schema: Schema) -> Schema:
    while "$ref" in schema:
        schema = config_schema()["$defs"][schema["$ref"].removeprefix("#/$defs/")]
    return schema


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


def _listed(value: Any, items: Schema) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, str) and items.get("type") in ("number", "integer"):
        return value.replace(",", " ").split()
    return [value]


def _entries(value: Mapping[Any, Any], schema: Schema) -> dict[str, Any]:
    """Keys become text. An empty entry counts as absent, which is how an overlay removes one."""
    others = schema.get("additionalProperties")
    entries = {}
    for key, entry in value.items():
        known = schema.get("properties", {}).get(key, others)
        if not isinstance(known, dict):
            entries[str(key)] = entry
        elif entry not in _NOTHING:
            entries[str(key)] = _coerced(entry, known)
    return entries


def _coerced(value: Any, schema: Schema) -> Any:
    schema = _resolved(schema)
    kind = schema.get("type")
    if kind == "array":
        items = _resolved(schema.get("items", {}))
        return [_coerced(item, items) for item in _listed(value, items)]
    if isinstance(value, Mapping):
        return _entries(value, schema)
    if kind in ("integer", "number"):
        return _number(value, integer=kind == "integer")
    if kind == "boolean" and isinstance(value, str):
        return _BOOLEANS.get(value.lower(), value)
    if kind == "string" and isinstance(value, int | float):
        return str(value)
    return value


def _complaint(error: jsonschema.ValidationError) -> str:
    place = [str(key) for key in error.absolute_path if not isinstance(key, int)]
    schema: Any = error.schema
    value: Any = error.instance
    if error.validator == "additionalProperties":
        known = schema.get("properties", {})
        unknown = next(key for key in value if key not in known)
        close = difflib.get_close_matches(unknown, known, n=1)
        hint = f"did you mean {close[0]}?" if close else f"the keys there are {', '.join(known)}"
        return f"unknown key {'.'.join([*place, unknown])}; {hint}"
    cause = error.message
    if error.validator == "exclusiveMinimum" and "$comment" in schema:
        cause = f"{value:g} {schema['$comment']}: it must be positive"
    return f"{'.'.join(place)}: {cause}" if place else cause


def checked_config(config: Mapping[str, Any]) -> dict[str, Any]:
    """The config with every value in the schema's type."""
    checked = _coerced(config, config_schema())
    errors = jsonschema.Draft202012Validator(config_schema()).iter_errors(checked)
    # A misspelt key also leaves the right one missing: name the misspelling.
    first = min(errors, key=lambda error: error.validator != "additionalProperties", default=None)
    if first is not None:
        raise InputError(f"config: {_complaint(first)}")
    return checked
