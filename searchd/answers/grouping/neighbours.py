"""Counts of the words near each item's passages.

A batch meets millions of pairs of an item and a word but far fewer words. So only words are
hashed, and the pairs are integers that are sorted and merged.
"""

from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, tight_kernel
from indexer.shard.positions import SEPARATOR, Forward, starts_sentence, word_at
from indexer.text.strings import Interner, Strings
from searchd.answers.grouping.radix import sort_by_keys
from searchd.execution.executor import Share
from searchd.limits import Budget
from searchd.query.selection import Selection
from searchd.query.walk import END, ITEM, START

_WORD_BITS = 32
_WORD_MASK = (1 << _WORD_BITS) - 1
_KEYS_A_MERGE = 1 << 21
_BYTES_A_KEY = 32


class Neighbours(NamedTuple):
    """`keys` ascend. Each is an item's number, and below it the number of one of `words`."""

    words: Strings
    keys: I64
    counts: I64

    @property
    def items(self) -> I64:
        return self.keys >> _WORD_BITS

    @property
    def word_numbers(self) -> I64:
        return self.keys & _WORD_MASK


class Window(NamedTuple):
    """How many words count as near on each side. None lies beyond the paragraph."""

    left: int
    right: int
    within_sentence: bool


@tight_kernel
def room_around(forward: Forward, start: int, end: int, window: Window) -> tuple[int, int]:
    """The first and the last position of the window around a passage."""
    first = start
    last = end
    codes = forward.codes
    while start - first < window.left and codes[first - 1] != SEPARATOR:
        if window.within_sentence and starts_sentence(forward, first):
            break
        first -= 1
    while last - end < window.right and codes[last + 1] != SEPARATOR:
        if window.within_sentence and starts_sentence(forward, last + 1):
            break
        last += 1
    return first, last


@tight_kernel
def _near(forward: Forward, hits: I64, window: Window, out: I64) -> int:
    """Write a key, with the shard's word id, for each position within `window` of a hit."""
    n = 0
    for h in range(len(hits)):
        first, last = room_around(forward, hits[h, START], hits[h, END], window)
        for position in range(first, last + 1):
            if not hits[h, START] <= position <= hits[h, END]:
                out[n] = hits[h, ITEM] << _WORD_BITS | word_at(forward, position)
                n = n + 1
    return n


@tight_kernel
def _merge(a: tuple[I64, I64], b: tuple[I64, I64], keys: I64, counts: I64) -> int:
    """Merge two ascending lists of keys with counts, adding up the counts of equal keys."""
    i = j = n = 0
    while i < len(a[0]) or j < len(b[0]):
        if j == len(b[0]) or (i < len(a[0]) and a[0][i] < b[0][j]):
            key = a[0][i]
            count = a[1][i]
            i = i + 1
        else:
            key = b[0][j]
            count = b[1][j]
            j = j + 1
        if n and keys[n - 1] == key:
            counts[n - 1] += count
        else:
            keys[n] = key
            counts[n] = count
            n = n + 1
    return n


class _Counter:
    def __init__(self, budget: Budget) -> None:
        self.words = Interner()
        self._budget = budget
        self._keys = self._counts = np.zeros(0, np.int64)

    def add(self, keys: I64, counts: I64) -> None:
        self._merge_sorted(*sort_by_keys(keys, counts))

    def _merge_sorted(self, keys: I64, counts: I64) -> None:
        merged, sums = (np.empty(len(self._keys) + len(keys), np.int64) for _ in range(2))
        n = _merge((self._keys, self._counts), (keys, counts), merged, sums)
        self._keys = merged[:n]
        self._counts = sums[:n]
        self._budget.check_groups(_BYTES_A_KEY * n + self.words.text_bytes)

    def drain(self, waiting: list[I64]) -> None:
        keys = np.concatenate([self._keys[:0], *waiting])
        waiting.clear()
        keys.sort()  # Without counts to carry along, NumPy's vectorised sort is the fastest.
        self._merge_sorted(keys, np.ones_like(keys))

    def neighbours(self) -> Neighbours:
        return Neighbours(self.words.strings(), self._keys, self._counts)


def count_neighbours(
    selection: Selection, window: Window, share: Share, budget: Budget
) -> Neighbours:
    counter = _Counter(budget)
    waiting: list[I64] = []
    for _, shard in share:
        numbers = np.full(len(shard.word_counts), -1)
        met = np.zeros(len(shard.word_counts), bool)
        for hits in selection.hits(shard, budget):
            keys = np.empty((window.left + window.right) * len(hits), np.int64)
            keys = keys[: _near(shard.forward, hits, window, keys)]
            ids = keys & _WORD_MASK
            met[ids] = True
            new = np.flatnonzero(met & (numbers < 0))
            numbers[new] = counter.words.add(shard.word_strings(new))
            waiting.append(keys - ids + numbers[ids])
            if sum(map(len, waiting)) > _KEYS_A_MERGE:
                counter.drain(waiting)
    counter.drain(waiting)
    return counter.neighbours()


def merge_neighbours(parts: list[Neighbours], budget: Budget) -> Neighbours:
    counter = _Counter(budget)
    for part in parts:
        keys = part.items << _WORD_BITS | counter.words.add(part.words)[part.word_numbers]
        counter.add(keys, part.counts.copy())
    return counter.neighbours()
