"""Whole sentences in bulk: in the order of the corpus, around matches, or of given paragraphs.

A sentence is known by its `start`, the number of its first word in the whole index. That is the
same at any sharding, and so are the samples, which are drawn by a hash of such numbers.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from searchd.answers.reading.context import sentence_starts
from searchd.answers.reading.documents import Paragraph, check_text_size
from searchd.answers.reading.ordering import each_shard
from searchd.errors import NotFound
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.selection import Selection
from searchd.query.walk import ITEM, START
from searchd.query.where import Where

Sentence = dict[str, Any]

PART_WORDS = 500
"""A longer sentence is given in parts."""
OVERLAP_WORDS = 40
"""The text of a part runs on so far into the next."""

_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)  # Odd, so that no two numbers get the same hash.


@dataclass(frozen=True)
class _Origin:
    """The numbers in the whole index of a shard's first word and first document."""

    word: int
    document: int


def _origins(snapshot: Snapshot) -> list[_Origin]:
    """One for each shard, and one for the end."""
    manifest = snapshot.index.manifest
    words = accumulate((shard.words for shard in manifest.shards), initial=0)
    return [_Origin(*both) for both in zip(words, manifest.first_documents, strict=True)]


def _paragraphs_at(shard: Shard, positions: I64) -> I64:
    starts = shard.outline.paragraph_starts
    return starts.searchsorted(positions.astype(np.uint32), "right").astype(np.int64) - 1


class _Split:
    """A paragraph's sentences and parts of sentences. `starts` has the position of each."""

    def __init__(self, shard: Shard, number: int, origin: _Origin, budget: Budget) -> None:
        self.paragraph = Paragraph(shard, number, origin.document, budget)
        start = self.paragraph.start
        stop = self.paragraph.stop
        firsts = sentence_starts(shard.forward, start, stop).tolist()
        self._ends = {
            part: end
            for first, end in zip(firsts, [*firsts[1:], stop], strict=False)
            for part in range(first, end, PART_WORDS)
        }
        self.starts = list(self._ends)
        self.word_of_position_0 = origin.word - number - 1

    def sentence(self, start: int) -> Sentence:
        end = self._ends[start]
        shown = min(start + PART_WORDS + OVERLAP_WORDS, end)
        return {
            "text": self.paragraph.text[
                self.paragraph.cut(start) : self.paragraph.cut(shown)
            ].strip(),
            "start": self.word_of_position_0 + start,
            "words": min(end - start, PART_WORDS),
            "continues": start + PART_WORDS < end,
            **self.paragraph.source,
        }


def _passing(shard: Shard, where: Where) -> I64:
    """A row for each stretch of positions that the filter lets through."""
    return where.word_edges(shard).reshape(-1, 2) if where else np.array([[1, shard.positions]])


def _position_of_word(shard: Shard, word: int) -> int:
    starts = shard.outline.paragraph_starts
    paragraphs = range(shard.paragraph_count)
    return word + bisect_right(
        paragraphs, word, key=lambda number: int(starts[number]) - number - 1
    )


def _from_word(
    shard: Shard, origin: _Origin, word: int, where: Where, budget: Budget
) -> Iterator[Sentence]:
    first = _position_of_word(shard, max(word - origin.word, 0))
    stretches = _passing(shard, where)
    for low, high in stretches[stretches[:, 1] > first]:
        low = max(low, first)
        opening, closing = _paragraphs_at(shard, np.array([low, high - 1])).tolist()
        for number in range(opening, min(closing + 1, shard.paragraph_count)):
            budget.check()
            split = _Split(shard, number, origin, budget)
            yield from (split.sentence(start) for start in split.starts if low <= start < high)


def _run_of(
    origin: _Origin, start: int, words: int, where: Where, share: Share, budget: Budget
) -> list[Sentence]:
    found: list[Sentence] = []
    size = 0
    for _, shard in share:
        for sentence in _from_word(shard, origin, start, where, budget):
            check_text_size(size := size + _size(sentence))
            found.append(sentence)
            if (words := words - sentence["words"]) <= 0:
                break
    return found


def _size(sentence: Sentence) -> int:
    return len(sentence["text"]) + sum(len(str(value)) for value in sentence["document"].values())


def sentences_in_order(
    snapshot: Snapshot, start: int, words: int, where: Where, budget: Budget
) -> dict[str, Any]:
    """The sentences that begin at word `start` or later, until they hold `words` words."""
    origins = _origins(snapshot)
    found: list[Sentence] = []
    for shard, origin in enumerate(origins[:-1]):
        if words > 0 and start < origins[shard + 1].word:
            task = partial(_run_of, origin, start, words, where)
            run = [one for part in snapshot.executor.run(task, budget, [shard]) for one in part]
            words -= sum(sentence["words"] for sentence in run)
            found += run
            check_text_size(sum(map(_size, found)))
    following = found[-1]["start"] + found[-1]["words"] if words <= 0 else origins[-1].word
    return {"sentences": found, "next": following if following < origins[-1].word else None}


def _lowest(drawn: I64, limit: int) -> I64:
    """Of rows of an item and a word's number, the `limit` of each item that hash lowest."""
    hashes = drawn[:, 1].astype(np.uint64) * _SCRAMBLER
    drawn = drawn[np.lexsort((hashes, drawn[:, 0]))]
    drawn = drawn[np.diff(drawn, axis=0, prepend=-1).any(axis=1)]
    ranks = np.arange(len(drawn)) - drawn[:, 0].searchsorted(drawn[:, 0])
    kept: I64 = drawn[ranks < limit]
    return kept


@dataclass(frozen=True)
class _Sample:
    counts: I64
    drawn: I64


def _draw(
    selection: Selection, limit: int, origins: list[_Origin], share: Share, budget: Budget
) -> _Sample:
    counts = np.zeros(len(selection), np.int64)
    drawn = np.zeros((0, 2), np.int64)
    for number, shard in share:
        for hits in selection.hits(shard, budget):
            counts += np.bincount(hits[:, ITEM], minlength=len(counts))
            words = (
                origins[number].word + hits[:, START] - _paragraphs_at(shard, hits[:, START]) - 1
            )
            drawn = _lowest(np.vstack([drawn, np.column_stack([hits[:, ITEM], words])]), limit)
    return _Sample(counts, drawn)


def _around(
    words: dict[int, list[int]], origins: list[_Origin], share: Share, budget: Budget
) -> dict[int, dict[int, Sentence]]:
    found: dict[int, dict[int, Sentence]] = {}
    size = 0
    for number, shard in share:
        found[number] = {}
        split = None
        for word in words[number]:
            budget.check()
            position = _position_of_word(shard, word - origins[number].word)
            if split is None or position >= split.paragraph.stop:
                [paragraph] = _paragraphs_at(shard, np.array([position])).tolist()
                split = _Split(shard, paragraph, origins[number], budget)
            sentence = split.sentence(split.starts[bisect_right(split.starts, position) - 1])
            check_text_size(size := size + _size(sentence))
            found[number][word] = sentence
    return found


def sentences_of_matches(
    snapshot: Snapshot, selection: Selection, limit: int, budget: Budget
) -> dict[str, Any]:
    """For each item, the sentences in which a sample of `limit` of its passages begin."""
    origins = _origins(snapshot)
    samples = snapshot.executor.run(partial(_draw, selection, limit, origins), budget)
    drawn = _lowest(np.vstack([sample.drawn for sample in samples]), limit)
    firsts = [origin.word for origin in origins]
    words: dict[int, list[int]] = {}
    for word in np.unique(drawn[:, 1]).tolist():
        words.setdefault(bisect_right(firsts, word) - 1, []).append(word)
    parts = each_shard(snapshot, partial(_around, words, origins), words, budget)
    around = {word: sentence for part in parts for word, sentence in part.items()}
    check_text_size(sum(_size(around[word]) for word in drawn[:, 1].tolist()))
    listed: list[dict[int, Sentence]] = [{} for _ in range(len(selection))]
    for item, word in sorted(drawn.tolist()):
        listed[item][around[word]["start"]] = around[word]
    counts = np.sum([sample.counts for sample in samples], axis=0).tolist()
    rows = zip(counts, listed, strict=True)
    return {"results": [{"count": count, "sentences": [*own.values()]} for count, own in rows]}


Place = tuple[int, int]
"""A document's number, and the number of a paragraph within it."""


def _within(
    places: dict[int, list[Place]],
    origins: list[_Origin],
    where: Where,
    share: Share,
    budget: Budget,
) -> dict[int, dict[Place, list[Sentence]]]:
    found: dict[int, dict[Place, list[Sentence]]] = {}
    size = 0
    for number, shard in share:
        found[number] = {}
        edges = _passing(shard, where).ravel()
        for document, paragraph in places[number]:
            budget.check()
            own = document - origins[number].document
            first, stop = shard.outline.document_first_paragraph[own : own + 2].tolist()
            if first + paragraph < stop:
                split = _Split(shard, first + paragraph, origins[number], budget)
                passing = [at for at in split.starts if edges.searchsorted(at, "right") % 2]
                sentences = found[number][document, paragraph] = [*map(split.sentence, passing)]
                check_text_size(size := size + sum(map(_size, sentences)))
    return found


def sentences_of_paragraphs(
    snapshot: Snapshot, asked: Sequence[Place], where: Where, budget: Budget
) -> dict[str, Any]:
    origins = _origins(snapshot)
    firsts = [origin.document for origin in origins]
    places: dict[int, list[Place]] = {}
    for place in sorted(set(asked)):
        if place[0] < firsts[-1]:
            places.setdefault(bisect_right(firsts, place[0]) - 1, []).append(place)
    parts = each_shard(snapshot, partial(_within, places, origins, where), places, budget)
    found = {place: sentences for part in parts for place, sentences in part.items()}
    sizes = {place: sum(map(_size, sentences)) for place, sentences in found.items()}
    for document, paragraph in asked:
        if (document, paragraph) not in found:
            raise NotFound(f"There is no paragraph {paragraph} in a document {document}.")
    check_text_size(sum(sizes[place] for place in asked))
    return {"results": [{"sentences": found[place]} for place in asked]}
