"""Reading the text around the leads that were kept, and noting the passages that are there."""

from indexer.compiled import I64, inner_kernel
from indexer.shard.positions import SEPARATOR, Forward, starts_sentence, word_at
from indexer.shard.vocabulary import HIGH, LOW
from indexer.text.strings import starts_with
from searchd.query.spelling import FORMS, is_written
from searchd.query.walk.batch import CLOSE, END, ITEM, ORDER, START, Member, Walks
from searchd.query.walk.intrinsics import lowest_bit
from searchd.query.walk.sifting import code_range, spots_holding
from searchd.query.walk.views import Arrays

_Four = tuple[int, int, int, int]


@inner_kernel
def members_of(bounds: I64, item: int, order: int) -> tuple[Member, Member]:
    """An item's members, with b first if `order` is 1."""
    first = bounds[2 * item]
    middle = bounds[2 * item + 1]
    stop = bounds[2 * item + 2]
    a = (first, middle - first)
    b = (middle, stop - middle)
    return (b, a) if order else (a, b)


@inner_kernel
def stands_at(forward: Forward, slots: I64, terms: I64, member: Member, start: int) -> bool:
    if start < 1:
        return False
    for i in range(member[1]):
        word = word_at(forward, start + i)
        slot = slots[member[0] + i]
        if word == SEPARATOR or (slot >= 0 and not terms[slot, LOW] <= word < terms[slot, HIGH]):
            return False
    return True


@inner_kernel
def are_alike(walks: Walks, terms: I64, a: Member, b: Member) -> bool:
    """Whether two members match the same words."""
    same = a[1] == b[1]
    forms = walks.forms
    for i in range(min(a[1], b[1])):
        same &= terms[walks.slots[a[0] + i], LOW] == terms[walks.slots[b[0] + i], LOW]
    if same and len(forms.starts):
        start = forms.starts[FORMS * b[0]]
        end = forms.ends[FORMS * (b[0] + b[1]) - 1]
        at = forms.starts[FORMS * a[0]]
        stop = forms.ends[FORMS * (a[0] + a[1]) - 1]
        same = stop - at == end - start and starts_with(forms.data, at, forms.data, start, end)
    return same


@inner_kernel
def put_hit(hits: I64, n: int, hit: _Four) -> int:
    hits[n, ITEM], hits[n, START], hits[n, END], hits[n, ORDER] = hit
    return n + 1


@inner_kernel
def put_around(
    forward: Forward,
    slots: I64,
    terms: I64,
    found: _Four,
    other: Member,
    reach: tuple[int, int, int],
    hits: I64,
    n: int,
) -> int:
    """Put down each passage that the member `other` forms with one that was `found`.

    `reach` is the least and the most gap, and 2 to look on both sides or 1 only after.
    """
    (item, start, end, order) = found
    (least, most, sides) = reach
    length = other[1]
    window = (2 << most) - 1
    gaps = (2 << (most - least)) - 1
    for side in range(sides):
        # The word of `other` that is nearest stands at `first + spot`.
        term = slots[other[0] + side * (length - 1)]
        low, span = code_range(terms[term, LOW], terms[term, HIGH])
        first, spots = (start - 1 - most, gaps) if side else (end + 1, gaps << least)
        spots = spots_holding(forward.codes, first, spots, low, span)
        breaks = spots_holding(forward.codes, first, window, SEPARATOR, 0)
        while spots:
            spot = lowest_bit(spots)
            spots = spots & (spots - 1)
            at = first + spot - side * (length - 1)
            between = breaks >> spot if side else breaks & ((1 << spot) - 1)
            if not between and stands_at(forward, slots, terms, other, at):
                hit = (item, at, end, 1 - order) if side else (item, start, at + length - 1, order)
                n = put_hit(hits, n, hit)
    return n


@inner_kernel
def settle(shard: Arrays, walks: Walks, hits: I64, start: int, stop: int, counts: I64) -> int:
    """Count and keep those of `hits[start:stop]` that stay in their sentence and are written as
    asked, where either matters. Returns where the kept ones stop."""
    n = start
    for h in range(start, stop):
        item = hits[h, ITEM]
        first = hits[h, START]
        last = hits[h, END]
        order = hits[h, ORDER]
        good = True
        for position in range(first + 1, last + 1 if walks.within_sentence else first):
            good &= not starts_sentence(shard.forward, position)
        if len(walks.forms.starts):
            members = members_of(walks.bounds, item, order)
            for side in range(2 if members[1][1] else 1):
                slot, length = members[side]
                at = last + 1 - length if side else first
                good = good and is_written(
                    shard.vocabulary, shard.forward, shard.spellings, walks.forms, slot, length, at
                )
        words = walks.bounds[2 * item + 2] - walks.bounds[2 * item]
        if good and last + 1 - first - words < walks.close_below:
            counts[item, CLOSE] += 1
        elif good:
            counts[item, order] += 1
            n = put_hit(hits, n, (item, first, last, order))
    return n
