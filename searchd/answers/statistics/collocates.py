"""The words near a word, with measures of how strongly they go together."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
_BOUNDED = "count", "log_dice", "t_score", "mi3"
"""These never rise with a collocate's frequency. Nor does PMI, but rare words lead by it."""
_SAMPLE_PAGES = 4  # A larger sample sets a higher floor, and takes longer to look up.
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
    items = found.items
    numbers = found.word_numbers
    window_words = np.bincount(items, found.counts, len(own)).astype(np.int64)
    is_stopped = are_among(found.words, near.stop)[numbers]
    kept = np.flatnonzero((found.counts >= near.min_count) & ~is_stopped)
    distinct = np.bincount(items[kept], minlength=len(own))

    def table_of(rows: I64) -> Cooccurrences:
        words, places = np.unique(numbers[rows], return_inverse=True)
        asked = found.words.take(words)
        frequencies, size = word_frequencies(snapshot, asked, selection.where, budget)
        counted = items[rows], asked.take(places), found.counts[rows], frequencies[places]
        return Cooccurrences(*counted, own, window_words, size)

    commonest = _SAMPLE_PAGES * page.stop
    if len(own) == 1 and near.sort in _BOUNDED and 0 < 2 * commonest < len(kept):
        counts = found.counts[kept]
        sample = table_of(kept[counts.argpartition(-commonest)[-commonest:]])
        kept = kept[_may_lead(counts, sample, near.sort, page.stop)]
    return rank_collocates(table_of(kept), near.sort, page, budget, distinct)


def _may_lead(counts: I64, sample: Cooccurrences, sort: Sort, rows: int) -> NDArray[np.bool_]:
    """Whether each collocate of one item could be among the first `rows`, however rare it is.

    Looking up their frequencies is most of the work for a common item, and the rest are spared it.
    """
    known = sample.association(slice(None))
    floor = np.partition(_scores(known, sort), -rows)[-rows]
    rarest = Association(
        counts, np.ones(1, np.int64), sample.item_frequencies, sample.window_words, sample.size
    )
    return np.asarray(_scores(rarest, sort) >= floor)


def _in_steps(scores: Scores) -> Scores:
    """Rounding makes equal measures tie."""
    return np.rint(scores * _STEPS)


def _scores(association: Association, sort: Sort) -> Scores:
    if sort == "count":
        return association.counts.astype(np.float64)
    return _in_steps(_MEASURES[sort](association))


def _sort_keys(table: Cooccurrences, sort: Sort) -> I64:
    """Logarithms are small enough to be sorted as steps, which saves ranking them first."""
    steps = _scores(table.association(slice(None)), sort)
    if sort in ("t_score", "log_likelihood"):
        return np.unique(steps, return_inverse=True)[1]
    return steps.astype(np.int64)


def rank_collocates(
    table: Cooccurrences, sort: Sort, page: slice, budget: Budget, distinct: I64 | None = None
) -> list[dict[str, Any]]:
    """A listing for each item. `distinct` counts each one's collocates, if `table` lacks some."""
    own = table.item_frequencies
    listing = list_page(table.texts, table.items, _sort_keys(table, sort), len(own), page, budget)
    if distinct is not None:
        listing = listing._replace(distinct=distinct)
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
