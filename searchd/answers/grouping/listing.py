"""Ordering and paging groups: by item, then from the highest score down, then by text."""

from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, tight_kernel
from indexer.text.strings import Strings
from searchd import limits
from searchd.answers.grouping.radix import sort_by_keys
from searchd.limits import Budget, over_limit


class Listing(NamedTuple):
    """Item `i` has `distinct[i]` rows in all, and lists `rows[bounds[i]:bounds[i + 1]]`."""

    rows: I64
    bounds: I64
    distinct: I64


@tight_kernel
def _sorts_before(keys: Strings, a: int, b: int) -> bool:
    i = keys.starts[a]
    j = keys.starts[b]
    while i < keys.ends[a] and j < keys.ends[b]:
        if keys.data[i] != keys.data[j]:
            return keys.data[i] < keys.data[j]  # type: ignore[no-any-return]
        i = i + 1
        j = j + 1
    return j < keys.ends[b]  # type: ignore[no-any-return]


@tight_kernel
def _merge_runs(keys: Strings, ties: I64, width: int, rows: I64, spare: I64) -> None:
    """One pass of a merge sort of each stretch `ties[t]` of `rows`, with runs of `width`."""
    for t in range(len(ties)):
        for left in range(ties[t, 0], ties[t, 1] - width, 2 * width):
            middle = left + width
            stop = min(left + 2 * width, ties[t, 1])
            i = left
            j = middle
            for k in range(left, stop):
                if i == middle or (j < stop and _sorts_before(keys, rows[j], rows[i])):
                    spare[k] = rows[j]
                    j = j + 1
                else:
                    spare[k] = rows[i]
                    i = i + 1
            for k in range(left, stop):
                rows[k] = spare[k]


@tight_kernel
def first_of_each(keys: Strings, items: I64, scores: I64, firsts: I64) -> I64:
    """Set `firsts[item]`, which starts at -1, to the row that would be listed first."""
    for row in range(len(items)):
        best = firsts[items[row]]
        tied = best >= 0 and scores[row] == scores[best]
        if _sorts_before(keys, row, best) if tied else best < 0 or scores[row] > scores[best]:
            firsts[items[row]] = row
    return firsts


def check_page(distinct: I64, page: slice) -> None:
    """Refuse a page with too many rows, where each item has `distinct` rows in all."""
    most = int(distinct.max(initial=0))
    rows = int((distinct.clip(0, min(page.stop, most)) - min(page.start, most)).clip(0).sum())
    if rows > limits.LISTING:
        raise over_limit(
            "listing",
            f"at most {limits.LISTING:,} rows in one answer, and this one has {rows:,}. "
            "Lower `limit` and page with `offset`, or ask for fewer at once.",
        )


def list_page(
    keys: Strings, items: I64, scores: I64, size: int, page: slice, budget: Budget
) -> Listing:
    """`order_page`, within the limit on the rows of an answer."""
    check_page(np.bincount(items, minlength=size), page)
    return order_page(keys, items, scores, size, page, budget)


def order_page(
    keys: Strings, items: I64, scores: I64, size: int, page: slice, budget: Budget
) -> Listing:
    """The `page` of each of `size` items. `scores` lie within 2^47 of each other."""
    distinct = np.bincount(items, minlength=size)
    firsts = np.cumsum(distinct) - distinct
    starts = firsts + np.minimum(distinct, min(page.start, len(items)))
    stops = firsts + np.minimum(distinct, min(page.stop, len(items)))
    bounds = np.concatenate([[0], np.cumsum(stops - starts)])
    shown = np.arange(bounds[-1]) + np.repeat(starts - bounds[:-1], stops - starts)

    ranks = (items << 47) + scores.max(initial=0) - scores
    ranks, rows = sort_by_keys(ranks, np.arange(len(ranks)))
    # Comparing texts is the slow part, so only ties that reach into the page are sorted.
    edges = np.concatenate([[0], np.flatnonzero(np.diff(ranks)) + 1, [len(ranks)]])
    ties = np.stack([edges[:-1], edges[1:]], axis=1)
    ties = ties[np.diff(shown.searchsorted(edges)) > 0]
    width = 1
    while len(ties := ties[ties[:, 1] - ties[:, 0] > width]):
        budget.check()
        _merge_runs(keys, ties, width, rows, ranks)
        width *= 2
    return Listing(rows[shown], bounds, distinct)
