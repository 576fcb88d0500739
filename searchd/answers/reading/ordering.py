"""One page of a concordance that is sorted by its words.

A passage's key is its normalised words in the order of the sort, as UTF-8 with a low byte after
each. Keys can be as long as a paragraph, so they are fetched a few bytes at a time, and only for
the passages that are still tied and may reach the page.
"""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple, get_args

import numpy as np

from indexer.compiled import I64, U32, U64, Bytes, as_int, tight_kernel
from indexer.shard.positions import SEPARATOR, Forward, word_at
from indexer.shard.reader import Shard
from searchd.execution.executor import Part, Share, Task
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget

Order = Literal["left", "right", "match"]

PLACE_BITS = 32
"""A passage's place is its start in the high bits of an integer, and its end in these low ones."""

_LEFT, _RIGHT, _MATCH = range(3)
_WORD_END = 1
_COLUMN_BYTES = 8
_COLUMNS_A_ROUND = 1 << 20
_BYTES_A_CALL = 1 << 24


class Sortable(NamedTuple):
    """The id at each position, and for each id the bytes by which it sorts."""

    forward: Forward
    text: Bytes
    offsets: U32


class Sorting(NamedTuple):
    order: Order
    sortable: Callable[[Shard], Sortable]


def by_shard(shards: I64, values: I64) -> dict[int, I64]:
    """The values that belong to each shard. `shards` ascend."""
    bounds = [*np.flatnonzero(np.diff(shards, prepend=-1)).tolist(), len(shards)]
    return {int(shards[start]): values[start:stop] for start, stop in pairwise(bounds)}


def each_shard(
    snapshot: Snapshot, task: Task[dict[int, Part]], shards: Collection[int], budget: Budget
) -> list[Part]:
    """Run a task that answers for each shard apart. The answers are in the order of `shards`."""
    parts = snapshot.executor.run(task, budget, list(shards)) if shards else []
    found = {shard: answer for part in parts for shard, answer in part.items()}
    return [found[shard] for shard in shards]


@tight_kernel
def _write_keys(sortable: Sortable, places: I64, order: int, skip: int, out: Bytes) -> None:
    """Fill each row of `out`, which is zeros, with that key's bytes after the first `skip`."""
    forward, text, offsets = sortable
    width = out.shape[1]
    for row in range(len(places)):
        start = places[row] >> PLACE_BITS
        end = places[row] & (1 << PLACE_BITS) - 1
        position = start - 1 if order == _LEFT else end + 1 if order == _RIGHT else start
        at = -skip
        while at < width and (order != _MATCH or position <= end):
            word = word_at(forward, position)
            if word == SEPARATOR:
                break
            first = as_int(offsets[word])
            length = as_int(offsets[word + 1]) - first
            for i in range(max(-at, 0), min(length + 1, width - at)):
                out[row, at + i] = text[first + i] if i < length else _WORD_END
            at = at + length + 1
            position = position + (-1 if order == _LEFT else 1)


def _keys(
    places: Mapping[int, I64], sorting: Sorting, known: range, share: Share, budget: Budget
) -> dict[int, U64]:
    """Some columns of each key. A column is eight bytes, as an integer that sorts as they do."""
    found = {}
    order = get_args(Order).index(sorting.order)
    skip = known.start * _COLUMN_BYTES
    step = max(_BYTES_A_CALL // (known.stop * _COLUMN_BYTES), 1)
    for number, shard in share:
        own = places[number]
        sortable = sorting.sortable(shard)
        out = np.zeros((len(own), len(known) * _COLUMN_BYTES), np.uint8)
        for run in (slice(at, at + step) for at in range(0, len(own), step)):
            budget.check()
            _write_keys(sortable, own[run], order, skip, out[run])
        found[number] = out.view(">u8").astype(np.uint64)
    return found


def _refine(ranks: I64, column: U64, page: range) -> I64:
    """Split each tie by one more column. A rank is the number of passages certainly before one.

    A passage that cannot reach the page gets the rank -1.
    """
    refined = np.full(len(ranks), -1)
    rows = np.arange(len(ranks))
    before = 0
    if ranks.min() == ranks.max():  # One tie, perhaps of millions: most of it needs no sorting.
        ends = np.clip([page.start - ranks[0], page.stop - 1 - ranks[0]], 0, len(ranks) - 1)
        low, high = np.partition(column, ends)[ends]
        rows = np.flatnonzero((low <= column) & (column <= high))
        before = np.sum(column < low)
    rows = rows[np.lexsort((column[rows], ranks[rows]))]
    old = ranks[rows]
    keys = column[rows]
    firsts = np.flatnonzero(
        np.concatenate([[True], (old[1:] != old[:-1]) | (keys[1:] != keys[:-1])])
    )
    sizes = np.diff(firsts, append=len(rows))
    new = old[firsts] + before + firsts - old.searchsorted(old[firsts])
    new[(new >= page.stop) | (new + sizes <= page.start)] = -1
    refined[rows] = np.repeat(new, sizes)
    return refined


def sorted_page(
    snapshot: Snapshot, shards: I64, places: I64, sorting: Sorting, page: slice, budget: Budget
) -> I64:
    """Which passages are on the page, in order. They are given in the order of the corpus."""
    wanted = range(len(places))[page]
    columns = range(0)
    ranks = np.zeros(len(places), np.int64)
    tied = np.arange(len(places) if wanted else 0)
    while len(tied):
        width = max(min(columns.stop + 2, _COLUMNS_A_ROUND // len(tied)), 1)
        columns = range(columns.stop, columns.stop + width)
        own_places = by_shard(shards[tied], places[tied])
        task = partial(_keys, own_places, sorting, columns)
        keys = np.concatenate(each_shard(snapshot, task, own_places, budget))
        while keys.size:
            budget.check()
            ranks[tied] = own = _refine(ranks[tied], keys[:, 0], wanted)
            going = np.flatnonzero((own >= 0) & (keys[:, 0] & np.uint64(0xFF) != 0))
            if len(going):
                above = own[going] - own[going].min()
                going = going[np.bincount(above)[above] > 1]
            tied = tied[going]
            keys = keys[going, 1:]
    rows = np.flatnonzero(ranks >= 0) if wanted else tied
    rows = rows[np.argsort(ranks[rows], kind="stable")]
    return rows[wanted.start - ranks[rows[0]] :][: len(wanted)] if wanted else rows
