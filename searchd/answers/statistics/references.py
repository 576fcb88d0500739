"""The two sides that keywords compare: some text of the index, or a list of counts."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from indexer.compiled import I64
from indexer.text.model import TextModel
from indexer.text.strings import Interner, Strings
from searchd.answers.statistics.words import word_frequencies, words_of_entry
from searchd.errors import Refusal
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.where import EVERYWHERE, Where

_BYTES_A_WORD = 48
_MOST_WORDS = 10**15  # Floating point holds every count up to this exactly.


class WordList(NamedTuple):
    """Words with their counts, and the size of the text that they were counted in."""

    words: Strings
    counts: I64
    size: int


class Side(Protocol):
    def word_list(self, snapshot: Snapshot, budget: Budget) -> WordList:
        """All its words."""

    def look_up(self, words: Strings, snapshot: Snapshot, budget: Budget) -> WordList:
        """These words."""


def _added(lists: Iterable[WordList], budget: Budget) -> WordList:
    words = Interner()
    totals = np.zeros(0, np.int64)
    for more in lists:
        numbers = words.add(more.words)
        budget.check_groups(words.text_bytes + _BYTES_A_WORD * len(words))
        totals = np.pad(totals, (0, len(words) - len(totals)))
        totals[numbers] += more.counts
    return WordList(words.strings(), totals, int(totals.sum()))


@dataclass(frozen=True)
class Subcorpus:
    """The text that passes a filter, or with `rest` all the text that does not."""

    where: Where
    rest: bool = False

    def _of_shards(self, share: Share, budget: Budget) -> WordList:
        def lists() -> Iterable[WordList]:
            for _, shard in share:
                counts = self.where.word_counts(shard)
                counts = shard.word_counts - counts if self.rest else counts
                ids = np.flatnonzero(counts)
                yield WordList(shard.word_strings(ids), counts[ids], int(counts.sum()))

        return _added(lists(), budget)

    def word_list(self, snapshot: Snapshot, budget: Budget) -> WordList:
        return _added(snapshot.executor.run(self._of_shards, budget, heavy=True), budget)

    def look_up(self, words: Strings, snapshot: Snapshot, budget: Budget) -> WordList:
        counts, size = word_frequencies(snapshot, words, self.where, budget)
        if not self.rest:
            return WordList(words, counts, size)
        all_counts, whole_size = word_frequencies(snapshot, words, EVERYWHERE, budget)
        return WordList(words, all_counts - counts, whole_size - size)


class Listed:
    """A frequency list in the index's own words. An entry such as don't counts for each of its.

    `size` is that of the list's corpus, if the list may lack some of its words.
    """

    def __init__(
        self, entries: Mapping[str, int], size: int | None, model: TextModel, budget: Budget
    ) -> None:
        self._counts = Counter[str]()
        for entry, count in entries.items():
            budget.check()
            for word in words_of_entry(entry, model):
                self._counts[word] += count
        listed = sum(entries.values())
        if size is not None and size < listed:
            raise Refusal(f"reference_words is {size:,}, but the list alone has {listed:,} words.")
        unlisted = 0 if size is None else size - listed
        self.size = self._counts.total() + unlisted
        # About half the words of any corpus occur once, so a whole list has some that do.
        self.is_cut = min(entries.values(), default=0) > 1 if size is None else unlisted > 0
        if self.size > _MOST_WORDS:
            raise Refusal(f"frequencies: the counts add up to more than {_MOST_WORDS:,}.")

    def word_list(self, snapshot: Snapshot, budget: Budget) -> WordList:
        counts = np.array([*self._counts.values()], np.int64)
        return WordList(Strings.of([*self._counts]), counts, self.size)

    def look_up(self, words: Strings, snapshot: Snapshot, budget: Budget) -> WordList:
        counts = np.array([self._counts[word] for word in words.decode()], np.int64)
        return WordList(words, counts, self.size)
