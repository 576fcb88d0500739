"""How evenly something is spread over the documents: its range, and Gries's (2008) DP.

DP is half the sum, over all documents, of the difference between a document's share of the hits and
its share of the words. Both shares add up to 1, so that is also the whole sum over the documents
whose share of the hits is the larger. Their hits and words are whole numbers, which add up exactly.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from indexer.text.strings import Strings
from searchd.answers.grouping.key_counts import KeyCounts, KeyTally
from searchd.answers.grouping.keys import texts_of
from searchd.answers.grouping.spellings import Listed, listed_hits
from searchd.answers.grouping.tally import Groups
from searchd.answers.statistics.spans import Measured, passages_in
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.selection import Selection
from searchd.query.walk import START
from searchd.query.where import Where

_POSITIONS_A_STEP = 1 << 20
_DOCUMENT_BITS = 32
_DECIMALS = 10

Counter = Callable[[Shard, Budget], Iterable[KeyCounts]]
"""Gives the hits of each row of a listing in each document of a shard, as `count_hits` does."""


class Spread(NamedTuple):
    """Of each row of a listing. `parts` is the number of documents that were searched."""

    parts: int
    ranges: list[int]
    dps: list[float | None]

    def of_one(self) -> dict[str, Any]:
        return {"parts": self.parts, "range": self.ranges[0], "dp": self.dps[0]}

    def add_to(self, answer: dict[str, Any], listing: str) -> None:
        answer["parts"] = self.parts
        for row, own_range, dp in zip(answer[listing], self.ranges, self.dps, strict=True):
            row |= {"range": own_range, "dp": dp}


class Searched(NamedTuple):
    """How much text passes a filter."""

    documents: int
    words: int


def searched_words(shard: Shard, where: Where) -> I64:
    """How many words of each document pass."""
    spans = shard.spans(where.fields)
    words = spans.words * where.passing(shard, spans)
    return np.bincount(spans.documents, words, shard.document_count).astype(np.int64)


def _searched(where: Where, share: Share, budget: Budget) -> dict[int, Searched]:
    sizes = ((number, searched_words(shard, where)) for number, shard in share)
    return {n: Searched(int(np.count_nonzero(words)), int(words.sum())) for n, words in sizes}


def searched_in_shards(snapshot: Snapshot, where: Where, budget: Budget) -> list[Searched]:
    parts = snapshot.executor.run(partial(_searched, where), budget)
    found = {number: searched for part in parts for number, searched in part.items()}
    return [found[number] for number in sorted(found)]


def count_hits(rows: I64, positions: I64, document_starts: I64) -> KeyCounts:
    """Of hits that each belong to a row. A key is a row, and below it a document."""
    documents = document_starts.searchsorted(positions, "right") - 1
    return KeyCounts.of(rows << _DOCUMENT_BITS | documents)


def _sums(rows: I64, hits: I64, words: I64, totals: I64, size: int) -> I64:
    """For each row, its range, and the hits and words of the parts that have more than is due."""
    is_above = hits / totals[rows] > words / max(size, 1)
    sums = np.zeros((3, len(totals)), np.int64)
    np.add.at(sums[0], rows, 1)
    np.add.at(sums[1], rows, hits * is_above)
    np.add.at(sums[2], rows, words * is_above)
    return sums


def _spread(sums: I64, totals: I64, parts: int, size: int) -> Spread:
    ranges, hits_above, words_above = sums
    dps = (hits_above / np.maximum(totals, 1) - words_above / max(size, 1)).round(_DECIMALS) + 0.0
    known = [dp if total else None for dp, total in zip(dps.tolist(), totals, strict=True)]
    return Spread(parts, ranges.tolist(), known)


def spread_over(hits: I64, words: I64) -> Spread:
    """Of one thing, over parts with these hits and words."""
    totals = hits.sum(keepdims=True)
    size = int(words.sum())
    held = np.flatnonzero(hits)
    sums = _sums(np.zeros_like(held), hits[held], words[held], totals, size)
    return _spread(sums, totals, int(np.count_nonzero(words)), size)


def _shard_sums(
    counter: Counter, where: Where, totals: I64, size: int, share: Share, budget: Budget
) -> I64:
    sums = np.zeros((3, len(totals)), np.int64)
    for _, shard in share:
        tally = KeyTally()
        for counted in counter(shard, budget):
            budget.check()
            tally.add(counted)
        keys, hits = tally.take_total()
        rows, documents = np.divmod(keys, 1 << _DOCUMENT_BITS)
        sums += _sums(rows, hits, searched_words(shard, where)[documents], totals, size)
    return sums


def disperse(
    snapshot: Snapshot, counter: Counter, totals: I64, where: Where, budget: Budget
) -> Spread:
    """Of the rows of a listing, which have `totals` hits in the text that passes."""
    searched = Searched(*map(sum, zip(*searched_in_shards(snapshot, where, budget), strict=True)))
    task = partial(_shard_sums, counter, where, totals, searched.words)
    sums = np.zeros((3, len(totals)), np.int64)
    if totals.any():
        sums = np.sum(snapshot.executor.run(task, budget), axis=0)
    return _spread(sums, totals, searched.documents, searched.words)


def _count_passages(selection: Measured, shard: Shard, budget: Budget) -> Iterator[KeyCounts]:
    counts = passages_by_document(selection, shard, budget)
    documents = np.flatnonzero(counts)
    yield KeyCounts(documents, counts[documents])


def passages_by_document(selection: Measured, shard: Shard, budget: Budget) -> I64:
    spans = shard.spans(selection.where.fields)
    counts = passages_in(selection, shard, spans, budget) * selection.where.passing(shard, spans)
    return np.bincount(spans.documents, counts, shard.document_count).astype(np.int64)


def disperse_passages(
    snapshot: Snapshot, selection: Measured, total: int, budget: Budget
) -> Spread:
    counter = partial(_count_passages, selection)
    return disperse(snapshot, counter, np.array([total]), selection.where, budget)


def _count_words(words: Strings, where: Where, shard: Shard, budget: Budget) -> Iterator[KeyCounts]:
    row_of_word = np.full(len(shard.word_counts), -1)
    ids = shard.ids_of(words)
    row_of_word[ids[ids > 0]] = np.flatnonzero(ids)
    starts = shard.spans(()).starts
    edges = where.word_edges(shard)
    for start in range(edges[0], edges[-1], _POSITIONS_A_STEP) if len(edges) else ():
        rows = row_of_word[shard.word_ids(start, start + _POSITIONS_A_STEP)]
        places = np.flatnonzero(rows >= 0)
        if where:
            places = places[where.keeps(shard, start + places)]
        yield count_hits(rows[places], start + places, starts)


def disperse_words(
    snapshot: Snapshot, words: Strings, totals: I64, where: Where, budget: Budget
) -> Spread:
    return disperse(snapshot, partial(_count_words, words, where), totals, where, budget)


def _count_phrases(
    selection: Selection, listed: Listed, shard: Shard, budget: Budget
) -> Iterator[KeyCounts]:
    starts = shard.spans(()).starts
    for found in listed_hits(shard, selection, listed, budget):
        yield count_hits(found.rows, found.hits[:, START], starts)


def disperse_phrases(
    snapshot: Snapshot, selection: Selection, phrases: Groups, budget: Budget
) -> Spread:
    """Of some rows of the selection's phrases."""
    keys, totals = phrases
    if (selection.is_every_word and not selection.lists_spellings) or not len(totals):
        words = texts_of(keys)
        return disperse_words(snapshot, words, totals, selection.where, budget)
    counter = partial(_count_phrases, selection, Listed.of(keys, selection))
    return disperse(snapshot, counter, totals, selection.where, budget)
