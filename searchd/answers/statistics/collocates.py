"""The words near a word, with measures of how strongly they go together."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from indexer.compiled import I64
from indexer.text.strings import Strings
from searchd.answers.counts import count_passages
from searchd.answers.grouping.listing import list_page
from searchd.answers.grouping.neighbours import Window, count_neighbours, merge_neighbours
from searchd.answers.statistics.measures import Association, Scores
from searchd.answers.statistics.words import are_among, word_frequencies, word_rows
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.selection import Selection

Sort = Literal["log_dice", "pmi", "count", "t_score", "mi3", "log_likelihood"]
Side = Literal["both", "left", "right"]

_STEPS = 1e10
_MEASURES = {
    "pmi": Association.pmi,
    "log_dice": Association.log_dice,
    "t_score": Association.t_score,
    "mi3": Association.mi3,
    "log_likelihood": Association.log_likelihood,
    "expected": Association.expected,
}


@dataclass(frozen=True)
class Neighbourhood:
    window: Window
    min_count: int
    sort: Sort
    stop: list[str]


class Cooccurrences(NamedTuple):
    """A row for each collocate of each item."""

    items: I64
    texts: Strings
    counts: I64
    frequencies: I64
    """How often the collocate occurs anywhere."""
    item_frequencies: I64
    window_words: I64
    """How many words stand near each item, whether or not they have a row."""
    size: int
    """Of the corpus."""

    def association(self, rows: I64 | slice) -> Association:
        items = self.items[rows]
        of_items = self.item_frequencies[items], self.window_words[items]
        return Association(self.counts[rows], self.frequencies[rows], *of_items, self.size)


def list_collocates(
    snapshot: Snapshot,
    selection: Selection,
    near: Neighbourhood,
    page: slice,
    budget: Budget,
) -> list[dict[str, Any]]:
    """With a filter, the text that passes is the whole corpus, for the frequencies too."""
    run = snapshot.executor.run
    own = count_passages(snapshot, selection, budget).sum(axis=1)
    parts = run(partial(count_neighbours, selection, near.window), budget)
    found = merge_neighbours(parts, budget)
    window_words = np.bincount(found.items, found.counts, len(own)).astype(np.int64)
    is_stopped = are_among(found.words, near.stop)[found.word_numbers]
    kept = np.flatnonzero((found.counts >= near.min_count) & ~is_stopped)
    numbers = found.word_numbers[kept]
    items = found.items[kept]
    counts = found.counts[kept]
    texts = found.words.take(numbers)
    used = np.bincount(numbers, minlength=1) > 0
    asked = found.words.take(np.flatnonzero(used))
    frequencies, size = word_frequencies(snapshot, asked, selection.where, budget)
    frequencies = frequencies[np.cumsum(used)[numbers] - 1]
    table = Cooccurrences(items, texts, counts, frequencies, own, window_words, size)
    return rank_collocates(table, near.sort, page, budget)


def _in_steps(scores: Scores) -> Scores:
    """Rounding makes equal measures tie."""
    return np.rint(scores * _STEPS)


def _sort_keys(table: Cooccurrences, sort: Sort) -> I64:
    """Logarithms are small enough to be sorted as steps, which saves ranking them first."""
    if sort == "count":
        return table.counts
    steps = _in_steps(_MEASURES[sort](table.association(slice(None))))
    if sort in ("t_score", "log_likelihood"):
        return np.unique(steps, return_inverse=True)[1]
    return steps.astype(np.int64)


def rank_collocates(
    table: Cooccurrences, sort: Sort, page: slice, budget: Budget
) -> list[dict[str, Any]]:
    """A listing for each item."""
    own = table.item_frequencies
    listing = list_page(table.texts, table.items, _sort_keys(table, sort), len(own), page, budget)
    listed = table.association(listing.rows)
    columns = {"count": listed.counts, "frequency": listed.frequencies} | {
        name: _in_steps(measure(listed)) / _STEPS + 0.0 for name, measure in _MEASURES.items()
    }
    rows = word_rows(table.texts.take(listing.rows), columns)
    return [
        {
            "frequency": int(own[item]),
            "distinct": int(listing.distinct[item]),
            "truncated": bool(stop - start < listing.distinct[item]),
            "collocates": rows[start:stop],
        }
        for item, (start, stop) in enumerate(zip(listing.bounds, listing.bounds[1:], strict=False))
    ]
