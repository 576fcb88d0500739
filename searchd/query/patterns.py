"""The words of a shard that fit patterns, where `*` is any letters and `?` is one.

One pass over the vocabulary serves many patterns. Each has an anchor, two bytes in a row that a
word must hold, and is tried only on the words that hold it.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from indexer.compiled import I64, U32, Bytes, as_int, tight_kernel
from indexer.shard.arrayfile import will_read
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import LOW
from indexer.shard.written import FOLDED
from indexer.text.language.accents import without_accents
from indexer.text.strings import Strings
from searchd.limits import Budget
from searchd.query.spelling import ANY_LETTERS, ONE_LETTER, fits
from searchd.query.walk.intrinsics import lowest_bit

_PATTERNS_A_PASS = 63  # The bits of a positive integer.
_EDGE = 0  # The byte that is taken to stand before and after a word.
_WORK_A_CALL = 1 << 20  # Words times patterns: some hundredths of a second, if none has an anchor.


class Pattern(str):
    """A pattern that is not matched against normalised words alone, as a plain string is.

    With `as_written`, a `?` is one written letter, which ß is though it is normalised as two. Some
    words then fit in excess, and are told apart when their spelling is checked.
    """

    ignores_accents = False
    as_written = False

    @staticmethod
    def of(letters: str, *, ignores_accents: bool, as_written: bool) -> "Pattern":
        pattern = Pattern(without_accents(letters) if ignores_accents else letters)
        pattern.ignores_accents = ignores_accents
        pattern.as_written = as_written
        return pattern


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
    text: Bytes, offsets: U32, patterns: Strings, anchors: I64, first: int, out: I64
) -> None:
    for i in range(len(out)):
        word = text[offsets[first + i] : offsets[first + i + 1]]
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


def _bits_of(text: Bytes, offsets: U32, patterns: Sequence[str], budget: Budget | None) -> I64:
    """For each stored string, a bit for each pattern that it fits."""
    will_read(text, offsets)
    bits = np.zeros(len(offsets) - 1, np.int64)
    packed = Strings.of(patterns)
    anchors = _anchors(patterns)
    step = _WORK_A_CALL // len(patterns)
    for first in range(0, len(bits), step):
        if budget:
            budget.check()
        _mark_fitting(text, offsets, packed, anchors, first, bits[first : first + step])
    return bits


def accented_fitting(
    patterns: Sequence[str], shard: Shard, budget: Budget | None = None
) -> tuple[list[str], I64]:
    """The words and spellings that fit once their accents are gone, and the bits of each."""
    table = shard.accented
    bits = _bits_of(table.key_text, table.key_offsets, patterns, budget)
    rows = np.flatnonzero(bits)
    values = table.values(rows)
    return [*chain.from_iterable(values)], bits[rows].repeat([*map(len, values)])


def _word_bits(
    patterns: Sequence[str], ignore_accents: bool, shard: Shard, budget: Budget | None
) -> I64:
    bits = _bits_of(shard.vocabulary.word_text, shard.vocabulary.word_offsets, patterns, budget)
    if ignore_accents:
        accented, their_bits = accented_fitting(patterns, shard, budget)
        bits[shard.terms(Strings.of(accented), exact=True)[:, LOW]] |= their_bits
    bits[0] = 0  # The separator's id, and that of any string that is no word.
    return bits


def _lengths(text: Bytes, offsets: U32) -> I64:
    """Of stored strings, in characters."""
    continuations = np.flatnonzero(text & 0xC0 == 0x80)
    return np.diff(offsets - continuations.searchsorted(offsets))


def _written_shorter(shard: Shard) -> I64:
    """The ids of the words that have a spelling with fewer characters."""
    written = shard.written
    words = written.irregular_words[:-1].astype(np.int64)
    normalised = _lengths(shard.vocabulary.word_text, shard.vocabulary.word_offsets)[words]
    return words[_lengths(written.irregular_text, written.irregular_offsets) < normalised]


def fitting_bits(patterns: Sequence[str], shard: Shard, budget: Budget | None = None) -> I64:
    """For each word id, a bit for each normalised pattern that it fits.

    The patterns are one of `in_passes`, and all of a kind.
    """
    kind = patterns[0] if isinstance(patterns[0], Pattern) else Pattern()
    bits = _word_bits(patterns, kind.ignores_accents, shard, budget)
    if kind.as_written and "?" in "".join(patterns) and len(shorter := _written_shorter(shard)):
        looser = [pattern.replace("?", "?*") for pattern in patterns]
        bits[shorter] |= _word_bits(looser, kind.ignores_accents, shard, budget)[shorter]
    return bits


def words_fitting(shard: Shard, *patterns: str, budget: Budget | None = None) -> Bytes:
    """A 1 for each word id that fits any of the normalised patterns."""
    marks = np.zeros(len(shard.word_counts), np.uint8)
    for some in in_passes(patterns):
        marks |= fitting_bits(some, shard, budget) != 0
    return marks
