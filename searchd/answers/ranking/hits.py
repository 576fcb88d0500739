"""The paragraphs of a page as hits: their source, their text and what matched in it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from searchd.answers.ranking.selecting import Goal, Ranked
from searchd.answers.ranking.snippets import Mention, best_snippet
from searchd.answers.reading.documents import Paragraph, check_text_size, source_of
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.ranked.matching import Matcher, Prepared

Hit = dict[str, Any]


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
    words = matcher.matched_words(query, paragraph.start, ids).tolist()
    spans = {word: paragraph.span(paragraph.start + word) for word in words}
    shown = {"text": paragraph.text, "highlights": sorted(set(spans.values()))}
    if snippet is None:
        return shown
    terms = matcher.marked(query.clause, paragraph.start, ids)
    mentions = sorted(
        Mention(*spans[word], term)
        for term, marked in enumerate(terms)
        for word in marked.words.tolist()
    )
    weights = [marked.weight for marked in terms]
    return shown | {"snippet": best_snippet(paragraph.text, mentions, weights, snippet)}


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
        for entry in entries[number]:
            budget.check()
            hit: Hit = {"score": -entry.ranked.negated_score}
            if showing.text:
                paragraph = Paragraph(
                    shard, entry.ranked.paragraph, first_documents[number], budget
                )
                check_text_size(size + len(paragraph.text))
                hit |= _shown(paragraph, goal.queries[entry.item], matcher, showing.snippet)
                hit |= paragraph.source
            else:
                hit |= source_of(shard, entry.ranked.paragraph, first_documents[number])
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
