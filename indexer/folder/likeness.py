"""Knowing a source again that an earlier release read into other text.

A release may drop markup or join lines where an earlier one did not, and the digest of a source
then differs. Its documents keep their ids, and most of their words in the same order.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from corpus_tools import Document
from indexer.compiled import I64, U64
from indexer.folder.index import open_shard
from indexer.folder.manifest import Manifest
from indexer.shard.reader import Shard, hash_document_id
from indexer.text.model import MODEL

# Many sources may number their records alike, and only so many namesakes are compared.
_NAMESAKES = 8
_BLOCK = 64


class EarlierReading:
    """The first `count` documents of an index."""

    def __init__(self, folder: Path, manifest: Manifest, count: int) -> None:
        self._folder = folder
        self._records = manifest.shards
        self.count = count
        self._firsts = manifest.first_documents
        self._block: tuple[tuple[int, int], list[Document]] = (-1, -1), []

    def held(self, documents: Iterable[Document]) -> set[int]:
        """The places of the documents that are held. None is, unless they are most of the text."""
        places = set()
        lead = 0
        for place, document in enumerate(documents if self.count else ()):
            size = sum(map(len, document.paragraphs))
            if any(_alike(document, other) for other in self._with_id(document.id)):
                places.add(place)
                lead += size
            else:
                lead -= size
        return places if lead > 0 else set()

    def has_file(self, label: str) -> bool:
        """Whether a file of this name gave documents, as far as their ids show."""
        return any(self._with_id(label + number) for number in ("", ":1", ":2"))

    @cached_property
    def _shards(self) -> list[Shard]:
        wanted = self._records[: bisect_left(self._firsts, self.count)]
        return [open_shard(self._folder, record.name) for record in wanted]

    @cached_property
    def _ids(self) -> tuple[U64, I64]:
        """Their hashes in order, and the number of the document that has each."""
        hashes = np.concatenate([shard.outline.document_id_hashes for shard in self._shards])
        order = np.argsort(hashes[: self.count], kind="stable")
        return hashes[order], order

    def _with_id(self, document_id: str) -> list[Document]:
        if not self.count:
            return []
        (hashes, numbers) = self._ids
        wanted = np.uint64(hash_document_id(document_id))
        found = numbers[hashes.searchsorted(wanted) : hashes.searchsorted(wanted, "right")]
        return [self._document(number) for number in found[:_NAMESAKES].tolist()]

    def _document(self, number: int) -> Document:
        """Documents tend to be asked for in order, so their neighbours are decoded with them."""
        place = bisect_right(self._firsts, number) - 1
        shard = self._shards[place]
        (block, within) = divmod(number - self._firsts[place], _BLOCK)
        if self._block[0] != (place, block):
            stop = min((block + 1) * _BLOCK, shard.document_count)
            self._block = (place, block), list(shard.documents(block * _BLOCK, stop))
        found: Document = self._block[1][within]
        return found


def _alike(one: Document, other: Document) -> bool:
    """Whether more than half of either's pairs of adjacent words are the other's too."""
    if one.paragraphs == other.paragraphs:
        return True
    ours, theirs = (
        set(pairwise(["", *MODEL.split_words(" ".join(document.paragraphs)), ""]))
        for document in (one, other)
    )
    return 2 * len(ours & theirs) > min(len(ours), len(theirs))
