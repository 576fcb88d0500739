"""A passage's key: its item's number, its words with spaces between, a zero byte and its order.

Keys are text, so that shards need no common vocabulary. Within an item they sort as the texts do.
A key's hash can be had from the hashes of its words, without writing it. Where spellings are
listed apart, the words are followed by `SPELT` and then by the words as they are spelt.
"""

from collections.abc import Iterator

import numpy as np

from indexer.compiled import I64, Bytes, as_int, tight_kernel
from indexer.shard.positions import Forward, word_at
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import Vocabulary
from indexer.shard.written import Written, spell
from indexer.text.prefetch import prefetch
from indexer.text.strings import Strings, copy_bytes, hash_bytes
from searchd.limits import Budget
from searchd.query.regions import slices_of_weight
from searchd.query.walk import END, ITEM, ORDER, START

KEY_HEAD = 2
KEY_TAIL = 2
SPACE = 32
SPELT = 1
HASHES = 1 << 32

_WORDS_A_CALL = 1 << 18
_SPREAD = 0x2545F4914F6CDD1D


def items_of(keys: Strings) -> I64:
    return keys.data[keys.starts].astype(np.int64) << 8 | keys.data[keys.starts + 1]


@tight_kernel
def _key_bytes(vocabulary: Vocabulary, forward: Forward, hits: I64) -> int:
    size = 0
    offsets = vocabulary.word_offsets
    for h in range(len(hits)):
        prefetch(forward.codes, hits[min(h + 16, len(hits) - 1), START])
        size += KEY_HEAD + KEY_TAIL + hits[h, END] - hits[h, START]
        for position in range(hits[h, START], hits[h, END] + 1):
            word = word_at(forward, position)
            size += as_int(offsets[word + 1]) - as_int(offsets[word])
            prefetch(vocabulary.word_text, as_int(offsets[word]))
    return size


@tight_kernel
def _write_keys(vocabulary: Vocabulary, forward: Forward, hits: I64, out: Bytes, ends: I64) -> None:
    at = 0
    offsets = vocabulary.word_offsets
    for h in range(len(hits)):
        out[at] = hits[h, ITEM] >> 8
        out[at + 1] = hits[h, ITEM] & 255
        at += KEY_HEAD
        for position in range(hits[h, START], hits[h, END] + 1):
            word = word_at(forward, position)
            at = copy_bytes(vocabulary.word_text, offsets[word], offsets[word + 1], out, at) + 1
            out[at - 1] = SPACE
        out[at - 1] = 0
        out[at] = hits[h, ORDER]
        at += 1
        ends[h] = at


@tight_kernel
def _write_spelt_keys(
    text: tuple[Vocabulary, Forward, Written], hits: I64, keys: Strings, out: Bytes, ends: I64
) -> int:
    """An empty `out` only measures."""
    (vocabulary, forward, written) = text
    at = as_int(0)
    for h in range(len(hits)):
        tail = keys.ends[h] - KEY_TAIL
        if len(out):
            copy_bytes(keys.data, keys.starts[h], tail, out, at)
        at += tail - keys.starts[h]
        for position in range(hits[h, START], hits[h, END] + 1):
            if len(out):
                out[at] = SPELT if position == hits[h, START] else SPACE
            at = spell(vocabulary, forward, written, position, position, out, at + 1)
        if len(out):
            copy_bytes(keys.data, tail, keys.ends[h], out, at)
        at += KEY_TAIL
        ends[h] = at
    return at


def _spelt(shard: Shard, hits: I64, keys: Strings) -> Strings:
    text = shard.vocabulary, shard.forward, shard.written
    offsets = np.zeros(len(hits) + 1, np.int64)
    size = _write_spelt_keys(text, hits, keys, np.empty(0, np.uint8), offsets[1:])
    data = np.empty(size, np.uint8)
    _write_spelt_keys(text, hits, keys, data, offsets[1:])
    return Strings(data, offsets[:-1], offsets[1:])


@tight_kernel
def words_end(keys: Strings, key: int) -> int:
    """Where a key's normalised words end."""
    at = keys.starts[key] + KEY_HEAD
    while keys.data[np.uint64(at)] > SPELT:
        at += 1
    return at  # type: ignore[no-any-return]


@tight_kernel
def _words_ends(keys: Strings, ends: I64) -> I64:
    for key in range(len(ends)):
        ends[key] = words_end(keys, key)
    return ends


def texts_of(keys: Strings) -> Strings:
    """The normalised words of each key."""
    return Strings(keys.data, keys.starts + KEY_HEAD, _words_ends(keys, np.empty_like(keys.ends)))


def keys_of(
    shard: Shard, forward: Forward, hits: I64, budget: Budget, *, spelt: bool
) -> Iterator[tuple[slice, Strings]]:
    """The keys of `hits[part]`, a bounded part at a time."""
    vocabulary = shard.vocabulary
    for part in slices_of_weight(hits[:, END] - hits[:, START] + 1, _WORDS_A_CALL):
        size = _key_bytes(vocabulary, forward, hits[part])
        budget.check_groups(size if part.stop == part.start + 1 else 0)
        data = np.empty(size, np.uint8)
        offsets = np.zeros(part.stop - part.start + 1, np.int64)
        _write_keys(vocabulary, forward, hits[part], data, offsets[1:])
        keys = Strings(data, offsets[:-1], offsets[1:])
        yield part, _spelt(shard, hits[part], keys) if spelt else keys


@tight_kernel
def mixed(so_far: int, number: int) -> int:
    """32 bits from two numbers of 32. It is unsigned since a signed overflow is undefined."""
    both = np.uint64(so_far) << np.uint64(32) | np.uint64(number)
    return as_int((both ^ both >> np.uint64(29)) * np.uint64(_SPREAD) >> np.uint64(32))


@tight_kernel
def hash_words(vocabulary: Vocabulary, out: I64) -> I64:
    offsets = vocabulary.word_offsets
    for word in range(len(out)):
        out[word] = hash_bytes(
            vocabulary.word_text, as_int(offsets[word]), as_int(offsets[word + 1])
        )
    return out


@tight_kernel
def hash_hits(word_hashes: I64, forward: Forward, hits: I64, out: I64) -> I64:
    """What `hash_keys` would give for their keys."""
    for h in range(len(hits)):
        hashed = hits[h, ITEM]
        for position in range(hits[h, START], hits[h, END] + 1):
            hashed = mixed(hashed, word_hashes[np.uint64(word_at(forward, position))])
        out[h] = hashed
    return out


@tight_kernel
def hash_keys(keys: Strings, out: I64) -> I64:
    data = keys.data
    for k in range(len(out)):
        start = keys.starts[k] + KEY_HEAD
        hashed = as_int(data[start - 2]) << 8 | as_int(data[start - 1])
        for at in range(start, words_end(keys, k) + 1):
            if data[at] <= SPACE:
                hashed = mixed(hashed, hash_bytes(data, start, at))
                start = at + 1
        out[k] = hashed
    return out
