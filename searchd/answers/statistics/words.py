"""What the answers that compare words have in common: their frequencies, and a page of rows."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64
from indexer.text.model import TextModel
from indexer.text.strings import Interner, Strings
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.where import Where


def _frequencies(words: Strings, where: Where, share: Share, budget: Budget) -> I64:
    """And last, the size of the text. The shorter list of words is looked up in the longer."""
    frequencies = np.zeros(len(words.starts), np.int64)
    size = 0
    table = Interner()
    numbers = None
    # With one more entry, at -1, for the words that were not asked about.
    by_number = np.zeros(len(frequencies) + 1, np.int64)
    for _, shard in share:
        counts = where.word_counts(shard) if where else shard.word_counts
        size += int(counts.sum()) if where else shard.size
        if len(frequencies) <= len(counts):
            frequencies += counts[shard.ids_of(words)]
            continue
        if numbers is None:
            numbers = table.add(words)
        by_number[table.find(shard.all_word_strings())] += counts
    if numbers is not None:
        frequencies += by_number[numbers]
    return np.append(frequencies, size)


def word_frequencies(
    snapshot: Snapshot, words: Strings, where: Where, budget: Budget
) -> tuple[I64, int]:
    """How often each word occurs in the text that passes, and how many words that has."""
    totals = np.sum(snapshot.executor.run(partial(_frequencies, words, where), budget), axis=0)
    return totals[:-1], int(totals[-1])


def words_of_entry(entry: str, model: TextModel) -> list[str]:
    """An entry of a list is a word already, so it is only split where it has a sign or a space."""
    normal = model.normalise(entry)
    return [normal] if model.word.fullmatch(normal) else model.split_words(entry)


def are_among(words: Strings, listed: Sequence[str]) -> NDArray[np.bool_]:
    if not listed:
        return np.zeros(len(words.starts), np.bool_)
    table = Interner()
    table.add(Strings.of(listed))
    return table.find(words) >= 0


def word_rows(words: Strings, columns: Mapping[str, NDArray[Any]]) -> list[dict[str, Any]]:
    cells = [words.decode(), *(column.tolist() for column in columns.values())]
    keys = ["word", *columns]
    return [dict(zip(keys, row, strict=True)) for row in zip(*cells, strict=True)]
