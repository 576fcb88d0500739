"""A shard as a walk sees it. One call of a kernel reaches many shards through their addresses."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64
from indexer.shard.adjacency import Adjacency
from indexer.shard.lemmas import Lemmas
from indexer.shard.positions import Forward, Postings
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import Vocabulary
from indexer.shard.written import FOLDED
from indexer.text.strings import Strings
from searchd.query.spelling import NO_STRINGS, Spellings, comparable
from searchd.query.walk.intrinsics import reader_by_address
from searchd.query.where import Where

# The entries of `Arrays.facts`.
ON_DISK, FILTERED, CUTS_PARAGRAPHS, PLAIN_IS_FOLDED = range(4)

_VIEWS_KEPT = 16


class Arrays(NamedTuple):
    """When `FILTERED`, passages lie between `edges[2i]` and `edges[2i + 1]` for some `i`.

    Where the filter `CUTS_PARAGRAPHS`, they must also start between two such `word_edges`.
    `PLAIN_IS_FOLDED` if written forms are asked for, and code 0 is that of a word as it is folded.
    """

    vocabulary: Vocabulary
    forward: Forward
    postings: Postings
    adjacency: Adjacency
    lemmas: Lemmas
    spellings: Spellings
    edges: I64
    word_edges: I64
    facts: I64


arrays_at = reader_by_address(Arrays)


class View(NamedTuple):
    """`addresses` is what `arrays_at` reads. It is valid only while `arrays` is held."""

    arrays: Arrays
    addresses: bytes


_views: WeakKeyDictionary[Shard, dict[Hashable, View]] = WeakKeyDictionary()


def _leaves(part: Any) -> Iterator[NDArray[Any]]:
    if isinstance(part, np.ndarray):
        yield part
    else:
        for inner in part:
            yield from _leaves(inner)


def _new_view(shard: Shard, where: Where, written: bool) -> View:
    gaps = Strings.of([*map(comparable, shard.gaps)]) if written else NO_STRINGS
    everything = np.array([1, shard.positions], np.int64)
    edges = where.edges(shard) if where else everything
    word_edges = where.word_edges(shard) if where else everything
    filtered = not np.array_equal(word_edges, everything)
    plain_is_folded = written and shard.written.code_spellings[0] == FOLDED
    facts = np.array(
        [not shard.loaded, filtered, word_edges is not edges, plain_is_folded], np.int64
    )
    stored = shard.vocabulary, shard.forward, shard.postings, shard.adjacency, shard.lemmas
    arrays = Arrays(*stored, Spellings(shard.written, gaps), edges, word_edges, facts)
    places = [(array.ctypes.data, len(array)) for array in _leaves(arrays)]
    return View(arrays, np.array(places, np.int64).tobytes())


def view_of(shard: Shard, where: Where, written: bool) -> View:
    kept = _views.get(shard) or _views.setdefault(shard, {})
    if (view := kept.get(key := (where.conditions, written))) is None:
        if len(kept) >= _VIEWS_KEPT:
            kept.clear()
        view = kept[key] = _new_view(shard, where, written)
    return view
