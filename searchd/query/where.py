"""A filter on the documents' fields, and the part of each shard that it lets through."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64, tight_kernel
from indexer.folder.manifest import Manifest
from indexer.shard.arrayfile import will_read
from indexer.shard.positions import SEPARATOR, Forward, word_at
from indexer.shard.reader import Shard
from searchd import limits
from searchd.errors import Refusal
from searchd.limits import check_limit
from searchd.query.formats import require_format

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?")
_DATE = re.compile(r"[0-9]{4}(?:-[0-9]{2}){0,2}")
_FILTERS_REMEMBERED = 8

_edges: WeakKeyDictionary[Shard, dict["Where", I64]] = WeakKeyDictionary()


def require_field(manifest: Manifest, name: str) -> None:
    if name not in manifest.fields:
        known = f"Its fields are {', '.join(manifest.fields)}" if manifest.fields else "It has none"
        raise Refusal(
            f"This index has no field {name[:80]!r}. {known}; `searchd index "
            "--keep-field NAME` keeps another."
        )


def as_number(value: str) -> Decimal | None:
    return Decimal(value) if _NUMBER.fullmatch(value) else None


@dataclass(frozen=True)
class _Range:
    """Both ends are included, and one that is empty is open."""

    low: str
    high: str

    def __contains__(self, value: str) -> bool:
        ends = [end for end in (self.low, self.high) if end]
        if all(map(_DATE.fullmatch, ends)) and _DATE.match(value) and value[4:5] == "-":
            # 2019..2019-06 holds every day of that June.
            return self.low <= value and value[: len(self.high)] <= self.high
        if all(map(_NUMBER.fullmatch, ends)):
            number = as_number(value)
            return number is not None and (
                Decimal(self.low or "-inf") <= number <= Decimal(self.high or "inf")
            )
        return bool(value) and self.low <= value and (not self.high or value <= self.high)


@dataclass(frozen=True)
class _Condition:
    """A document passes if its value of `field` is one of `values` or lies in one of `ranges`."""

    field: str
    values: frozenset[str]
    ranges: tuple[_Range, ...]

    def documents(self, shard: Shard) -> NDArray[np.bool_]:
        field = shard.fields.get(self.field)
        if field is None:
            return np.full(shard.document_count, "" in self.values)
        passing = np.array([value in self.values for value in field.values])
        for span in self.ranges:
            passing |= [value in span for value in field.values]
        will_read(field.of_documents)
        return passing.take(field.of_documents)


@dataclass(frozen=True)
class Where:
    """All conditions must hold. With none, it is false as a value and lets everything through."""

    conditions: tuple[_Condition, ...] = ()

    @staticmethod
    def of(texts: Sequence[str], manifest: Manifest) -> "Where":
        """From `FIELD:VALUE` and `FIELD:LOW..HIGH`. An empty value stands for none."""
        check_limit("where", len(texts), limits.WHERE, "conditions")
        values: dict[str, list[str]] = {}
        for text in texts:
            require_format(manifest, 2, "`where`")
            check_limit("query_length", len(text), limits.QUERY_LENGTH, "characters in a condition")
            name, colon, value = text.partition(":")
            if not colon:
                raise Refusal(f"where: {text[:80]!r} is not FIELD:VALUE or FIELD:LOW..HIGH.")
            require_field(manifest, name.strip())
            values.setdefault(name.strip(), []).append(value.strip())
        return Where(
            tuple(
                _Condition(name, frozenset(own), tuple(filter(None, map(_range_of, own))))
                for name, own in sorted(values.items())
            )
        )

    def __bool__(self) -> bool:
        return bool(self.conditions)

    @property
    def has_choices(self) -> bool:
        return any(len(condition.values) > 1 for condition in self.conditions)

    def single_values(self) -> set[tuple[str, str]]:
        """Each field with each value that is neither a range nor empty."""
        named = ((one.field, value) for one in self.conditions for value in one.values)
        return {(field, value) for field, value in named if value and not _range_of(value)}

    def documents(self, shard: Shard) -> NDArray[np.bool_]:
        """Whether each document of the shard passes."""
        passing = np.ones(shard.document_count, np.bool_)
        for condition in self.conditions:
            passing &= condition.documents(shard)
        return passing

    def edges(self, shard: Shard) -> I64:
        """The positions at which the passing text starts and stops, in turn."""
        remembered = _edges.setdefault(shard, {})
        if (edges := remembered.get(self)) is None:
            changes = np.flatnonzero(np.diff(self.documents(shard), prepend=False, append=False))
            if len(remembered) >= _FILTERS_REMEMBERED:
                remembered.clear()
            edges = remembered[self] = shard.document_starts(changes)
        return edges

    def word_counts(self, shard: Shard) -> I64:
        """How often each word id occurs in the passing documents. The smaller side is read."""
        edges = self.edges(shard)
        counts = np.zeros(len(shard.word_counts), np.int64)
        if most := 2 * (edges[1::2] - edges[::2]).sum() > shard.positions:
            edges = np.setxor1d(edges, [1, shard.positions])
        if len(edges):
            will_read(shard.forward.codes[edges[0] : edges[-1]], shard.forward.rare_ids)
            _count_words(shard.forward, edges, counts)
        will_read(shard.word_counts)
        return shard.word_counts - counts if most else counts


EVERYWHERE = Where()


def _range_of(value: str) -> _Range | None:
    """A value with two dots inside a path or an ellipsis, such as ../a or etc..., is no range."""
    low, dots, high = (part.strip() for part in value.partition(".."))
    if not dots or not low + high or ".." in high or high[:1] in (".", "/"):
        return None
    span = _Range(low, high)
    if low and high and low not in span:
        raise Refusal(f"where: the range {value[:80]} ends before it starts.")
    return span


@tight_kernel
def _count_words(forward: Forward, edges: I64, counts: I64) -> None:
    for i in range(0, len(edges), 2):
        for position in range(edges[i], edges[i + 1]):
            counts[np.uint64(word_at(forward, position))] += 1
    counts[SEPARATOR] = 0
