"""Reading the text around the leads that were kept, and noting the passages that are there."""

from typing import NamedTuple

from indexer.compiled import I64, as_int, inner_kernel
from indexer.shard.positions import SEPARATOR, Forward, starts_sentence, word_at
from indexer.shard.vocabulary import HIGH, LOW
from indexer.shard.written import code_at
from indexer.text.strings import starts_with
from searchd.query.spelling import FORMS, has_signs, is_written
from searchd.query.walk.batch import END, ITEM, ORDER, START, Hit, Member, Walks
from searchd.query.walk.intrinsics import lowest_bit
from searchd.query.walk.sifting import code_range, pass_edges, spots_holding
from searchd.query.walk.views import Arrays


class Reach(NamedTuple):
    """The gaps at which to look for a pair's other member: after the one found, or also before."""

    least: int
    most: int
    sides: int


@inner_kernel
def members_of(bounds: I64, item: int, order: int) -> tuple[Member, Member]:
    """An item's members, with b first if `order` is 1."""
    first = bounds[2 * item]
    middle = bounds[2 * item + 1]
    stop = bounds[2 * item + 2]
    a = Member(first, middle - first)
    b = Member(middle, stop - middle)
    return (b, a) if order else (a, b)


@inner_kernel
def stands_at(forward: Forward, slots: I64, terms: I64, member: Member, start: int) -> bool:
    if start < 1:
        return False
    for i in range(member.length):
        word = word_at(forward, start + i)
        slot = slots[member.first + i]
        if word == SEPARATOR or (slot >= 0 and not terms[slot, LOW] <= word < terms[slot, HIGH]):
            return False
    return True


@inner_kernel
def are_alike(walks: Walks, terms: I64, a: Member, b: Member) -> bool:
    """Whether two members match the same words."""
    same = a.length == b.length
    forms = walks.forms
    for i in range(min(a.length, b.length)):
        same &= terms[walks.slots[a.first + i], LOW] == terms[walks.slots[b.first + i], LOW]
    if same and len(forms.starts):
        start = forms.starts[FORMS * b.first]
        end = forms.ends[FORMS * (b.first + b.length) - 1]
        at = forms.starts[FORMS * a.first]
        stop = forms.ends[FORMS * (a.first + a.length) - 1]
        same = stop - at == end - start and starts_with(forms.data, at, forms.data, start, end)
    return same


@inner_kernel
def put_hit(hits: I64, n: int, hit: Hit) -> int:
    hits[n, ITEM], hits[n, START], hits[n, END], hits[n, ORDER] = hit
    return n + 1


@inner_kernel
def put_around(
    forward: Forward,
    slots: I64,
    terms: I64,
    found: Hit,
    other: Member,
    reach: Reach,
    hits: I64,
    n: int,
) -> int:
    """Put down each passage that the member `other` forms with one that was `found`."""
    item, start, end, order = found
    least, most, sides = reach
    length = other.length
    window = (2 << most) - 1
    gaps = (2 << (most - least)) - 1
    for side in range(sides):
        # The word of `other` that is nearest stands at `first + spot`.
        term = slots[other.first + side * (length - 1)]
        low, span = code_range(terms[term, LOW], terms[term, HIGH])
        first = start - 1 - most if side else end + 1
        spots = spots_holding(forward.codes, first, gaps if side else gaps << least, low, span)
        breaks = spots_holding(forward.codes, first, window, as_int(SEPARATOR), as_int(0))
        while spots:
            spot = lowest_bit(spots)
            spots = spots & (spots - 1)
            at = first + spot - side * (length - 1)
            between = breaks >> spot if side else breaks & ((1 << spot) - 1)
            if not between and stands_at(forward, slots, terms, other, at):
                if side:
                    hit = Hit(item, at, end, 1 - order)
                else:
                    hit = Hit(item, start, at + length - 1, order)
                n = put_hit(hits, n, hit)
    return n


@inner_kernel
def keep_starting_inside(edges: I64, hits: I64, start: int, stop: int) -> int:
    """Keep those of `hits[start:stop]` that have an odd number of `edges` at or below their start.

    Returns where the kept ones stop. They are nearly in order, so each search starts from the last.
    """
    n = start
    passed = as_int(0)
    for h in range(start, stop):
        position = hits[h, START]
        while passed and edges[passed - 1] > position:
            passed -= 1
        passed = pass_edges(edges, passed, position)
        if passed & 1:
            n = put_hit(hits, n, Hit(hits[h, ITEM], position, hits[h, END], hits[h, ORDER]))
    return n


@inner_kernel
def _is_as_written(shard: Arrays, walks: Walks, hit: Hit) -> bool:
    members = members_of(walks.bounds, hit.item, hit.order)
    for side in range(2 if members[1].length else 1):
        slot, length = members[side]
        at = hit.end + 1 - length if side else hit.start
        if not is_written(
            shard.vocabulary, shard.forward, shard.spellings, walks.forms, slot, length, at
        ):
            return False
    return True


@inner_kernel
def _goes_by_spelling(walks: Walks, item: int) -> bool:
    """Whether the item is one word with no signs around it, so that its spelling alone decides."""
    slot = walks.bounds[2 * item]
    return walks.bounds[2 * item + 2] - slot == 1 and not has_signs(walks.forms, slot)


@inner_kernel
def settle(shard: Arrays, walks: Walks, hits: I64, start: int, stop: int, counts: I64) -> int:
    """Count and keep those of `hits[start:stop]`, all of one item, that stay in their sentence and
    are written as asked, where either matters. Returns where the kept ones stop."""
    n = start
    written = len(walks.forms.starts) > 0
    by_spelling = written and start < stop and _goes_by_spelling(walks, hits[start, ITEM])
    text = shard.spellings.written
    # Nearly all of a word's hits have one of two spellings.
    right = wrong = -2
    as_written = True
    for h in range(start, stop):
        item = hits[h, ITEM]
        first = hits[h, START]
        last = hits[h, END]
        order = hits[h, ORDER]
        good = True
        for position in range(first + 1, last + 1 if walks.within_sentence else first):
            good &= not starts_sentence(shard.forward, position)
        if written:
            spelling = as_int(text.code_spellings[code_at(text, first)]) if by_spelling else -1
            as_written = spelling == right
            if not as_written and spelling != wrong:
                as_written = _is_as_written(shard, walks, Hit(item, first, last, order))
                if by_spelling and as_written:
                    right = spelling
                elif by_spelling:
                    wrong = spelling
        if good and as_written:
            counts[item, order] += 1
            n = put_hit(hits, n, Hit(item, first, last, order))
    return n
