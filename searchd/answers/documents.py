"""Original text: whole documents, and single paragraphs with their source."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from corpus_tools import Document
from indexer.shard import Shard, hash_document_id
from indexer.text import word_spans
from searchd import limits
from searchd.errors import NotFound
from searchd.executor import Share
from searchd.limits import Budget, check_limit
from searchd.snapshot import Snapshot


@dataclass(frozen=True)
class Paragraph:
    """A paragraph as it was written. `spans[i]` is where the word at `start + i` stands."""

    text: str
    start: int
    spans: list[tuple[int, int]]
    source: dict[str, Any]
    """The `paragraph` and `document` keys of an answer."""

    @staticmethod
    def read(shard: Shard, paragraph: int, first_document: int) -> "Paragraph":
        firsts, starts = shard.outline.document_first_paragraph, shard.outline.paragraph_starts
        document = int(firsts.searchsorted(np.uint32(paragraph), "right")) - 1
        heading = dict(zip(("id", "url", "title"), shard.heading(document), strict=True))
        source = {
            "paragraph": paragraph - int(firsts[document]),
            "document": {**heading, "number": first_document + document},
        }
        [text] = shard.text.lines(paragraph, paragraph + 1)
        start, stop = int(starts[paragraph]), int(starts[paragraph + 1]) - 1
        # Under a later Unicode, a character that was unassigned may change the number of words.
        spans = word_spans(text)
        spans += [(len(text), len(text))] * (stop - start - len(spans))
        return Paragraph(text, start, spans[: stop - start], source)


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


def find_document(snapshot: Snapshot, key: int | str, budget: Budget) -> dict[str, Any]:
    """The document with this number, or the first with this id."""
    firsts, parts = snapshot.index.manifest.first_documents, []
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
    }
