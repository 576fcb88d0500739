"""A ranked search from its text to its answer. A filter changes no score."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from searchd import limits
from searchd.answers.notes import (
    changed_libraries,
    filter_notes,
    idle_pattern_note,
    unknown_words,
    with_notes,
)
from searchd.answers.ranking.hits import Showing, read_hits
from searchd.answers.ranking.selecting import Goal, Unit, select_best
from searchd.answers.ranking.weighing import check_expansions, weigh
from searchd.errors import Refusal, Unavailable, at_item
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget, check_limit
from searchd.query.preparing import Options
from searchd.query.ranked.clauses import Expansion, leaves
from searchd.query.ranked.matching import Weights
from searchd.query.ranked.syntax import Parsed, Syntax, parse_ranked
from searchd.query.where import Where

Answer = dict[str, Any]


@dataclass(frozen=True)
class SearchOptions:
    syntax: Syntax
    where: Where
    unit: Unit
    page: slice
    total: bool
    showing: Showing


def _parse_all(
    snapshot: Snapshot, texts: Sequence[str], options: SearchOptions, budget: Budget
) -> list[Parsed]:
    check_limit("page", options.page.stop, limits.PAGE, "for offset and limit together")
    what = "for the number of queries times offset and limit together"
    check_limit("hits", len(texts) * options.page.stop, limits.HITS, what)
    queries = []
    for item, text in enumerate(texts):
        budget.check()
        try:
            queries.append(parse_ranked(text, options.syntax, snapshot.index))
            if options.syntax == "query":
                check_expansions(snapshot, queries[-1].clause, budget)
        except Unavailable:
            raise
        except Refusal as refusal:
            raise at_item(refusal, "queries", item, len(texts)) from None
    return queries


def _answer_all(
    snapshot: Snapshot,
    queries: Sequence[Parsed],
    weights: Weights,
    options: SearchOptions,
    budget: Budget,
) -> list[Answer]:
    prepared = [weights.prepare(query.clause) for query in queries]
    goal = Goal(prepared, weights, options.where, options.unit, options.page.stop, options.total)
    found = select_best(snapshot, goal, budget)
    pages = [leaders.best[options.page] for leaders in found]
    hits = read_hits(snapshot, goal, pages, options.showing, budget)
    return [
        {"total": leaders.total, "hits": own} if options.total else {"hits": own}
        for leaders, own in zip(found, hits, strict=True)
    ]


def _operator_notes(query: Parsed) -> list[str]:
    if not query.ignored:
        return []
    return [
        f"The words were searched one by one, and {' '.join(query.ignored)} had no effect as "
        f"{'operators' if len(query.ignored) > 1 else 'an operator'}. "
        "With syntax=query, phrases and operators count."
    ]


def _vocabulary_notes(
    snapshot: Snapshot, query: Parsed, weights: Weights, budget: Budget
) -> Iterator[str]:
    if weights.holding.all():
        return
    yield from unknown_words(snapshot, query.words, Options(), budget)
    yield from changed_libraries(snapshot.index, query.words, "stem")
    for leaf in dict.fromkeys(leaves(query.clause)):
        if isinstance(leaf, Expansion) and not weights.holding[weights.rows[leaf]]:
            yield idle_pattern_note(str(leaf))


def search_one(snapshot: Snapshot, text: str, options: SearchOptions, budget: Budget) -> Answer:
    [query] = _parse_all(snapshot, [text], options, budget)
    weights = weigh(snapshot, [query.clause], budget)
    [answer] = _answer_all(snapshot, [query], weights, options, budget)
    notes = [*_operator_notes(query), *_vocabulary_notes(snapshot, query, weights, budget)]
    notes += filter_notes(snapshot, options.where, answer.get("total", len(answer["hits"])), budget)
    return with_notes(answer, notes)


def search_batch(
    snapshot: Snapshot, texts: Sequence[str], options: SearchOptions, budget: Budget
) -> list[Answer]:
    """As `search_one` for each text, without the notes that would take more looking up."""
    queries = _parse_all(snapshot, texts, options, budget)
    weights = weigh(snapshot, [query.clause for query in queries], budget)
    answers = _answer_all(snapshot, queries, weights, options, budget)
    return [*map(with_notes, answers, map(_operator_notes, queries))]
