"""The passages that a row of a word's collocates counted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from indexer.compiled import I64, as_int, tight_kernel
from indexer.shard.positions import Forward, word_at
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import LOW
from indexer.text.model import TextModel
from indexer.text.strings import Strings
from searchd.answers.grouping.neighbours import Window, room_around
from searchd.errors import Refusal
from searchd.limits import Budget
from searchd.query.selection import Selection
from searchd.query.walk import END, START


@dataclass(frozen=True)
class Collocation:
    """A passage runs from an occurrence of `node` to one of `collocate` within the window."""

    node: Selection
    collocate: str
    window: Window

    def add_counts(self, shard: Shard, counts: I64, budget: Budget) -> None:
        counts[0, 0] += sum(map(len, self.hits(shard, budget)))

    def hits(self, shard: Shard, budget: Budget) -> Iterator[I64]:
        word = int(shard.terms(Strings.of([self.collocate]), exact=True)[0, LOW])
        window = self.window.confined(self.node.where, shard)
        for hits in self.node.hits(shard, budget) if word else ():
            out = np.zeros(((window.left + window.right) * len(hits), 4), np.int64)
            yield out[: _reach(shard.forward, hits, window, word, out)]


def collocate_word(text: str, model: TextModel) -> str:
    """A listed word can hold U+02BC, from ŉ, and normalising it again would split it there."""
    listed = "\u02bcn" in text and model.word.fullmatch(text) and model.fold(text) == text
    words = [text] if listed else model.split_words(text)
    if len(words) != 1:
        raise Refusal(f"collocate: {text[:80]!r} is not one word.")
    return words[0]


@tight_kernel
def _reach(forward: Forward, hits: I64, window: Window, word: int, out: I64) -> int:
    n = 0
    for h in range(len(hits)):
        start = as_int(hits[h, START])
        end = as_int(hits[h, END])
        first, last = room_around(forward, start, end, window)
        for position in range(first, last + 1):
            if not start <= position <= end and word_at(forward, position) == word:
                out[n, START] = min(position, start)
                out[n, END] = max(position, end)
                n = n + 1
    return n
