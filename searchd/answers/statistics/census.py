"""How many documents have each field, and its commonest values."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from searchd.answers.statistics.groups import membership

_CANDIDATES = 100
"""A field may have a value for each sentence, so only those that lead in some shard are summed."""


class FieldCensus(NamedTuple):
    name: str
    documents: int
    of_parts: bool
    commonest: list[tuple[str, int]]
    """Values, each with the number of documents that have it anywhere."""


class _Tally(NamedTuple):
    documents: int
    values: list[str]
    counts: I64


def _tallies(shards: Sequence[Shard], name: str) -> Iterator[_Tally]:
    for shard in shards:
        if field := shard.fields.get(name):
            spans = shard.spans([name])
            numbers = spans.values_of(field)
            documents = spans.documents[numbers > 0]
            members = membership(field, numbers[numbers > 0])
            counts = members.document_counts(documents, np.ones_like(documents))
            yield _Tally(len(np.unique(documents)), members.values, counts)


def take_census(shards: Sequence[Shard], name: str, listed: int) -> FieldCensus:
    candidates = {
        tally.values[place]
        for tally in _tallies(shards, name)
        for place in np.argsort(-tally.counts, kind="stable")[:_CANDIDATES].tolist()
    }
    documents = 0
    totals: Counter[str] = Counter()
    for tally in _tallies(shards, name):
        documents += tally.documents
        counted = zip(tally.values, tally.counts.tolist(), strict=True)
        totals.update({value: count for value, count in counted if value in candidates})
    of_parts = any(shard.has_parts_with([name]) for shard in shards)
    return FieldCensus(name, documents, of_parts, totals.most_common(listed))
