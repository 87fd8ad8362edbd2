"""Lists and downloads the files of a public figshare article, within limits of size and time."""

import hashlib
import json
import re
import time
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from http.client import HTTPException, HTTPResponse
from itertools import count
from typing import Any
from urllib.parse import urljoin, urlsplit

from fatigue_db import __version__
from fatigue_db.exchange.decoding import MAX_FILE_BYTES
from fatigue_db.imports.batches import Progress

MAX_SILENCE_SECONDS = 30
MAX_SECONDS = 15 * 60
MAX_LIST_BYTES = 2_000_000
MAX_REDIRECTS = 5
MAX_PAGES = 10
PAGE_SIZE = 100
# An article's own description names no more of its files than this.
FILES_IN_ARTICLE = 10
CHUNK_BYTES = 64 * 1024
# Before each further try of a busy server, unless it names its own wait.
RETRY_SECONDS = (2, 6)
MAX_RETRY_SECONDS = 30
REDIRECTS = (301, 302, 303, 307, 308)
BUSY = (429, 500, 502, 503, 504)
MEANINGS = {
    # figshare's firewall sends this, with no content, to what it takes for a robot.
    202: "it wants a check that only a browser can pass",
    403: "it refuses this request",
    404: "it has nothing at this address",
    429: "it has had too many requests, so try again later",
}
LOOPBACK = ("localhost", "127.0.0.1", "::1")


class DownloadError(Exception):
    """The files could not be had. The message names the cause."""


@dataclass(frozen=True)
class RemoteFile:
    """A file as figshare lists it. `size` is in bytes."""

    name: str
    size: int
    url: str
    md5: str


class Figshare:
    """A client for one download, which may take MAX_SECONDS from the client's creation."""

    def __init__(self, api_url: str) -> None:
        self._api_url = api_url
        self._deadline = time.monotonic() + MAX_SECONDS
        # What began with TLS must not leave it.
        self._schemes = ("https",) if api_url.startswith("https:") else ("http", "https")
        # Not build_opener(), which also opens file: and ftp: addresses, and follows redirects.
        self._opener = urllib.request.OpenerDirector()
        self._opener.addheaders = [("User-Agent", f"fatigue-db/{__version__}")]
        self._opener.add_handler(urllib.request.HTTPHandler())
        self._opener.add_handler(urllib.request.HTTPSHandler())
        if urlsplit(api_url).hostname not in LOOPBACK:
            self._opener.add_handler(urllib.request.ProxyHandler())

    def files(self, article: int, version: int) -> list[RemoteFile]:
        """Return the files of an article's version, without those that are only links."""
        url = f"{self._api_url}/articles/{article}/versions/{version}"
        entries = self._json(url, dict).get("files")
        if not isinstance(entries, list) or len(entries) >= FILES_IN_ARTICLE:
            entries = []
            for page in range(1, MAX_PAGES + 1):
                batch = self._json(f"{url}/files?page={page}&page_size={PAGE_SIZE}", list)
                entries += batch
                if len(batch) < PAGE_SIZE:
                    break
        try:
            return [
                RemoteFile(
                    str(entry["name"]),
                    int(entry["size"]),
                    str(entry["download_url"]),
                    str(entry.get("computed_md5") or entry.get("supplied_md5") or "").lower(),
                )
                for entry in entries
                if not entry.get("is_link_only")
            ]
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            raise DownloadError(_not_a_list(url)) from None

    def download(self, files: Sequence[RemoteFile], progress: Progress) -> list[bytes]:
        """Return the files' contents, once each has the size and the checksum that are listed."""
        total, done = sum(max(file.size, 0) for file in files), 0
        if total > MAX_FILE_BYTES:
            raise DownloadError(f"The files are larger than {MAX_FILE_BYTES // 10**6} MB.")
        for file in files:
            if not re.fullmatch("[0-9a-f]{32}", file.md5):
                raise DownloadError(f"figshare lists no checksum to verify {file.name!r} by.")

        def advance(size: int) -> None:
            nonlocal done
            done += size
            progress(min(done / max(total, 1), 1))

        return [self._verified(file, advance) for file in files]

    def _verified(self, file: RemoteFile, advance: Callable[[int], None]) -> bytes:
        content = bytearray()
        for chunk in self._chunks(file.url, repr(file.name), file.size):
            content += chunk
            advance(len(chunk))
        if len(content) != file.size:
            raise DownloadError(
                f"The download of {file.name!r} broke off after {len(content):,} of "
                f"{file.size:,} bytes."
            )
        if (md5 := hashlib.md5(content, usedforsecurity=False).hexdigest()) != file.md5:
            raise DownloadError(
                f"{file.name!r} arrived damaged: its MD5 checksum is {md5}, and figshare lists "
                f"{file.md5}."
            )
        return bytes(content)

    def _json(self, url: str, kind: type) -> Any:
        content = b"".join(self._chunks(url, "the list of files", MAX_LIST_BYTES))
        try:
            if isinstance(answer := json.loads(content), kind):
                return answer
        except (ValueError, RecursionError):
            pass
        raise DownloadError(_not_a_list(url))

    def _chunks(self, url: str, subject: str, most_bytes: int) -> Iterator[bytes]:
        """Yield the content at the address as it arrives. `subject` names it in messages."""
        url, response = self._open(url, subject)
        received = 0
        with response:
            try:
                while chunk := response.read1(CHUNK_BYTES):
                    if (received := received + len(chunk)) > most_bytes:
                        raise DownloadError(
                            f"{_host(url)} sent more than the {most_bytes:,} bytes that "
                            f"{subject} may have."
                        )
                    self._require_time()
                    yield chunk
            except (OSError, HTTPException) as error:
                raise DownloadError(
                    f"The download of {subject} from {_host(url)} broke off: {_cause(error)}."
                ) from None

    def _open(self, url: str, subject: str) -> tuple[str, HTTPResponse]:
        """Return the final address and its answer, after redirects and waits for a busy server."""
        redirects, waits = count(1), iter(RETRY_SECONDS)
        while True:
            self._require_time()
            response = self._request(url, subject)
            if response.status == 200:
                return url, response
            response.close()
            if response.status in REDIRECTS and (target := response.headers["Location"]):
                if next(redirects) > MAX_REDIRECTS:
                    raise DownloadError(f"{_host(url)} redirects {subject} too often.")
                url = _resolved(url, target)
            elif response.status in BUSY and (wait := _wait(response, waits)) is not None:
                time.sleep(wait)
            else:
                meaning = MEANINGS.get(response.status, "it has a fault, so try again later")
                raise DownloadError(
                    f"{_host(url)} answered the request for {subject} with HTTP "
                    f"{response.status}: {meaning}."
                )

    def _request(self, url: str, subject: str) -> HTTPResponse:
        try:
            if urlsplit(url).scheme not in self._schemes:
                allowed = " or ".join(self._schemes)
                raise DownloadError(f"The address given for {subject} is not {allowed}.")
            response: HTTPResponse = self._opener.open(url, timeout=MAX_SILENCE_SECONDS)
        except (OSError, HTTPException, ValueError, OverflowError) as error:
            raise DownloadError(f"{_host(url)} cannot be reached: {_cause(error)}.") from None
        return response

    def _require_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise DownloadError(f"The download took more than {MAX_SECONDS // 60} minutes.")


def _wait(response: HTTPResponse, waits: Iterator[int]) -> float | None:
    """Return the seconds to wait before asking a busy server again, or None to give up."""
    usual, asked = next(waits, None), response.headers.get("Retry-After", "").strip()
    if usual is None or not asked.isdecimal():
        return usual
    return float(asked) if float(asked) <= MAX_RETRY_SECONDS else None


def _resolved(url: str, target: str) -> str:
    try:
        return urljoin(url, target)
    except ValueError:
        raise DownloadError(f"{_host(url)} redirects to an address that is not valid.") from None


def _host(url: str) -> str:
    """Return the part of an address that messages show. The rest may hold a signature."""
    return re.sub(r"^\w+://([^/?#]*@)?|[/?#].*", "", url, flags=re.S)[:100] or "The server"


def _cause(error: Exception) -> str:
    reason = getattr(error, "reason", None)
    cause = reason if isinstance(reason, Exception) else error
    if isinstance(cause, TimeoutError):
        return f"it was silent for {MAX_SILENCE_SECONDS} seconds"
    if isinstance(cause, OSError):
        return cause.strerror or str(cause)
    return "its address or its answer is not valid HTTP"


def _not_a_list(url: str) -> str:
    return f"The answer of {_host(url)} is not figshare's list of files."
