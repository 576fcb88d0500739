"""Many short strings in one byte array, and a hash table over them, for kernels to use."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U32, Bytes, as_int, kernel, tight_kernel
from indexer.text.prefetch import prefetch

NEWLINE = 10

_TAG_BITS = 30
_NUMBER = (1 << 32) - 1
_AT_ONCE = 32
_CACHED_STRINGS = 1 << 14


class Strings(NamedTuple):
    """String `i` is `data[starts[i]:ends[i]]`, in UTF-8."""

    data: Bytes
    starts: I64
    ends: I64

    @staticmethod
    def of(strings: Sequence[str]) -> "Strings":
        """Pack strings that hold no line break."""
        data = np.frombuffer(bytearray("\n".join([*strings, ""]), "utf-8"), np.uint8)
        return Strings(data, *_split_lines(data, len(strings)))

    def take(self, chosen: I64) -> "Strings":
        return Strings(self.data, self.starts[chosen], self.ends[chosen])

    def joined(self, separators: Bytes) -> Bytes:
        """The strings in a row, each followed by its own separator byte."""
        size = int((self.ends - self.starts).sum()) + len(separators)
        return _join(self, separators, np.empty(size, np.uint8))

    def packed(self) -> tuple[Bytes, U32]:
        """The strings in a row, and where each starts and the last one ends."""
        lengths = self.ends - self.starts
        offsets = np.concatenate([[0], np.cumsum(lengths)])
        places = np.arange(offsets[-1]) + np.repeat(self.starts - offsets[:-1], lengths)
        return self.data[places], offsets.astype(np.uint32)

    def decode(self) -> list[str]:
        lines = self.joined(np.full(len(self.starts), NEWLINE, np.uint8))
        return str(lines.data, "utf-8").split("\n")[:-1]


@kernel
def _split_lines(data: Bytes, count: int) -> tuple[I64, I64]:
    starts = np.empty(count, np.int64)
    ends = np.empty(count, np.int64)
    at = 0
    for line in range(count):
        starts[line] = at
        while data[at] != NEWLINE:
            at += 1
        ends[line] = at
        at += 1
    return starts, ends


@tight_kernel
def copy_bytes(source: Bytes, start: int, end: int, target: Bytes, at: int) -> int:
    """Copy `source[start:end]` to `target` at `at`, and return where the copy ends."""
    for i in range(start, end):
        target[np.uint64(at)] = source[np.uint64(i)]
        at += 1
    return at


@tight_kernel
def _join(strings: Strings, separators: Bytes, out: Bytes) -> Bytes:
    at = 0
    for i in range(len(separators)):
        at = copy_bytes(strings.data, strings.starts[i], strings.ends[i], out, at)
        out[at] = separators[i]
        at += 1
    return out


@tight_kernel
def starts_with(text: Bytes, at: int, data: Bytes, start: int, end: int) -> bool:
    """Whether `text` from `at` on repeats `data[start:end]`. The caller checks the length."""
    while start < end and text[np.uint64(at)] == data[np.uint64(start)]:
        at += 1
        start += 1
    return start == end


@tight_kernel
def hash_bytes(data: Bytes, start: int, end: int) -> int:
    """32 bits of FNV-1a, folded and spread."""
    hashed = np.uint64(0xCBF29CE484222325)
    for i in range(start, end):
        hashed = (hashed ^ np.uint64(data[np.uint64(i)])) * np.uint64(0x100000001B3)
    hashed = (hashed ^ (hashed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return as_int(hashed >> np.uint64(32))


@tight_kernel
def home_slot(slots: U32, data: Bytes, start: int, end: int) -> int:
    """Where the search for `data[start:end]` begins."""
    return as_int(np.uint64(hash_bytes(data, start, end)) * np.uint64(len(slots)) >> np.uint64(32))


@tight_kernel
def find_slot(text: Bytes, offsets: U32, slots: U32, data: Bytes, start: int, end: int) -> int:
    """The slot that holds `data[start:end]`, or the empty one where it belongs.

    A slot holds a string's number plus one. Shards store such tables, so the hash and the linear
    probing are part of the index format.
    """
    slot = home_slot(slots, data, start, end)
    while slots[slot]:
        at = as_int(offsets[slots[slot] - 1])
        if offsets[slots[slot]] - at == end - start and starts_with(text, at, data, start, end):
            break
        slot = slot + 1 if slot + 1 < len(slots) else as_int(0)
    return slot


class StringTable(NamedTuple):
    """Numbered strings that are only looked up, by any number of threads."""

    text: Bytes
    offsets: U32
    slots: U32

    def take(self, numbers: I64) -> Strings:
        starts = self.offsets[numbers].astype(np.int64)
        return Strings(self.text, starts, self.offsets[numbers + 1].astype(np.int64))


@tight_kernel
def _look_up(table: StringTable, keys: Strings, numbers: I64) -> I64:
    """Each step misses the cache in a large table, so it is started for many keys at once."""
    text, offsets, slots = table
    for first in range(0, len(numbers), _AT_ONCE):
        some = range(first, min(first + _AT_ONCE, len(numbers)))
        for i in some:
            numbers[i] = home_slot(slots, keys.data, keys.starts[i], keys.ends[i])
            prefetch(slots, numbers[i])
        for i in some:
            numbers[i] = max(as_int(slots[numbers[i]]) - 1, 0)
            prefetch(offsets, numbers[i])
        for i in some:
            prefetch(text, as_int(offsets[numbers[i]]))
        for i in some:
            slot = find_slot(text, offsets, slots, keys.data, keys.starts[i], keys.ends[i])
            numbers[i] = as_int(slots[slot]) - 1
    return numbers


def numbers_in(table: StringTable, keys: Strings) -> I64:
    """The number of each key, or -1."""
    return _look_up(table, keys, np.empty(len(keys.starts), np.int64))


@tight_kernel
def _place_of(entries: I64, tag: int) -> int:
    return tag * len(entries) >> _TAG_BITS


@tight_kernel
def _intern(
    text: Bytes, offsets: U32, entries: I64, size: int, new: Strings, adding: bool, ids: I64
) -> int:
    """An entry is 0, or a tag from a string's hash above the string's number plus one."""
    for first in range(0, len(ids), _AT_ONCE):
        some = range(first, min(first + _AT_ONCE, len(ids)))
        for i in some:
            ids[i] = hash_bytes(new.data, new.starts[i], new.ends[i]) >> 32 - _TAG_BITS
            prefetch(entries, _place_of(entries, ids[i]))
        for step in range(2 if size > _CACHED_STRINGS else 0):
            for i in some:
                entry = entries[np.uint64(_place_of(entries, ids[i]))]
                likely = (entry & _NUMBER) - 1 if entry >> 32 == ids[i] else 0
                if step:
                    prefetch(text, as_int(offsets[np.uint64(likely)]))
                else:
                    prefetch(offsets, likely)
        for i in some:
            tag = ids[i]
            start = new.starts[i]
            end = new.ends[i]
            place = _place_of(entries, tag)
            while entries[np.uint64(place)]:
                entry = entries[np.uint64(place)]
                if entry >> 32 == tag:
                    at = offsets[np.uint64((entry & _NUMBER) - 1)]
                    stop = offsets[entry & _NUMBER]
                    if as_int(stop) - as_int(at) == end - start and starts_with(
                        text, as_int(at), new.data, start, end
                    ):
                        break
                place = place + 1 if place + 1 < len(entries) else 0
            if adding and not entries[np.uint64(place)]:
                offsets[size + 1] = copy_bytes(new.data, start, end, text, as_int(offsets[size]))
                size += 1
                entries[np.uint64(place)] = tag << 32 | size
            ids[i] = (entries[np.uint64(place)] & _NUMBER) - 1
    return size


@tight_kernel
def _move_entries(old: I64, new: I64) -> I64:
    """Places ascend with the tags, so both tables are gone through in order."""
    for entry in old:
        if entry:
            place = _place_of(new, entry >> 32)
            while new[np.uint64(place)]:
                place = place + 1 if place + 1 < len(new) else 0
            new[np.uint64(place)] = entry
    return new


@tight_kernel
def _fill_slots(text: Bytes, offsets: U32, size: int, slots: U32) -> U32:
    for i in range(size):
        start = as_int(offsets[i])
        end = as_int(offsets[i + 1])
        slots[find_slot(text, offsets, slots, text, start, end)] = i + 1
    return slots


class Interner:
    """Numbers distinct strings in the order in which they first come. Holds up to 4 GiB."""

    def __init__(self) -> None:
        self._text = np.empty(0, np.uint8)
        self._offsets = np.zeros(1, np.uint32)
        self._entries = np.zeros(1, np.int64)
        self._size = 0

    def __len__(self) -> int:
        return self._size

    @property
    def text_bytes(self) -> int:
        return int(self._offsets[self._size])

    def add(self, new: Strings) -> I64:
        """The number of each string."""
        ids = np.empty(len(new.starts), np.int64)
        self._reserve(self._size + len(ids), self.text_bytes + int((new.ends - new.starts).sum()))
        self._size = _intern(self._text, self._offsets, self._entries, self._size, new, True, ids)
        return ids

    def find(self, keys: Strings) -> I64:
        """The number of each key, or -1."""
        ids = np.empty(len(keys.starts), np.int64)
        _intern(self._text, self._offsets, self._entries, self._size, keys, False, ids)
        return ids

    def strings(self) -> Strings:
        offsets = self._offsets[: self._size + 1].astype(np.int64)
        return Strings(self._text[: self.text_bytes], offsets[:-1], offsets[1:])

    def table(self) -> StringTable:
        """The text, offsets and slots that `find_slot` reads, with no room to grow."""
        slots = np.zeros(self._size * 3 // 2 + 1, np.uint32)
        _fill_slots(self._text, self._offsets, self._size, slots)
        return StringTable(self._text[: self.text_bytes], self._offsets[: self._size + 1], slots)

    def _reserve(self, strings: int, text_bytes: int) -> None:
        if text_bytes >= 1 << 32:
            raise MemoryError("more than 4 GiB of distinct strings")
        if text_bytes > len(self._text):
            text = np.empty(2 * text_bytes, np.uint8)
            text[: self.text_bytes] = self._text[: self.text_bytes]
            self._text = text
        if strings >= len(self._offsets):
            offsets = np.zeros(2 * strings + 1, np.uint32)
            offsets[: self._size + 1] = self._offsets[: self._size + 1]
            self._offsets = offsets
            self._entries = _move_entries(self._entries, np.zeros(3 * strings + 1, np.int64))
