"""Paragraphs ranked by BM25, with the statistics of the whole index.

One pass over the words' postings counts the paragraphs that hold each, and a second scores them.
"""

from functools import partial
from itertools import repeat
from typing import Any

import numpy as np

from indexer.compiled import I64
from indexer.shard.vocabulary import STEM
from indexer.text.strings import Strings
from searchd import limits
from searchd.answers.notes import filter_notes, unknown_words, with_notes
from searchd.answers.reading.bm25 import Weights, paragraphs_with, score_paragraphs
from searchd.answers.reading.documents import Paragraph, check_text_size
from searchd.errors import Refusal
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget, check_limit
from searchd.query.where import Where

Ranked = tuple[float, int, int]
"""A paragraph's negated score, its shard and its number, which sort into rank order."""


def _statistics(stems: Strings, share: Share, budget: Budget) -> I64:
    """How many paragraphs hold each stem."""
    totals = np.zeros(len(stems.starts), np.int64)
    for _, shard in share:
        for term, stem in enumerate(shard.terms(stems, exact=False)[:, STEM].tolist()):
            budget.check()
            totals[term] += paragraphs_with(shard, stem)
    return totals


def _best(
    weights: Weights, where: Where, wanted: int, share: Share, budget: Budget
) -> tuple[int, list[Ranked]]:
    """How many paragraphs hold any of the stems, and the best of them."""
    total = 0
    ranked = list[Ranked]()
    for number, shard in share:
        paragraphs, scores = score_paragraphs(shard, weights, budget)
        if where:
            edges = where.edges(shard)
            starts = shard.outline.paragraph_starts
            inside = edges.searchsorted(starts[paragraphs], "right") % 2 == 1
            paragraphs = paragraphs[inside]
            scores = scores[inside]
        total += len(paragraphs)
        floor = np.partition(scores, -wanted)[-wanted] if 0 < wanted < len(scores) else 0
        near = np.flatnonzero(scores >= floor)
        best = near[np.argsort(-scores[near], kind="stable")[:wanted]]
        rows = zip((-scores[best]).tolist(), repeat(number), paragraphs[best].tolist())
        ranked = sorted([*ranked, *rows])[:wanted]
    return total, ranked


def _fetch(
    stems: Strings, page: list[Ranked], first_documents: list[int], share: Share, budget: Budget
) -> dict[Ranked, dict[str, Any]]:
    hits = {}
    size = 0
    for number, shard in share:
        forms = [i for low, high, _ in shard.terms(stems, exact=False) for i in range(low, high)]
        for ranked in (ranked for ranked in page if ranked[1] == number):
            budget.check()
            paragraph = Paragraph(shard, ranked[2], first_documents[number], budget)
            check_text_size(size := size + len(paragraph.text))
            ids = shard.word_ids(paragraph.start, paragraph.stop)
            matched = paragraph.start + np.flatnonzero(np.isin(ids, forms))
            hits[ranked] = {
                "score": -ranked[0],
                "text": paragraph.text,
                "highlights": sorted(set(map(paragraph.span, matched.tolist()))),
                **paragraph.source,
            }
    return hits


def search_paragraphs(
    snapshot: Snapshot, text: str, where: Where, page: slice, budget: Budget
) -> dict[str, Any]:
    """Rank the paragraphs that hold any word of `text`, in any of its forms.

    A filter changes no score.
    """
    check_limit("query_length", len(text), limits.QUERY_LENGTH, "characters in a query")
    check_limit("page", page.stop, limits.PAGE, "for offset and limit together")
    words = snapshot.index.model.split_words(text)
    if not words:
        raise Refusal(f"{text!r} holds no word to search for.")
    check_limit("query_operands", len(words), limits.QUERY_OPERANDS, "words in a search")
    run = snapshot.executor.run
    manifest = snapshot.index.manifest
    stems = Strings.of(sorted(set(snapshot.index.stems(words))))
    holding = np.sum(run(partial(_statistics, stems), budget), axis=0)
    idf = np.log1p((manifest.paragraphs - holding + 0.5) / (holding + 0.5))
    weights = Weights(stems, idf, manifest.words / manifest.paragraphs)
    parts = run(partial(_best, weights, where, page.stop), budget)
    best = sorted(ranked for _, part in parts for ranked in part)[page]
    task = partial(_fetch, stems, best, manifest.first_documents)
    fetched = run(task, budget, sorted({shard for _, shard, _ in best})) if best else []
    found = {ranked: hit for part in fetched for ranked, hit in part.items()}
    hits = [found[ranked] for ranked in best]
    check_text_size(sum(len(hit["text"]) for hit in hits))
    total = sum(own for own, _ in parts)
    notes = [] if holding.all() else [*unknown_words(snapshot, words, False, budget)]
    notes += filter_notes(snapshot, where, total, budget)
    return with_notes({"total": total, "hits": hits}, notes)
