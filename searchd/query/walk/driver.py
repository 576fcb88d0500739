"""Walking a batch through shards, a bounded share of the work at a time."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, cast

import numba
import numpy as np

from indexer.compiled import I32, I64, as_int, compiler
from searchd.limits import Budget
from searchd.query.walk.batch import Walks
from searchd.query.walk.checking import settle
from searchd.query.walk.intrinsics import numba_type
from searchd.query.walk.plan import (
    FIRST_UNIT,
    LAST_UNIT,
    LEAD,
    LED,
    PLAN_COLUMNS,
    TERM_COLUMNS,
    WITNESS,
    make_plans,
    prefetch_postings,
)
from searchd.query.walk.sifting import CHUNK, CHUNK_ROOM, Cursor, decode, fetch
from searchd.query.walk.views import ON_DISK, Arrays, View, arrays_at
from searchd.query.walk.visit import CHUNK_ROWS, LEADS, Chunk, Visited, visit

# Work is counted in postings decoded, and a look-up is worth `_LOOK_UP`. A call takes some tens of
# milliseconds at most, which is how late a deadline is noticed.
_WORK_A_CALL = 1 << 23
_LOOK_UP = 64
_HITS_A_CALL = 1 << 15

# The entries of a cursor. A shard starts with `_QUEUED` at -1. The items of the present lead are
# `queue[_FIRST:_STOP]`, and its postings end at `_END`. Those from `_CHUNK_AT` up to `_AT` are
# decoded as `_COUNT` positions, which the item at `_NEXT` is to visit.
_SHARD, _QUEUED, _FIRST, _STOP, _NEXT, _CHUNK_AT, _AT, _END, _POSITION, _COUNT, _WORK = range(11)


class _Room(NamedTuple):
    """What a walk writes in, since a kernel without Numba's runtime cannot allocate."""

    cursor: I64
    terms: I64
    plans: I64
    queue: I64
    chunks: I32
    hits: I64


@compiler(_nrt=False)
def _walk(
    addresses: I64,
    shards: int,
    walks: Walks,
    room: _Room,
    listing: bool,
    counts: I64,
) -> int:
    """Add to `counts[item, order]`, and when `listing` keep the hits. Returns how many it kept.

    A call does a bounded share of the work, and the next goes on from the cursor.
    """
    cursor, terms, plans, queue, chunks, hits = room
    # A literal 0 would have each kernel that takes it compiled a second time.
    n = as_int(0)
    enough = cursor[_WORK] + _WORK_A_CALL
    while cursor[_SHARD] < shards and cursor[_WORK] < enough:
        shard = arrays_at(addresses, cursor[_SHARD] * (len(addresses) // shards))
        gaps = shard.postings.gaps
        visited = Visited(
            shard.forward,
            gaps,
            shard.adjacency,
            shard.spellings.written.bits,
            shard.edges,
            shard.word_edges,
            shard.facts,
        )
        if cursor[_QUEUED] < 0:
            cursor[_QUEUED] = make_plans(shard, walks, terms, plans, queue, counts, listing)
            cursor[_STOP] = cursor[_NEXT] = cursor[_AT] = cursor[_END] = 0
            cursor[_WORK] += _LOOK_UP * (len(terms) + len(plans))
        while True:
            if cursor[_WORK] >= enough or n > _HITS_A_CALL:
                return n
            if cursor[_NEXT] < cursor[_STOP]:
                item = queue[cursor[_NEXT]]
                cursor[_NEXT] = cursor[_NEXT] + 1
                if cursor[_NEXT] < cursor[_QUEUED]:
                    for column in (LEAD, WITNESS):
                        slot = plans[queue[cursor[_NEXT]], column]
                        prefetch_postings(gaps, terms, walks.slots[slot])
                chunk = Chunk(cursor[_CHUNK_AT], cursor[_COUNT])
                stop, work = visit(visited, walks, terms, plans[item], item, chunk, chunks, hits, n)
                n = settle(shard, walks, hits, n, stop, counts) * listing
                cursor[_WORK] += work
            elif cursor[_AT] < cursor[_END]:
                size = len(shard.forward.codes)
                postings = Cursor(cursor[_AT], cursor[_END], cursor[_POSITION], size)
                cursor[_AT], count = decode(gaps, postings, chunks[LEADS])
                cursor[_CHUNK_AT] = postings.at
                cursor[_POSITION] = chunks[LEADS, count - 1]
                cursor[_COUNT] = count
                cursor[_NEXT] = cursor[_FIRST]
                cursor[_WORK] += count
            elif cursor[_STOP] < cursor[_QUEUED]:
                lead = terms[walks.slots[plans[queue[cursor[_STOP]], LEAD]]]
                cursor[_FIRST] = cursor[_STOP]
                cursor[_STOP] = cursor[_NEXT] = cursor[_FIRST] + lead[LED]
                cursor[_AT] = lead[FIRST_UNIT]
                cursor[_END] = lead[LAST_UNIT]
                cursor[_POSITION] = 0
                if shard.facts[ON_DISK]:
                    fetch(gaps, cursor[_AT], cursor[_END])
            else:
                break
        cursor[_SHARD] = cursor[_SHARD] + 1
        cursor[_QUEUED] = -1
    return n


class Walker:
    """One thread's room for walking a batch. `work` is about how many postings it has read."""

    def __init__(self, walks: Walks, *, listing: bool) -> None:
        items = len(walks.bounds) // 2
        at_one_visit = CHUNK * 2 * (walks.max_gap + 1)
        self._walks = walks
        self._listing = listing
        self._cursor = np.zeros(_WORK + 1, np.int64)
        self._hits = np.empty((at_one_visit + _HITS_A_CALL * listing, 4), np.int64)
        self._room = _Room(
            self._cursor,
            np.empty((len(walks.keys.starts), TERM_COLUMNS), np.int64),
            np.empty((items, PLAN_COLUMNS), np.int64),
            np.empty(items, np.int64),
            np.empty((CHUNK_ROWS, CHUNK_ROOM), np.int32),
            self._hits,
        )

    @property
    def work(self) -> int:
        return int(self._cursor[_WORK])

    def compile(self) -> None:
        """Walk no shard, for which the kernel is compiled or loaded all the same."""
        counts = np.zeros((len(self._room.plans), 2), np.int64)
        _walk(np.frombuffer(b"", np.int64), 0, self._walks, self._room, self._listing, counts)

    def compile_last_step(self) -> None:
        """Compile only what `compile` comes to last, for another process that is on its way."""
        walks = cast(Any, numba).typeof(self._walks)
        table = numba.int64[:, ::1]
        signature = (numba_type(Arrays), walks, table, numba.int64, numba.int64, table)
        cast(Any, settle).compile(signature)

    def walk(self, views: Sequence[View], counts: I64, budget: Budget) -> Iterator[I64]:
        """Add to `counts[item, order]`. When listing, yield hits; each step overwrites the last."""
        if not len(self._walks.slots):
            return
        addresses = np.frombuffer(b"".join([view.addresses for view in views]), np.int64)
        self._cursor[_SHARD] = 0
        self._cursor[_QUEUED] = -1
        while self._cursor[_SHARD] < len(views):
            budget.check()
            if n := _walk(addresses, len(views), self._walks, self._room, self._listing, counts):
                yield self._hits[:n]
