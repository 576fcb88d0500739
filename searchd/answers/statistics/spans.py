"""Counting the passages that start in each stretch of a shard's text."""

from typing import Protocol

import numpy as np

from indexer.compiled import I64
from indexer.shard.fields.parts import Spans
from indexer.shard.reader import Shard
from searchd.limits import Budget
from searchd.query.selection import Selection
from searchd.query.walk import START
from searchd.query.where import Where


class _OfTokens(Protocol):
    """A selection in CQL, whose hits are not at the positions of words."""

    @property
    def where(self) -> Where: ...

    def count_between(self, shard: Shard, word_edges: I64, budget: Budget) -> I64: ...


Measured = Selection | _OfTokens


def passages_between(selection: Measured, shard: Shard, edges: I64, budget: Budget) -> I64:
    """How many start between each two of these positions, which ascend and cover the shard."""
    if not isinstance(selection, Selection):
        return selection.count_between(shard, edges, budget)
    counts = np.zeros(len(edges) - 1, np.int64)
    for hits in selection.hits(shard, budget):
        np.add.at(counts, edges.searchsorted(hits[:, START], "right") - 1, 1)
    return counts


def passages_in(selection: Measured, shard: Shard, spans: Spans, budget: Budget) -> I64:
    """How many start in each span. That holds only for the spans that pass the filter."""
    if isinstance(selection, Selection) and selection.is_every_word:
        return spans.words
    return passages_between(selection, shard, spans.starts, budget)
