"""The documents' fields: for each name, its distinct values and the number of each document's."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from indexer.compiled import Bytes

_VALUES = "fields.{}.values"
_OF_DOCUMENTS = "fields.{}.of_documents"


class Field:
    """`values[of_documents[d]]` is the value of document `d`. Value 0, "", stands for none."""

    def __init__(self, stored_values: Bytes, of_documents: NDArray[np.unsignedinteger]) -> None:
        self._stored_values = stored_values
        self.of_documents = of_documents

    @cached_property
    def values(self) -> list[str]:
        values: list[str] = orjson.loads(self._stored_values.data)
        return values


def encode_fields(
    documents: Sequence[Mapping[str, str]],
) -> tuple[list[str], dict[str, NDArray[Any]]]:
    """The names and the arrays of the fields of each document."""
    names = sorted({name for fields in documents for name, value in fields.items() if value})
    arrays: dict[str, NDArray[Any]] = {}
    for place, name in enumerate(names):
        numbers = {"": 0}
        own = [numbers.setdefault(fields.get(name, ""), len(numbers)) for fields in documents]
        arrays[_VALUES.format(place)] = np.frombuffer(orjson.dumps([*numbers]), np.uint8)
        arrays[_OF_DOCUMENTS.format(place)] = np.array(own, np.min_scalar_type(len(numbers) - 1))
    return names, arrays


def read_fields(names: Sequence[str], arrays: Mapping[str, NDArray[Any]]) -> dict[str, Field]:
    return {
        name: Field(arrays[_VALUES.format(place)], arrays[_OF_DOCUMENTS.format(place)])
        for place, name in enumerate(names)
    }
