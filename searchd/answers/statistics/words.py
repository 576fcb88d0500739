"""What the answers that compare words have in common: their frequencies, and a page of rows."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64
from indexer.text.model import TextModel
from indexer.text.strings import Interner, Strings, numbers_in
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.where import Where


def _frequencies(words: Strings, where: Where, share: Share, budget: Budget) -> I64:
    frequencies = np.zeros(len(words.starts) + 1, np.int64)
    for _, shard in share:
        counts = where.word_counts(shard) if where else shard.word_counts
        frequencies[:-1] += counts[shard.ids_of(words)]
        frequencies[-1] += int(counts.sum()) if where else shard.size
    return frequencies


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
    return numbers_in(table.table(), words) >= 0


def word_rows(words: Strings, columns: Mapping[str, NDArray[Any]]) -> list[dict[str, Any]]:
    cells = [words.decode(), *(column.tolist() for column in columns.values())]
    keys = ["word", *columns]
    return [dict(zip(keys, row, strict=True)) for row in zip(*cells, strict=True)]
