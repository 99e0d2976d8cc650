"""Bytes from and to files, compressed or not."""

import bz2
import codecs
import io
import lzma
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, cast

from isal import igzip, igzip_lib

from mess.events.output import atomic_path
from mess.kernels.errors import InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_BLOCK_BYTES = 1 << 18  # stays in the processor's cache between decompression and parsing
_UTF_16 = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_MOST_LAYERS = 3
# By the bytes that a file opens with. Parallel zstd opens with a frame that is to be skipped.
_COMPRESSIONS: dict[bytes, tuple[str, Callable[[io.BufferedReader], object]]] = {
    b"\x1f\x8b": ("gzip", igzip.open),
    b"\xfd7zXZ\0": ("xz", lzma.open),
    b"\x5d\0\0": ("lzma", lzma.open),
    b"BZh": ("bzip2", bz2.open),
    b"\x28\xb5\x2f\xfd": ("zstd", zstd.open),
    b"\x50\x2a\x4d\x18": ("zstd", zstd.open),
}
_ARCHIVES = {b"PK\3\4": "zip", b"\4\x22\x4d\x18": "lz4", b"7z\xbc\xaf": "7z", b"\x1f\x9d": "compress"}
_DAMAGE = (OSError, igzip_lib.IsalError, lzma.LZMAError, zstd.ZstdError)


def is_packed(path: Path) -> bool:
    """Whether the file's bytes are not those of its text, so that it can be read from the start only."""
    with path.open("rb") as stream:
        return stream.read(8).startswith((*_COMPRESSIONS, *_UTF_16))


def read_blocks(path: Path) -> Iterator[bytes]:
    """The file's text in blocks. Compression and UTF-16 are told by the content, and undone."""
    with ExitStack() as stack:
        stream, packing = stack.enter_context(path.open("rb")), None
        try:
            for _ in range(_MOST_LAYERS):
                opening = stream.peek(8)
                if mark := next(filter(opening.startswith, _ARCHIVES), None):
                    raise InputError(f"{path}: is packed with {_ARCHIVES[mark]}: unpack it first")
                if not (mark := next(filter(opening.startswith, _COMPRESSIONS), None)):
                    break
                packing, unpack = _COMPRESSIONS[mark]
                stream = stack.enter_context(cast(io.BufferedReader, unpack(stream)))
            wide = stream.peek(2).startswith(_UTF_16)
            text = codecs.EncodedFile(stream, "utf-8", "utf-16", errors="replace") if wide else stream
            while block := text.read(_BLOCK_BYTES):
                yield block
        except EOFError as error:
            raise InputError(f"{path}: the {packing} file is cut short") from error
        except _DAMAGE as error:  # type: ignore[misc]
            if not packing:
                raise
            raise InputError(f"{path}: the {packing} file is damaged: {error}") from error


def read_range(path: Path, span: range) -> Iterator[bytes]:
    """These bytes of a file that is not packed, in blocks."""
    with path.open("rb") as stream:
        stream.seek(span.start)
        while block := stream.read(min(_BLOCK_BYTES, span.stop - stream.tell())):
            yield block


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
