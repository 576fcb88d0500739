"""Results kept in memory, computed a batch at a time."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Any, Generic, TypeVar

Key = TypeVar("Key", bound=Any)
Value = TypeVar("Value")


class Memo(Generic[Key, Value]):
    """`compute` gets the missing keys, sorted. Past `kept` results, the oldest are forgotten."""

    def __init__(self, compute: Callable[[list[Key]], Iterable[Value]], kept: int) -> None:
        self._compute = compute
        self._kept = kept
        self._known: dict[Key, Value] = {}

    def __call__(self, keys: Sequence[Key]) -> list[Value]:
        known = self._known
        if missing := sorted({key for key in keys if key not in known}):
            known.update(zip(missing, self._compute(missing), strict=True))
        found = [known[key] for key in keys]
        for key in list(islice(known, max(len(known) - self._kept, 0))):
            del known[key]
        return found
