"""The words that mark some documents or parts off from all the rest."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64
from indexer.text.strings import Interner, Strings
from searchd.answers.grouping.listing import list_page
from searchd.answers.statistics.words import word_frequencies, word_rows
from searchd.errors import Refusal
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.where import EVERYWHERE, Where

Measure = Literal["log_likelihood", "simple_maths"]
Scores = NDArray[np.float64]

_DECIMALS = 6
_BYTES_A_WORD = 48


@dataclass(frozen=True)
class Keyness:
    measure: Measure
    min_count: int


def log_likelihood(counts: I64, size: int, others: I64, other_size: int) -> Scores:
    """G² over a word's two counts, as Rayson and Garside (2000) compare corpora."""
    rate = (counts + others) / (size + other_size)
    own = counts * np.log(counts / (rate * size))
    other = others * np.log(np.maximum(others, 1) / (rate * other_size))
    return np.asarray(2 * (own + other))


def simple_maths(counts: I64, size: int, others: I64, other_size: int) -> Scores:
    """The ratio of the rates per million, each with one added (Kilgarriff, 2009)."""
    return (counts * (1e6 / size) + 1) / (others * (1e6 / other_size) + 1)


_MEASURES = {"log_likelihood": log_likelihood, "simple_maths": simple_maths}


def _added(lists: Iterable[tuple[Strings, I64]], budget: Budget) -> tuple[Strings, I64]:
    words = Interner()
    totals = np.zeros(0, np.int64)
    for more, counts in lists:
        numbers = words.add(more)
        budget.check_groups(words.text_bytes + _BYTES_A_WORD * len(words))
        totals = np.pad(totals, (0, len(words) - len(totals)))
        totals[numbers] += counts
    return words.strings(), totals


def _word_list(where: Where, share: Share, budget: Budget) -> tuple[Strings, I64]:
    def lists() -> Iterable[tuple[Strings, I64]]:
        for _, shard in share:
            counts = where.word_counts(shard)
            ids = np.flatnonzero(counts)
            yield shard.word_strings(ids), counts[ids]

    return _added(lists(), budget)


def list_keywords(
    snapshot: Snapshot, where: Where, keyness: Keyness, page: slice, budget: Budget
) -> dict[str, Any]:
    """The words whose rate is higher in the text that passes than in the rest, best first."""
    parts = snapshot.executor.run(partial(_word_list, where), budget, heavy=True)
    words, counts = _added(parts, budget)
    size = int(counts.sum())
    other_size = snapshot.index.manifest.words - size
    if not other_size:
        raise Refusal("where: the filter lets all text through, which leaves none to compare with.")
    kept = np.flatnonzero(counts >= keyness.min_count)
    words = words.take(kept)
    counts = counts[kept]
    others = word_frequencies(snapshot, words, EVERYWHERE, budget)[0] - counts
    kept = np.flatnonzero(counts / max(size, 1) > others / other_size)
    words = words.take(kept)
    counts = counts[kept]
    others = others[kept]
    measure = _MEASURES[keyness.measure]
    scores = measure(counts, max(size, 1), others, other_size).round(_DECIMALS) + 0.0
    ranks = np.unique(scores, return_inverse=True)[1]
    rows = list_page(words, np.zeros_like(ranks), ranks, 1, page, budget).rows
    return {
        "words": size,
        "other_words": other_size,
        "distinct": len(scores),
        "truncated": len(rows) < len(scores),
        "keywords": word_rows(
            words, {"count": counts, "other_count": others, "score": scores}, rows
        ),
    }
