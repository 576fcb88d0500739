"""How often a query occurs for the size of the text, in all and by the values of a field."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from indexer.compiled import I64
from indexer.shard.arrayfile import will_read
from indexer.shard.reader import Shard
from searchd import limits
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget, check_limit
from searchd.query.selection import Selection
from searchd.query.walk import START
from searchd.query.where import as_number

GroupOrder = Literal["value", "count", "per_million"]

_Sums = tuple[int, int, int]
"""Passages, documents that have one, and words."""

_BYTES_A_GROUP = 300


@dataclass(frozen=True)
class Breakdown:
    field: str
    sort: GroupOrder
    page: slice


def _by_document(selection: Selection, shard: Shard, budget: Budget) -> I64:
    """A row for each document, with the columns of `_Sums`."""
    firsts = shard.outline.document_first_paragraph
    will_read(firsts, shard.outline.paragraph_starts)
    starts = shard.document_starts(np.arange(len(firsts)))
    words = np.diff(starts) - np.diff(firsts)  # A separator follows each paragraph.
    counts = words.copy() if selection.is_every_word else np.zeros_like(words)
    for hits in () if selection.is_every_word else selection.hits(shard, budget):
        np.add.at(counts, starts.searchsorted(hits[:, START], "right") - 1, 1)
    return np.stack([counts, counts > 0, words], axis=1)


def _add(
    groups: dict[str, _Sums], more: Iterable[tuple[str, Sequence[int]]], budget: Budget
) -> None:
    for value, (count, documents, words) in more:
        sums = groups.get(value, (0, 0, 0))
        groups[value] = sums[0] + count, sums[1] + documents, sums[2] + words
    budget.check_groups(_BYTES_A_GROUP * len(groups))


def _by_value(selection: Selection, name: str, share: Share, budget: Budget) -> dict[str, _Sums]:
    groups: dict[str, _Sums] = {}
    for _, shard in share:
        searched = selection.where.documents(shard)
        field = shard.fields.get(name)
        if not searched.any():
            continue
        numbers = field.of_documents[searched] if field else np.zeros(searched.sum(), np.int64)
        present, places = np.unique(numbers, return_inverse=True)
        sums = np.zeros((len(present), 3), np.int64)
        np.add.at(sums, places, _by_document(selection, shard, budget)[searched])
        values = [field.values[number] for number in present.tolist()] if field else [""]
        _add(groups, zip(values, sums.tolist(), strict=True), budget)
    return groups


def _rates(count: int, documents: int, words: int) -> dict[str, Any]:
    per_million = count * 1_000_000 / words if words else 0.0
    return {"count": count, "documents": documents, "words": words, "per_million": per_million}


def _value_order(value: str) -> tuple[Any, ...]:
    """Numbers by their size, then text, and last the documents without a value."""
    number = as_number(value)
    return not value, number is None, number or 0, value


def measure_frequency(
    snapshot: Snapshot, selection: Selection, by: Breakdown | None, budget: Budget
) -> dict[str, Any]:
    groups: dict[str, _Sums] = {}
    for part in snapshot.executor.run(
        partial(_by_value, selection, by.field if by else ""), budget
    ):
        _add(groups, part.items(), budget)
    total = _rates(*(sum(sums[column] for sums in groups.values()) for column in range(3)))
    if by is None:
        return total | {"distinct": 0, "truncated": False, "groups": []}
    rows = [
        {"value": value, **_rates(*groups[value])} for value in sorted(groups, key=_value_order)
    ]
    if by.sort != "value":
        rows.sort(key=lambda row: -row[by.sort])
    rows = rows[by.page]
    check_limit("listing", len(rows), limits.LISTING, "rows in one answer. Lower `limit`.")
    return total | {"distinct": len(groups), "truncated": len(rows) < len(groups), "groups": rows}
