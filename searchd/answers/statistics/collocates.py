"""The words near a word, with measures of how strongly they go together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from indexer.compiled import I64
from indexer.text.strings import Strings
from searchd.answers.counts import count_passages
from searchd.answers.grouping.listing import list_page
from searchd.answers.grouping.neighbours import Window, count_neighbours, merge_neighbours
from searchd.answers.statistics.words import word_frequencies, word_rows
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.preparing import Options, select_words

Sort = Literal["log_dice", "pmi", "count"]
Side = Literal["both", "left", "right"]

_STEPS = 1e10


@dataclass(frozen=True)
class Neighbourhood:
    window: Window
    min_count: int
    sort: Sort


class Cooccurrences(NamedTuple):
    """A row for each collocate of each item."""

    items: I64
    texts: Strings
    counts: I64
    frequencies: I64
    """How often the collocate occurs anywhere."""
    item_frequencies: I64
    size: int
    """Of the corpus."""


def list_collocates(
    snapshot: Snapshot,
    words: Sequence[str],
    options: Options,
    near: Neighbourhood,
    page: slice,
    budget: Budget,
) -> list[dict[str, Any]]:
    """With a filter, the text that passes is the whole corpus, for the frequencies too."""
    run = snapshot.executor.run
    selection = select_words(words, options, snapshot.index)
    own = count_passages(snapshot, selection, budget)[:, 0]
    parts = run(partial(count_neighbours, selection, near.window), budget)
    found = merge_neighbours(parts, budget)
    kept = np.flatnonzero(found.counts >= near.min_count)
    numbers = found.word_numbers[kept]
    items = found.items[kept]
    counts = found.counts[kept]
    texts = found.words.take(numbers)
    used = np.bincount(numbers, minlength=1) > 0
    asked = found.words.take(np.flatnonzero(used))
    frequencies, size = word_frequencies(snapshot, asked, options.where, budget)
    frequencies = frequencies[np.cumsum(used)[numbers] - 1]
    table = Cooccurrences(items, texts, counts, frequencies, own, size)
    return rank_collocates(table, near.sort, page, budget)


def rank_collocates(
    table: Cooccurrences, sort: Sort, page: slice, budget: Budget
) -> list[dict[str, Any]]:
    """A listing for each item."""
    items, texts, counts, frequencies, own, size = table
    pmi = np.log2(counts / (own[items] * 1.0 * frequencies) * size)
    log_dice = 14 + np.log2(2 * counts / (own[items] + frequencies))
    # Rounding makes equal measures tie, and lets them be sorted as integers.
    steps = {"pmi": np.rint(pmi * _STEPS), "log_dice": np.rint(log_dice * _STEPS)}
    measures = {"count": counts, "frequency": frequencies} | {
        name: steps[name] / _STEPS for name in steps
    }
    scores = steps.get(sort, counts).astype(np.int64)
    listing = list_page(texts, items, scores, len(own), page, budget)

    rows = word_rows(texts, measures, listing.rows)
    return [
        {
            "frequency": int(own[item]),
            "distinct": int(listing.distinct[item]),
            "truncated": bool(stop - start < listing.distinct[item]),
            "collocates": rows[start:stop],
        }
        for item, (start, stop) in enumerate(zip(listing.bounds, listing.bounds[1:], strict=False))
    ]
