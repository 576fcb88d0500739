"""Polite HTTP: one request at a time, a name to go by, backing off, and resuming."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import httpx

from corpus_tools.errors import CorpusError

Result = TypeVar("Result")

_FIRST_WAIT_SECONDS = 1.0  # Common Crawl asks for no more than one retry a second.
_LONGEST_BACKOFF_SECONDS = 60.0
_LONGEST_WAIT_SECONDS = 3600.0
_TIMEOUT_SECONDS = 60.0
_LISTING_BYTES = 64 << 20
_BUSY = frozenset({408, 429, 500, 502, 503, 504})


class NotFoundError(CorpusError):
    """The server has nothing at that address."""


class _RetryError(Exception):
    def __init__(self, cause: str, asked_seconds: float = 0.0) -> None:
        super().__init__(cause)
        self.asked_seconds = asked_seconds


@dataclass(frozen=True, slots=True)
class RemoteFile:
    url: str
    name: str
    check: Callable[[Path], str | None]
    """Says what is wrong with a copy, if anything is."""


class Fetcher:
    """`announce` hears of each wait and each file already there."""

    def __init__(
        self,
        contact: str | None,
        retries: int,
        announce: Callable[[str], None],
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        # Wikimedia turns away clients that do not say who they are.
        about = f"corpus-tools download; {contact}" if contact else "corpus-tools download"
        agent = f"lra-search/{version('lra-search')} ({about})"
        if not (agent.isascii() and agent.isprintable()):
            raise CorpusError("--contact must be an e-mail address or a URL, in ASCII.")
        headers = {"User-Agent": agent, "Accept-Encoding": "identity"}
        try:
            self._client = httpx.Client(
                headers=headers, timeout=_TIMEOUT_SECONDS, follow_redirects=True
            )
        except (ImportError, ValueError, httpx.InvalidURL):
            raise CorpusError(
                "the proxy in $ALL_PROXY, $HTTPS_PROXY or $HTTP_PROXY cannot be used. Give an "
                "http://, https:// or socks5:// address; SOCKS needs the package socksio."
            ) from None
        except OSError as error:
            raise CorpusError(f"$SSL_CERT_FILE cannot be read ({error}). Check it.") from None
        self._retries = retries
        self._announce = announce
        self._sleep = sleep

    def close(self) -> None:
        self._client.close()

    def read(self, url: str) -> bytes:
        """A small resource, such as a listing."""

        def attempt() -> bytes:
            with self._client.stream("GET", url) as response:
                _check_status(response)
                body = bytearray()
                for chunk in response.iter_bytes():
                    body += chunk
                    if len(body) > _LISTING_BYTES:
                        raise CorpusError(f"{url} is too large for a listing. Check --base-url.")
                return bytes(body)

        return self._persist(url, attempt, lambda: 0)

    def save(
        self, file: RemoteFile, folder: Path, progress: Callable[[int, int | None], None]
    ) -> Path:
        """Fetch `file` into `folder`. It gets its name only when it is whole and checked."""
        path = folder / file.name
        if path.exists():
            fault = file.check(path)
            self._announce(
                f"{path}: " + (f"{fault}; fetching it again" if fault else "already here")
            )
            if not fault:
                return path
        # Hidden, so that indexing the folder passes over it.
        partial = folder / f".{file.name}.part"
        for _ in range(2):  # The part left by an earlier run may be the bad one.
            self._persist(
                file.url, lambda: self._append(file.url, partial, progress), lambda: _size(partial)
            )
            if not (fault := file.check(partial)):
                return partial.replace(path)
            partial.unlink()
            self._announce(f"{file.url}: {fault}; discarded")
        raise CorpusError(f"{file.url}: {fault}, twice. Try later, or a mirror with --base-url.")

    def _append(self, url: str, partial: Path, progress: Callable[[int, int | None], None]) -> None:
        have = _size(partial)
        headers = {"Range": f"bytes={have}-"} if have else {}
        with self._client.stream("GET", url, headers=headers) as response:
            if have and response.status_code == httpx.codes.REQUESTED_RANGE_NOT_SATISFIABLE:
                return  # Nothing is missing; the check will tell whether it is right.
            _check_status(response)
            if response.status_code != httpx.codes.PARTIAL_CONTENT:
                have = 0
            elif not response.headers.get("Content-Range", "").startswith(f"bytes {have}-"):
                partial.unlink(missing_ok=True)
                raise _RetryError("the server sent another range than was asked for")
            length = response.headers.get("Content-Length", "")
            total = have + int(length) if length.isdecimal() else None
            with partial.open("ab" if have else "wb") as file:
                for chunk in response.iter_raw():
                    have += file.write(chunk)
                    progress(have, total)

    def _persist(self, url: str, attempt: Callable[[], Result], done: Callable[[], int]) -> Result:
        """Repeat `attempt`. Only failures in a row that get no further by `done` use up retries."""
        failures = 0
        furthest = done()
        while True:
            try:
                return attempt()
            except (httpx.UnsupportedProtocol, httpx.InvalidURL, httpx.TooManyRedirects) as error:
                raise CorpusError(f"{url}: {error} Check --base-url.") from None
            except httpx.RequestError as error:
                if "CERTIFICATE_VERIFY_FAILED" in str(error):
                    raise CorpusError(
                        f"{url}: its certificate is not trusted ({error}). Check --base-url, or "
                        "name the authority's certificate in $SSL_CERT_FILE."
                    ) from None
                cause = str(error) or type(error).__name__
                asked = 0.0
            except _RetryError as error:
                cause = str(error)
                asked = error.asked_seconds
            if done() > furthest:
                failures = 0
                furthest = done()
            if failures >= self._retries or asked > _LONGEST_WAIT_SECONDS:
                raise CorpusError(
                    f"{url}: {cause}; gave up after {failures} retries. "
                    "Run the same command later: it goes on from where it stopped."
                )
            backoff = min(_FIRST_WAIT_SECONDS * 2 ** min(failures, 16), _LONGEST_BACKOFF_SECONDS)
            wait = max(asked, backoff)
            failures += 1
            self._announce(f"{url}: {cause}; trying again in {wait:.0f} s")
            self._sleep(wait)


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _check_status(response: httpx.Response) -> None:
    status = f"HTTP {response.status_code} {response.reason_phrase}"
    if response.status_code in _BUSY:
        raise _RetryError(status, _retry_after(response.headers.get("Retry-After", "")))
    if response.status_code == httpx.codes.NOT_FOUND:
        raise NotFoundError(f"{response.url}: {status}. Check the name and --base-url.")
    if not response.is_success:
        raise CorpusError(
            f"{response.url}: {status}. The server refuses: check the name, say who you are with "
            "--contact, or try later."
        )


def _retry_after(value: str) -> float:
    """The header holds seconds or a date."""
    if value.isdecimal():
        return float(value)
    try:
        return (parsedate_to_datetime(value) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return 0.0
