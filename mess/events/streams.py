"""Bytes from and to files, compressed or not."""

import codecs
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from isal import igzip, igzip_lib

from mess.events.output import atomic_path
from mess.kernels.errors import InputError

_GZIP_MARK = b"\x1f\x8b"
_BLOCK_BYTES = 1 << 18  # stays in the processor's cache between decompression and parsing


def read_blocks(path: Path) -> Iterator[bytes]:
    """The file's text in blocks. Gzip and UTF-16 are told by the content, and undone."""
    with ExitStack() as stack:
        stream: Any = stack.enter_context(path.open("rb"))
        if stream.peek(2).startswith(_GZIP_MARK):
            stream = stack.enter_context(igzip.open(stream))
        try:
            if stream.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                stream = codecs.EncodedFile(stream, "utf-8", "utf-16", errors="replace")
            while block := stream.read(_BLOCK_BYTES):
                yield block
        except EOFError as error:
            raise InputError(f"{path}: the gzip file is cut short") from error
        except (igzip.BadGzipFile, igzip_lib.IsalError) as error:  # type: ignore[misc]
            raise InputError(f"{path}: the gzip file is damaged: {error}") from error


@contextmanager
def output_stream(path: str | Path) -> Iterator[IO[bytes]]:
    """A file that appears whole, a pipe, or "-" for standard output. The ending .gz compresses."""
    if str(path) == "-":
        # A descriptor of its own, which stays open while Pythia's banner is turned away.
        with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as stream:
            yield stream
        return
    with atomic_path(path) as scratch, scratch.open("wb") as stream:
        if scratch.suffix.lower() != ".gz":
            yield stream
            return
        # With no name and no time in it, equal events give equal bytes.
        with igzip.IGzipFile("", "wb", fileobj=stream, mtime=0) as compressed:
            yield compressed  # type: ignore[misc]
