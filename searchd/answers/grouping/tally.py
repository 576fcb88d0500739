"""Counts of distinct keys. Memory follows their number, and not the number of hits."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, tight_kernel
from indexer.shard.arrayfile import will_read
from indexer.shard.positions import Forward, encode_forward
from indexer.shard.reader import Shard
from indexer.text.strings import Interner, Strings
from searchd.answers.grouping.keys import HASHES, hash_hits, hash_keys, hash_words, keys_of
from searchd.limits import Budget
from searchd.query.selection import Selection
from searchd.query.walk import END, START

_KEYS_A_CALL = 1 << 17
_BYTES_AN_ENTRY = 32


class Groups(NamedTuple):
    """Distinct keys, and how often each occurs."""

    keys: Strings
    counts: I64

    def take(self, chosen: I64) -> "Groups":
        return Groups(self.keys.take(chosen), self.counts[chosen])


def bytes_held(keys: int, text_bytes: int) -> int:
    """What a tally takes, as the budget counts it."""
    return text_bytes + _BYTES_AN_ENTRY * keys


@tight_kernel
def _add_at(counts: I64, ids: I64, weights: I64) -> None:
    for i in range(len(ids)):
        counts[ids[i]] += weights[i]


class Tally:
    """It is refused when it outgrows the budget."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._keys = Interner()
        self._counts = np.zeros(0, np.int64)

    @property
    def _size(self) -> int:
        return bytes_held(len(self._keys), self._keys.text_bytes)

    def add(self, groups: Groups) -> None:
        data, starts, ends = groups.keys
        for first in range(0, len(starts), _KEYS_A_CALL):
            part = slice(first, first + _KEYS_A_CALL)
            self._add_some(Groups(Strings(data, starts[part], ends[part]), groups.counts[part]))
            self._budget.check_groups(self._size)

    def _add_some(self, groups: Groups) -> None:
        ids = self._keys.add(groups.keys)
        if len(self._keys) > len(self._counts):
            self._counts = np.concatenate([self._counts, np.zeros(len(self._keys), np.int64)])
        _add_at(self._counts, ids, groups.counts)

    def groups(self) -> Groups:
        return Groups(self._keys.strings(), self._counts[: len(self._keys)])


class _Weighted(NamedTuple):
    """A text, hits in it, and how many passages each hit stands for."""

    forward: Forward
    hits: I64
    weights: I64


def _distinct_words(shard: Shard, selection: Selection) -> Iterator[_Weighted]:
    """The shard knows each word's count, so a made-up text that has each word once will do."""
    will_read(shard.vocabulary.word_text, shard.vocabulary.word_offsets)
    counts = selection.where.word_counts(shard)
    present = np.flatnonzero(counts)
    for first in range(0, len(present), _KEYS_A_CALL):
        ids = present[first : first + _KEYS_A_CALL]
        text = encode_forward(ids.astype(np.uint32), np.zeros(len(ids), bool))
        for array in text:
            array.flags.writeable = False  # As a shard's are: Numba compiles for each kind.
        hits = np.zeros((len(ids), 4), np.int64)
        hits[:, START] = hits[:, END] = np.arange(len(ids))
        yield _Weighted(text, hits, counts[ids])


class PhraseTally(Tally):
    """Counts the phrases whose hash is in `hashes`. When it outgrows the budget, it narrows that
    range and forgets the phrases outside, so those that it holds always have their whole count."""

    def __init__(self, hashes: range, budget: Budget) -> None:
        super().__init__(budget)
        self.hashes = hashes

    def add_shard(self, shard: Shard, selection: Selection) -> None:
        # In a narrow range, most hits are not worth a key.
        narrow = len(self.hashes) < HASHES
        word_hashes = hash_words(shard.vocabulary, _room(len(shard.word_counts) * narrow))
        spelt = selection.lists_spellings
        if selection.is_every_word and not spelt:
            found = _distinct_words(shard, selection)
        else:
            found = self._hits(shard, selection, word_hashes)
        for forward, hits, weights in found:
            for part, keys in keys_of(shard, forward, hits, self._budget, spelt=spelt):
                self.add(Groups(keys, weights[part]))

    def _hits(self, shard: Shard, selection: Selection, word_hashes: I64) -> Iterator[_Weighted]:
        for hits in selection.hits(shard, self._budget):
            if len(word_hashes):
                hits = hits[
                    self._inside(hash_hits(word_hashes, shard.forward, hits, _room(len(hits))))
                ]
            yield _Weighted(shard.forward, hits, np.ones(len(hits), np.int64))

    def _narrow(self, stop: int) -> None:
        held = self.groups()
        self.hashes = range(self.hashes.start, stop)
        self._keys = Interner()
        self._counts = np.zeros(0, np.int64)
        super()._add_some(self._own(held))

    def _inside(self, hashes: I64) -> I64:
        return np.flatnonzero((self.hashes.start <= hashes) & (hashes < self.hashes.stop))

    def _own(self, groups: Groups) -> Groups:
        if len(self.hashes) == HASHES:
            return groups
        return groups.take(self._inside(hash_keys(groups.keys, _room(len(groups.counts)))))

    def _add_some(self, groups: Groups) -> None:
        super()._add_some(self._own(groups))
        while self._size > self._budget.allowance.group_bytes and len(self.hashes) > 1:
            self._budget.check()
            self._narrow(self.hashes.start + len(self.hashes) // 2)


def _room(count: int) -> I64:
    return np.empty(count, np.int64)
