"""The keys by which a shard's words are put in the order of their language's dictionary."""

from weakref import WeakKeyDictionary

import numpy as np

from indexer.compiled import U32, Bytes
from indexer.shard.arrayfile import will_read
from indexer.shard.reader import Shard
from indexer.text.language.collation import collation_of
from indexer.text.strings import Strings

_LAST_ASCII = 0x7F

_word_keys: WeakKeyDictionary[Shard, tuple[Bytes, U32]] = WeakKeyDictionary()


def word_keys(shard: Shard) -> tuple[Bytes, U32]:
    """The text and offsets of each word's key. Formats 1 and 2 sort by code point, as they did."""
    words = shard.vocabulary.word_text, shard.vocabulary.word_offsets
    if shard.format < 3:
        return words
    if shard not in _word_keys:
        _word_keys[shard] = sort_keys(shard, *words)
    return _word_keys[shard]


def sort_keys(shard: Shard, text: Bytes, offsets: U32) -> tuple[Bytes, U32]:
    """The same for any of the shard's strings. Those that are their own keys are not decoded."""
    will_read(text, offsets)
    collation = collation_of(shard.model.language)
    bounds = offsets.astype(np.int64)
    strings = Strings(text.copy(), bounds[:-1].copy(), bounds[1:].copy())
    changing = np.arange(len(strings.starts))
    if not collation.reorders_ascii:
        past_ascii = np.flatnonzero(text > _LAST_ASCII)
        changing = np.flatnonzero(np.diff(past_ascii.searchsorted(bounds)))
    if not len(changing):
        return text, offsets
    keys = Strings.of(collation.keys(strings.take(changing).decode()))
    strings.starts[changing] = len(text) + keys.starts
    strings.ends[changing] = len(text) + keys.ends
    packed = strings._replace(data=np.concatenate([text, keys.data])).packed()
    for array in packed:  # As stored arrays are, so that a kernel is compiled for one type.
        array.flags.writeable = False
    return packed
