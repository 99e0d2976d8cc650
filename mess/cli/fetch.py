"""Fetch a sample from a URL, or the files of a Zenodo record."""

import argparse
import os
from pathlib import Path

from mess.kernels.errors import InputError
from mess.kernels.paths import cache_root
from mess.study.fetch.samples import chosen_files, fetch_record, fetch_url
from mess.study.fetch.transfer import Checksum, Client, readable_size
from mess.study.fetch.zenodo import ZENODO, list_record, record_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="SOURCE", help="an http(s) URL; or zenodo:NUMBER, a Zenodo DOI or a record's page")
    add("--out", type=Path, metavar="OUT", help="a folder for a record or an archive, else a file")
    add(
        "--checksum",
        metavar="ALGORITHM:HEX",
        help="of a URL's file, such as sha256:...; records have their own",
    )
    add("--files", nargs="+", default=(), metavar="GLOB", help="only these files of the record")
    add("--title", metavar="WORDS", help="refuse a record whose title lacks them")
    add("--list", action="store_true", help="show the record's title, files and sizes; fetch nothing")
    add("--cache", type=Path, metavar="DIR", help="default: downloads/ in MESS_CACHE_DIR or the user's cache")
    add("--retries", type=int, default=5, metavar="N", help="in a row without a new byte (5)")
    add("--zenodo-url", default=os.environ.get("MESS_ZENODO_URL") or ZENODO, metavar="URL", help="a mirror")


def run(options: argparse.Namespace) -> None:
    source, number = options.source, record_number(options.source)
    for name in ("checksum",) if number is not None else ("files", "title", "list"):
        if getattr(options, name):
            raise InputError(f"{source}: --{name} is for {'a Zenodo record' if number is None else 'a URL'}")
    if not (options.out or options.list):
        raise InputError("nothing to write: give --out")
    client = Client(options.cache or cache_root() / "downloads", options.retries)
    if number is None:
        fetch_url(source, options.out, Checksum.parse(options.checksum) if options.checksum else None, client)
        return
    record = list_record(number, options.zenodo_url, client)
    files = chosen_files(source, record, options.title, options.files)
    if options.list:
        print(record.title, *(f"{readable_size(file.size or 0):>9}  {file.name}" for file in files), sep="\n")
    else:
        fetch_record(record.title, files, options.out, client)
