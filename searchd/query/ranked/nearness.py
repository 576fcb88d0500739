"""Phrases, and words near each other, from our own positions.

Give each word of the phrase a position of its own, repeated words in their order. A word's *offset*
is its position less its place in the phrase, so the offsets of words in a row are all the same. A
*match* is a range of offsets that holds those of all the words, and has no shorter such range
inside it. As in Lucene, its width is at most the slop, and it counts as 1 / (1 + width).
"""

from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U32, Bytes, as_int, tight_kernel
from indexer.shard.positions import Forward, Postings, next_position, word_at
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import HIGH, LOW, STEM
from searchd.limits import Budget
from searchd.query.ranked.bm25 import NO_MATCHES, Matches
from searchd.query.ranked.occurrences import paragraph_of, will_walk

# Positions read, times words of the phrase, between two looks at the time: a few milliseconds.
_WORK_A_CALL = 1 << 22

# Which word is the rarest depends on the shard, and with it how a paragraph's matches are grouped.
# So they count in whole parts of this, whose sum is exact in any order.
_WHOLE = 1 << 30


class _Pattern(NamedTuple):
    """`earlier` has, for each word, the last one before it with the same stem, or -1.

    `positions` and `previous` are room for a position a word. `marks` is empty, or has a place
    for each position that is read.
    """

    terms: I64
    earlier: I64
    slop: int
    positions: I64
    previous: I64
    marks: Bytes

    @staticmethod
    def of(terms: I64, slop: int, marked: int = 0) -> "_Pattern":
        last: dict[int, int] = {}
        earlier = np.empty(len(terms), np.int64)
        for place, stem in enumerate(terms[:, STEM].tolist()):
            earlier[place] = last.get(stem, -1)
            last[stem] = place
        positions, previous = np.empty((2, len(terms)), np.int64)
        return _Pattern(terms, earlier, slop, positions, previous, np.zeros(marked, np.uint8))


@tight_kernel
def _is_word(forward: Forward, position: int, terms: I64, place: int) -> bool:
    return bool(terms[place, LOW] <= word_at(forward, position) < terms[place, HIGH])


@tight_kernel
def _advance(forward: Forward, pattern: _Pattern, least: int, stop: int) -> tuple[int, int]:
    """Move each word to its first position with an offset from `least` on, and give the range of
    the offsets. Where a word has no such position before `stop`, the range ends at `stop`."""
    low = stop
    high = least
    for place in range(len(pattern.terms)):
        position = max(pattern.positions[place], least + place)
        if pattern.earlier[place] >= 0:
            position = max(position, pattern.positions[pattern.earlier[place]] + 1)
        while position < stop and not _is_word(forward, position, pattern.terms, place):
            position += 1
        if position >= stop:
            return low, stop
        pattern.positions[place] = position
        low = min(low, position - place)
        high = max(high, position - place)
    return low, high


@tight_kernel
def _frequency(forward: Forward, pattern: _Pattern, start: int, stop: int) -> float:
    """What the matches from `start` up to `stop` count as. Any `marks` get their words."""
    frequency = 0.0
    pattern.positions[:] = start
    low, high = _advance(forward, pattern, start - len(pattern.terms), stop)
    while high < stop:
        for place in range(len(pattern.terms) if len(pattern.marks) else 0):
            pattern.previous[place] = pattern.positions[place]
        next_low, next_high = _advance(forward, pattern, low + 1, stop)
        if next_high > high and high - low <= pattern.slop:
            frequency += _WHOLE // (1 + high - low)
            for place in range(len(pattern.terms) if len(pattern.marks) else 0):
                pattern.marks[pattern.previous[place] - start] = 1
        low = next_low
        high = next_high
    return frequency / _WHOLE


@tight_kernel
def _stands_at(forward: Forward, terms: I64, first: int) -> bool:
    """A separator is no word, so a phrase that stands anywhere stands within one paragraph."""
    place = 0
    while place < len(terms) and first >= 0 and _is_word(forward, first + place, terms, place):
        place += 1
    return place == len(terms)


@tight_kernel
def _find_anchors(
    postings: Postings, forward: Forward, pattern: _Pattern, anchor: int, out: U32
) -> int:
    """The positions of one of the words. Without slop, only those where the phrase stands."""
    stem = pattern.terms[anchor, STEM]
    at = as_int(postings.gap_offsets[stem])
    position = 0
    n = 0
    while at < postings.gap_offsets[stem + 1]:
        at, position = next_position(postings.gaps, at, position)
        out[n] = position
        n += pattern.slop > 0 or _stands_at(forward, pattern.terms, position - anchor)
    return n


@tight_kernel
def _count_around(
    forward: Forward, starts: U32, pattern: _Pattern, anchors: U32, out: Matches, rows: int
) -> tuple[int, int]:
    """Add the matches around the first anchors to `out`, which has `rows` so far.

    Returns how many anchors are done, and the rows then. Windows that overlap are read as one.
    """
    reach = pattern.slop + len(pattern.terms)
    paragraph = out.paragraphs[rows - 1] if rows else 0
    done = 0
    work = 0
    while done < len(anchors) and work < _WORK_A_CALL:
        paragraph = paragraph_of(starts, as_int(anchors[done]), paragraph)
        end = as_int(starts[paragraph + 1]) - 1
        start = max(as_int(anchors[done]) - reach, as_int(starts[paragraph]))
        stop = start
        first = done
        while done < len(anchors) and anchors[done] < end and anchors[done] - reach <= stop:
            stop = min(as_int(anchors[done]) + reach + 1, end)
            done += 1
        frequency = float(done - first)
        if pattern.slop:
            frequency = _frequency(forward, pattern, start, stop)
        work += (stop - start) * len(pattern.terms)
        if frequency:
            rows += rows == 0 or out.paragraphs[rows - 1] != paragraph
            out.paragraphs[rows - 1] = paragraph
            out.scores[rows - 1] += frequency
    return done, rows


def phrase_frequencies(shard: Shard, terms: I64, slop: int, budget: Budget) -> Matches:
    """The paragraphs with a match, and in place of scores what their matches count as."""
    if not terms[:, STEM].all():
        return NO_MATCHES
    pattern = _Pattern.of(terms, slop)
    counts = shard.postings.stem_counts[terms[:, STEM]]
    rarest = int(counts.argmin())
    will_walk(shard, int(terms[rarest, STEM]))
    anchors = np.empty(counts[rarest], np.uint32)
    anchors = anchors[: _find_anchors(shard.postings, shard.forward, pattern, rarest, anchors)]
    most = min(len(anchors), shard.paragraph_count)
    out = Matches(np.empty(most, np.int64), np.zeros(most))
    starts = shard.outline.paragraph_starts
    rows = 0
    while len(anchors):
        budget.check()
        done, rows = _count_around(shard.forward, starts, pattern, anchors, out, rows)
        anchors = anchors[done:]
    return Matches(out.paragraphs[:rows], out.scores[:rows])


def phrase_words(shard: Shard, terms: I64, slop: int, start: int, stop: int) -> I64:
    """Which words of the paragraph from `start` up to `stop` are part of a match."""
    pattern = _Pattern.of(terms, slop, marked=stop - start)
    _frequency(shard.forward, pattern, start, stop)
    return np.flatnonzero(pattern.marks)
