"""What stands next to frequent words.

A phrase costs as much as its rarest word, so the dear ones have only frequent words. Two tables
spare them most of the text. One has the count of every two very frequent words in a row. The other
has a byte of hints for each posting of a frequent word: four bits of the stem on either side.
"""

from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U16, U32, Bytes, as_int, tight_kernel
from indexer.shard.positions import SEPARATOR, Postings, units_of_gap

COUNTED = 4096
HINTED = 512
"""The fewest postings in its shard for which a stem is in each table."""

UNHINTED_SHARE = 1 / 128
"""A stem that is more of the text than this is seldom the rarest of a phrase, and has no hints."""

HINT_BITS = 4
HINT_PADDING = 32

_HINT_MASK = (1 << HINT_BITS) - 1
_MOST_WORDS = 1 << 12


class Adjacency(NamedTuple):
    """The words that follow word `w` are `seconds[offsets[w]:offsets[w + 1]]`, ascending. Only ids
    below `len(offsets) - 1` are counted, on either side.

    `hints` goes with the units of the postings from `hinted[0]` up to `hinted[1]`.
    """

    offsets: U32
    seconds: U16
    counts: U32
    hinted: U32
    hints: Bytes


NO_ADJACENCY = Adjacency(*(np.frombuffer(bytes(8), kind) for kind in "u4 u2 u4 u4 u1".split()))  # noqa: SIM905
"""For a shard that stores neither table."""


@tight_kernel
def hint_of(before: int, after: int) -> int:
    """The hints for the stems on either side of a posting."""
    return (before & _HINT_MASK) << HINT_BITS | after & _HINT_MASK


@tight_kernel
def _count_adjacent(ids: U32, table: U32) -> U32:
    for position in range(len(ids) - 1):
        first = ids[position]
        second = ids[position + 1]
        if max(first, second) < len(table) and min(first, second) != SEPARATOR:
            table[first, second] += 1
    return table


@tight_kernel
def _write_hints(stems: U32, first: int, cursors: I64, previous: I64, hints: Bytes) -> Bytes:
    """`cursors` says where the hints of each stem from `first` on begin."""
    for position in range(1, len(stems) - 1):
        row = as_int(stems[position]) - first
        if 0 <= row < len(cursors):
            units = units_of_gap(position - previous[row])
            hint = hint_of(as_int(stems[position - 1]), as_int(stems[position + 1]))
            hints[cursors[row]] = hints[cursors[row] + units - 1] = hint
            cursors[row] = cursors[row] + units
            previous[row] = position
    return hints


def encode_adjacency(ids: U32, stems: U32, postings: Postings, stem_first_word: U32) -> Adjacency:
    """`ids` and `stems` are those at each position. The most frequent have the lowest numbers."""

    def first_below(count: float) -> int:
        return 1 + int(np.count_nonzero(postings.stem_counts[1:] >= count))

    words = min(int(stem_first_word[first_below(COUNTED)]), _MOST_WORDS)
    table = _count_adjacent(ids, np.zeros((words, words), np.uint32))
    firsts, seconds = np.nonzero(table)

    stop = first_below(HINTED)
    first = min(first_below(len(ids) * UNHINTED_SHARE), stop)
    hinted = postings.gap_offsets[[first, stop]]
    cursors = (postings.gap_offsets[first:stop] - hinted[0]).astype(np.int64)
    hints = np.zeros(hinted[1] - hinted[0] + HINT_PADDING, np.uint8)
    return Adjacency(
        firsts.searchsorted(np.arange(words + 1)).astype(np.uint32),
        seconds.astype(np.uint16),
        table[firsts, seconds],
        hinted,
        _write_hints(stems, first, cursors, np.zeros_like(cursors), hints),
    )


@tight_kernel
def count_adjacent(table: Adjacency, firsts: tuple[int, int], seconds: tuple[int, int]) -> int:
    """How often a word of one range of ids precedes a word of another; -1 if that is not stored."""
    if max(firsts[1], seconds[1]) >= len(table.offsets):
        return -1
    total = 0
    for word in range(firsts[0], firsts[1]):
        at = as_int(table.offsets[word])
        stop = as_int(table.offsets[word + 1])
        above = stop
        while at < above:
            middle = (at + above) >> 1
            if table.seconds[middle] < seconds[0]:
                at = middle + 1
            else:
                above = middle
        while at < stop and table.seconds[at] < seconds[1]:
            total = total + as_int(table.counts[at])
            at = at + 1
    return total
