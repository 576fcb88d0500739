"""Two names that are only items of one list, which says nothing of how they are related."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lra_client.extraction.reading.shapes import Ints

_COORDINATING = frozenset(["/", "and", "or", "und", "oder", "et", "ou", "y"])
_MARGIN = 2  # A list goes on if the next two tokens, or the two before, are a comma and a name.


class Lists:
    """Of a run of tokens."""

    def __init__(self, words: Sequence[str]) -> None:
        padded = [*[""] * _MARGIN, *words, *[""] * _MARGIN]
        self._joining = np.array([word in _COORDINATING for word in padded])
        self._commas = np.array([word == "," for word in padded])
        self._names = np.array([word[:1].isupper() for word in padded])
        self._plain = np.array([word.islower() for word in padded]) & ~self._joining

    def hold(self, first: Ints, second: Ints) -> NDArray[np.bool_]:
        """For each two ranges, whether one list holds both. `Dallas, Texas` is no list."""
        opening, start, stop, closing = np.sort(np.hstack([first, second]) + _MARGIN).T

        def between(flags: NDArray[np.bool_]) -> Ints:
            before = flags.cumsum() - flags
            counts: Ints = before[stop] - before[start]
            return counts

        began = self._names[opening - 2] & self._commas[opening - 1]
        goes_on = (self._commas | self._joining)[closing] & self._names[closing + 1]
        separated = (between(self._joining) > 0) | (between(self._commas) + (began | goes_on) > 1)
        listed: NDArray[np.bool_] = separated & (between(self._plain) == 0)
        return listed
