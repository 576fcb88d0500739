"""Where the passages fall: in equal slices of all the searched text, and of single documents."""

from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from searchd import limits
from searchd.answers.reading.documents import check_text_size, sources_of
from searchd.answers.statistics.dispersion import (
    disperse_passages,
    passages_by_document,
    searched_in_shards,
    searched_words,
)
from searchd.answers.statistics.spans import Measured, passages_between
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget, check_limit
from searchd.query.where import Where


class _Leader(NamedTuple):
    """These sort by falling count, and then in the order of the corpus."""

    negated_count: int
    shard: int
    document: int


@dataclass(frozen=True)
class _Plot:
    selection: Measured
    bins: int


def _bin_starts(words: int, bins: int) -> I64:
    """Word n of a text is in bin `n * bins // words`. The last entry is past the last word."""
    return -(-np.arange(bins + 1) * words // bins)


def _positions(shard: Shard, where: Where, numbers: I64) -> I64:
    """Of the searched words with these numbers. For one past the last, where the shard ends."""
    spans = shard.spans(where.fields)
    ends = np.cumsum(spans.words * where.passing(shard, spans))
    is_within = numbers < ends[-1]
    span = ends.searchsorted(numbers[is_within], "right")
    words = np.cumsum(spans.words)[span] - (ends[span] - numbers[is_within])
    starts = shard.outline.paragraph_starts.astype(np.int64)
    first_words = starts - np.arange(1, len(starts) + 1)  # A separator precedes each paragraph.
    positions = np.full(len(numbers), spans.starts[-1])
    positions[is_within] = words + first_words.searchsorted(words, "right")
    return positions


def _whole(
    plot: _Plot, words_before: list[int], wanted: int, share: Share, budget: Budget
) -> tuple[I64, list[_Leader]]:
    """The bins of all the searched text, and the `wanted` documents with the most passages."""
    counts = np.zeros(plot.bins, np.int64)
    leaders: list[_Leader] = []
    starts = _bin_starts(words_before[-1], plot.bins)
    for number, shard in share:
        own = starts - words_before[number]
        edges = _positions(shard, plot.selection.where, own.clip(0))
        edges[own <= 0] = shard.spans(()).starts[0]
        edges[-1] = shard.spans(()).starts[-1]
        counts += passages_between(plot.selection, shard, edges, budget)
        passages = passages_by_document(plot.selection, shard, budget)
        most = np.argsort(-passages, kind="stable")[: min(wanted, np.count_nonzero(passages))]
        more = [_Leader(-int(passages[document]), number, document) for document in most.tolist()]
        leaders = sorted(leaders + more)[:wanted]
    return counts, leaders


def _documents(
    plot: _Plot, page: list[_Leader], first_documents: list[int], share: Share, budget: Budget
) -> dict[_Leader, dict[str, Any]]:
    rows = {}
    where = plot.selection.where
    for number, shard in share:
        own = sorted((one for one in page if one.shard == number), key=lambda one: one.document)
        documents = np.array([one.document for one in own])
        words = searched_words(shard, where)
        before = np.cumsum(words) - words
        numbers = [
            before[each] + _bin_starts(words[each], plot.bins) for each in documents.tolist()
        ]
        starts = shard.spans(()).starts
        edges = _positions(shard, where, np.concatenate(numbers)).reshape(len(own), -1)
        edges = np.minimum(edges, starts[documents + 1, None])
        edges[:, 0] = starts[documents]
        edges[:, -1] = starts[documents + 1]
        covering = np.concatenate([starts[:1], edges.ravel(), starts[-1:]])
        counts = passages_between(plot.selection, shard, covering, budget)
        each = counts[1:].reshape(edges.shape)[:, :-1].tolist()
        paragraphs = shard.outline.document_first_paragraph[documents].astype(np.int64)
        sources = sources_of(shard, paragraphs, first_documents[number])
        for one, source, bins in zip(own, sources, each, strict=True):
            rows[one] = {
                "document": source["document"],
                "count": -one.negated_count,
                "words": int(words[one.document]),
                "bins": bins,
            }
    return rows


def plot_passages(
    snapshot: Snapshot, selection: Measured, bins: int, page: slice, budget: Budget
) -> dict[str, Any]:
    check_limit("page", page.stop, limits.PAGE, "for offset and limit together")
    check_limit("listing", bins * (page.stop - page.start), limits.LISTING, "bins in one answer")
    plot = _Plot(selection, bins)
    searched = searched_in_shards(snapshot, selection.where, budget)
    words_before = [*accumulate((shard.words for shard in searched), initial=0)]
    parts = snapshot.executor.run(partial(_whole, plot, words_before, page.stop), budget)
    counts = np.sum([own for own, _ in parts], axis=0)
    leaders = sorted(one for _, own in parts for one in own)[page]
    rows: dict[_Leader, dict[str, Any]] = {}
    if leaders:
        task = partial(_documents, plot, leaders, snapshot.index.manifest.first_documents)
        for part in snapshot.executor.run(task, budget, sorted({one.shard for one in leaders})):
            rows |= part
    check_text_size(sum(len(str(row["document"])) for row in rows.values()))
    total = int(counts.sum())
    return {
        "count": total,
        "words": words_before[-1],
        **disperse_passages(snapshot, selection, total, budget).of_one(),
        "bins": counts.tolist(),
        "documents": [rows[one] for one in leaders],
    }
