"""One item at one chunk of its lead's postings: sift them, and check those that are left."""

from typing import NamedTuple

from indexer.compiled import I32, I64, U16, U64, as_int, inner_kernel
from indexer.shard.adjacency import Adjacency
from indexer.shard.positions import Forward
from indexer.shard.vocabulary import HIGH, LOW
from searchd.query.spelling import has_capital
from searchd.query.walk.batch import Hit, Member, Walks
from searchd.query.walk.checking import (
    Reach,
    are_alike,
    keep_starting_inside,
    members_of,
    put_around,
    put_hit,
    stands_at,
)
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
    Cursor,
    Hint,
    Window,
    code_range,
    fetch,
    fetch_around,
    intersect,
    keep_hinted,
    keep_inside,
    keep_marked,
    prefetch_around,
    probe,
)
from searchd.query.walk.views import CUTS_PARAGRAPHS, FILTERED, ON_DISK, PLAIN_IS_FOLDED

# The rows of the room for chunks of positions.
LEADS, _HINTED, _OTHERS, _KEPT = range(4)
CHUNK_ROWS = _KEPT + 1

# Work is counted in postings decoded. One whose text is read counts for more.
_READ = 8
_READ_FROM_DISK = 1 << 10
_HINTS_A_POSTING = 4

# The highest bit of a positive integer. A wider window cannot be probed.
_LAST_SPOT = 62


class Visited(NamedTuple):
    """The part of a shard's `Arrays` that a visit reads."""

    forward: Forward
    gaps: U16
    adjacency: Adjacency
    written_bits: U64
    edges: I64
    word_edges: I64
    facts: I64


class Chunk(NamedTuple):
    """The lead's postings from the unit `at` on, decoded as `size` positions."""

    at: int
    size: int


class _Item(NamedTuple):
    """`own` is the member that holds the lead, `offset` words from its start."""

    number: int
    order: int
    own: Member
    other: Member
    offset: int
    lead: int
    witness: int
    has_witness: bool
    both_ways: bool


@inner_kernel
def _planned(walks: Walks, terms: I64, plan: I64, number: int) -> _Item:
    order = as_int(plan[LEAD] >= walks.bounds[2 * number + 1])
    own, other = members_of(walks.bounds, number, order)
    return _Item(
        number,
        order,
        own,
        other,
        plan[LEAD] - own.first,
        walks.slots[plan[LEAD]],
        walks.slots[plan[WITNESS]],
        plan[WITNESS] != plan[LEAD],
        not are_alike(walks, terms, own, other),
    )


@inner_kernel
def _window(item: _Item, plan: I64, min_gap: int, max_gap: int) -> Window:
    """Where the witness can stand: at one spot in a phrase, and in a pair at a run on each side."""
    if not item.other.length:
        return Window(plan[WITNESS] - plan[LEAD], as_int(0), as_int(1))
    near = plan[WITNESS] - item.other.first - item.offset - max_gap - item.other.length
    after = max_gap + item.other.length + item.own.length + min_gap
    run = (2 << (max_gap - min_gap)) - 1
    if item.both_ways:
        return Window(near, after + max_gap - min_gap, run | run << after)
    return Window(near + after, max_gap - min_gap, run)


@inner_kernel
def _sift_by_hints(
    shard: Visited, terms: I64, lead: int, hint: Hint, chunk: Chunk, chunks: I32
) -> int:
    hints = shard.adjacency.hints
    at = chunk.at - as_int(shard.adjacency.hinted[0])
    if shard.facts[ON_DISK] and chunk.at == terms[lead, FIRST_UNIT]:
        fetch(hints, at, at + units_of(terms, lead))
    return keep_hinted(hints, at, hint, chunks[LEADS], chunk.size, chunks[_HINTED])


@inner_kernel
def _sift_by_probing(
    shard: Visited, witness: I64, window: Window, leads: I32, count: int, chunks: I32
) -> int:
    low, span = code_range(witness[LOW], witness[HIGH])
    if shard.facts[ON_DISK]:
        fetch_around(shard.forward.codes, leads, count)
    return probe(shard.forward.codes, leads, count, window, low, span, chunks[_KEPT])


@inner_kernel
def _sift_by_intersecting(
    shard: Visited, witness: I64, plan: I64, window: Window, leads: I32, count: int, chunks: I32
) -> int:
    """The plan keeps the place in the witness's postings for the next chunk."""
    codes = shard.forward.codes
    cursor = Cursor(plan[AT], witness[LAST_UNIT], plan[POSITION], len(codes))
    if shard.facts[ON_DISK] and cursor.at == witness[FIRST_UNIT]:
        fetch(shard.gaps, cursor.at, cursor.stop)
    count, plan[AT], plan[POSITION] = intersect(
        shard.gaps, cursor, leads, count, window, chunks[_OTHERS], chunks[_KEPT], codes
    )
    return count


@inner_kernel
def _is_certain(item: _Item, terms: I64) -> bool:
    """A word alone that is its whole stem needs no second look."""
    return item.own.length + item.other.length == 1 and terms[item.lead, WHOLE] > 0


@inner_kernel
def _check(
    shard: Visited, walks: Walks, terms: I64, item: _Item, leads: I32, hits: I64, n: int
) -> int:
    """Read the text at each of the leads, and put down the passages that are there."""
    forward = shard.forward
    certain = _is_certain(item, terms)
    if shard.facts[ON_DISK] and (len(walks.forms.starts) or not certain):
        fetch_around(forward.codes, leads, len(leads))
    if not item.has_witness and not certain:  # Otherwise sifting has sent for the text.
        for i in range(len(leads)):
            prefetch_around(forward.codes, as_int(leads[i]))
    reach = Reach(walks.min_gap, walks.max_gap, 1 + item.both_ways)
    for i in range(len(leads)):
        start = leads[i] - item.offset
        if i and leads[i] == leads[i - 1]:
            continue
        if certain or stands_at(forward, walks.slots, terms, item.own, start):
            found = Hit(item.number, start, start + item.own.length - 1, item.order)
            if item.other.length:
                n = put_around(forward, walks.slots, terms, found, item.other, reach, hits, n)
            else:
                n = put_hit(hits, n, found)
    return n


@inner_kernel
def visit(
    shard: Visited,
    walks: Walks,
    terms: I64,
    plan: I64,
    number: int,
    chunk: Chunk,
    chunks: I32,
    hits: I64,
    n: int,
) -> tuple[int, int]:
    """Put down an item's passages at `chunks[LEADS]`. Returns the number of hits, and the work."""
    item = _planned(walks, terms, plan, number)
    on_disk = shard.facts[ON_DISK] > 0
    read = _READ_FROM_DISK if on_disk else _READ
    leads = chunks[LEADS]
    count = chunk.size
    work = 0

    hint = hint_for(shard.adjacency.hinted, walks.slots, terms, item.own, plan[LEAD])
    if hint.mask:
        work += count // _HINTS_A_POSTING
        count = _sift_by_hints(shard, terms, item.lead, hint, chunk, chunks)
        leads = chunks[_HINTED]

    # A position whose bit is clear has the commonest code, which is seldom that of a capital.
    if shard.facts[PLAIN_IS_FOLDED] and has_capital(walks.forms, plan[LEAD]):
        work += count // _HINTS_A_POSTING
        count = keep_marked(shard.written_bits, leads, count, chunks[_HINTED])
        leads = chunks[_HINTED]

    if count and item.has_witness:
        window = _window(item, plan, walks.min_gap, walks.max_gap)
        witness = terms[item.witness]
        narrow = window.width <= _LAST_SPOT
        if narrow and should_probe(terms, item.lead, item.witness, hint.mask > 0, on_disk):
            work += count * read
            count = _sift_by_probing(shard, witness, window, leads, count, chunks)
        else:
            work += count - plan[AT]
            count = _sift_by_intersecting(shard, witness, plan, window, leads, count, chunks)
            work += plan[AT]
        leads = chunks[_KEPT]

    # A word alone starts at its lead. Any other passage is only known to share its paragraph.
    alone = item.own.length + item.other.length == 1
    if count and shard.facts[FILTERED]:
        count = keep_inside(shard.word_edges if alone else shard.edges, leads, count, chunks[_KEPT])
        leads = chunks[_KEPT]

    work += count * (_READ if _is_certain(item, terms) else read)
    stop = _check(shard, walks, terms, item, leads[:count], hits, n)
    if shard.facts[CUTS_PARAGRAPHS] and not alone:
        stop = keep_starting_inside(shard.word_edges, hits, n, stop)
    return stop, work
