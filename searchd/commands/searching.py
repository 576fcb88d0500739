"""`searchd search`: one ranked search, or a file of them."""

from collections.abc import Callable, Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from searchd import limits
from searchd.answers.ranking.hits import Hit
from searchd.answers.ranking.search import Answer
from searchd.answers.ranking.selecting import Unit
from searchd.commands import flags
from searchd.commands.files import read_with
from searchd.commands.output import Format, print_json, print_records, print_utf8
from searchd.commands.progress import tell
from searchd.commands.querying import SOURCE, answered, ask, request_of, shown_as_json, source_name
from searchd.errors import Refusal
from searchd.execution.snapshot import Snapshot
from searchd.inputs.queries import Query, read_queries
from searchd.limits import Budget
from searchd.query.ranked.syntax import Syntax
from searchd.requests.ranking import Search, SearchBatch

_TABLE_SNIPPET = 200
_RUN_TAG = "searchd"


class SearchFormat(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    TREC = "trec"


def search(
    context_: typer.Context,
    folder: flags.IndexFolder,
    words: Annotated[
        list[str] | None,
        Argument(
            metavar="WORDS",
            help="Words, in any form and order. Put a query with operators in quotes.",
            show_default=False,
        ),
    ] = None,
    queries: Annotated[
        Path | None,
        Option(metavar="FILE", help="Queries: JSON Lines with id and text, or two columns."),
    ] = None,
    syntax: Annotated[
        Syntax, Option(help='query has "phrases", +, -, AND, OR, *, ~ and ^, as in Lucene.')
    ] = "words",
    unit: Annotated[
        Unit | None,
        Option(
            help="document gives each one's best paragraph only.",
            show_default="paragraph; for trec, document",
        ),
    ] = None,
    where: flags.WhereFlag = None,
    limit: flags.Limit = 10,
    offset: flags.Offset = 0,
    total: Annotated[bool, Option(help="Count all matches, which takes longer.")] = True,
    text: Annotated[bool, Option(help="Give each hit's text.")] = True,
    snippet: Annotated[
        int | None, Option(metavar="N", help="Show the N characters that match best.")
    ] = None,
    encoding: flags.Encoding = None,
    output: Annotated[
        SearchFormat,
        Option("--format", case_sensitive=False, help="trec is a run file for trec_eval."),
    ] = SearchFormat.TABLE,
    json: flags.JsonFlag = False,
) -> None:
    """Rank paragraphs by BM25, for some words or for each query of a file."""
    if bool(words) == bool(queries):
        raise typer.BadParameter("give either words to search for, or --queries FILE")
    output = SearchFormat.JSON if json else output
    if output is SearchFormat.TABLE and text and snippet is None:
        context_.params["snippet"] = _TABLE_SNIPPET
    context_.params["fields"] = output in (SearchFormat.CSV, SearchFormat.TABLE)
    if output is SearchFormat.TREC:
        unit = unit or "document"
        context_.params |= {"unit": unit, "total": False, "text": False, "snippet": None}
    if queries:
        _search_all(context_, folder, read_with(read_queries, queries, encoding), output)
    elif output is SearchFormat.TREC:
        _search_all(context_, folder, [Query("", "1", " ".join(words or ()))], output)
    else:
        context_.params["q"] = " ".join(words or ())
        answer = ask(Search, folder, context_)
        if not shown_as_json(answer, json, Format(output)):
            _print_hits([], answer["hits"], Format(output), text)
            if total:
                tell(f"{len(answer['hits']):,} of {answer['total']:,} {unit or 'paragraph'}s")


def _search_all(
    context: typer.Context, folder: Path, queries: Sequence[Query], output: SearchFormat
) -> None:
    request = request_of(SearchBatch, context, queries=[])

    def kept(query: Query, answer: Answer) -> Answer:
        """A run's hits are many, and take far less room as its lines."""
        if output is SearchFormat.TREC:
            answer["run"] = "".join(_run_lines(query, answer.pop("hits"), request))
        return {"id": query.id, **answer}

    def work(snapshot: Snapshot, budget: Budget) -> dict[str, Any]:
        return {"results": [*_in_batches(request, queries, kept, snapshot, budget)]}

    answer = answered(folder, work)
    if output is SearchFormat.JSON:
        return print_json(answer)
    results = answer["results"]
    if noted := [result for result in results if "notes" in result]:
        others = f" {len(noted) - 1:,} more have such a note." if noted[1:] else ""
        tell(f"note: query {noted[0]['id']}: {' '.join(noted[0]['notes'])}{others}")
    if output is SearchFormat.TREC:
        print_utf8(result["run"] for result in results)
    else:
        hits = [hit | {"query": result["id"]} for result in results for hit in result["hits"]]
        _print_hits(["query"], hits, Format(output), request.text)
    without = sum(not (result.get("hits") or result.get("run")) for result in results)
    return tell(f"{len(results):,} queries; {without:,} without a hit")


def _in_batches(
    request: SearchBatch,
    queries: Sequence[Query],
    kept: Callable[[Query, Answer], Answer],
    snapshot: Snapshot,
    budget: Budget,
) -> Iterator[Answer]:
    size = min(limits.SEARCH_BATCH, max(limits.HITS // max(request.page.stop, 1), 1))
    done = 0
    while batch := queries[done : done + size]:
        asked = request.model_copy(update={"queries": [query.text for query in batch]})
        try:
            yield from map(kept, batch, asked.answer(snapshot, budget)["results"])
            done += len(batch)
        except Refusal as refusal:
            if refusal.extra.get("limit") == "text" and len(batch) > 1:
                size = len(batch) // 2
            elif "item" in refusal.extra:
                query = batch[int(refusal.extra["item"])]
                problem = str(refusal).partition(": ")[2]
                raise Refusal(f"Query {query.id} on {query.place}: {problem}") from None
            else:
                raise


def _run_lines(query: Query, hits: Sequence[Hit], request: SearchBatch) -> Iterator[str]:
    """trec_eval splits a line at white space, and refuses a run that names a document twice."""
    scores: dict[str, float] = {}
    for hit in hits:
        name = hit["document"]["id"] or str(hit["document"]["number"])
        if request.unit == "paragraph":
            name += f"#{hit['paragraph']}"
        scores.setdefault(_unspaced(name), hit["score"])
    for rank, (name, score) in enumerate(scores.items(), request.offset + 1):
        yield f"{_unspaced(query.id)} Q0 {name} {rank} {score!r} {_RUN_TAG}\n"


def _unspaced(name: str) -> str:
    return "".join(sign if sign != " " and sign.isprintable() else "_" for sign in name)


def _cut(text: str, start: int, stop: int) -> str:
    return "…" * (start > 0) + text[start:stop] + "…" * (stop < len(text))


def _print_hits(first: list[str], hits: Sequence[Hit], output: Format, with_text: bool) -> None:
    rows = [hit | hit["document"] | {"source": source_name(hit | hit["document"])} for hit in hits]
    for row in rows:
        if "snippet" in row:
            row["text"] = _cut(row["text"], *row["snippet"])
    text = ["text"] if with_text else []
    columns = [*text, *SOURCE] if output is Format.CSV else ["source", *text]
    print_records([*first, "score", *columns], rows, output)
