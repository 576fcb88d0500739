"""The paragraphs of a page as hits: their source, their text and what matched in it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from indexer.shard.written import CodedText
from searchd.answers.ranking.highlighting import Highlighted, highlight_bags
from searchd.answers.ranking.selecting import Goal, Ranked
from searchd.answers.ranking.snippets import Mention, best_snippet
from searchd.answers.reading.documents import Paragraph, check_text_size, sources_of
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.ranked.matching import Matcher, Prepared
from searchd.query.regions import slices_of_weight

Hit = dict[str, Any]

_WORDS_A_CALL = 1 << 18


@dataclass(frozen=True)
class Showing:
    """Whether hits have their text, and the size of their snippets, if they are to have any."""

    text: bool
    snippet: int | None


class _Entry(NamedTuple):
    """A paragraph on the page of one query of the batch."""

    item: int
    ranked: Ranked


def _shown(
    paragraph: Paragraph, query: Prepared, matcher: Matcher, snippet: int | None
) -> dict[str, Any]:
    ids = matcher.shard.word_ids(paragraph.start, paragraph.stop)
    terms = matcher.marked(query.clause, paragraph.start, ids)
    words = np.unique(np.concatenate([term.words for term in terms])).tolist()
    spans = {word: paragraph.span(paragraph.start + word) for word in words}
    shown = {"text": paragraph.text, "highlights": sorted(set(spans.values()))}
    if snippet is None:
        return shown
    mentions = sorted(
        Mention(*spans[word], term)
        for term, marked in enumerate(terms)
        for word in marked.words.tolist()
    )
    weights = [marked.weight for marked in terms]
    return shown | {"snippet": best_snippet(paragraph.text, mentions, weights, snippet)}


def _highlighted_together(
    goal: Goal, entries: Sequence[_Entry], matcher: Matcher, budget: Budget
) -> Iterator[Highlighted | None]:
    """For each entry. None for one that must be read by itself."""
    shard = matcher.shard
    bags = [goal.queries[entry.item].bag for entry in entries]
    if not isinstance(shard.text, CodedText) or not any(bags):
        yield from [None] * len(entries)
        return
    terms = [matcher.terms[bag.rows] if bag else matcher.terms[:0] for bag in bags]
    paragraphs = np.array([entry.ranked.paragraph for entry in entries])
    starts = shard.outline.paragraph_starts
    for part in slices_of_weight(starts[paragraphs + 1] - starts[paragraphs], _WORDS_A_CALL):
        budget.check()
        found = highlight_bags(shard.text, paragraphs[part], terms[part])
        yield from (one if bag else None for one, bag in zip(found, bags[part], strict=True))


def _size(hit: Hit) -> int:
    heading = hit["document"]
    return len(hit.get("text", "")) + len(heading["id"] + heading["url"] + heading["title"])


def _read(
    goal: Goal,
    showing: Showing,
    entries: dict[int, list[_Entry]],
    first_documents: list[int],
    share: Share,
    budget: Budget,
) -> dict[_Entry, Hit]:
    hits = {}
    size = 0
    for number, shard in share:
        matcher = Matcher(shard, goal.weights, budget)
        own = entries[number]
        paragraphs = np.array([entry.ranked.paragraph for entry in own])
        sources = sources_of(shard, paragraphs, first_documents[number])
        together: Iterable[Highlighted | None] = [None] * len(own)
        if showing.text and not showing.snippet:
            together = _highlighted_together(goal, own, matcher, budget)
        for entry, source, highlighted in zip(own, sources, together, strict=True):
            budget.check()
            hit: Hit = {"score": -entry.ranked.negated_score}
            if highlighted:
                hit["text"], hit["highlights"] = highlighted
            elif showing.text:
                paragraph = Paragraph(
                    shard, entry.ranked.paragraph, first_documents[number], budget
                )
                check_text_size(size + len(paragraph.text))
                hit |= _shown(paragraph, goal.queries[entry.item], matcher, showing.snippet)
            hit |= source
            check_text_size(size := size + _size(hit))
            hits[entry] = hit
    return hits


def read_hits(
    snapshot: Snapshot, goal: Goal, pages: Sequence[list[Ranked]], showing: Showing, budget: Budget
) -> list[list[Hit]]:
    """Only the shards that hold a page are read."""
    entries = defaultdict[int, list[_Entry]](list)
    for item, page in enumerate(pages):
        for ranked in page:
            entries[ranked.shard].append(_Entry(item, ranked))
    task = partial(_read, goal, showing, entries, snapshot.index.manifest.first_documents)
    parts = snapshot.executor.run(task, budget, sorted(entries)) if entries else []
    hits = {entry: hit for part in parts for entry, hit in part.items()}
    check_text_size(sum(map(_size, hits.values())))
    return [[hits[_Entry(item, ranked)] for ranked in page] for item, page in enumerate(pages)]
