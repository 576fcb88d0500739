"""The results of `extract`."""

import csv
import io
from typing import Any

from lra_client.extraction.facts import Extraction, Fact, Mention
from lra_client.output.table import Table
from lra_frontend.terminal.text import spreadsheet_cell

_MARGIN = 30  # Characters shown on either side of a pair.


def mention_json(mention: Mention) -> dict[str, Any]:
    return {
        "text": mention.text,
        "first": list(mention.first),
        "second": list(mention.second),
        "score": mention.score,
        "document": mention.document,
    } | ({"fields": mention.fields} if mention.fields else {})


def fact_json(fact: Fact) -> dict[str, Any]:
    return {
        "pair": list(fact.pair),
        "score": fact.score,
        "count": fact.count,
        "marked": fact.marked,
        "mentions": [mention_json(mention) for mention in fact.mentions],
    }


def extraction_json(found: Extraction) -> dict[str, Any]:
    return {
        "results": [fact_json(fact) for fact in found.results],
        "words_read": found.words_read,
        "words": found.words,
    } | ({"notes": list(found.notes)} if found.notes else {})


def _excerpt(mention: Mention) -> str:
    """The pair in brackets, with whole words on either side."""
    text = mention.text
    left, right = sorted([mention.first, mention.second])
    before = text[: left[0]]
    if len(before) > _MARGIN:
        before = "..." + before[-_MARGIN:].split(" ", 1)[-1]
    after = text[right[1] :]
    if len(after) > _MARGIN:
        after = after[:_MARGIN].rsplit(" ", 1)[0] + "..."
    between = text[left[1] : right[0]]
    return f"{before}[{text[slice(*left)]}]{between}[{text[slice(*right)]}]{after}"


def extraction_table(found: Extraction) -> Table:
    rows = [
        [*fact.pair, f"{fact.score:.2f}", f"{fact.count:,}", _excerpt(fact.mentions[0])]
        for fact in found.results
    ]
    return Table("", ("first", "second", ">score", ">count", "sentence"), rows)


def extraction_csv(found: Extraction) -> str:
    """A row a fact, with its best sentence."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["first", "second", "score", "count", "passage", "title", "url", "id"])
    for fact in found.results:
        best = fact.mentions[0]
        source = best.text, best.document["title"], best.document["url"], best.document["id"]
        pair = map(spreadsheet_cell, fact.pair)
        writer.writerow([*pair, fact.score, fact.count, *map(spreadsheet_cell, source)])
    return text.getvalue()
