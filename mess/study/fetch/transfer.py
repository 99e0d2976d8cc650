"""HTTP requests that are tried again, and downloads that resume, are verified and are cached."""

import fcntl
import hashlib
import json
import re
import shutil
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

import requests
import urllib3
from tqdm import tqdm

from mess import __version__
from mess.events.output import write_json
from mess.kernels.errors import InputError

Result = TypeVar("Result")

TIMEOUT = (15, 120)  # seconds to connect, and between bytes
FIRST_WAIT, LONGEST_WAIT = 0.25, 120.0  # seconds
BLOCK = 1 << 20
ALGORITHMS = ("md5", "sha1", "sha256", "sha512")
_PASSING_FAULTS = {408, 425, 429, 500, 502, 503, 504}


class Unreachable(InputError):
    """No connection could be made."""


class _TryAgain(Exception):
    def __init__(self, cause: str, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


class Checksum(NamedTuple):
    algorithm: str
    digest: str

    @classmethod
    def parse(cls, text: str) -> "Checksum":
        algorithm, _, digest = text.lower().rpartition(":")
        algorithm = algorithm or "md5"  # Zenodo's older listings give the bare digest.
        length = (
            2 * hashlib.new(algorithm, usedforsecurity=False).digest_size if algorithm in ALGORITHMS else 0
        )
        if not (length and re.fullmatch(f"[0-9a-f]{{{length}}}", digest)):
            raise InputError(
                f"{text!r} is no checksum: write one of {', '.join(ALGORITHMS)}, a colon, and the digest"
            )
        return cls(algorithm, digest)

    @classmethod
    def of(cls, path: Path, algorithm: str = "sha256") -> "Checksum":
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, lambda: hashlib.new(algorithm, usedforsecurity=False))
        return cls(algorithm, digest.hexdigest())

    def matches(self, path: Path) -> bool:
        return Checksum.of(path, self.algorithm) == self

    def __str__(self) -> str:
        return f"{self.algorithm}:{self.digest}"


class RemoteFile(NamedTuple):
    name: str
    url: str
    size: int | None = None
    checksum: Checksum | None = None


def announce(message: str) -> None:
    print(f"mess: {message}", file=sys.stderr, flush=True)


def readable_size(size: int) -> str:
    return str(tqdm.format_sizeof(size, "B"))


def _never_connected(error: Exception) -> bool:
    reason = getattr(error.args[0], "reason", None) if error.args else None
    return isinstance(reason, urllib3.exceptions.ConnectTimeoutError | urllib3.exceptions.ProxyError)


def _get(url: str, headers: dict[str, str]) -> requests.Response:
    headers = {"User-Agent": f"mess/{__version__}"} | headers
    response = requests.get(url, headers=headers, stream=True, timeout=TIMEOUT)
    if response.ok or response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
        return response
    response.close()
    answer = f"the server answered {response.status_code} {response.reason}"
    if response.status_code not in _PASSING_FAULTS:
        raise InputError(f"{url}: {answer}")
    wait = response.headers.get("Retry-After", "")
    raise _TryAgain(answer, float(wait) if wait.isdecimal() else 0.0)


@dataclass(frozen=True)
class Client:
    cache: Path
    retries: int = 5  # in a row without a new byte

    def get_json(self, url: str) -> Any:
        def attempt() -> bytes:
            with _get(url, {"Accept": "application/json"}) as response:
                return response.content

        try:
            return json.loads(self._persist(url, attempt))
        except ValueError as error:
            raise InputError(f"{url}: the answer is not JSON") from error

    def place_of(self, key: str) -> Path:
        folder = self.cache / hashlib.sha256(key.encode()).hexdigest()[:24]
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    def download(self, remote: RemoteFile) -> Path:
        """The file in the cache. It takes its final name only when it is whole and verified."""
        folder = self.place_of(f"{remote.url} {remote.checksum}")
        whole, receipt = folder / "whole", folder / "checksum.json"
        with (folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # Two jobs may want one file.
            if whole.exists() and Checksum.parse(json.loads(receipt.read_bytes())).matches(whole):
                return whole
            whole.unlink(missing_ok=True)
            transfer = _Transfer(remote, folder)
            self._persist(remote.url, transfer.attempt, transfer.received)
            write_json(receipt, str(remote.checksum or Checksum.of(transfer.partial)))
            return transfer.partial.replace(whole)

    def _persist(self, url: str, attempt: Callable[[], Result], progress: Callable[[], int] = int) -> Result:
        failures, furthest = 0, progress()
        while True:
            try:
                return attempt()
            except (ValueError, requests.TooManyRedirects, requests.exceptions.SSLError) as error:
                raise InputError(f"{url}: {error}") from error
            except (_TryAgain, requests.RequestException, urllib3.exceptions.HTTPError) as error:
                failures = 0 if progress() > furthest else failures + 1
                furthest = max(furthest, progress())
                if failures > self.retries:
                    raise _final_error(url, error, failures) from error
                time.sleep(min(max(FIRST_WAIT * (2**failures - 1), getattr(error, "wait", 0)), LONGEST_WAIT))


def _final_error(url: str, error: Exception, attempts: int) -> InputError:
    if _never_connected(error):
        return Unreachable(
            f"{url}: cannot reach {urlsplit(url).netloc}: no network, or the server is down."
            " The built-in samples need no download: `source: builtin` in the config, or `mess generate`"
        )
    cause = error if isinstance(error, _TryAgain) else "the connection broke"
    return InputError(f"{url}: {cause}; gave up after {attempts} attempts")


class _Transfer:
    """One file on its way into the cache, perhaps begun by an earlier run."""

    def __init__(self, remote: RemoteFile, folder: Path) -> None:
        self.remote, self.partial = remote, folder / "partial"
        # The server's ETag or date for what is in `partial`, so that two versions are never joined.
        self._version = folder / "version.json"
        self._announced = False
        if not (remote.checksum or self._known_version()):
            self.partial.unlink(missing_ok=True)

    def received(self) -> int:
        return self.partial.stat().st_size if self.partial.exists() else 0

    def attempt(self) -> None:
        start, headers = self.received(), {"Accept-Encoding": "identity"}
        if start:
            headers["Range"] = f"bytes={start}-"
            if version := self._known_version():
                headers["If-Range"] = version
        with _get(self.remote.url, headers) as response:
            start, size = self._extent(response, start)
            self._receive(response, start, size)
        if size is not None and self.received() < size:
            raise _TryAgain(f"only {self.received()} of {size} bytes arrived")
        self._verify(resumed=start > 0)

    def _known_version(self) -> str:
        return json.loads(self._version.read_bytes()) if self._version.exists() else ""

    def _extent(self, response: requests.Response, start: int) -> tuple[int, int | None]:
        """Where the answer starts in the file, and the file's size. A server may ignore our range."""
        headers = response.headers
        if response.status_code == HTTPStatus.OK:
            if headers.get("Content-Type", "").startswith("text/html") and not self.remote.checksum:
                raise InputError(f"{self.remote.url}: is a web page, not a sample")
            self.partial.unlink(missing_ok=True)
            tag = headers.get("ETag", "")
            write_json(self._version, tag if tag.startswith('"') else headers.get("Last-Modified", ""))
            length = headers.get("Content-Length", "")
            return 0, int(length) if length.isdecimal() else self.remote.size
        extent = re.fullmatch(r"bytes (\d+)-\d+/(\d+|\*)", headers.get("Content-Range", ""))
        if not extent or int(extent[1]) != start:
            self.partial.unlink(missing_ok=True)
            raise _TryAgain("the server did not send the part that was asked for")
        return start, self.remote.size if extent[2] == "*" else int(extent[2])

    def _receive(self, response: requests.Response, start: int, size: int | None) -> None:
        if not self._announced:
            rest = f", from byte {start}" if start else ""
            announce(f"fetching {self.remote.name}: {readable_size(size) if size else 'size unknown'}{rest}")
            self._announced = True
        if size and size - start > (free := shutil.disk_usage(self.partial.parent).free):
            raise InputError(
                f"{self.remote.name}: needs {readable_size(size - start)}, but the cache"
                f" {self.partial.parent.parent} has {readable_size(free)} free: choose another with --cache"
            )
        bar = tqdm(total=size, initial=start, unit="B", unit_scale=True, leave=False, disable=None)
        with bar, self.partial.open("ab") as file:
            while block := response.raw.read1(BLOCK, decode_content=False):
                bar.update(file.write(block))

    def _verify(self, resumed: bool) -> None:
        remote, cause = self.remote, None
        if remote.checksum and not remote.checksum.matches(self.partial):
            found = Checksum.of(self.partial, remote.checksum.algorithm)
            cause = f"wrong checksum: expected {remote.checksum}, found {found}"
        elif self.received() == 0 and remote.size is None:
            cause = "the file is empty"
        elif remote.size not in (None, self.received()):
            cause = f"wrong size: expected {remote.size} bytes, found {self.received()}"
        if cause:
            self.partial.unlink()
            # The fault may lie in the part kept from before.
            raise _TryAgain(cause) if resumed else InputError(f"{remote.url}: {cause}")
