"""A stored hash table from a string to several strings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U32, Bytes, as_int, tight_kernel
from indexer.shard.arrayfile import stored_strings
from indexer.text.strings import Interner, Strings, find_slot

_SEPARATOR = "\t"


class Multimap(NamedTuple):
    """Row `n` has the `n`-th key, and its values with a tab between them."""

    key_text: Bytes
    key_offsets: U32
    key_slots: U32
    value_text: Bytes
    value_offsets: U32

    @staticmethod
    def of(entries: Iterable[tuple[str, str]]) -> "Multimap":
        values: defaultdict[str, set[str]] = defaultdict(set)
        for key, value in entries:
            values[key].add(value)
        keys = Interner()
        keys.add(Strings.of([*values]))
        joined = [_SEPARATOR.join(sorted(row)) for row in values.values()]
        return Multimap(*keys.table(), *Strings.of(joined).packed())

    def look_up(self, keys: Strings) -> Iterator[tuple[int, list[str]]]:
        """The place of each of `keys` that has values, and those values."""
        rows = _find_rows(self, keys, np.empty(len(keys.starts), np.int64))
        places = np.flatnonzero(rows >= 0)
        return zip(places.tolist(), self.values(rows[places]), strict=True)

    def values(self, rows: I64) -> list[list[str]]:
        joined = stored_strings(self.value_text, self.value_offsets, rows)
        return [row.split(_SEPARATOR) for row in joined.decode()]


@tight_kernel
def _find_rows(table: Multimap, keys: Strings, rows: I64) -> I64:
    slots = table.key_slots
    for i in range(len(rows)):
        start = keys.starts[i]
        slot = find_slot(table.key_text, table.key_offsets, slots, keys.data, start, keys.ends[i])
        rows[i] = as_int(slots[slot]) - 1
    return rows
