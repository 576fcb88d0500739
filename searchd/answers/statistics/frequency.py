"""How often a query occurs for the size of the text, in all and by the values of a field."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from operator import add
from typing import Any, Literal, NamedTuple

import numpy as np

from searchd import limits
from searchd.answers.statistics.dispersion import disperse_passages, spread_over
from searchd.answers.statistics.groups import membership
from searchd.answers.statistics.measures import wilson_interval
from searchd.answers.statistics.spans import Measured, passages_in
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget, check_limit
from searchd.query.conditions import as_number

GroupOrder = Literal["value", "count", "per_million"]

_BYTES_A_GROUP = 300


@dataclass(frozen=True)
class Breakdown:
    field: str
    sort: GroupOrder
    min_count: int
    page: slice


class _Sums(NamedTuple):
    passages: int = 0
    documents: int = 0
    """Those with a passage."""
    words: int = 0

    def plus(self, other: "_Sums") -> "_Sums":
        return _Sums(*map(add, self, other))

    def rates(self) -> dict[str, Any]:
        low, high = wilson_interval(self.passages, self.words)
        return {
            "count": self.passages,
            "documents": self.documents,
            "words": self.words,
            "per_million": self.passages * 1_000_000 / self.words if self.words else 0.0,
            "per_million_low": low * 1_000_000,
            "per_million_high": high * 1_000_000,
        }


class _Tally:
    """Text with several values counts under each, so the groups may add up to more than `total`."""

    def __init__(self) -> None:
        self.total = _Sums()
        self.groups: dict[str, _Sums] = {}

    def add(self, total: _Sums, groups: Iterable[tuple[str, _Sums]], budget: Budget) -> None:
        self.total = self.total.plus(total)
        for value, sums in groups:
            self.groups[value] = self.groups[value].plus(sums) if value in self.groups else sums
        budget.check_groups(_BYTES_A_GROUP * len(self.groups))


def _tally(selection: Measured, name: str | None, share: Share, budget: Budget) -> _Tally:
    tally = _Tally()
    for _, shard in share:
        spans = shard.spans([*selection.where.fields, name or ""])
        searched = selection.where.passing(shard, spans)
        if not searched.any():
            continue
        passages = passages_in(selection, shard, spans, budget)[searched]
        documents = spans.documents[searched]
        words = spans.words[searched]
        with_passage = np.count_nonzero(np.bincount(documents[passages > 0]))
        total = _Sums(int(passages.sum()), int(with_passage), int(words.sum()))
        groups: Iterable[tuple[str, _Sums]] = ()
        if name is not None:
            field = shard.fields.get(name)
            members = membership(field, spans.values_of(field)[searched])
            sums = map(
                _Sums,
                members.sums(passages).tolist(),
                members.document_counts(documents, passages).tolist(),
                members.sums(words).tolist(),
            )
            groups = zip(members.values, sums, strict=True)
        tally.add(total, groups, budget)
    return tally


def _value_order(value: str) -> tuple[Any, ...]:
    """Numbers by their size, then text, and last the text without a value."""
    number = as_number(value)
    return not value, number is None, number or 0, value


def measure_frequency(
    snapshot: Snapshot, selection: Measured, by: Breakdown | None, dispersion: bool, budget: Budget
) -> dict[str, Any]:
    tally = _Tally()
    for own in snapshot.executor.run(partial(_tally, selection, by.field if by else None), budget):
        tally.add(own.total, own.groups.items(), budget)
    total = tally.total.rates()
    if dispersion:
        total |= disperse_passages(snapshot, selection, total["count"], budget).of_one()
    if by is None:
        return total | {"distinct": 0, "truncated": False, "groups": []}
    if dispersion:
        passages, _, words = np.array([*tally.groups.values()], np.int64).reshape(-1, 3).T
        total["across_groups"] = spread_over(passages, words).of_one()
    groups = {value: sums for value, sums in tally.groups.items() if sums.passages >= by.min_count}
    rows = [{"value": value, **groups[value].rates()} for value in sorted(groups, key=_value_order)]
    if by.sort != "value":
        rows.sort(key=lambda row: -row[by.sort])
    rows = rows[by.page]
    check_limit("listing", len(rows), limits.LISTING, "rows in one answer. Lower `limit`.")
    return total | {"distinct": len(groups), "truncated": len(rows) < len(groups), "groups": rows}
