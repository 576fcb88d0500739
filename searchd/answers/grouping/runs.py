"""Every run of a few words, as `* *` asks for, counted as integers and never as text.

The words of the whole index are numbered, and a run's numbers are packed in one key. The key is
then scrambled, in a way that can be undone, so that any range of keys holds its share of the runs.
Where the distinct runs do not fit in memory, the text is read once for each range.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from indexer.compiled import I32, I64, as_int, tight_kernel
from indexer.shard.arrayfile import will_read
from indexer.shard.positions import SEPARATOR, Forward, starts_sentence, word_at
from indexer.shard.reader import Shard
from indexer.text.strings import Interner, Strings, StringTable, numbers_in
from searchd.answers.grouping.key_counts import KeyCounts, KeyTally
from searchd.answers.grouping.keys import KEY_HEAD, KEY_TAIL, SPACE
from searchd.answers.grouping.tally import Groups, bytes_held
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.selection import Selection

_KEY_BITS = 62
_KEYS = 1 << _KEY_BITS
_SCRAMBLE = 0x278DDE6E5FD29F05  # 2^62 over the golden ratio, made odd, as in Fibonacci hashing.
_UNSCRAMBLE = pow(_SCRAMBLE, -1, _KEYS)
_BYTES_A_KEY = 16

_POSITIONS_A_SORT = 1 << 22  # More would merge less often, and notice a deadline later.
# A range is chosen to fill this much of the allowance, since an overflow loses half its work.
_FILLED = 0.8


class Packing(NamedTuple):
    """How a run of `length` words becomes a key: each has `bits` for its number in `words`."""

    words: StringTable
    bits: int
    length: int

    def as_groups(self, runs: KeyCounts) -> Groups:
        packed = (runs.keys.view(np.uint64) * np.uint64(_UNSCRAMBLE)).view(np.int64) & _KEYS - 1
        numbers = packed[:, None] >> self.bits * np.arange(self.length)[::-1] & (1 << self.bits) - 1
        # The item's number, the end and the order are all zero bytes: those after empty words.
        words = self.words.take(numbers.ravel())
        around = ((0, 0), (KEY_HEAD, KEY_TAIL - 1))
        starts = np.pad(words.starts.reshape(numbers.shape), around)
        ends = np.pad(words.ends.reshape(numbers.shape), around)
        separators = np.zeros(starts.shape, np.uint8)
        separators[:, KEY_HEAD : KEY_HEAD + self.length - 1] = SPACE
        data = Strings(words.data, starts.ravel(), ends.ravel()).joined(separators.ravel())
        bounds = np.concatenate([[0], (ends - starts + 1).sum(axis=1).cumsum()])
        return Groups(Strings(data, bounds[:-1], bounds[1:]), runs.counts)


def _fits(words: Interner, budget: Budget) -> bool:
    return bytes_held(len(words), words.text_bytes) <= budget.allowance.group_bytes


def _shards_with_text(selection: Selection, share: Share) -> Iterator[Shard]:
    return (shard for _, shard in share if len(selection.where.word_edges(shard)))


def _words_of(selection: Selection, share: Share, budget: Budget) -> Strings | None:
    words = Interner()
    for shard in _shards_with_text(selection, share):
        words.add(shard.all_word_strings())
        if not _fits(words, budget):
            return None
    return words.strings()


def packing_for(snapshot: Snapshot, selection: Selection, budget: Budget) -> Packing | None:
    """None unless the query is a few wildcards, and the index's words are few enough."""
    if selection.run_length < 2 or selection.lists_spellings:
        return None
    words = Interner()
    for part in snapshot.executor.run(partial(_words_of, selection), budget):
        if part is None or not _fits(words, budget):
            return None
        words.add(part)
    bits = len(words).bit_length()
    if bits * selection.run_length > _KEY_BITS:
        return None
    return Packing(words.table(), bits, selection.run_length)


class _Wanted(NamedTuple):
    """Runs of `length` words with `bits` for each, whose key is from `low` up to `high`."""

    length: int
    bits: int
    within_sentence: bool
    low: int
    high: int


@tight_kernel
def _pack_runs(forward: Forward, numbers: I32, edges: I64, wanted: _Wanted, out: I64) -> int:
    """Write the key of each wanted run that starts between the edges."""
    mask = np.uint64((1 << wanted.length * wanted.bits) - 1)
    n = 0
    for i in range(0, len(edges), 2):
        packed = np.uint64(0)
        unbroken = 0
        for position in range(edges[i], edges[i + 1] + wanted.length - 1):
            word = word_at(forward, position)
            if word == SEPARATOR:
                unbroken = 0
                continue
            if wanted.within_sentence and starts_sentence(forward, position):
                unbroken = 0
            unbroken += 1
            packed = (packed << np.uint64(wanted.bits) | np.uint64(numbers[np.uint64(word)])) & mask
            key = as_int(packed * np.uint64(_SCRAMBLE)) & _KEYS - 1
            out[np.uint64(n)] = key
            n += (unbroken >= wanted.length) & (wanted.low <= key) & (key < wanted.high)
    return n


class _Part(NamedTuple):
    """The whole counts of the keys from where a pass starts up to `stop`."""

    runs: KeyCounts
    stop: int


class _RangeTally:
    """When it outgrows the budget, it lowers `stop` and forgets the keys past that."""

    def __init__(self, stop: int, budget: Budget) -> None:
        self.stop = stop
        self._most = max(budget.allowance.group_bytes // _BYTES_A_KEY, 2)
        self._tally = KeyTally()

    def add(self, runs: KeyCounts) -> None:
        self._tally.add(runs.below(self.stop))
        if len(self._tally) > self._most:
            held = self._tally.take_total()
            if len(held.keys) > _FILLED * self._most:
                self.stop = int(held.keys[self._most // 2])
                held = KeyCounts(*map(np.copy, held.below(self.stop)))
            self._tally.add(held)

    def part(self) -> _Part:
        return _Part(self._tally.take_total(), self.stop)


def _count_range(
    selection: Selection, packing: Packing, keys: range, share: Share, budget: Budget
) -> _Part:
    tally = _RangeTally(keys.stop, budget)
    shape = (packing.length, packing.bits, selection.walks.within_sentence)
    for shard in _shards_with_text(selection, share):
        will_read(*shard.forward)
        numbers = numbers_in(packing.words, shard.all_word_strings()).astype(np.int32)
        for first in range(0, shard.positions, _POSITIONS_A_SORT):
            budget.check()
            edges = selection.where.word_edges(shard).clip(first, first + _POSITIONS_A_SORT)
            room = np.empty((edges[1::2] - edges[::2]).sum() + 1, np.int64)
            wanted = _Wanted(*shape, keys.start, tally.stop)
            tally.add(KeyCounts.of(room[: _pack_runs(shard.forward, numbers, edges, wanted, room)]))
    return tally.part()


def count_runs(
    snapshot: Snapshot, selection: Selection, packing: Packing, budget: Budget
) -> Iterator[KeyCounts]:
    """Every distinct run once, with its whole count, as many at a time as the budget holds."""
    keys = range(_KEYS)
    while keys:
        task = partial(_count_range, selection, packing, keys)
        parts = snapshot.executor.run(task, budget, heavy=True)
        # The parts are in memory already, so their sum is kept whole.
        stop = min(part.stop for part in parts)
        fullest = max(len(part.runs.below(stop).keys) for part in parts)
        total = KeyTally()
        while parts:
            budget.check()
            total.add(parts.pop().runs.below(stop))
        yield total.take_total()
        growth = _FILLED * budget.allowance.group_bytes / (_BYTES_A_KEY * fullest + 1)
        keys = range(stop, min(stop + max(int((stop - keys.start) * growth), 1), _KEYS))
