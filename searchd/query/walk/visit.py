"""One item at one chunk of its lead's postings: sift them, and check those that are left."""

from typing import NamedTuple

from indexer.compiled import I32, I64, U16, as_int, inner_kernel
from indexer.shard.adjacency import Adjacency
from indexer.shard.positions import Forward
from indexer.shard.vocabulary import HIGH, LOW
from searchd.query.walk.batch import Walks
from searchd.query.walk.checking import are_alike, members_of, put_around, put_hit, stands_at
from searchd.query.walk.plan import (
    AT,
    FIRST_UNIT,
    LAST_UNIT,
    LEAD,
    POSITION,
    WHOLE,
    WITNESS,
    hint_for,
    should_probe,
    units_of,
)
from searchd.query.walk.sifting import (
    code_range,
    fetch,
    fetch_around,
    intersect,
    keep_hinted,
    keep_inside,
    prefetch_around,
    probe,
)
from searchd.query.walk.views import FILTERED, ON_DISK

# The rows of the room for chunks of positions.
LEADS, _HINTED, _OTHERS, _KEPT = range(4)
CHUNK_ROWS = _KEPT + 1

# Work is counted in postings decoded. One whose text is read counts for more.
_READ = 8
_READ_FROM_DISK = 1 << 10

# The highest bit of a positive integer. A wider window cannot be probed.
_LAST_SPOT = 62


class Visited(NamedTuple):
    """The part of a shard's `Arrays` that a visit reads."""

    forward: Forward
    gaps: U16
    adjacency: Adjacency
    edges: I64
    facts: I64


@inner_kernel
def visit(
    shard: Visited,
    walks: Walks,
    terms: I64,
    plan: I64,
    chunk: tuple[int, int, int],
    chunks: I32,
    hits: I64,
    n: int,
) -> tuple[int, int]:
    """Put down an item's passages at `chunks[LEADS]`. Returns the number of hits, and the work.

    `chunk` is the item, where in the postings the leads begin, and how many they are.
    """
    (item, chunk_at, count) = chunk
    slots = walks.slots
    codes = shard.forward.codes
    lead_slot = plan[LEAD]
    witness_slot = plan[WITNESS]
    lead = slots[lead_slot]
    witness = slots[witness_slot]
    on_disk = shard.facts[ON_DISK] > 0
    order = as_int(lead_slot >= walks.bounds[2 * item + 1])
    own, other = members_of(walks.bounds, item, order)
    offset = lead_slot - own[0]
    both_ways = not are_alike(walks, terms, own, other)
    leads = chunks[LEADS]
    kept = chunks[_KEPT]
    work = 0
    read = _READ_FROM_DISK if on_disk else _READ

    # The witness stands from `near` to `near + width` past the lead, at one of the `spots`.
    near = witness_slot - lead_slot
    width = 0
    spots = 1
    skipped = 0
    if other[1]:
        near = witness_slot - other[0] - offset - walks.max_gap - other[1]
        after = walks.max_gap + other[1] + own[1] + walks.min_gap
        gaps = (2 << (walks.max_gap - walks.min_gap)) - 1
        width = after + walks.max_gap - walks.min_gap
        spots = gaps * both_ways | gaps << after
        skipped = 0 if both_ways else after

    hint = hint_for(shard.adjacency.hinted, slots, terms, own, lead_slot)
    if hint[0]:
        hints = shard.adjacency.hints
        at = chunk_at - as_int(shard.adjacency.hinted[0])
        if on_disk and chunk_at == terms[lead, FIRST_UNIT]:
            fetch(hints, at, at + units_of(terms, lead))
        work = count >> 2
        count = keep_hinted(hints, at, hint, leads, count, chunks[_HINTED])
        leads = chunks[_HINTED]

    if witness_slot == lead_slot or not count:
        kept = leads
    elif width <= _LAST_SPOT and should_probe(terms, lead, witness, hint[0] > 0, on_disk):
        low, span = code_range(terms[witness, LOW], terms[witness, HIGH])
        if on_disk:
            fetch_around(codes, leads, count)
        work = work + count * read
        count = probe(codes, leads, count, (near, spots, low, span), kept)
    else:
        at = plan[AT]
        stop = terms[witness, LAST_UNIT]
        if on_disk and at == terms[witness, FIRST_UNIT]:
            fetch(shard.gaps, at, stop)
        place = (at, stop, plan[POSITION], len(codes))
        window = (near + skipped, width - skipped)
        work += count - at
        count, plan[AT], plan[POSITION] = intersect(
            shard.gaps, place, leads, count, window, chunks[_OTHERS], kept, codes
        )
        work += plan[AT]

    if count and shard.facts[FILTERED]:
        kept, count = chunks[_KEPT], keep_inside(shard.edges, kept, count, chunks[_KEPT])

    # A word alone that is its whole stem needs no second look.
    certain = own[1] + other[1] == 1 and terms[lead, WHOLE] > 0
    if on_disk and (len(walks.forms.starts) or not certain):
        fetch_around(codes, kept, count)
    for i in range(count if witness_slot == lead_slot and not certain else 0):
        prefetch_around(codes, as_int(kept[i]))
    reach = walks.min_gap, walks.max_gap, 1 + both_ways
    for i in range(count):
        start = kept[i] - offset
        if i and kept[i] == kept[i - 1]:
            continue
        if certain or stands_at(shard.forward, slots, terms, own, start):
            found = (item, start, start + own[1] - 1, order)
            if other[1]:
                n = put_around(shard.forward, slots, terms, found, other, reach, hits, n)
            else:
                n = put_hit(hits, n, found)
    return n, work + count * (_READ if certain else read)
