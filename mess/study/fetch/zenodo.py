"""Listing a record through Zenodo's REST API."""

import json
import re
from typing import Any, NamedTuple
from urllib.parse import quote, urljoin

from mess.events.output import write_json
from mess.kernels.errors import InputError
from mess.study.fetch.transfer import Checksum, Client, RemoteFile, Unreachable

ZENODO = "https://zenodo.org"

_RECORD = re.compile(
    r"(?:zenodo:|(?:doi:|https?://(?:dx\.)?doi\.org/)?10\.5281/zenodo\.|https?://(?:www\.)?zenodo\.org/records?/)"
    r"(\d+)/?",
    re.IGNORECASE,
)


class Record(NamedTuple):
    title: str
    files: list[RemoteFile]


def record_number(source: str) -> int | None:
    """Of zenodo:N, a Zenodo DOI, or a record's page."""
    found = _RECORD.fullmatch(source)
    return int(found[1]) if found else None


def _remote_file(entry: dict[str, Any], address: str) -> RemoteFile:
    """The API has named these fields in two ways."""
    name, links = str(entry.get("key") or entry["filename"]), entry.get("links", {})
    link = links.get("content") or links.get("download") or links.get("self")
    return RemoteFile(
        name=name,
        url=urljoin(address, link) if link else f"{address}/files/{quote(name)}/content",
        size=int(entry["size"] if "size" in entry else entry["filesize"]),
        checksum=Checksum.parse(entry["checksum"]),
    )


def _parsed(listing: dict[str, Any], address: str) -> Record:
    entries = listing["files"]["entries"] if isinstance(listing["files"], dict) else listing["files"]
    entries = entries.values() if isinstance(entries, dict) else entries
    files = sorted((_remote_file(entry, address) for entry in entries), key=lambda file: file.name)
    return Record(str(listing.get("title") or listing["metadata"]["title"]), files)


def list_record(number: int, server: str, client: Client) -> Record:
    """Without a network, the listing of the last visit serves."""
    address = f"{server.rstrip('/')}/api/records/{number}"
    remembered = client.place_of(address) / "record.json"
    try:
        listing = client.get_json(address)
    except Unreachable:
        if not remembered.exists():
            raise
        listing = json.loads(remembered.read_bytes())
    try:
        if not isinstance(files := listing.get("files"), list) and "entries" not in (files or {}):
            listing["files"] = client.get_json(f"{address}/files")
        record = _parsed(listing, address)
        write_json(remembered, listing)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{address}: the answer is not a Zenodo record ({error!r})") from error
    if not record.files:
        raise InputError(f"{address}: the record {record.title!r} has no public files")
    return record
