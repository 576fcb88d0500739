"""How many passages there are."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Protocol

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from searchd import limits
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget, over_limit
from searchd.query.selection import Selection
from searchd.query.spelling import words_fitting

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


def _check_size(pattern: str, words: int) -> None:
    if words > limits.PREFIX_EXPANSION:
        raise over_limit(
            "prefix_expansion",
            f"{pattern} stands for more than {limits.PREFIX_EXPANSION:,} different words. "
            "Give more of their letters.",
        )


def _expand(
    pattern: str, word_ids: Callable[[Shard], I64], share: Share, budget: Budget
) -> set[str]:
    words: set[str] = set()
    for _, shard in share:
        ids = word_ids(shard)
        _check_size(pattern, len(ids))
        words.update(shard.word_strings(ids).decode())
        _check_size(pattern, len(words))
    return words


def check_expansion(
    snapshot: Snapshot, pattern: str, word_ids: Callable[[Shard], I64], budget: Budget
) -> None:
    """Refuse a pattern of too many words, counted over the whole index whatever its sharding."""
    parts = snapshot.executor.run(partial(_expand, pattern, word_ids), budget)
    _check_size(pattern, len(set().union(*parts)))


def _fitting(letters: str, shard: Shard) -> I64:
    return np.flatnonzero(words_fitting(shard, letters))


def letter_patterns(selection: Selection) -> list[str]:
    """Each alternative that has `*` or `?`, once."""
    patterns = (pattern for program in selection.programs.values() for pattern in program.patterns)
    return [*dict.fromkeys(c for pattern in patterns for c in pattern if isinstance(c, str))]


def check_patterns(snapshot: Snapshot, selection: Selection, budget: Budget) -> None:
    for letters in letter_patterns(selection):
        check_expansion(snapshot, letters, partial(_fitting, letters), budget)
