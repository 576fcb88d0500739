"""The passages of a CQL query, grouped by an attribute of their tokens."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from indexer.text.strings import NEWLINE, Interner, Strings, numbers_in
from indexer.tokens.layer import TokenLayer
from searchd.answers.annotated.attributes import added_up, places_among, values_at
from searchd.answers.grouping.key_counts import KeyCounts
from searchd.answers.grouping.listing import first_of_each, list_page
from searchd.answers.grouping.tally import Groups, Tally
from searchd.answers.statistics.dispersion import Spread, count_hits, disperse
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.cql.selection import CqlSelection
from searchd.query.cql.syntax import Attribute
from searchd.query.cql.values import rewritten
from searchd.query.walk import END, START

_TOKENS_A_CALL = 1 << 16
_SPACE = ord(" ")


def _phrases(
    selection: CqlSelection, attribute: Attribute, shard: Shard, budget: Budget
) -> Iterator[tuple[I64, Strings]]:
    """Some hits, and for each the values of its tokens, or of its target, in their own case."""
    [query] = selection.queries
    layer = TokenLayer.of(shard)
    if layer is None:
        return
    table = None
    for found in selection.hits(shard, budget):
        table = table or layer.value_table(attribute.name)
        places = np.arange(found[0, END] - found[0, START] + 1)
        places = places if query.target is None else places[[query.target]]
        separators = np.append(np.full(len(places) - 1, _SPACE), NEWLINE).astype(np.uint8)
        step = max(_TOKENS_A_CALL // len(places), 1)
        for hits in np.split(found, range(step, len(found), step)):
            texts = table.take(values_at(layer, attribute, (hits[:, [START]] + places).ravel()))
            sizes = (texts.ends - texts.starts + 1).reshape(len(hits), -1).sum(axis=1)
            budget.check_groups(int(sizes.sum()))
            ends = sizes.cumsum()
            lines = texts.joined(np.tile(separators, len(hits)))
            yield hits, Strings(lines, ends - sizes, ends - 1)


def _tally(selection: CqlSelection, attribute: Attribute, share: Share, budget: Budget) -> Groups:
    tally = Tally(budget)
    for _, shard in share:
        for hits, texts in _phrases(selection, attribute, shard, budget):
            tally.add(Groups(texts, np.ones(len(hits), np.int64)))
    return tally.groups()


def list_token_phrases(
    snapshot: Snapshot, selection: CqlSelection, attribute: Attribute, page: slice, budget: Budget
) -> dict[str, Any]:
    """Of a selection with one query. A row's `written` is the commonest of its spellings."""
    parts = snapshot.executor.run(partial(_tally, selection, attribute), budget)
    spellings = added_up(parts, budget)
    texts, counts = spellings
    commonest = np.arange(len(counts))
    if attribute.lower_case:
        folded = Interner()
        rows = folded.add(rewritten(texts, snapshot.index.model.fold))
        commonest = first_of_each(texts, rows, counts, np.full(len(folded), -1))
        counts = np.bincount(rows, counts).astype(np.int64)
        texts = folded.strings()
    listed = list_page(texts, np.zeros_like(counts), counts, 1, page, budget).rows
    columns = texts.take(listed).decode(), spellings.keys.take(commonest[listed]).decode()
    return {
        "count": int(counts.sum()),
        "distinct": len(counts),
        "truncated": len(listed) < len(counts),
        "phrases": [
            {"text": text, "between": text.split(" ")[1:-1], "order": "ab", "count": count}
            | {"written": written}
            for text, written, count in zip(*columns, counts[listed].tolist(), strict=True)
        ],
    }


def _count_rows(
    selection: CqlSelection, attribute: Attribute, listed: Strings, shard: Shard, budget: Budget
) -> Iterator[KeyCounts]:
    if layer := TokenLayer.of(shard):
        starts = layer.token_edges(shard.spans(()).starts)
        phrases = Interner()
        phrases.add(listed)
        table = phrases.table()
        for hits, texts in _phrases(selection, attribute, shard, budget):
            if attribute.lower_case:
                texts = rewritten(texts, shard.model.fold)
            rows = numbers_in(table, texts)
            yield count_hits(rows[rows >= 0], hits[rows >= 0, START], starts)


def disperse_token_phrases(
    snapshot: Snapshot,
    selection: CqlSelection,
    attribute: Attribute,
    rows: list[dict[str, Any]],
    budget: Budget,
) -> Spread:
    """Of the rows that `list_token_phrases` gave."""
    counter = partial(_count_rows, selection, attribute, Strings.of([row["text"] for row in rows]))
    totals = np.array([row["count"] for row in rows], np.int64)
    return disperse(snapshot, counter, totals, selection.where, budget)


@dataclass(frozen=True)
class OnePhrase:
    """The passages that one row of the listing counted."""

    selection: CqlSelection
    attribute: Attribute
    text: str

    def add_counts(self, shard: Shard, counts: I64, budget: Budget) -> None:
        counts[0, 0] += sum(map(len, self.hits(shard, budget)))

    def hits(self, shard: Shard, budget: Budget) -> Iterator[I64]:
        for hits, texts in _phrases(self.selection, self.attribute, shard, budget):
            if self.attribute.lower_case:
                texts = rewritten(texts, shard.model.fold)
            yield hits[places_among(Strings.of([self.text]), texts) == 0]
