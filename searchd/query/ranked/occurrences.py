"""Which paragraphs of a shard hold a stem, and how often, from the stem's postings."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np

from indexer.compiled import I64, U16, U32, Bytes, as_int, tight_kernel
from indexer.shard.arrayfile import will_read
from indexer.shard.positions import Postings, next_position
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import last_not_above
from searchd.limits import Budget

# A stem with a posting for every second paragraph is walked once, and then kept as a number for
# each paragraph. A shard has about a dozen, and they are most of the postings of a sentence.
_tallies: WeakKeyDictionary[Shard, dict[int, U16]] = WeakKeyDictionary()

# For totals a bit a paragraph is enough. From this share of the paragraphs on, a stem's bits take
# at most twice the room of its postings, and are kept. A shard has about two hundred such stems.
_KEPT_SHARE = 1 / 32
_bitmaps: WeakKeyDictionary[Shard, dict[int, Bytes]] = WeakKeyDictionary()


@tight_kernel
def paragraph_of(starts: U32, position: int, earliest: int) -> int:
    """The paragraph that holds a position, by galloping from one that is not past it."""
    step = 1
    while earliest + step < len(starts) and starts[earliest + step] <= position:
        earliest += step
        step *= 2
    return earliest + last_not_above(starts[earliest : earliest + step], position)


@tight_kernel
def _walk_paragraphs(postings: Postings, stem: int, starts: U32, out: I64) -> int:
    """Write a row for each paragraph that holds the stem: its number, and how often it does."""
    at = as_int(postings.gap_offsets[stem])
    stop = as_int(postings.gap_offsets[stem + 1])
    position = 0
    paragraph = 0
    beyond = 0
    n = 0
    while at < stop:
        at, position = next_position(postings.gaps, at, position)
        if position >= beyond:
            paragraph = paragraph_of(starts, position, paragraph)
            out[n, 0] = paragraph
            out[n, 1] = 0
            n += 1
            beyond = as_int(starts[paragraph + 1])
        out[n - 1, 1] += 1
    return n


def will_walk(shard: Shard, stem: int) -> None:
    if not shard.loaded:
        will_read(shard.postings.gaps[slice(*shard.postings.gap_offsets[stem : stem + 2])])


def _rows(shard: Shard, stem: int) -> I64:
    will_walk(shard, stem)
    most = min(int(shard.postings.stem_counts[stem]), shard.paragraph_count)
    rows = np.empty((most, 2), np.int64)
    return rows[: _walk_paragraphs(shard.postings, stem, shard.outline.paragraph_starts, rows)]


def occurrences(shard: Shard, stem: int) -> tuple[I64, U16]:
    """The rows of `_walk_paragraphs`, or a number for each paragraph. The other is empty."""
    kept = _tallies.setdefault(shard, {})
    no_rows = np.zeros((0, 2), np.int64)
    if stem in kept:
        return no_rows, kept[stem]
    rows = _rows(shard, stem)
    is_rare = 2 * int(shard.postings.stem_counts[stem]) <= shard.paragraph_count
    if is_rare or rows[:, 1].max() > np.iinfo(np.uint16).max:
        return rows, np.zeros(0, np.uint16)
    tally = np.zeros(shard.paragraph_count, np.uint16)
    tally[rows[:, 0]] = rows[:, 1]
    return no_rows, kept.setdefault(stem, tally)


def paragraph_counts(shard: Shard, stems: I64, budget: Budget) -> I64:
    """How many paragraphs hold each stem. Where the format does not store that, it is counted."""
    if shard.paragraph_counts is not None:
        return shard.paragraph_counts[stems].astype(np.int64)
    counts = np.zeros(len(stems), np.int64)
    for row in np.flatnonzero(stems):
        budget.check()
        rows, tally = occurrences(shard, int(stems[row]))
        counts[row] = len(rows) + np.count_nonzero(tally)
    return counts


@tight_kernel
def _set_bits(rows: I64, bits: Bytes) -> Bytes:
    for r in range(len(rows)):
        bits[rows[r, 0] >> 3] |= 1 << (rows[r, 0] & 7)
    return bits


def holding_any(shard: Shard, stems: Iterable[int], budget: Budget) -> Bytes:
    """A 1 for each paragraph that holds any of the stems."""
    kept = _bitmaps.setdefault(shard, {})
    bits = np.zeros(-(-shard.paragraph_count // 8), np.uint8)
    for stem in filter(None, stems):
        budget.check()
        if shard.postings.stem_counts[stem] < _KEPT_SHARE * shard.paragraph_count:
            _set_bits(_rows(shard, stem), bits)
            continue
        if stem not in kept:
            kept[stem] = _set_bits(_rows(shard, stem), np.zeros_like(bits))
        bits |= kept[stem]
    return np.unpackbits(bits, count=shard.paragraph_count, bitorder="little")
