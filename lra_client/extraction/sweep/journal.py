"""What a long reading has found so far, kept on disk so that it can go on after a kill."""

import hashlib
import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import orjson

from lra_client.extraction.facts import Mention
from lra_client.storage.cache import cache_folder

KEPT = 8
"""Of readings that were never finished, only the latest keep their journals."""

_VERSION = 1

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Page:
    """The sentences from `start` up to `next` have been read. `words` counts the new ones."""

    start: int
    next: int | None
    words: int
    mentions: list[Mention]


def _page(line: bytes) -> Page:
    saved = orjson.loads(line)
    mentions = [
        Mention(**one | {"first": tuple(one["first"]), "second": tuple(one["second"])})
        for one in saved["mentions"]
    ]
    return Page(saved["start"], saved["next"], saved["words"], mentions)


class Journal:
    """A line of JSON for each page. One that cannot be written costs only the resuming."""

    def __init__(self, key: tuple[object, ...]) -> None:
        digest = hashlib.sha256(repr((_VERSION, key)).encode()).hexdigest()[:32]
        self._path = cache_folder() / f"{digest}.reading"
        self._writable = True

    def pages(self) -> Iterator[Page]:
        """Those that follow each other from the start. A line that a kill cut short is passed."""
        expected: int | None = 0
        with suppress(OSError), self._path.open("rb") as file:
            for line in file:
                with suppress(ValueError, KeyError, TypeError):
                    if (page := _page(line)).start == expected:
                        expected = page.next
                        yield page

    def add(self, page: Page) -> None:
        if not self._writable:
            return
        try:
            if not self._path.exists():
                self._path.parent.mkdir(parents=True, exist_ok=True)
                others = self._path.parent.glob("*.reading")
                for old in sorted(others, key=lambda path: path.stat().st_mtime)[: 1 - KEPT]:
                    old.unlink(missing_ok=True)
            with self._path.open("ab") as file:
                file.write(b"\n" + orjson.dumps(page))
        except OSError as error:
            self._writable = False
            log.warning(
                "cannot write in %s (%s), so this reading cannot be resumed; set $XDG_CACHE_HOME "
                "to a writable folder",
                self._path.parent,
                error.strerror,
            )

    def remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()
