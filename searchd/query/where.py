"""A filter on the fields of documents and parts, and the text of each shard that it lets through.

A passage may run from one part into the next. It passes if its first word does.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64, U32, tight_kernel
from indexer.folder.index import Index
from indexer.folder.manifest import Manifest
from indexer.shard.arrayfile import will_read
from indexer.shard.fields.parts import Spans
from indexer.shard.positions import SEPARATOR, Forward, word_at
from indexer.shard.reader import Shard
from searchd import limits
from searchd.errors import Refusal
from searchd.limits import check_limit
from searchd.query.conditions import Condition
from searchd.query.formats import require_format

_FILTERS_REMEMBERED = 8


class _Edges(NamedTuple):
    """Positions at which text starts and stops, in turn. They are one array if they are equal."""

    of_words: I64
    of_paragraphs: I64


_edges: WeakKeyDictionary[Shard, dict["Where", _Edges]] = WeakKeyDictionary()


def field_named(manifest: Manifest, name: str) -> str:
    """The index's field of this name, or else the only one that differs from it in letter case."""
    if name in manifest.fields:
        return name
    alike = [field for field in manifest.fields if field.casefold() == name.casefold()]
    if len(alike) == 1:
        return alike[0]
    known = f"Its fields are {', '.join(manifest.fields)}" if manifest.fields else "It has none"
    raise Refusal(
        f"This index has no field {name[:80]!r}. {known}; `searchd index "
        "--keep-field NAME` keeps another."
    )


def _is_held(index: Index, name: str, value: str) -> bool:
    fields = (shard.fields.get(name) for shard in index.shards)
    return any(field and value in field.with_asterisks for field in fields)


@dataclass(frozen=True)
class Where:
    """All conditions must hold. With none, it is false as a value and lets everything through."""

    conditions: tuple[Condition, ...] = ()

    @staticmethod
    def of(texts: Sequence[str], index: Index) -> "Where":
        """From `FIELD:VALUE` and `FIELD:LOW..HIGH`. An empty value stands for none."""
        check_limit("where", len(texts), limits.WHERE, "conditions")
        values: dict[str, list[str]] = {}
        for text in texts:
            require_format(index.manifest, 2, "`where`")
            check_limit("query_length", len(text), limits.QUERY_LENGTH, "characters in a condition")
            name, colon, value = text.partition(":")
            if not colon:
                raise Refusal(f"where: {text[:80]!r} is not FIELD:VALUE or FIELD:LOW..HIGH.")
            values.setdefault(field_named(index.manifest, name.strip()), []).append(value.strip())
        return Where(
            tuple(
                Condition.of(name, own, partial(_is_held, index, name))
                for name, own in sorted(values.items())
            )
        )

    def __bool__(self) -> bool:
        return bool(self.conditions)

    @property
    def has_choices(self) -> bool:
        return any(len(condition.values) > 1 for condition in self.conditions)

    @property
    def fields(self) -> list[str]:
        return [condition.field for condition in self.conditions]

    def single_values(self) -> set[tuple[str, str]]:
        """Each field with each value that is not empty, a range or a pattern."""
        return {(one.field, value) for one in self.conditions for value in one.plain_values}

    def passing(self, shard: Shard, spans: Spans) -> NDArray[np.bool_]:
        """Whether each span passes. They are `shard.spans` for at least `self.fields`."""
        passing = np.ones(len(spans), np.bool_)
        for condition in self.conditions:
            field = shard.fields.get(condition.field)
            passing &= condition.passing(field).take(spans.values_of(field))
        return passing

    def word_edges(self, shard: Shard) -> I64:
        """The positions at which the passing text starts and stops, in turn."""
        return self._remembered(shard).of_words

    def edges(self, shard: Shard) -> I64:
        """`word_edges`, widened to whole paragraphs. It is the same array if none is cut."""
        return self._remembered(shard).of_paragraphs

    def keeps(self, shard: Shard, starts: I64) -> NDArray[np.bool_]:
        """Whether the passages that start at these positions pass."""
        return np.remainder(self.word_edges(shard).searchsorted(starts, "right"), 2).astype(bool)

    def _remembered(self, shard: Shard) -> _Edges:
        remembered = _edges.setdefault(shard, {})
        if (edges := remembered.get(self)) is None:
            spans = shard.spans(self.fields)
            passing = self.passing(shard, spans)
            exact = spans.starts[np.flatnonzero(np.diff(passing, prepend=False, append=False))]
            if spans.parts_of_documents is None:
                edges = _Edges(exact, exact)
            else:
                exact = _without_pairs(exact)  # Parts without a word leave them.
                wide = _widened(exact, shard.outline.paragraph_starts)
                edges = _Edges(exact, exact if np.array_equal(exact, wide) else wide)
            if len(remembered) >= _FILTERS_REMEMBERED:
                remembered.clear()
            remembered[self] = edges
        return edges

    def word_counts(self, shard: Shard) -> I64:
        """How often each word id occurs in the passing text. The smaller side is read."""
        edges = self.word_edges(shard)
        counts = np.zeros(len(shard.word_counts), np.int64)
        if most := 2 * (edges[1::2] - edges[::2]).sum() > shard.positions:
            edges = np.concatenate([[1], edges, [shard.positions]])
        if len(edges):
            will_read(shard.forward.codes[edges[0] : edges[-1]], shard.forward.rare_ids)
            count_ids(shard.forward, edges, counts)
        will_read(shard.word_counts)
        return shard.word_counts - counts if most else counts


EVERYWHERE = Where()


def _without_pairs(edges: I64) -> I64:
    """Two edges at one position undo each other."""
    firsts = np.flatnonzero(np.diff(edges, prepend=-1))
    kept: I64 = edges[firsts[np.diff(firsts, append=len(edges)) % 2 == 1]]
    return kept


def _widened(edges: I64, paragraph_starts: U32) -> I64:
    will_read(paragraph_starts)
    starts = paragraph_starts.searchsorted(edges[::2].astype(np.uint32), "right") - 1
    stops = paragraph_starts.searchsorted(edges[1::2].astype(np.uint32))
    apart = starts[1:] > stops[:-1]
    starts = np.concatenate([starts[:1], starts[1:][apart]])
    stops = np.concatenate([stops[:-1][apart], stops[-1:]])
    return np.array(paragraph_starts[np.stack([starts, stops], axis=1).ravel()], np.int64)


@tight_kernel
def count_ids(forward: Forward, edges: I64, counts: I64) -> None:
    """Add up the words or the types between the edges, which start and stop runs in turn."""
    for i in range(0, len(edges), 2):
        for position in range(edges[i], edges[i + 1]):
            counts[np.uint64(word_at(forward, position))] += 1
    counts[SEPARATOR] = 0
