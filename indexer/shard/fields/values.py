"""The fields: for each name, its distinct values, and which one each document and part has."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from corpus_tools.document import Fields, ValueList, items_of
from indexer.compiled import Bytes

Numbers = NDArray[np.unsignedinteger]
StoredValue = str | list[str]

_VALUES = "fields.{}.values"
_OF_DOCUMENTS = "fields.{}.of_documents"
_OF_PARTS = "fields.{}.of_parts"


class Field:
    """`values[of_documents[d]]` is the value of document `d`. Value 0, "", stands for none.

    A part whose entry in `of_parts` is 0 has its document's value. Where no part has one of its
    own, there is no such array.
    """

    def __init__(self, stored: Bytes, of_documents: Numbers, of_parts: Numbers | None) -> None:
        self._stored = stored
        self.of_documents = of_documents
        self.of_parts = of_parts

    @cached_property
    def values(self) -> list[str]:
        """Several values that stand together are one `ValueList`."""
        stored: list[Any] = orjson.loads(self._stored.data)
        return [value if type(value) is str else ValueList(value) for value in stored]

    @cached_property
    def lists(self) -> dict[int, tuple[str, ...]]:
        """The items of each of `values` that has several."""
        numbered = enumerate(self.values)
        return {number: value.items for number, value in numbered if isinstance(value, ValueList)}

    @cached_property
    def with_asterisks(self) -> frozenset[str]:
        if ord("*") not in self._stored:
            return frozenset()
        return frozenset(item for value in self.values for item in items_of(value) if "*" in item)

    def has(self, value: str) -> bool:
        return value in self.values or any(value in items for items in self.lists.values())


class _Column:
    """A field that is being encoded."""

    def __init__(self, documents: int) -> None:
        self._numbers: dict[str | tuple[str, ...], int] = {"": 0}
        self.of_documents = np.zeros(documents, np.uint32)
        self.of_parts: dict[int, int] = {}

    def number_of(self, value: StoredValue) -> int:
        key = value if isinstance(value, str) else tuple(value)
        return self._numbers.setdefault(key, len(self._numbers))

    def arrays(self, place: int, parts: int) -> dict[str, NDArray[Any]]:
        kind = np.min_scalar_type(len(self._numbers) - 1)
        arrays: dict[str, NDArray[Any]] = {
            _VALUES.format(place): np.frombuffer(orjson.dumps([*self._numbers]), np.uint8),
            _OF_DOCUMENTS.format(place): self.of_documents.astype(kind),
        }
        if self.of_parts:
            of_parts = arrays[_OF_PARTS.format(place)] = np.zeros(parts, kind)
            of_parts[[*self.of_parts]] = [*self.of_parts.values()]
        return arrays


class Columns:
    """The fields of a shard that is being built."""

    def __init__(self, documents: int) -> None:
        self._documents = documents
        self._columns: dict[str, _Column] = {}

    @property
    def names(self) -> list[str]:
        return sorted(self._columns)

    def add_document(self, document: int, fields: Mapping[str, StoredValue]) -> None:
        for name, value in fields.items():
            if value:
                column = self._column(name)
                column.of_documents[document] = column.number_of(value)

    def add_part(self, part: int, fields: Mapping[str, StoredValue]) -> None:
        for name, value in fields.items():
            if value:
                column = self._column(name)
                column.of_parts[part] = column.number_of(value)

    def _column(self, name: str) -> _Column:
        if name not in self._columns:
            self._columns[name] = _Column(self._documents)
        return self._columns[name]

    def arrays(self, parts: int) -> dict[str, NDArray[Any]]:
        return {
            key: array
            for place, name in enumerate(self.names)
            for key, array in self._columns[name].arrays(place, parts).items()
        }


def read_fields(names: Iterable[str], arrays: Mapping[str, NDArray[Any]]) -> dict[str, Field]:
    return {
        name: Field(
            arrays[_VALUES.format(place)],
            arrays[_OF_DOCUMENTS.format(place)],
            arrays.get(_OF_PARTS.format(place)),
        )
        for place, name in enumerate(names)
    }


def fields_of_document(fields: Mapping[str, Field], document: int) -> Fields:
    return tuple(
        (name, field.values[number])
        for name, field in fields.items()
        if (number := field.of_documents[document])
    )


def fields_of_part(fields: Mapping[str, Field], part: int) -> Fields:
    """Those that it has of its own."""
    return tuple(
        (name, field.values[number])
        for name, field in fields.items()
        if field.of_parts is not None and (number := field.of_parts[part])
    )
