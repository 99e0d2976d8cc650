"""The config's schema, and the way from one of its parts to the next."""

from functools import cache
from typing import Any

import yaml

from mess.kernels.paths import study_root

Schema = dict[str, Any]


@cache
def config_schema() -> Schema:
    path = study_root() / "workflow" / "schemas" / "config.schema.yaml"
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def resolved(schema: Schema) -> Schema:
    while "$ref" in schema:
        schema = config_schema()["$defs"][schema["$ref"].removeprefix("#/$defs/")]
    return schema


def entry_schema(schema: Schema, key: object) -> Schema:
    """Of a key in a mapping; empty if the key is unknown."""
    known = schema.get("properties", {}).get(key, schema.get("additionalProperties"))
    return resolved(known) if isinstance(known, dict) else {}


def item_schema(schema: Schema) -> Schema:
    """Of a list's items. A bare value stands for a list of one, so anything else gives itself."""
    return resolved(schema.get("items", schema))


def is_numeric(schema: Schema) -> bool:
    return schema.get("type") in ("number", "integer")


def may_be_mistyped(schema: Schema) -> bool:
    """Whether a list of these could be meant as one number. No multiplicity has decimals or thousands."""
    return is_numeric(schema) and schema is not config_schema()["$defs"]["jets"]
