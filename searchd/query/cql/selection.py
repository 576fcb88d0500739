"""A batch of CQL queries with a filter, to be matched against each shard."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from indexer.tokens.layer import TokenLayer
from searchd.limits import Budget
from searchd.query.cql.matching import Spans, find_spans
from searchd.query.cql.tree import Cql
from searchd.query.cql.values import Tester
from searchd.query.walk import END, ITEM, START
from searchd.query.where import Where


def searched_edges(layer: TokenLayer, where: Where) -> I64:
    """The positions at which the tokens that pass start and stop, in turn."""
    if not where:
        return np.array([1, layer.positions])
    return layer.token_edges(where.word_edges(layer.shard))


@dataclass(frozen=True)
class CqlSelection:
    """It counts and lists as a `Selection` does, but its positions are those of tokens."""

    queries: tuple[Cql, ...]
    where: Where

    def __len__(self) -> int:
        return len(self.queries)

    def _spans(self, shard: Shard, budget: Budget) -> Iterator[tuple[int, Spans]]:
        if layer := TokenLayer.of(shard):
            tester = Tester(layer, budget)
            wanted = searched_edges(layer, self.where)
            for item, query in enumerate(self.queries):
                budget.check()
                for spans in find_spans(query, tester, wanted, budget):
                    yield item, spans

    def add_counts(self, shard: Shard, counts: I64, budget: Budget) -> None:
        for item, spans in self._spans(shard, budget):
            counts[item, 0] += spans.count()

    def add_all_counts(self, shards: Iterable[Shard], counts: I64, budget: Budget) -> None:
        for shard in shards:
            self.add_counts(shard, counts, budget)

    def hits(self, shard: Shard, budget: Budget) -> Iterator[I64]:
        """Every passage, in no set order. Those that come together have one item and length."""
        for item, spans in self._spans(shard, budget):
            for starts in spans.positions():
                budget.check()
                hits = np.zeros((len(starts), 4), np.int64)
                hits[:, ITEM] = item
                hits[:, START] = starts
                hits[:, END] = starts + spans.length - 1
                yield hits

    def count_between(self, shard: Shard, word_edges: I64, budget: Budget) -> I64:
        """How many passages start between each two of these positions of words."""
        counts = np.zeros(len(word_edges) - 1, np.int64)
        if layer := TokenLayer.of(shard):
            edges = layer.token_edges(word_edges)
            for hits in self.hits(shard, budget):
                np.add.at(counts, edges.searchsorted(hits[:, START], "right") - 1, 1)
        return counts
