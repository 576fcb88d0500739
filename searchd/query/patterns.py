"""The words of a shard that fit patterns, where `*` is any letters and `?` is one.

One pass over the vocabulary serves many patterns. Each has an anchor, two bytes in a row that a
word must hold, and is tried only on the words that hold it.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from indexer.compiled import I64, Bytes, as_int, tight_kernel
from indexer.shard.arrayfile import will_read
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import Vocabulary
from indexer.shard.written import FOLDED
from indexer.text.strings import Strings
from searchd.limits import Budget
from searchd.query.spelling import ANY_LETTERS, ONE_LETTER, fits
from searchd.query.walk.intrinsics import lowest_bit

_PATTERNS_A_PASS = 63  # The bits of a positive integer.
_EDGE = 0  # The byte that is taken to stand before and after a word.
_WORK_A_CALL = 1 << 20  # Words times patterns: some hundredths of a second, if none has an anchor.


def _anchors(patterns: Sequence[str]) -> I64:
    """For each two bytes, a bit for each pattern that a word with those bytes may fit."""
    table = np.zeros((256, 256), np.int64)
    signs = {ANY_LETTERS, ONE_LETTER}
    for bit, pattern in enumerate(patterns):
        letters = [_EDGE, *pattern.encode(), _EDGE]
        pairs = [pair for pair in pairwise(letters) if signs.isdisjoint(pair)]
        alone = [letter for letter in letters if letter not in signs and letter != _EDGE]
        # Two letters rule out more words than one at an edge. Any word has an edge.
        anchor = min(pairs, key=lambda pair: _EDGE in pair) if pairs else [*alone, _EDGE][0]
        table[anchor] |= 1 << bit
    return table.ravel()


@tight_kernel
def _mark_fitting(
    vocabulary: Vocabulary, patterns: Strings, anchors: I64, first: int, out: I64
) -> None:
    offsets = vocabulary.word_offsets
    for i in range(len(out)):
        word = vocabulary.word_text[offsets[first + i] : offsets[first + i + 1]]
        candidates = 0
        before = _EDGE
        for byte in word:
            candidates |= anchors[np.uint64(before << 8 | byte)]
            before = as_int(byte)
        candidates |= anchors[np.uint64(before << 8 | _EDGE)]
        while candidates:
            bit = lowest_bit(candidates)
            candidates &= candidates - 1
            if fits(patterns.data[patterns.starts[bit] : patterns.ends[bit]], word, FOLDED):
                out[i] |= 1 << bit


def in_passes(patterns: Sequence[str]) -> Iterator[Sequence[str]]:
    for first in range(0, len(patterns), _PATTERNS_A_PASS):
        yield patterns[first : first + _PATTERNS_A_PASS]


def fitting_bits(patterns: Sequence[str], shard: Shard, budget: Budget | None = None) -> I64:
    """For each word id, a bit for each normalised pattern that it fits. One of `in_passes`."""
    will_read(shard.vocabulary.word_text, shard.vocabulary.word_offsets)
    bits = np.zeros(len(shard.word_counts), np.int64)
    packed = Strings.of(patterns)
    anchors = _anchors(patterns)
    step = _WORK_A_CALL // len(patterns)
    for first in range(1, len(bits), step):  # Id 0 is the separator.
        if budget:
            budget.check()
        _mark_fitting(shard.vocabulary, packed, anchors, first, bits[first : first + step])
    return bits


def words_fitting(shard: Shard, *patterns: str, budget: Budget | None = None) -> Bytes:
    """A 1 for each word id that fits any of the normalised patterns."""
    marks = np.zeros(len(shard.word_counts), np.uint8)
    for some in in_passes(patterns):
        marks |= fitting_bits(some, shard, budget) != 0
    return marks
