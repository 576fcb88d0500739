"""The forward array and the postings: how they are encoded, and how kernels read them."""

from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U16, U32, Bytes, as_int, tight_kernel

SEPARATOR = 0
"""The word id that stands before and after every paragraph."""

PADDING = 64
"""Separators after the last position, so that a wide load near the end stays in the array."""

ESCAPE = 0xFF00
"""Ids below this are their own code. Code `ESCAPE + n` is the n-th rare word of its block."""

MAX_POSITIONS = 1 << 31
_BLOCK_BITS = 8
_LONG_GAP = 0x8000


class Forward(NamedTuple):
    """Position to word id in a little over two bytes a word, and where sentences start."""

    codes: U16
    rare_ids: U32
    rare_before_block: U32
    sentence_bits: Bytes


class Postings(NamedTuple):
    """Each stem's positions as gaps: one 16-bit unit below 2^15, else two."""

    gaps: U16
    gap_offsets: U32
    stem_counts: U32


def encode_forward(ids: U32, sentence_starts: np.typing.NDArray[np.bool_]) -> Forward:
    rare = np.flatnonzero(ids >= ESCAPE)
    blocks = np.arange((len(ids) >> _BLOCK_BITS) + 1) << _BLOCK_BITS
    before = np.searchsorted(rare, blocks)
    codes = np.zeros(len(ids) + PADDING, np.uint16)
    codes[: len(ids)] = ids
    codes[rare] = ESCAPE + np.arange(len(rare)) - before[rare >> _BLOCK_BITS]
    bits = np.packbits(sentence_starts, bitorder="little")
    return Forward(codes, ids[rare], before.astype(np.uint32), bits)


@tight_kernel
def word_at(forward: Forward, position: int) -> int:
    code = as_int(forward.codes[np.uint64(position)])
    if code >= ESCAPE:
        before = as_int(forward.rare_before_block[position >> _BLOCK_BITS])
        code = as_int(forward.rare_ids[before + code - ESCAPE])
    return code


@tight_kernel
def starts_sentence(forward: Forward, position: int) -> bool:
    return (forward.sentence_bits[position >> 3] >> (position & 7)) & 1 != 0  # type: ignore[no-any-return]


@tight_kernel
def decode_forward(forward: Forward, start: int, out: U32) -> U32:
    for i in range(len(out)):
        out[i] = word_at(forward, start + i)
    return out


@tight_kernel
def units_of_gap(gap: int) -> int:
    return 1 + (gap >= _LONG_GAP)


@tight_kernel
def _write_gaps(stems: U32, cursors: I64, previous: I64, gaps: U16) -> None:
    """Append each position to its stem's list. With no room in `gaps`, only advance cursors."""
    for position in range(len(stems)):
        stem = stems[position]
        if stem == SEPARATOR:
            continue
        gap = position - previous[stem]
        at = cursors[stem]
        if len(gaps) and gap < _LONG_GAP:
            gaps[at] = gap
        elif len(gaps):
            gaps[at] = _LONG_GAP | gap & (_LONG_GAP - 1)
            gaps[at + 1] = gap >> 15
        previous[stem] = position
        cursors[stem] = at + units_of_gap(gap)


def encode_postings(stems: U32, stem_counts: U32) -> Postings:
    """Invert `stems`, the stem at each position."""
    offsets = np.zeros(len(stem_counts) + 1, np.int64)
    _write_gaps(stems, offsets[1:], np.zeros_like(offsets), np.zeros(0, np.uint16))
    np.cumsum(offsets, out=offsets)
    gaps = np.zeros(offsets[-1] + 1, np.uint16)  # `next_position` reads one unit ahead.
    _write_gaps(stems, offsets.copy(), np.zeros_like(offsets), gaps)
    return Postings(gaps, offsets.astype(np.uint32), stem_counts)


@tight_kernel
def count_paragraphs(stems: U32, last_seen: I64, counts: U32) -> U32:
    """How many paragraphs hold each stem. Both outputs start as zeros, with an entry a stem."""
    paragraph = 0
    for stem in stems:
        if stem == SEPARATOR:
            paragraph += 1
        else:
            counts[stem] += last_seen[stem] != paragraph
            last_seen[stem] = paragraph
    return counts


@tight_kernel
def next_position(gaps: U16, at: int, position: int) -> tuple[int, int]:
    """Decode the gap at `at`, without a branch. Returns the next `at` and the next position."""
    low = as_int(gaps[np.uint64(at)])
    high = as_int(gaps[np.uint64(at + 1)])
    long = low >> 15
    return at + 1 + long, position + (low & (_LONG_GAP - 1)) + ((high << 15) & -long)
