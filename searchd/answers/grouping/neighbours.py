"""Counts of the words near each item's passages.

A batch meets millions of pairs of an item and a word but far fewer words. So only words are
hashed, and the pairs are integers that are sorted and merged.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U32, tight_kernel
from indexer.shard.positions import SEPARATOR, Forward, starts_sentence, word_at
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import last_not_above
from indexer.text.prefetch import prefetch
from indexer.text.strings import Interner, Strings
from searchd.answers.grouping.key_counts import NO_KEYS, KeyCounts, KeyTally
from searchd.answers.grouping.radix import sort_by_keys
from searchd.execution.executor import Share
from searchd.limits import Budget
from searchd.query.selection import Selection
from searchd.query.walk import END, ITEM, START
from searchd.query.where import Where

_WORD_BITS = 32
_WORD_MASK = (1 << _WORD_BITS) - 1
_KEYS_A_SORT = 1 << 21  # 16 MiB, sorted in a few hundredths of a second.
_BYTES_A_KEY = 32
_HALF_A_COUNTER = 1 << 31  # One step of hits adds far less than the other half.
_HITS_AHEAD = 16  # Far enough to hide a read from memory.
_NO_EDGES = np.zeros(0, np.int64)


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
    edges: I64 = _NO_EDGES
    """If any: where the searched text of one shard starts and stops, in turn."""

    def confined(self, where: Where, shard: Shard) -> "Window":
        """It then stops where the filter's text does, as at the end of a speaker's turn."""
        return self._replace(edges=where.word_edges(shard) if where else _NO_EDGES)


@tight_kernel
def _reach(window: Window, start: int, end: int) -> tuple[int, int]:
    """How many words to the left of a passage, and to its right, the window's edges leave."""
    edges = window.edges
    if not len(edges):
        return window.left, window.right
    run = last_not_above(edges[:-1], start)
    return min(window.left, start - edges[run]), min(window.right, edges[run + 1] - 1 - end)


@tight_kernel
def _is_beyond(forward: Forward, window: Window, position: int, later: int) -> bool:
    """Whether a step to `position` leaves the paragraph or sentence. `later` is its higher end."""
    if forward.codes[np.uint64(position)] == SEPARATOR:
        return True
    return window.within_sentence and starts_sentence(forward, later)


@tight_kernel
def room_around(forward: Forward, start: int, end: int, window: Window) -> tuple[int, int]:
    """The first and the last position of the window around a passage."""
    left, right = _reach(window, start, end)
    first = start
    last = end
    while start - first < left and not _is_beyond(forward, window, first - 1, first):
        first -= 1
    while last - end < right and not _is_beyond(forward, window, last + 1, last + 1):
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
def _count_near(forward: Forward, hits: I64, window: Window, counts: U32) -> None:
    """Add to `counts`, by word id, each position within `window` of a hit.

    Counting on the way out takes half as long as asking `room_around` first.
    """
    for h in range(len(hits)):
        prefetch(forward.codes, hits[min(h + _HITS_AHEAD, len(hits) - 1), START])
        start = hits[h, START]
        end = hits[h, END]
        left, right = _reach(window, start, end)
        for step in range(left):
            position = start - 1 - step
            if _is_beyond(forward, window, position, position + 1):
                break
            counts[np.uint64(word_at(forward, position))] += 1
        for step in range(right):
            position = end + 1 + step
            if _is_beyond(forward, window, position, position):
                break
            counts[np.uint64(word_at(forward, position))] += 1


def _near_one_item(shard: Shard, hits: Iterator[I64], window: Window) -> Iterator[KeyCounts]:
    """Each word has a counter, so nothing is sorted. In 32 bits, most of them stay in the cache."""
    counts = np.zeros(len(shard.word_counts), np.uint32)
    added = 0
    for some in hits:
        _count_near(shard.forward, some, window, counts)
        added += (window.left + window.right) * len(some)
        if added > _HALF_A_COUNTER:
            yield _emptied(counts)
            added = 0
    yield _emptied(counts)


def _emptied(counts: U32) -> KeyCounts:
    ids = np.flatnonzero(counts > 0)
    held = KeyCounts(ids, counts[ids].astype(np.int64))
    counts.fill(0)
    return held


def _near_each_item(shard: Shard, hits: Iterator[I64], window: Window) -> Iterator[KeyCounts]:
    waiting = [NO_KEYS.keys]
    for some in hits:
        keys = np.empty((window.left + window.right) * len(some), np.int64)
        waiting.append(keys[: _near(shard.forward, some, window, keys)])
        if sum(map(len, waiting)) > _KEYS_A_SORT:
            yield KeyCounts.of(np.concatenate(waiting))
            waiting = [NO_KEYS.keys]
    yield KeyCounts.of(np.concatenate(waiting))


class _Counter:
    def __init__(self, budget: Budget) -> None:
        self.words = Interner()
        self._budget = budget
        self._tally = KeyTally()

    def add(self, found: KeyCounts, numbers: I64) -> None:
        """`numbers` gives this counter's number for each word that `found` has in its keys."""
        keys = found.keys & ~_WORD_MASK | numbers[found.keys & _WORD_MASK]
        self._tally.add(KeyCounts(*sort_by_keys(keys, found.counts.copy())))
        if self._size > self._budget.allowance.group_bytes:
            self._tally.add(self._tally.take_total())
        self._budget.check_groups(self._size)

    @property
    def _size(self) -> int:
        return _BYTES_A_KEY * len(self._tally) + self.words.text_bytes

    def neighbours(self) -> Neighbours:
        return Neighbours(self.words.strings(), *self._tally.take_total())


def count_neighbours(
    selection: Selection, window: Window, share: Share, budget: Budget
) -> Neighbours:
    counter = _Counter(budget)
    near = _near_one_item if len(selection) == 1 else _near_each_item
    for _, shard in share:
        numbers = np.full(len(shard.word_counts), -1)
        met = np.zeros(len(shard.word_counts), bool)
        hits = selection.hits(shard, budget)
        for found in near(shard, hits, window.confined(selection.where, shard)):
            met[found.keys & _WORD_MASK] = True
            new = np.flatnonzero(met & (numbers < 0))
            numbers[new] = counter.words.add(shard.word_strings(new))
            counter.add(found, numbers)
    return counter.neighbours()


def merge_neighbours(parts: list[Neighbours], budget: Budget) -> Neighbours:
    if len(parts) == 1:
        return parts[0]
    counter = _Counter(budget)
    for part in parts:
        counter.add(KeyCounts(part.keys, part.counts), counter.words.add(part.words))
    return counter.neighbours()
