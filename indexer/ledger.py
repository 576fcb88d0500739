"""The record of which sources an index holds, judged by their text and not by their names."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np
import xxhash

from corpus_tools import Document, Source
from indexer.arrayfile import ArrayFile, read_arrays, write_arrays
from indexer.files import FileRecord, partial_path, publish_by_content
from indexer.spool import read_spool, write_spool

_VERSION = 1
_DIGEST_BYTES = 16
_SPOOL_IN_MEMORY = 32 << 20


class Ledger:
    """A digest of each source's paragraphs, so compression and encoding make no difference."""

    def __init__(self, folder: Path, stored: FileRecord | None) -> None:
        self._folder = folder
        rows = read_arrays(folder / stored.path, _VERSION).arrays["digests"] if stored else ()
        self._indexed = {row.tobytes() for row in rows}
        self._added = bytearray()

    def new_documents(
        self, read: Iterable[tuple[Source, Document]], on_repeat: Callable[[Source, int], None]
    ) -> Iterator[Document]:
        """The documents of the sources that the index does not hold yet."""
        for source, pairs in groupby(read, itemgetter(0)):
            digest = xxhash.xxh3_128()
            documents = _digesting((document for _, document in pairs), digest)
            if not self._indexed:
                yield from documents
                self._added += digest.digest()
                continue
            # Whether a source is new shows only at its end, and a pipe cannot be read twice.
            with tempfile.SpooledTemporaryFile(_SPOOL_IN_MEMORY, dir=str(self._folder)) as spool:
                count = write_spool(spool, documents)
                if digest.digest() in self._indexed:
                    on_repeat(source, count)
                else:
                    self._added += digest.digest()
                    yield from read_spool(spool)

    def save(self) -> FileRecord:
        digests = np.frombuffer(b"".join([*sorted(self._indexed), self._added]), np.uint8)
        partial = partial_path(self._folder)
        arrays = {"digests": digests.reshape(-1, _DIGEST_BYTES)}
        write_arrays(partial, ArrayFile(_VERSION, {}, arrays))
        return publish_by_content(partial, "sources")


def _digesting(documents: Iterable[Document], digest: xxhash.xxh3_128) -> Iterator[Document]:
    for document in documents:
        digest.update("\n".join([*document.paragraphs, "\n"]).encode())
        yield document
