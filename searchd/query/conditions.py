"""Which values of one field a filter asks for: given ones, ranges, and patterns with `*`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from indexer.shard.fields.values import Field
from searchd.errors import Refusal

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?")
_DATE = re.compile(r"[0-9]{4}(?:-[0-9]{2}){0,2}")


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
class _Pattern:
    """What stands before the first `*`, between each two, and after the last."""

    start: str
    inner: tuple[str, ...]
    end: str

    def __contains__(self, value: str) -> bool:
        """Taking each piece at its first place loses no match, so nothing is tried twice."""
        if not (value and value.startswith(self.start) and value.endswith(self.end)):
            return False
        at = len(self.start)
        for piece in self.inner:
            if (at := value.find(piece, at)) < 0:
                return False
            at += len(piece)
        return at <= len(value) - len(self.end)


@dataclass(frozen=True)
class Condition:
    """A value of `field` passes if it is one of `values`, or lies in one of `sets`."""

    field: str
    values: frozenset[str]
    sets: tuple[_Range | _Pattern, ...]
    plain_values: frozenset[str]
    """Those of `values` that stand for nothing but themselves."""

    @staticmethod
    def of(field: str, values: Sequence[str], is_held: Callable[[str], bool]) -> "Condition":
        """`is_held` tells whether the index has a value with a `*`, which is then no pattern."""
        sets: dict[str, _Range | _Pattern] = {}
        for value in values:
            if "*" in value and not is_held(value):
                start, *inner, end = value.split("*")
                sets[value] = _Pattern(start, tuple(filter(None, inner)), end)
            elif span := _range_of(value):
                sets[value] = span
        given = frozenset(values)
        return Condition(field, given, tuple(sets.values()), given.difference(sets, [""]))

    def passing(self, field: Field | None) -> NDArray[np.bool_]:
        """Whether each of a shard's values of the field passes. A list does if any item does."""
        values = field.values if field else [""]
        passing = np.array([value in self.values for value in values])
        for wanted in self.sets:
            passing |= [value in wanted for value in values]
        for number, items in field.lists.items() if field else ():
            passing[number] = values[number] in self.values or any(map(self._passes, items))
        return passing

    def _passes(self, value: str) -> bool:
        return value in self.values or any(value in wanted for wanted in self.sets)


def _range_of(value: str) -> _Range | None:
    """A value with two dots inside a path or an ellipsis, such as ../a or etc..., is no range."""
    low, dots, high = (part.strip() for part in value.partition(".."))
    if not dots or not low + high or ".." in high or high[:1] in (".", "/"):
        return None
    span = _Range(low, high)
    if low and high and low not in span:
        raise Refusal(f"where: the range {value[:80]} ends before it starts.")
    return span
