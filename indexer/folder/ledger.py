"""The record of which sources an index holds, judged by their text and not by their names."""

import tempfile
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Protocol

import numpy as np
import xxhash

from corpus_tools import Document, Source
from indexer.folder.files import FileRecord, partial_path, publish_by_content
from indexer.folder.likeness import EarlierReading
from indexer.folder.manifest import Manifest
from indexer.folder.spool import read_spool, write_spool
from indexer.shard.arrayfile import ArrayFile, read_arrays, write_arrays

_VERSION = 1
_DIGEST_BYTES = 16
# Raise it in a release that reads some file into other text than the last release did.
_READING = 3

# An entry says that the index holds this part of a source: these, or a language's code.
_WHOLE = "whole"
_SOME = "some"
_SPOOL_IN_MEMORY = 32 << 20


class Repeats(Protocol):
    """Told of the sources that an index has already."""

    def source_repeated(self, source: Source, documents: int) -> None: ...

    def source_read_earlier(self, source: Source, left_out: int) -> None: ...


class Ledger:
    """A digest of each source's paragraphs, so compression and encoding make no difference."""

    def __init__(self, folder: Path, earlier: Manifest | None, language: str | None) -> None:
        self._folder = folder
        self._language = language
        self._indexed = set[bytes]()
        self._older: EarlierReading | None = None
        if earlier:
            stored = read_arrays(folder / earlier.sources.path, _VERSION)
            self._indexed = {row.tobytes() for row in stored.arrays["digests"]}
            current = stored.facts.get("reading") == _READING
            older = stored.facts["read_earlier"] if current else earlier.documents
            self._older = EarlierReading(folder, earlier, older)

    def new_documents(
        self, read: Iterable[tuple[Source, Document]], repeats: Repeats
    ) -> Iterator[Document]:
        """The documents of the sources that the index does not hold yet."""
        for source, pairs in groupby(read, itemgetter(0)):
            digest = xxhash.xxh3_128()
            documents = _digesting((document for _, document in pairs), digest)
            if self._older is None:  # A new index holds nothing.
                yield from documents
                self._record(digest)
                continue
            # Whether a source is new shows only at its end, and a pipe cannot be read twice.
            with tempfile.SpooledTemporaryFile(_SPOOL_IN_MEMORY, dir=str(self._folder)) as spool:
                count = write_spool(spool, documents)
                if self._holds(digest):
                    repeats.source_repeated(source, count)
                    continue
                held = self._older.held(read_spool(spool), source.label)
                if held or self._older.has_file(source.label):
                    repeats.source_read_earlier(source, len(held))
                self._record(digest)
                yield from (one for at, one in enumerate(read_spool(spool)) if at not in held)

    def _record(self, digest: xxhash.xxh3_128) -> None:
        self._indexed |= {_entry(digest, self._language or _WHOLE), _entry(digest, _SOME)}

    def _holds(self, digest: xxhash.xxh3_128) -> bool:
        """Only another language of a source that was filtered by language is certainly new."""
        parts = (_WHOLE, self._language) if self._language else (_SOME,)
        return any(_entry(digest, part) in self._indexed for part in parts)

    def save(self) -> FileRecord:
        digests = np.frombuffer(b"".join(sorted(self._indexed)), np.uint8)
        partial = partial_path(self._folder)
        arrays = {"digests": digests.reshape(-1, _DIGEST_BYTES)}
        facts = {"reading": _READING, "read_earlier": self._older.count if self._older else 0}
        write_arrays(partial, ArrayFile(_VERSION, facts, arrays))
        return publish_by_content(partial, "sources")


def _entry(digest: xxhash.xxh3_128, part: str) -> bytes:
    return xxhash.xxh3_128_digest(digest.digest() + part.encode())


def _digesting(documents: Iterable[Document], digest: xxhash.xxh3_128) -> Iterator[Document]:
    for document in documents:
        digest.update("\n".join([*document.paragraphs, "\n"]).encode())
        yield document
