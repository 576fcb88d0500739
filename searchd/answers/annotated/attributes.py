"""The values of an attribute as text, which is what shards can agree on."""

from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from indexer.text.strings import Interner, Strings
from indexer.tokens.layer import TokenLayer
from searchd.answers.grouping.tally import Groups, Tally
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.cql.selection import searched_edges
from searchd.query.cql.syntax import Attribute
from searchd.query.cql.tree import Test
from searchd.query.cql.values import Tester, rewritten
from searchd.query.where import Where, count_ids

_type_counts: WeakKeyDictionary[Shard, I64] = WeakKeyDictionary()


def values_at(layer: TokenLayer, attribute: Attribute, positions: I64) -> I64:
    """The number of each token's value."""
    return layer.column(attribute.name)[layer.types_at(positions)].astype(np.int64)


def texts_of(layer: TokenLayer, attribute: Attribute, values: I64) -> Strings:
    texts = layer.values(values)
    return rewritten(texts, layer.shard.model.fold) if attribute.lower_case else texts


def counted_texts(layer: TokenLayer, attribute: Attribute, counts: I64) -> Groups:
    """The values that have a count. In lower case, several can have one text."""
    values = np.flatnonzero(counts)
    return Groups(texts_of(layer, attribute, values), counts[values])


def added_up(parts: list[Groups], budget: Budget) -> Groups:
    tally = Tally(budget)
    for groups in parts:
        tally.add(groups)
    return tally.groups()


def places_among(known: Strings, texts: Strings) -> I64:
    """For each text, which of `known` it is, or else -1. Those are all different."""
    numbers = Interner()
    numbers.add(known)
    places = numbers.add(texts)
    return np.where(places < len(known.starts), places, -1)


def type_counts(layer: TokenLayer, where: Where) -> I64:
    """How often each type occurs in the text that passes."""
    if where or (counts := _type_counts.get(layer.shard)) is None:
        counts = np.zeros(layer.type_count, np.int64)
        layer.will_read(*layer.forward)
        count_ids(layer.forward, searched_edges(layer, where), counts)
    if not where:
        _type_counts[layer.shard] = counts
    return counts


def value_counts(layer: TokenLayer, attribute: Attribute, counts_of_types: I64) -> I64:
    return np.bincount(layer.column(attribute.name), counts_of_types).astype(np.int64)


def _frequencies(
    texts: Strings, attribute: Attribute, where: Where, share: Share, budget: Budget
) -> I64:
    frequencies = np.zeros(len(texts.starts) + 1, np.int64)
    for _, shard in share:
        if layer := TokenLayer.of(shard):
            counts = value_counts(layer, attribute, type_counts(layer, where))
            table = layer.value_table(attribute.name)
            table = rewritten(table, shard.model.fold) if attribute.lower_case else table
            np.add.at(frequencies, places_among(texts, table), counts)
    return frequencies


def text_frequencies(
    snapshot: Snapshot, texts: Strings, attribute: Attribute, where: Where, budget: Budget
) -> tuple[I64, int]:
    """How often each value occurs in the text that passes, and how many tokens that has."""
    task = partial(_frequencies, texts, attribute, where)
    totals = np.sum(snapshot.executor.run(task, budget), axis=0)
    return totals[:-1], int(totals.sum())


def _tally_values(
    attribute: Attribute, test: Test, where: Where, share: Share, budget: Budget
) -> Groups:
    tally = Tally(budget)
    for _, shard in share:
        if layer := TokenLayer.of(shard):
            counts = type_counts(layer, where) * Tester(layer, budget).types(test)
            tally.add(counted_texts(layer, attribute, value_counts(layer, attribute, counts)))
    return tally.groups()


def commonest_values(
    snapshot: Snapshot, attribute: Attribute, test: Test, where: Where, budget: Budget
) -> dict[str, int]:
    """The values of the tokens that pass, the commonest first. It is for attributes with few."""
    parts = snapshot.executor.run(partial(_tally_values, attribute, test, where), budget)
    texts, counts = added_up(parts, budget)
    rows = zip(texts.decode(), counts.tolist(), strict=True)
    return dict(sorted(rows, key=lambda row: (-row[1], row[0])))
