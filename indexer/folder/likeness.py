"""Knowing a source again that an earlier release read into other text.

A release may drop markup or join lines where an earlier one did not, and the digest of a source
then differs. Its documents keep their ids, and most of their words in the same order. Where the
earlier one ran several together, as the messages of a mailbox, the first keeps its id.
"""

import re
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
_NOT_OF_A_WORD = re.compile(r"[\W_]+")
_MESSAGE_ID = re.compile(r"Message-ID: ?<([^<>\s]+)>", re.IGNORECASE)
_LOOK_AHEAD = 1 << 18
"""Letters. What was read as text between two documents, an attachment say, is seldom longer."""


class EarlierReading:
    """The first `count` documents of an index."""

    def __init__(self, folder: Path, manifest: Manifest, count: int) -> None:
        self._folder = folder
        self._records = manifest.shards
        self.count = count
        self._firsts = manifest.first_documents
        self._block: tuple[tuple[int, int], list[Document]] = (-1, -1), []

    def held(self, documents: Iterable[Document], label: str) -> set[int]:
        """The places of the documents that are held, of the source with this label.

        None is, unless they are most of the text whose ids the index has.
        """
        places = set()
        lead = 0
        rest = _Remainder("")
        for place, document in enumerate(documents if self.count else ()):
            size = sum(map(len, document.paragraphs))
            namesakes = self._namesakes(document.id, label, is_first=not place)
            if twin := next((other for other in namesakes if _alike(document, other)), None):
                text = " ".join(twin.paragraphs)
                rest = _Remainder(text if len(text) > size else "", document)
                places.add(place)
                lead += size
            elif namesakes:
                lead -= size
            elif rest.take(document):
                places.add(place)
        return places if lead > 0 else set()

    def _namesakes(self, document_id: str, label: str, *, is_first: bool) -> list[Document]:
        """Earlier releases took the names in some zip files for code page 437, and where they
        missed the ids in a file, called its text by the file's name."""
        found = self._with_id(document_id)
        if not found and not document_id.isascii() and document_id.startswith(label):
            found = self._with_id(label + document_id[len(label) :].encode().decode("cp437"))
        return found or (self._with_id(label) if is_first else [])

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


class _Remainder:
    """What a stored document has after the text that today's reading of it gives."""

    def __init__(self, text: str, first: Document | None = None) -> None:
        self._text = text
        self._first = first
        self._at = 0

    @cached_property
    def _letters(self) -> str:
        own = len(_letters_of(self._first.paragraphs)) if self._first else 0
        return _letters_of([self._text])[own:]

    @cached_property
    def _message_ids(self) -> set[str]:
        return set(_MESSAGE_ID.findall(self._text))

    def take(self, document: Document) -> bool:
        """Whether `document` comes next in it. A message may stand there still encoded."""
        if not self._text:
            return False
        letters = _letters_of(document.paragraphs)
        found = self._letters.find(letters, self._at, self._at + len(letters) + _LOOK_AHEAD)
        if found >= 0:
            self._at = found + len(letters)
        return (found >= 0 and bool(letters)) or document.id in self._message_ids


def _letters_of(paragraphs: Iterable[str]) -> str:
    return _NOT_OF_A_WORD.sub("", "".join(paragraphs))


def _is_most_of(one: Document, other: Document) -> bool:
    """Whether dropping up to half the letters of `other` gives `one`, wherever their words end."""
    ours = _letters_of(one.paragraphs)
    theirs = _letters_of(other.paragraphs)
    remaining = iter(theirs)
    return 2 * len(ours) >= len(theirs) > 0 and all(letter in remaining for letter in ours)


def _alike(one: Document, other: Document) -> bool:
    """Whether more than half of either's pairs of adjacent words are the other's too.

    A short text has few pairs, and one word that is now cut otherwise may change most of them.
    """
    if one.paragraphs == other.paragraphs or _is_most_of(one, other):
        return True
    ours, theirs = (
        set(pairwise(["", *MODEL.split_words(" ".join(document.paragraphs)), ""]))
        for document in (one, other)
    )
    return 2 * len(ours & theirs) > min(len(ours), len(theirs))
