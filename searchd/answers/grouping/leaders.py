"""The most frequent phrases of each item, exactly, in bounded memory.

Where the distinct phrases do not fit, the passages are gone through several times, each time for
the phrases in another range of hashes. Only each range's leading rows are kept.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64
from searchd.answers.grouping.keys import HASHES, items_of
from searchd.answers.grouping.listing import order_page
from searchd.answers.grouping.tally import Groups, PhraseTally, Tally, bytes_held
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.selection import Selection

# A range is chosen to fill this much of the allowance, since an overflow loses half its work.
_FILLED = 0.9


class Leaders(NamedTuple):
    """`groups` include each item's leading phrases. The other two count all of each item's."""

    groups: Groups
    passages: I64
    distinct: I64


_Part = tuple[Groups, range]
"""The phrases whose hash is in a range."""


def _tally(selection: Selection, hashes: range, share: Share, budget: Budget) -> _Part:
    tally = PhraseTally(hashes, budget)
    for _, shard in share:
        tally.add_shard(shard, selection)
    return tally.groups(), tally.hashes


def _next_range(done: range, groups: Groups, stop: int, budget: Budget) -> range:
    """The one after `done`, as wide as the `groups` that were found in that suggest."""
    held = bytes_held(len(groups.counts), len(groups.keys.data))
    width = int(len(done) * _FILLED * budget.allowance.group_bytes / (held + 1))
    return range(done.stop, min(done.stop + max(width, 1), stop))


def _merged(parts: list[_Part], budget: Budget) -> Iterator[_Part]:
    """The sum of the parts over the range that all of them cover, in as many pieces as it needs."""
    if len(parts) == 1:
        yield parts.pop()
        return
    covered = hashes = min((hashes for _, hashes in parts), key=len)
    while hashes:
        tally = PhraseTally(hashes, budget)
        for groups, _ in parts:
            tally.add(groups)
        yield tally.groups(), tally.hashes
        hashes = _next_range(tally.hashes, tally.groups(), covered.stop, budget)


def leading(groups: Groups, items: int, rows: int, budget: Budget) -> Groups:
    """The first `rows` of each item, in order."""
    if items == 1 and rows < len(groups.counts):
        floor = np.partition(groups.counts, -rows)[-rows] if rows else groups.counts.max() + 1
        groups = groups.take(np.flatnonzero(groups.counts >= floor))
    owners = items_of(groups.keys)
    return groups.take(
        order_page(groups.keys, owners, groups.counts, items, slice(0, rows), budget).rows
    )


def find_leaders(snapshot: Snapshot, selection: Selection, rows: int, budget: Budget) -> Leaders:
    items = len(selection)
    hashes = range(HASHES)
    kept = Tally(budget)
    passages, distinct = np.zeros((2, items), np.int64)
    while hashes:
        parts = snapshot.executor.run(partial(_tally, selection, hashes), budget, heavy=items > 1)
        fullest, covered = min(parts, key=lambda part: (len(part[1]), -len(part[0].counts)))
        hashes = _next_range(covered, fullest, HASHES, budget)
        for groups, done in _merged(parts, budget):
            owners = items_of(groups.keys)
            np.add.at(passages, owners, groups.counts)
            distinct += np.bincount(owners, minlength=items)
            if len(done) == HASHES:
                few = items == 1 and 2 * rows < len(owners)
                return Leaders(
                    leading(groups, 1, rows, budget) if few else groups, passages, distinct
                )
            kept.add(leading(groups, items, rows, budget))
            best = leading(kept.groups(), items, rows, budget)
            kept = Tally(budget)
            kept.add(best)
            del groups, owners
        del parts, fullest  # So that two passes are never in memory at once.
    return Leaders(kept.groups(), passages, distinct)
