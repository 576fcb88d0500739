"""Passages in context, in the order of the corpus (by start, then by end) or sorted by words."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import Any, Protocol

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from searchd import limits
from searchd.answers.reading.alphabet import word_keys
from searchd.answers.reading.context import Context, sentences_around
from searchd.answers.reading.documents import Paragraph, check_text_size
from searchd.answers.reading.fields import fields_between, size_of
from searchd.answers.reading.ordering import (
    PLACE_BITS,
    Order,
    Sortable,
    Sorting,
    by_shard,
    each_shard,
    sorted_page,
)
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget, check_limit
from searchd.query.walk import END, START

Passage = dict[str, Any]

_HITS_HELD = 1 << 18
_BLOCK_BITS = 8
_TOKEN_CHARACTERS = 100  # A value of a token that is shown takes about as much room as these.


class Matches(Protocol):
    def add_counts(self, shard: Shard, counts: I64, budget: Budget) -> None: ...

    def hits(self, shard: Shard, budget: Budget) -> Iterator[I64]: ...


class Units(Protocol):
    """What the positions of hits stand for: words, or the tokens that CQL sees."""

    def positions(self, shard: Shard) -> int: ...

    def sortable(self, shard: Shard) -> Sortable: ...

    def words_at(self, shard: Shard, positions: I64) -> I64:
        """The position of the word that each belongs to."""

    def in_context(
        self, shard: Shard, places: I64, first_document: int, context: Context, budget: Budget
    ) -> Iterator[Passage]:
        """`places` ascend."""


@dataclass(frozen=True)
class Concordance:
    """With `sample`, the page is cut from that many passages, in the order they were drawn.

    With `sort`, they are sorted first.
    """

    page: slice
    context: Context
    sample: int | None
    seed: int
    sort: Order | None
    fields: bool = False

    def ranks(self, count: int) -> I64:
        """Which of all `count` passages are on the page, or are to be sorted."""
        page = slice(0, count) if self.sort else self.page
        if self.sample is None:
            wanted = range(count)[page]
            check_limit("sorted", len(wanted), limits.SORTED, "passages to sort. Draw a `sample`.")
            return np.arange(wanted.start, wanted.stop)
        # A shuffle that stops early. Of `random`, only `random()` is the same in every Python.
        rng = random.Random(self.seed)
        moved = dict[int, int]()
        drawn = []
        for place in range(min(self.sample, count, page.stop)):
            other = place + int(rng.random() * (count - place))
            drawn.append(moved.get(other, other))
            moved[other] = moved.get(place, place)
        return np.array(drawn[page], np.int64)


@dataclass(frozen=True)
class _Wanted:
    """`ranks` ascend, and count within one shard's `passages`."""

    passages: int
    ranks: I64


def _count_each(selection: Matches, share: Share, budget: Budget) -> dict[int, int]:
    totals = {}
    for number, shard in share:
        counts = np.zeros((1, 2), np.int64)
        selection.add_counts(shard, counts, budget)
        totals[number] = int(counts.sum())
    return totals


def _places(shard: Shard, selection: Matches, units: Units, wanted: _Wanted, budget: Budget) -> I64:
    """The wanted passages, each as its start and end in one integer."""
    found = selection.hits(shard, budget)
    ranks = wanted.ranks
    if wanted.passages > max(_HITS_HELD, len(ranks)):  # Hold only the wanted blocks of text.
        counts = np.zeros((units.positions(shard) >> _BLOCK_BITS) + 1, np.int64)
        for hits in selection.hits(shard, budget):
            np.add.at(counts, hits[:, START] >> _BLOCK_BITS, 1)
        blocks = counts.cumsum().searchsorted(ranks, "right")
        held = np.zeros(len(counts), bool)
        held[blocks] = True
        ranks = ranks - (counts * ~held).cumsum()[blocks]
        found = (hits[held[hits[:, START] >> _BLOCK_BITS]] for hits in found)
    places = np.concatenate([hits[:, START] << PLACE_BITS | hits[:, END] for hits in found])
    return np.sort(places)[ranks]


class Words:
    """The `Units` of pairs and queries."""

    def positions(self, shard: Shard) -> int:
        return shard.positions

    def sortable(self, shard: Shard) -> Sortable:
        return Sortable(shard.forward, *word_keys(shard))

    def words_at(self, shard: Shard, positions: I64) -> I64:
        return positions

    def in_context(
        self, shard: Shard, places: I64, first_document: int, context: Context, budget: Budget
    ) -> Iterator[Passage]:
        paragraph = None
        for start, end in (divmod(place, 1 << PLACE_BITS) for place in places.tolist()):
            budget.check()
            if paragraph is None or start >= paragraph.stop:
                number = shard.outline.paragraph_starts.searchsorted(np.uint32(start), "right") - 1
                paragraph = Paragraph(shard, int(number), first_document, budget)
            text = paragraph.text
            span = paragraph.span
            first = span(start)[0]
            last = span(end)[1]
            if context == "sentence":
                whole = range(paragraph.start, paragraph.stop)
                shown = sentences_around(shard.forward, range(start, end + 1), whole)
                left = paragraph.cut(shown.start)
                right = last + len(text[last : paragraph.cut(shown.stop)].rstrip())
            else:
                left = span(start - context)[0] if start - context >= paragraph.start else 0
                right = span(end + context)[1] if end + context < paragraph.stop else len(text)
            yield {
                "left": text[left:first],
                "match": text[first:last],
                "right": text[last:right],
                **paragraph.source,
            }


def _size(passage: Passage) -> int:
    texts = passage["left"], passage["match"], passage["right"], *passage["document"].values()
    tokens = (token for side in passage.get("tokens", {}).values() for token in side)
    shown = sum(_TOKEN_CHARACTERS + len(value) for token in tokens for value in token.values())
    shown += size_of(passage.get("fields", {}))
    return shown + sum(len(text) for text in texts if isinstance(text, str))


def _locate(
    selection: Matches, units: Units, wanted: dict[int, _Wanted], share: Share, budget: Budget
) -> dict[int, I64]:
    return {
        number: _places(shard, selection, units, wanted[number], budget) for number, shard in share
    }


def _fetch(
    units: Units,
    places: dict[int, I64],
    first_documents: list[int],
    concordance: Concordance,
    share: Share,
    budget: Budget,
) -> dict[int, list[Passage]]:
    found: dict[int, list[Passage]] = {}
    size = 0
    for number, shard in share:
        found[number] = []
        own = places[number]
        words = units.words_at(shard, own >> PLACE_BITS).tolist() if concordance.fields else []
        passages = units.in_context(
            shard, own, first_documents[number], concordance.context, budget
        )
        for passage, word in zip_longest(passages, words):
            if concordance.fields:
                passage["fields"] = fields_between(shard, word, word + 1)
            check_text_size(size := size + _size(passage))
            found[number].append(passage)
    return found


def list_passages(
    snapshot: Snapshot, selection: Matches, units: Units, concordance: Concordance, budget: Budget
) -> dict[str, Any]:
    """Count in every shard, then read only those that hold the page."""
    every = range(len(snapshot.index.manifest.shards))
    counts = each_shard(snapshot, partial(_count_each, selection), every, budget)
    before = np.cumsum([0, *counts])
    asked = concordance.ranks(int(before[-1]))
    ranks = np.sort(asked, kind="stable")
    shards = before.searchsorted(ranks, "right") - 1
    wanted = {s: _Wanted(counts[s], own - before[s]) for s, own in by_shard(shards, ranks).items()}
    located = each_shard(snapshot, partial(_locate, selection, units, wanted), wanted, budget)
    places = np.concatenate([ranks[:0], *located])
    if concordance.sort:
        sorting = Sorting(concordance.sort, units.sortable)
        rows = sorted_page(snapshot, shards, places, sorting, concordance.page, budget)
    else:
        rows = ranks.searchsorted(asked)

    in_corpus_order = np.sort(rows)
    page = by_shard(shards[in_corpus_order], places[in_corpus_order])
    task = partial(_fetch, units, page, snapshot.index.manifest.first_documents, concordance)
    passages = [passage for own in each_shard(snapshot, task, page, budget) for passage in own]
    check_text_size(sum(map(_size, passages)))
    listed = [passages[row] for row in in_corpus_order.searchsorted(rows)]
    return {"count": int(before[-1]), "passages": listed}
