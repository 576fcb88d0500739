"""The most frequent phrases of each item, exactly, in bounded memory.

Where the distinct phrases do not fit, the passages are gone through several times, each time for
the phrases in another range of hashes. Only each range's leading rows are kept.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64
from searchd.answers.grouping.key_counts import KeyCounts
from searchd.answers.grouping.keys import HASHES, items_of
from searchd.answers.grouping.listing import order_page
from searchd.answers.grouping.runs import Packing, count_runs, packing_for
from searchd.answers.grouping.tally import Groups, PhraseTally, Tally, bytes_held
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.selection import Selection

# A range is chosen to fill this much of the allowance, since an overflow loses half its work.
_FILLED = 0.9
_RUNS_A_TEXT = 1 << 17  # Tied runs that are written out at once, to be ordered by their text.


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


def _floor(counts: I64, rows: int) -> int:
    """The least count that one of the first `rows` can have."""
    if not rows:
        return int(counts.max(initial=0)) + 1
    repeated = counts[counts > 1]  # Most phrases occur once.
    return int(np.partition(repeated, -rows)[-rows]) if rows <= len(repeated) else 1


def leading(groups: Groups, items: int, rows: int, budget: Budget) -> Groups:
    """The first `rows` of each item, in order."""
    if items == 1 and rows < len(groups.counts):
        groups = groups.take(np.flatnonzero(groups.counts >= _floor(groups.counts, rows)))
    owners = items_of(groups.keys)
    return groups.take(
        order_page(groups.keys, owners, groups.counts, items, slice(0, rows), budget).rows
    )


def _joined(kept: Tally, new: Groups, items: int, rows: int, budget: Budget) -> Tally:
    """The leading rows of both."""
    kept.add(leading(new, items, rows, budget))
    best = Tally(budget)
    best.add(leading(kept.groups(), items, rows, budget))
    return best


def _leading_runs(
    ranges: Iterator[KeyCounts], packing: Packing, rows: int, budget: Budget
) -> Leaders:
    kept = Tally(budget)
    passages, distinct = np.zeros((2, 1), np.int64)
    for runs in ranges:
        passages += runs.counts.sum()
        distinct += len(runs.counts)
        floor = _floor(runs.counts, rows)
        if 0 < rows == len(kept.groups().counts):
            floor = max(floor, kept.groups().counts.min())
        chosen = np.flatnonzero(runs.counts >= floor)
        step = max(rows, _RUNS_A_TEXT)
        for first in range(0, len(chosen), step):
            some = chosen[first : first + step]
            groups = packing.as_groups(KeyCounts(runs.keys[some], runs.counts[some]))
            kept = _joined(kept, groups, 1, rows, budget)
        del runs  # So that two passes are never in memory at once.
    return Leaders(kept.groups(), passages, distinct)


def find_leaders(snapshot: Snapshot, selection: Selection, rows: int, budget: Budget) -> Leaders:
    if packing := packing_for(snapshot, selection, budget):
        return _leading_runs(
            count_runs(snapshot, selection, packing, budget), packing, rows, budget
        )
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
            kept = _joined(kept, groups, items, rows, budget)
            del groups, owners
        del parts, fullest  # So that two passes are never in memory at once.
    return Leaders(kept.groups(), passages, distinct)
