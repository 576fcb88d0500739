"""Encoded sentences on disk, so that a second relation does not pay for them again."""

import hashlib
import logging
import os
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from lra_client.errors import InputError, quoted
from lra_client.extraction.encoding.encoder import Encoder
from lra_client.extraction.encoding.tokens import States
from lra_client.storage.cache import cache_folder

SIZE_VARIABLE = "LRA_ENCODED_MB"
DEFAULT_MEGABYTES = 1024

_FILE = "encoded-1.sqlite"
_TABLE = """CREATE TABLE IF NOT EXISTS sentences
    (number INTEGER PRIMARY KEY, key BLOB UNIQUE, checksum INTEGER, states BLOB)"""
_LOCK_SECONDS = 30
_ROW_OVERHEAD = 4096  # At most a page is lost to a row.
_EVICTED_AT_ONCE = 16

log = logging.getLogger(__name__)


def _bound() -> int:
    given = os.environ.get(SIZE_VARIABLE) or str(DEFAULT_MEGABYTES)
    if not given.isdecimal():
        raise InputError(f"${SIZE_VARIABLE} is {quoted(given)}; give whole megabytes, or 0")
    return int(given) << 20


class CachedEncoder:
    """The oldest sentences make room. A cache that cannot be used costs time and nothing else."""

    def __init__(self, encoder: Encoder, path: Path | None = None, bound: int | None = None):
        self._encoder = encoder
        self._path = path or cache_folder() / _FILE
        self._bound = _bound() if bound is None else bound

    def encode(self, sentences: Sequence[Sequence[str]]) -> list[States]:
        keys = [self._key(words) for words in sentences]
        known: dict[bytes, States] = {}
        with self._tolerant():
            known = self._fetch(keys) if self._bound else {}
        missing = {k: words for k, words in zip(keys, sentences, strict=True) if k not in known}
        new = dict(zip(missing, self._encoder.encode([*missing.values()]), strict=True))
        if new and self._bound:
            with self._tolerant():
                self._store(new)
        known |= new
        return [known[key] for key in keys]

    def _key(self, words: Sequence[str]) -> bytes:
        text = " ".join([self._encoder.identity, *words])
        return hashlib.blake2b(text.encode(), digest_size=16).digest()

    @contextmanager
    def _tolerant(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.OperationalError) as error:
            log.warning(
                "cannot keep a cache in %s (%s); set $XDG_CACHE_HOME to a writable folder",
                self._path.parent,
                error,
            )
            self._bound = 0
        except sqlite3.DatabaseError:  # Damaged. The next use starts a new one.
            self._path.unlink(missing_ok=True)

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(self._path, timeout=_LOCK_SECONDS)) as database, database:
            database.execute("PRAGMA synchronous = OFF")  # Each row has a checksum.
            database.execute("PRAGMA secure_delete = OFF")
            database.execute(_TABLE)
            yield database

    def _fetch(self, keys: Sequence[bytes]) -> dict[bytes, States]:
        found = {}
        with self._opened() as database:
            database.execute("BEGIN")
            for key in keys:
                asked = "SELECT checksum, states FROM sentences WHERE key = ?"
                for checksum, data in database.execute(asked, [key]):
                    if zlib.crc32(data) == checksum:
                        found[key] = np.frombuffer(data, np.int8).reshape(-1, self._encoder.width)
        return found

    def _store(self, new: dict[bytes, States]) -> None:
        with self._opened() as database:
            database.execute("BEGIN IMMEDIATE")
            for key, states in new.items():
                if self._make_room(database, states.nbytes + 3 * _ROW_OVERHEAD):
                    data = states.tobytes()
                    row = key, zlib.crc32(data), data
                    database.execute("REPLACE INTO sentences VALUES (NULL, ?, ?, ?)", row)
            outgrown = _pages(database, "page_count") > self._bound
        if outgrown:  # The bound has been lowered.
            with self._opened() as database:
                database.execute("VACUUM")

    def _make_room(self, database: sqlite3.Connection, size: int) -> bool:
        oldest = "SELECT number FROM sentences ORDER BY number LIMIT ?"
        evict = f"DELETE FROM sentences WHERE number IN ({oldest})"
        while (
            _pages(database, "page_count") - _pages(database, "freelist_count") + size > self._bound
        ):
            if not database.execute(evict, [_EVICTED_AT_ONCE]).rowcount:
                return False
        return True


def _pages(database: sqlite3.Connection, pragma: str) -> int:
    """The size in bytes of the pages that a pragma counts."""
    [[pages]] = database.execute(f"PRAGMA {pragma}")
    [[size]] = database.execute("PRAGMA page_size")
    return int(pages * size)
