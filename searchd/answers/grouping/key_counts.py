"""Counts of integer keys, as sorted arrays. NumPy sorts integers faster than a table finds them."""

from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, as_int, tight_kernel


class KeyCounts(NamedTuple):
    """`keys` are distinct, and ascend."""

    keys: I64
    counts: I64

    @staticmethod
    def of(keys: I64) -> "KeyCounts":
        """How often each of `keys` occurs. The array is used up."""
        keys.sort()
        ends = np.empty(len(keys), np.int64)
        size = _squeeze(keys, ends)
        return KeyCounts(keys[:size].copy(), np.diff(ends[:size], prepend=0))

    def plus(self, other: "KeyCounts") -> "KeyCounts":
        room = len(self.keys) + len(other.keys)
        sums = KeyCounts(np.empty(room, np.int64), np.empty(room, np.int64))
        size = _merge(self, other, sums)
        return KeyCounts(sums.keys[:size], sums.counts[:size])

    def below(self, stop: int) -> "KeyCounts":
        size = self.keys.searchsorted(stop)
        return KeyCounts(self.keys[:size], self.counts[:size])


NO_KEYS = KeyCounts(np.zeros(0, np.int64), np.zeros(0, np.int64))


@tight_kernel
def _squeeze(keys: I64, ends: I64) -> int:
    """Move the distinct ones of sorted `keys` to the front, and note where each one's run ends."""
    n = 0
    previous = keys[0] if len(keys) else 0
    for i in range(len(keys)):
        key = keys[i]
        n += key != previous
        keys[np.uint64(n)] = previous = key
        ends[np.uint64(n)] = i + 1
    return n + (len(keys) > 0)


@tight_kernel
def _merge(a: KeyCounts, b: KeyCounts, sums: KeyCounts) -> int:
    """The main loop has no branch, since which list comes next cannot be predicted."""
    i = j = n = 0
    while i < len(a.keys) and j < len(b.keys):
        x = a.keys[np.uint64(i)]
        y = b.keys[np.uint64(j)]
        from_a = as_int(x <= y)
        from_b = as_int(y <= x)
        sums.keys[np.uint64(n)] = min(x, y)
        sums.counts[np.uint64(n)] = (
            from_a * a.counts[np.uint64(i)] + from_b * b.counts[np.uint64(j)]
        )
        i += from_a
        j += from_b
        n += 1
    rest = a if i < len(a.keys) else b
    for k in range(i if i < len(a.keys) else j, len(rest.keys)):
        sums.keys[np.uint64(n)] = rest.keys[k]
        sums.counts[np.uint64(n)] = rest.counts[k]
        n += 1
    return n


class KeyTally:
    """Adds up many `KeyCounts`. Only lists of like size are merged, so a key is moved few times."""

    def __init__(self) -> None:
        self._lists: list[KeyCounts] = []

    def __len__(self) -> int:
        """How many entries it holds. A key may have one in each list."""
        return sum(len(each.keys) for each in self._lists)

    def add(self, new: KeyCounts) -> None:
        while self._lists and len(self._lists[-1].keys) < 2 * len(new.keys):
            new = self._lists.pop().plus(new)
        if len(new.keys):
            self._lists.append(new)

    def take_total(self) -> KeyCounts:
        """This leaves the tally empty, so that each list is let go as soon as it is added."""
        total = self._lists.pop() if self._lists else NO_KEYS
        while self._lists:
            total = self._lists.pop().plus(total)
        return total
