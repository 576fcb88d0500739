"""Keeping the postings of a lead that have a witness near, in one of two ways.

Probing reads the text around each posting, and pays a cache miss for it, or a page from the disk.
Intersecting reads the witness's postings instead, in order. For a phrase, the lead's hints may
first rule out most of its postings, as may its capitals where they count.
Each of these may keep too many, and never too few.

Positions are decoded a chunk at a time. A chunk has an entry for each unit of the postings, so the
position after a long gap comes twice. It is padded with its last to a whole number of lanes.
"""

import mmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I32, I64, U16, U64, Bytes, as_int, compiler, inner_kernel
from indexer.shard.arrayfile import ADVICE_BYTES
from indexer.shard.positions import ESCAPE, next_position
from indexer.text.prefetch import prefetch
from searchd.query.walk.intrinsics import (
    BYTE_LANES,
    CODE_LANES,
    LANES,
    bytes_matching,
    decode_lanes,
    lanes_in_range,
    lanes_near,
    lowest_bit,
    madvise,
)

CHUNK = 1 << 10  # The four chunks of a visit fit in the first-level cache together.
CHUNK_ROOM = CHUNK + LANES
UNITS_AHEAD = 256  # Eight cache lines: far enough to hide a read from memory.

# A gap below this has no high bit in its second unit, which `decode_lanes` relies on.
_LANES_REACH = 1 << 30
_PROBES_AHEAD = 32  # Enough to keep busy all the reads that a core can have under way.
_PAGE = mmap.PAGESIZE
_WILL_NEED = mmap.MADV_WILLNEED

_apart = compiler(_nrt=False)  # Not inlined, which keeps a function's loops in registers.


class Cursor(NamedTuple):
    """The postings that are still to be decoded: units `at` up to `stop`, after `position`."""

    at: int
    stop: int
    position: int
    shard_size: int


class Window(NamedTuple):
    """From `near` to `near + width` past a lead. Bit i of `spots` is set if `near + i` counts."""

    near: int
    width: int
    spots: int


class Hint(NamedTuple):
    """Which bits of a posting's hints are known, and their values."""

    mask: int
    wanted: int


@inner_kernel
def fetch(array: NDArray[Any], start: int, stop: int) -> None:
    """Have the system read `array[start:stop]` from the disk, without waiting for it."""
    first = as_int(array.ctypes.data) + start * array.itemsize
    last = first + (stop - start) * array.itemsize
    for at in range(first & -_PAGE, last, ADVICE_BYTES):
        madvise(at, min(ADVICE_BYTES, last - at), _WILL_NEED)


@inner_kernel
def fetch_around(codes: U16, positions: I32, count: int) -> None:
    """`fetch` the pages of these positions, each run of pages at once."""
    start = stop = as_int(0)
    for i in range(count):
        if (positions[i] - stop) * codes.itemsize > _PAGE:
            if stop:
                fetch(codes, start, stop)
            start = as_int(positions[i])
        stop = as_int(positions[i]) + 1
    if stop:
        fetch(codes, start, stop)


@inner_kernel
def prefetch_around(codes: U16, position: int) -> None:
    prefetch(codes, position - LANES)
    prefetch(codes, position + CODE_LANES)


@_apart
def decode(gaps: U16, cursor: Cursor, out: I32) -> tuple[int, int]:
    """Decode a chunk. Returns the next `at`, and the chunk's length."""
    at, stop, position, size = cursor
    n = min(stop - at, CHUNK)
    if at + n + LANES < len(gaps) and size <= _LANES_REACH:
        for i in range(0, n, LANES):
            prefetch(gaps, min(at + i + UNITS_AHEAD, stop))
            position = decode_lanes(gaps, at + i, out, i, position)
        at += n + (as_int(gaps[np.uint64(at + n - 1)]) >> 15)
    else:
        n = 0
        while at < stop and n < CHUNK - 1:
            following, position = next_position(gaps, at, position)
            out[n] = out[n + 1] = position
            n += following - at
            at = following
    pad(out, n)
    return at, n


@inner_kernel
def pad(positions: I32, n: int) -> None:
    last = positions[np.uint64(max(n - 1, 0))]
    for i in range(LANES):
        positions[np.uint64(n + i)] = last


@inner_kernel
def pass_edges(edges: I64, passed: int, position: int) -> int:
    """How many `edges` are at or below `position`, given that the first `passed` are."""
    step = 1
    while passed < len(edges) and edges[np.uint64(passed)] <= position:
        far = passed + step < len(edges) and edges[np.uint64(passed + step)] <= position
        passed += step if far else 1
        step = 2 * step if far else 1
    return passed


@_apart
def keep_inside(edges: I64, positions: I32, n: int, out: I32) -> int:
    """Keep the positions that have an odd number of `edges` at or below them."""
    passed = 0
    above = len(edges)
    kept = 0
    while passed < above:
        middle = (passed + above) >> 1
        if edges[middle] <= positions[0]:
            passed = middle + 1
        else:
            above = middle
    for i in range(n):
        position = positions[np.uint64(i)]
        passed = pass_edges(edges, passed, as_int(position))
        out[np.uint64(kept)] = position
        kept += passed & 1
    return kept


@_apart
def keep_hinted(hints: Bytes, at: int, hint: Hint, leads: I32, n: int, kept: I32) -> int:
    """Keep the leads whose byte of `hints[at:]` is as `hint` wants it."""
    found = 0
    for i in range(0, n, BYTE_LANES):
        prefetch(hints, at + i + UNITS_AHEAD)
        bits = bytes_matching(hints, at + i, hint.mask, hint.wanted)
        bits &= (1 << min(n - i, BYTE_LANES)) - 1
        while bits:
            kept[np.uint64(found)] = leads[np.uint64(i + lowest_bit(bits))]
            found = found + 1
            bits &= bits - 1
    pad(kept, found)
    return found


@_apart
def keep_marked(bits: U64, leads: I32, n: int, kept: I32) -> int:
    """Keep the leads whose position has its bit set."""
    found = 0
    for i in range(n):
        lead = kept[np.uint64(found)] = leads[np.uint64(i)]
        found += as_int(bits[np.uint64(lead >> 6)] >> np.uint64(lead & 63)) & 1
    pad(kept, found)
    return found


@inner_kernel
def spots_holding(codes: U16, start: int, spots: int, low: int, span: int) -> int:
    """The bits `i` of `spots` for which `codes[start + i]` is from `low` to `low + span`."""
    lane = max(-start, 0)
    found = lanes_in_range(codes, start + lane, low, span) << lane
    while spots >> lane >> CODE_LANES:
        lane += CODE_LANES
        found |= lanes_in_range(codes, start + lane, low, span) << lane
    return found & spots


@inner_kernel
def code_range(low: int, high: int) -> tuple[int, int]:
    """The `low` and `span` of the codes that can stand for the word ids from `low` up to `high`."""
    return min(low, ESCAPE), (high if high <= ESCAPE else 1 << 16) - 1 - min(low, ESCAPE)


@_apart
def probe(codes: U16, leads: I32, n: int, window: Window, low: int, span: int, kept: I32) -> int:
    """Keep the leads with a code from `low` to `low + span` at one of the window's spots."""
    near = window.near
    spots = window.spots
    found = 0
    across = 0 if spots == 1 else CODE_LANES - 1
    for i in range(-_PROBES_AHEAD, n):
        if i + _PROBES_AHEAD < n:
            coming = leads[np.uint64(i + _PROBES_AHEAD)] + near
            prefetch(codes, coming)
            prefetch(codes, coming + across)
        if i >= 0:
            lead = kept[np.uint64(found)] = leads[np.uint64(i)]
            if spots == 1:  # A wide load would often reach into a second line of the cache.
                found += (as_int(codes[np.uint64(max(lead + near, 0))]) - low) & 0xFFFF <= span
            else:
                found += spots_holding(codes, lead + near, spots, low, span) != 0
    return found


@_apart
def intersect(
    gaps: U16,
    cursor: Cursor,
    leads: I32,
    n: int,
    window: Window,
    others: I32,
    kept: I32,
    codes: U16,
) -> tuple[int, int, int]:
    """Keep the leads that have one of the postings of `cursor` anywhere in their window.

    The `codes` around them start on their way to the cache.
    Returns how many, and the `at` and `position` from which to go on for the next leads.
    """
    at, stop, position, size = cursor
    near = window.near
    width = window.width
    i = found = last = 0
    while at < stop:
        following, m = decode(gaps, Cursor(at, stop, position, size), others)
        j = 0
        while i < n and j < m:
            bits = lanes_near(leads, i, others, j, near, width)
            while bits:
                lead = as_int(leads[np.uint64(i + lowest_bit(bits))])
                bits = bits & (bits - 1)
                if lead > last:
                    kept[np.uint64(found)] = lead
                    found = found + 1
                    last = lead
                    prefetch_around(codes, lead)
            # Leads are done with once a posting at or past each one's window has been seen.
            ahead = leads[np.uint64(i + LANES - 1)] + near - others[np.uint64(j + LANES - 1)]
            step = (ahead - 1) >> 63 & LANES
            i = i + step
            j = j + LANES - step
        if i >= n:
            break
        at = following
        position = as_int(others[np.uint64(m - 1)])
    return found, at, position
