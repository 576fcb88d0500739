"""The limit on the words that a pattern stands for. They are counted over the whole index, so
that the same queries are refused at any sharding."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from indexer.text.strings import Interner, Strings
from searchd import limits
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget, over_limit
from searchd.query.patterns import fitting_bits, in_passes
from searchd.query.selection import Selection

Fitting = Callable[[Shard, Budget], I64]
"""For each word id, a bit for each pattern that the word fits."""


class _Fitted(NamedTuple):
    words: Strings
    bits: I64


class _Union:
    """The distinct words that fit. Their number is checked as it doubles, to bound the memory."""

    def __init__(self, patterns: Sequence[str]) -> None:
        self._patterns = patterns
        self._words = Interner()
        self._bits = np.zeros(0, np.int64)
        self._check_above = limits.PREFIX_EXPANSION

    def add(self, new: _Fitted) -> None:
        numbers = self._words.add(new.words)
        self._bits = np.pad(self._bits, (0, len(self._words) - len(self._bits)))
        self._bits[numbers] = new.bits
        if len(self._words) > self._check_above:
            self.check()
            self._check_above = 2 * len(self._words)

    def check(self) -> None:
        for bit, pattern in enumerate(self._patterns):
            if np.count_nonzero(self._bits & 1 << bit) > limits.PREFIX_EXPANSION:
                raise over_limit(
                    "prefix_expansion",
                    f"{pattern} stands for more than {limits.PREFIX_EXPANSION:,} different words. "
                    "Give more of their letters.",
                )

    def fitted(self) -> _Fitted:
        return _Fitted(self._words.strings(), self._bits)


def _expand(patterns: Sequence[str], fitting: Fitting, share: Share, budget: Budget) -> _Fitted:
    union = _Union(patterns)
    for _, shard in share:
        bits = fitting(shard, budget)
        ids = np.flatnonzero(bits != 0)
        union.add(_Fitted(shard.word_strings(ids), bits[ids]))
    return union.fitted()


def check_expansion(
    snapshot: Snapshot, patterns: Sequence[str], fitting: Fitting, budget: Budget
) -> None:
    union = _Union(patterns)
    for part in snapshot.executor.run(partial(_expand, patterns, fitting), budget):
        union.add(part)
    union.check()


def letter_patterns(selection: Selection) -> list[str]:
    """Each alternative that has `*` or `?`, once."""
    patterns = (pattern for program in selection.programs.values() for pattern in program.patterns)
    return [*dict.fromkeys(c for pattern in patterns for c in pattern if isinstance(c, str))]


def check_patterns(snapshot: Snapshot, selection: Selection, budget: Budget) -> None:
    for patterns in in_passes(letter_patterns(selection)):
        check_expansion(snapshot, patterns, partial(fitting_bits, patterns), budget)
