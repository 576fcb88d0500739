"""How many passages there are."""

from collections.abc import Iterable
from functools import partial
from typing import Protocol

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget

_HEAVY_BATCH = 32  # Fewer items are counted sooner than other threads could be woken.


class Countable(Protocol):
    """A `Selection`, or its like for CQL."""

    def __len__(self) -> int: ...

    def add_all_counts(self, shards: Iterable[Shard], counts: I64, budget: Budget) -> None: ...


def _count(selection: Countable, share: Share, budget: Budget) -> I64:
    counts = np.zeros((len(selection), 2), np.int64)
    selection.add_all_counts((shard for _, shard in share), counts, budget)
    return counts


def count_passages(snapshot: Snapshot, selection: Countable, budget: Budget) -> I64:
    """A row for each item: its passages with a first, and with b first."""
    heavy = len(selection) > _HEAVY_BATCH
    first, *others = snapshot.executor.run(partial(_count, selection), budget, heavy=heavy)
    return sum(others, first)


def count_objects(counts: I64) -> list[dict[str, int]]:
    return [
        {"count": a_first + b_first, "a_first": a_first, "b_first": b_first}
        for a_first, b_first in zip(*counts.T.tolist(), strict=True)
    ]
