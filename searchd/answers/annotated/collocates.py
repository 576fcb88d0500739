"""The tokens near the passages of a CQL query, by any attribute. Punctuation counts as tokens."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from indexer.compiled import I64, tight_kernel
from indexer.shard.positions import Forward
from indexer.shard.reader import Shard
from indexer.text.strings import Strings
from indexer.tokens.layer import TokenLayer
from searchd.answers.annotated.attributes import (
    added_up,
    counted_texts,
    places_among,
    text_frequencies,
    texts_of,
    values_at,
)
from searchd.answers.counts import count_passages
from searchd.answers.grouping.neighbours import Window, room_around
from searchd.answers.grouping.tally import Groups, Tally
from searchd.answers.statistics.collocates import Cooccurrences, Neighbourhood, rank_collocates
from searchd.answers.statistics.words import are_among
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.cql.selection import CqlSelection, searched_edges
from searchd.query.cql.syntax import Attribute
from searchd.query.walk import END, START


@tight_kernel
def _list_neighbours(forward: Forward, hits: I64, window: Window, rows: I64, positions: I64) -> int:
    n = 0
    for row in range(len(hits)):
        first, last = room_around(forward, hits[row, START], hits[row, END], window)
        for start, stop in ((first, hits[row, START]), (hits[row, END] + 1, last + 1)):
            for position in range(start, stop):
                rows[n] = row
                positions[n] = position
                n += 1
    return n


def _neighbours(
    node: CqlSelection, layer: TokenLayer, window: Window, budget: Budget
) -> Iterator[tuple[I64, I64, I64]]:
    """Some hits, and for each token in the window of each, the hit's row and its own position."""
    window = window._replace(edges=searched_edges(layer, node.where))
    for hits in node.hits(layer.shard, budget):
        rows, positions = np.empty((2, len(hits) * (window.left + window.right)), np.int64)
        count = _list_neighbours(layer.forward, hits, window, rows, positions)
        yield hits, rows[:count], positions[:count]


def _tally(
    node: CqlSelection, attribute: Attribute, window: Window, share: Share, budget: Budget
) -> Groups:
    tally = Tally(budget)
    for _, shard in share:
        if layer := TokenLayer.of(shard):
            counts = np.zeros(layer.value_count(attribute.name), np.int64)
            for _, _, positions in _neighbours(node, layer, window, budget):
                np.add.at(counts, values_at(layer, attribute, positions), 1)
            tally.add(counted_texts(layer, attribute, counts))
    return tally.groups()


def list_token_collocates(
    snapshot: Snapshot,
    node: CqlSelection,
    attribute: Attribute,
    near: Neighbourhood,
    page: slice,
    budget: Budget,
) -> dict[str, Any]:
    """Of a selection with one query."""
    parts = snapshot.executor.run(partial(_tally, node, attribute, near.window), budget)
    found = added_up(parts, budget)
    is_kept = (found.counts >= near.min_count) & ~are_among(found.keys, near.stop)
    texts, counts = found.take(np.flatnonzero(is_kept))
    frequencies, size = text_frequencies(snapshot, texts, attribute, node.where, budget)
    own = count_passages(snapshot, node, budget)[:, 0]
    near_words = found.counts.sum(keepdims=True)
    table = Cooccurrences(np.zeros_like(counts), texts, counts, frequencies, own, near_words, size)
    return rank_collocates(table, near.sort, page, budget)[0]


@dataclass(frozen=True)
class OneCollocate:
    """The passages that one row counted. Each runs from a match to the collocate."""

    node: CqlSelection
    attribute: Attribute
    text: str
    window: Window

    def add_counts(self, shard: Shard, counts: I64, budget: Budget) -> None:
        counts[0, 0] += sum(map(len, self.hits(shard, budget)))

    def hits(self, shard: Shard, budget: Budget) -> Iterator[I64]:
        layer = TokenLayer.of(shard)
        if layer is None:
            return
        for hits, rows, positions in _neighbours(self.node, layer, self.window, budget):
            values, each = np.unique(
                values_at(layer, self.attribute, positions), return_inverse=True
            )
            texts = texts_of(layer, self.attribute, values)
            kept = (places_among(Strings.of([self.text]), texts) == 0)[each]
            widened = hits[rows[kept]]
            widened[:, START] = np.minimum(widened[:, START], positions[kept])
            widened[:, END] = np.maximum(widened[:, END], positions[kept])
            yield widened
