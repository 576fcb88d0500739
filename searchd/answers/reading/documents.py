"""Original text: whole documents, and single paragraphs with their source."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from corpus_tools import Document
from indexer.compiled import I64
from indexer.shard.reader import Shard, hash_document_id
from searchd import limits
from searchd.answers.reading.context import cut_between
from searchd.errors import NotFound
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget, check_limit

_PIECE_CHARACTERS = 1 << 14


def sources_of(shard: Shard, paragraphs: I64, first_document: int) -> Iterator[dict[str, Any]]:
    """Where each paragraph comes from. `first_document` is the number of the shard's first."""
    firsts = shard.outline.document_first_paragraph
    documents = firsts.searchsorted(paragraphs.astype(np.uint32), "right") - 1
    places = paragraphs - firsts[documents]
    heading = cache(shard.heading)
    for document, place in zip(documents.tolist(), places.tolist(), strict=True):
        document_id, url, title = heading(document)
        number = first_document + document
        yield {
            "paragraph": place,
            "document": {"id": document_id, "url": url, "title": title, "number": number},
        }


class Paragraph:
    """A paragraph as it was written. Its words have the positions from `start` up to `stop`."""

    def __init__(self, shard: Shard, number: int, first_document: int, budget: Budget) -> None:
        starts = shard.outline.paragraph_starts
        [self.source] = sources_of(shard, np.array([number]), first_document)
        [self.text] = shard.text.lines(number, number + 1)
        self.start = int(starts[number])
        self.stop = int(starts[number + 1]) - 1
        # A long paragraph is cut at spaces, and spans are worked out only where they are asked for.
        self._cuts = [0]
        self._firsts = [self.start]
        self._budget = budget
        while (cut := self.text.find(" ", self._cuts[-1] + _PIECE_CHARACTERS)) > 0:
            budget.check()
            self._firsts.append(
                self._firsts[-1] + len(shard.model.split_words(self.text[self._cuts[-1] : cut]))
            )
            self._cuts.append(cut)
        self._cuts.append(len(self.text))
        self._model = shard.model
        self._spans: dict[int, list[tuple[int, int]]] = {}

    def span(self, position: int) -> tuple[int, int]:
        """Where the word at a position stands in `text`."""
        piece = bisect_right(self._firsts, position) - 1
        at, stop = self._cuts[piece : piece + 2]
        if piece not in self._spans:
            self._budget.check()
            self._spans = {p: spans for p, spans in self._spans.items() if abs(p - piece) == 1}
            self._spans[piece] = self._model.word_spans(self.text[at:stop])
        spans = self._spans[piece]
        word = position - self._firsts[piece]
        # Under a later Unicode, a character that was unassigned may change the number of words.
        return (at + spans[word][0], at + spans[word][1]) if word < len(spans) else (stop, stop)

    def cut(self, position: int) -> int:
        """Where `text` is cut before the word at a position, or after the last word."""
        if position == self.start:
            return 0
        if position == self.stop:
            return len(self.text)
        return cut_between(self.text, self.span(position - 1)[1], self.span(position)[0])


def check_text_size(characters: int) -> None:
    check_limit("text", characters, limits.TEXT_CHARACTERS, "characters of text in one answer")


Found = tuple[int, int, Document]


def _numbered(document: int, share: Share, budget: Budget) -> list[Found]:
    return [(s, document, *shard.documents(document, document + 1)) for s, shard in share]  # type: ignore[misc]


def _with_id(document_id: str, share: Share, budget: Budget) -> list[Found]:
    """The first document with the id in each shard."""
    found: list[Found] = []
    wanted = np.uint64(hash_document_id(document_id))
    for number, shard in share:
        for document in np.flatnonzero(shard.outline.document_id_hashes == wanted).tolist():
            if shard.heading(document)[0] == document_id:
                found += _numbered(document, [(number, shard)], budget)
                break
    return found


def find_document(
    snapshot: Snapshot, key: int | str, with_fields: bool, budget: Budget
) -> dict[str, Any]:
    """The document with this number, or the first with this id."""
    firsts = snapshot.index.manifest.first_documents
    parts = []
    if isinstance(key, str):
        parts = snapshot.executor.run(partial(_with_id, key), budget)
    elif key < firsts[-1]:
        shard = bisect_right(firsts, key) - 1
        parts = snapshot.executor.run(partial(_numbered, key - firsts[shard]), budget, [shard])
    if not any(parts):
        raise NotFound(f"There is no document {key!r}.")
    shard, within, document = min((found for part in parts for found in part), key=lambda f: f[0])
    return {
        "id": document.id,
        "url": document.url,
        "title": document.title,
        "number": firsts[shard] + within,
        "paragraphs": document.paragraphs,
    } | ({"fields": dict(document.fields)} if with_fields else {})
