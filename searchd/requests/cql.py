"""Answering the requests that have `cql` in place of a query or a word."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import singledispatch
from typing import Any

from searchd import limits
from searchd.answers.annotated.collocates import OneCollocate, list_token_collocates
from searchd.answers.annotated.concordance import Tokens
from searchd.answers.annotated.notes import notes_on_cql
from searchd.answers.annotated.phrases import OnePhrase, disperse_token_phrases, list_token_phrases
from searchd.answers.counts import count_objects, count_passages
from searchd.answers.grouping.neighbours import Window
from searchd.answers.notes import with_notes
from searchd.answers.reading.passages import Matches, list_passages
from searchd.answers.statistics.frequency import measure_frequency
from searchd.answers.statistics.plot import plot_passages
from searchd.errors import Refusal, at_item
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget, check_limit
from searchd.query.cql.selection import CqlSelection
from searchd.query.cql.syntax import Attribute, attribute_named, parse_cql
from searchd.query.cql.tree import width
from searchd.requests import requests
from searchd.requests.options import Matching, Windowed
from searchd.requests.statistics import Frequency, Plot

_Answer = dict[str, Any]


def _select(
    asked: Matching, texts: str | Sequence[str] | None, snapshot: Snapshot, budget: Budget
) -> CqlSelection:
    texts = [texts] if isinstance(texts, str) else texts or []
    attributes = snapshot.index.manifest.attributes
    queries = []
    for item, text in enumerate(texts):
        budget.check()
        try:
            query = parse_cql(text, attributes)
        except Refusal as refusal:
            raise at_item(refusal, "cql", item, len(texts)) from None
        queries.append(
            replace(query, within_sentence=True) if asked.within == "sentence" else query
        )
    return CqlSelection(tuple(queries), asked.filter(snapshot))


def _attribute(name: str | None, snapshot: Snapshot) -> Attribute:
    manifest = snapshot.index.manifest
    try:
        return attribute_named((name or "lc").strip(), manifest.attributes)
    except Refusal as refusal:
        hint = " For counts by a field, use frequency." * (name in manifest.fields)
        raise Refusal(refusal.detail + hint) from None


def _window(asked: Windowed, node: CqlSelection) -> Window:
    return asked.window_around()._replace(within_sentence=node.queries[0].within_sentence)


def _row(name: str, text: str) -> str:
    """The text of a row of a listing."""
    if "\n" in text or any("\ud800" <= character <= "\udfff" for character in text):
        raise Refusal(f"{name}: {text[:80]!r} is no row of a listing.")
    return text


def _noted(
    answer: _Answer, found: int, selection: CqlSelection, snapshot: Snapshot, budget: Budget
) -> _Answer:
    return with_notes(answer, notes_on_cql(snapshot, selection, found, budget))


def _one_by_one(
    batch: CqlSelection, key: str, listing: Callable[[CqlSelection], _Answer]
) -> _Answer:
    results = []
    rows = 0
    for query in batch.queries:
        results.append(listing(replace(batch, queries=(query,))))
        rows += len(results[-1][key])
        check_limit("listing", rows, limits.LISTING, "rows in one answer. Lower `limit`.")
    return {"results": results}


@singledispatch
def answer_cql(asked: Matching, snapshot: Snapshot, budget: Budget) -> _Answer:
    raise TypeError(f"{type(asked).__name__} takes no CQL")


@answer_cql.register
def _count(asked: requests.Count, snapshot: Snapshot, budget: Budget) -> _Answer:
    selection = _select(asked, asked.cql, snapshot, budget)
    [counted] = count_objects(count_passages(snapshot, selection, budget))
    answer: _Answer = {**counted}
    if asked.forms and width(selection.queries[0].pattern) == 1:
        word = _attribute(None, snapshot)
        rows = list_token_phrases(snapshot, selection, word, slice(0, limits.FORMS), budget)
        answer["forms"] = [{"word": row["text"], "count": row["count"]} for row in rows["phrases"]]
    return _noted(answer, counted["count"], selection, snapshot, budget)


@answer_cql.register
def _count_batch(asked: requests.CountBatch, snapshot: Snapshot, budget: Budget) -> _Answer:
    selection = _select(asked, asked.cql, snapshot, budget)
    return {"results": count_objects(count_passages(snapshot, selection, budget))}


@answer_cql.register
def _frequency(asked: Frequency, snapshot: Snapshot, budget: Budget) -> _Answer:
    manifest = snapshot.index.manifest
    if asked.by in manifest.attributes and asked.by not in manifest.fields:
        raise Refusal(f"Here `by` takes a field. To group the matches by {asked.by}, use phrases.")
    selection = _select(asked, asked.cql, snapshot, budget)
    measured = measure_frequency(
        snapshot, selection, asked.breakdown(snapshot), asked.dispersion, budget
    )
    return _noted(measured, measured["count"], selection, snapshot, budget)


@answer_cql.register
def _plot(asked: Plot, snapshot: Snapshot, budget: Budget) -> _Answer:
    selection = _select(asked, asked.cql, snapshot, budget)
    plotted = plot_passages(snapshot, selection, asked.bins, asked.page, budget)
    return _noted(plotted, plotted["count"], selection, snapshot, budget)


@answer_cql.register
def _phrases(asked: requests.Phrases, snapshot: Snapshot, budget: Budget) -> _Answer:
    selection = _select(asked, asked.cql, snapshot, budget)
    by = _attribute(asked.by, snapshot)
    listed = list_token_phrases(snapshot, selection, by, asked.page, budget)
    if asked.dispersion:
        spread = disperse_token_phrases(snapshot, selection, by, listed["phrases"], budget)
        spread.add_to(listed, "phrases")
    return _noted(listed, listed["count"], selection, snapshot, budget)


@answer_cql.register
def _phrases_batch(asked: requests.PhrasesBatch, snapshot: Snapshot, budget: Budget) -> _Answer:
    batch = _select(asked, asked.cql, snapshot, budget)
    by = _attribute(asked.by, snapshot)
    return _one_by_one(
        batch, "phrases", lambda one: list_token_phrases(snapshot, one, by, asked.page, budget)
    )


@answer_cql.register
def _passages(asked: requests.Passages, snapshot: Snapshot, budget: Budget) -> _Answer:
    selection = _select(asked, asked.cql, snapshot, budget)
    by = _attribute(asked.by, snapshot)
    matches: Matches = selection
    if asked.phrase is not None:
        matches = OnePhrase(selection, by, _row("phrase", asked.phrase))
    elif asked.collocate is not None:
        text = _row("collocate", asked.collocate)
        matches = OneCollocate(selection, by, text, _window(asked, selection))
    names = ["word", *map(str.strip, asked.show.split(","))] if asked.show else []
    shown = {name: _attribute(name, snapshot) for name in names if name}
    units = Tokens(by, tuple(shown.items()))
    listed = list_passages(snapshot, matches, units, asked.concordance(), budget)
    return _noted(listed, listed["count"], selection, snapshot, budget)


def _near(asked: requests.Near, node: CqlSelection, snapshot: Snapshot, budget: Budget) -> _Answer:
    near = replace(asked.neighbourhood(snapshot), window=_window(asked, node))
    by = _attribute(asked.by, snapshot)
    return list_token_collocates(snapshot, node, by, near, asked.page, budget)


@answer_cql.register
def _collocates(asked: requests.Collocates, snapshot: Snapshot, budget: Budget) -> _Answer:
    node = _select(asked, asked.cql, snapshot, budget)
    listed = _near(asked, node, snapshot, budget)
    return _noted(listed, listed["frequency"], node, snapshot, budget)


@answer_cql.register
def _collocates_batch(
    asked: requests.CollocatesBatch, snapshot: Snapshot, budget: Budget
) -> _Answer:
    batch = _select(asked, asked.cql, snapshot, budget)
    return _one_by_one(batch, "collocates", lambda node: _near(asked, node, snapshot, budget))
