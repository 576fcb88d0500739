"""Pairs and plain phrases: walk the rarest word's postings and read the text around each one."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from indexer.compiled import I64, U16, U32, as_int, tight_kernel
from indexer.positions import (
    ESCAPE,
    SEPARATOR,
    Forward,
    Postings,
    next_position,
    starts_sentence,
    word_at,
)
from indexer.vocabulary import HIGH, LOW, STEM

ANY_WORD = -1
"""The slot of a wildcard. Every other slot is a row of `terms`."""

# The columns of a hit. `END` is the last word's position, and `ORDER` is 1 where b comes first.
ITEM, START, END, ORDER = range(4)

_POSTINGS_A_CALL = 1 << 20
_LANES = 16


class Walks(NamedTuple):
    """Item `i` has the members `slots[bounds[2i]:bounds[2i+1]]` and `[bounds[2i+1]:bounds[2i+2]]`.

    A phrase is an item whose second member is empty. An item with no slots is passed over.
    """

    slots: I64
    bounds: I64
    min_gap: int
    max_gap: int
    within_sentence: bool


def _lanes_in_range_typed(_: Any, codes: Any, at: Any, low: Any, span: Any) -> Any:
    """Bit `i` tells whether `codes[at + i]` is from `low` to `low + span`, by one SIMD compare."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lane, index = ir.IntType(16), ir.IntType(32)
        vector = ir.VectorType(lane, _LANES)

        def spread(value: Any) -> Any:
            first = builder.insert_element(vector(None), builder.trunc(value, lane), index(0))
            return builder.shuffle_vector(first, first, ir.VectorType(index, _LANES)(None))

        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        shifted = builder.sub(builder.load(address, align=2), spread(arguments[2]))
        inside = builder.icmp_unsigned("<=", shifted, spread(arguments[3]))
        return builder.zext(builder.bitcast(inside, ir.IntType(_LANES)), ir.IntType(64))

    return types.int64(codes, types.int64, types.int64, types.int64), generate


_lanes_in_range: Callable[[U16, int, int, int], int] = cast(Any, intrinsic)(_lanes_in_range_typed)


@tight_kernel
def _may_hold(codes: U16, start: int, width: int, low: int, span: int) -> bool:
    """False only if none of the `width` codes from `start` on is in the range."""
    at, found = max(start, 0), 0
    while width > _LANES:
        found |= _lanes_in_range(codes, at, low, span)
        at, width = at + _LANES, width - _LANES
    last = _lanes_in_range(codes, at, low, span)
    return found | (last & ((1 << width) - 1)) != 0


@tight_kernel
def _matches(forward: Forward, terms: I64, member: I64, start: int) -> bool:
    if start < 1:
        return False
    for i in range(len(member)):
        word, slot = word_at(forward, start + i), member[i]
        if word == SEPARATOR or (slot >= 0 and not terms[slot, LOW] <= word < terms[slot, HIGH]):
            return False
    return True


@tight_kernel
def _rarest(postings: Postings, terms: I64, slots: I64, but: int) -> int:
    """Which slot, other than `but`, has the fewest postings; `but` if no other names a word."""
    best, fewest = but, 1 << 62
    for i in range(len(slots)):
        if i != but and slots[i] != ANY_WORD:
            count = as_int(postings.stem_counts[terms[slots[i], STEM]])
            if count < fewest:
                best, fewest = i, count
    return best


@tight_kernel
def _same_words(terms: I64, a: I64, b: I64) -> bool:
    same = len(a) == len(b)
    for i in range(min(len(a), len(b))):
        same &= terms[a[i], LOW] == terms[b[i], LOW]
    return same


@tight_kernel
def _record(
    forward: Forward, walks: Walks, hit: tuple[int, int, int, int], counts: I64, hits: I64, n: int
) -> int:
    """Count a hit that stays in its sentence, and store it if `hits` has any room at all."""
    if walks.within_sentence:
        for position in range(hit[START] + 1, hit[END] + 1):
            if starts_sentence(forward, position):
                return n
    counts[hit[ITEM], hit[ORDER]] += 1
    if not len(hits):
        return n
    hits[n, ITEM], hits[n, START], hits[n, END], hits[n, ORDER] = hit
    return n + 1


@tight_kernel
def walk(
    forward: Forward,
    postings: Postings,
    word_counts: U32,
    terms: I64,
    walks: Walks,
    cursor: I64,
    counts: I64,
    hits: I64,
) -> int:
    """Add to `counts[item, order]` and fill `hits`, unless it is empty. Returns the hits stored.

    A call does a bounded share of the work and leaves in `cursor` the item, the place in its
    postings and the position to go on from. The walk is over when no item is left.
    """
    item, at, position = cursor[0], cursor[1], cursor[2]
    n, work, gaps, reach = 0, _POSTINGS_A_CALL, postings.gaps, walks.max_gap
    full = len(hits) - 2 * (reach + 1) if len(hits) else 1
    while 2 * item + 1 < len(walks.bounds):
        first, middle = walks.bounds[2 * item], walks.bounds[2 * item + 1]
        slots, split = walks.slots[first : walks.bounds[2 * item + 2]], middle - first
        lead = _rarest(postings, terms, slots, -1)
        term = slots[lead] if lead >= 0 else 0
        if lead < 0 or terms[term, STEM] == 0:
            item += 1
            continue
        if len(slots) == 1 and not len(hits):
            for word in range(terms[term, LOW], terms[term, HIGH]):
                counts[item, 0] += word_counts[word]
            item += 1
            continue

        flipped = 1 if lead >= split else 0
        own, other = (slots[split:], slots[:split]) if flipped else (slots[:split], slots[split:])
        offset, both_ways = lead - flipped * split, not _same_words(terms, own, other)
        # A word that must stand near the lead, and where. Most postings fail on it alone.
        if len(other):
            witness, near = other[0], -offset - reach - len(other)
            width = len(slots) + 2 * reach + 1
        else:
            second = _rarest(postings, terms, slots, lead)
            witness, near, width = slots[second], second - lead, 1
        low, high = min(terms[witness, LOW], ESCAPE), terms[witness, HIGH]
        span = (high if high <= ESCAPE else 1 << 16) - 1 - low

        stem = terms[term, STEM]
        at, stop = at or as_int(postings.gap_offsets[stem]), as_int(postings.gap_offsets[stem + 1])
        pause = min(stop, at + work)
        work -= pause - at
        while at < pause and n < full:
            at, position = next_position(gaps, at, position)
            if not _may_hold(forward.codes, position + near, width, low, span):
                continue
            start = position - offset
            end = start + len(own) - 1
            if not _matches(forward, terms, own, start):
                continue
            if not len(other):
                n = _record(forward, walks, (item, start, end, 0), counts, hits, n)
                continue
            for gap in range(reach + 1):
                if forward.codes[end + gap] == SEPARATOR:
                    break
                if gap >= walks.min_gap and _matches(forward, terms, other, end + gap + 1):
                    hit = (item, start, end + gap + len(other), flipped)
                    n = _record(forward, walks, hit, counts, hits, n)
            for gap in range(reach + 1 if both_ways else 0):
                if forward.codes[start - gap] == SEPARATOR:
                    break
                before = start - gap - len(other)
                if gap >= walks.min_gap and _matches(forward, terms, other, before):
                    n = _record(forward, walks, (item, before, end, 1 - flipped), counts, hits, n)
        if at < stop:
            break
        item, at, position = item + 1, 0, 0
        if work <= 0:
            break
    cursor[0], cursor[1], cursor[2] = item, at, position
    return n
