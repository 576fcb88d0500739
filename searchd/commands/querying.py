"""The commands that read an index directly, with no server."""

import shutil
from collections.abc import Callable
from math import inf
from pathlib import Path
from typing import Annotated, Any, Protocol, TypeVar, cast

import orjson
import typer
from typer import Option

from indexer.folder.index import Index
from indexer.folder.manifest import read_manifest
from lra_frontend.terminal.text import printable
from searchd import limits
from searchd.answers.info import describe
from searchd.answers.reading.ordering import Order
from searchd.answers.statistics.collocates import Side
from searchd.commands import flags
from searchd.commands.compiling import saying_when_compiling
from searchd.commands.guard import guarded
from searchd.commands.output import (
    Format,
    head,
    print_json,
    print_records,
    print_table,
    tail,
)
from searchd.commands.progress import tell
from searchd.errors import Refusal
from searchd.execution.snapshot import Snapshot
from searchd.limits import Allowance, Budget
from searchd.query.preparing import Options
from searchd.requests import requests
from searchd.requests.options import Asked
from searchd.requests.validation import validated

SOURCE = ["id", "url", "title"]
SPREAD = ["range", "dp"]
_SOURCE_START = 11
_SOURCE_END = 19

_Kind = TypeVar("_Kind", bound=Asked)


_FORMS_SHOWN = 12


class _Request(Protocol):
    def answer(self, snapshot: Snapshot, budget: Budget) -> dict[str, Any] | memoryview: ...


def _decoded(value: Any) -> Any:
    """An argument that the locale could not decode is taken as UTF-8, not as separators."""
    if isinstance(value, list | tuple):
        return list(map(_decoded, value))
    try:
        return (
            value.encode("utf-8", "surrogateescape").decode() if isinstance(value, str) else value
        )
    except UnicodeError:
        raise Refusal(f"{value!r} is not valid text in this terminal's encoding.") from None


def request_of(kind: type[_Kind], context: typer.Context, **more: Any) -> _Kind:
    """What the route of the same name would be asked, with the command's flags as its options."""
    flagged = {name: value for name, value in context.params.items() if value is not None}
    given = {name: _decoded(value) for name, value in flagged.items()} | more
    if "first" in context.params and ("first" in given) == ("cql" in given):
        raise typer.BadParameter("give either a query, the two members of a pair, or --cql")
    if (first := given.get("first")) is not None:
        given |= {"q": first} if "second" not in given else {"a": first, "b": given["second"]}
    return validated(kind, {name: given[name] for name in kind.model_fields if name in given})


def answered(
    folder: Path,
    work: Callable[[Snapshot, Budget], dict[str, Any] | memoryview],
    group_bytes: int = Allowance.group_bytes,
) -> dict[str, Any]:
    index = Index.open(folder)

    def decoded() -> dict[str, Any]:
        answer = work(Snapshot.local(index), Budget(Allowance(inf, group_bytes)))
        return orjson.loads(answer) if isinstance(answer, memoryview) else answer

    with saying_when_compiling():
        return guarded(index, decoded)


def ask(kind: type[Asked], folder: Path, context: typer.Context, **more: Any) -> dict[str, Any]:
    """Answer as the route of the same name would. `more` are options that are no flags."""
    request = cast(_Request, request_of(kind, context, **more))
    group_mib = context.params.get("group_mib", Allowance.group_bytes >> 20)
    return answered(folder, request.answer, group_mib << 20)


def shown_as_json(answer: dict[str, Any], json: bool, output: Format) -> bool:
    """Print the answer if JSON was asked for. Otherwise its notes go to standard error."""
    if json or output is Format.JSON:
        print_json(answer)
        return True
    for note in answer.get("notes", ()):
        tell(f"note: {note}")
    return False


def count(
    context_: typer.Context,
    folder: flags.IndexFolder,
    first: flags.First = None,
    second: flags.Second = None,
    cql: flags.Cql = None,
    min_gap: flags.MinGap = Options.min_gap,
    max_gap: flags.MaxGap = Options.max_gap,
    match: flags.MatchFlag = Options.match,
    accents: flags.AccentsFlag = Options.accents,
    within: flags.WithinFlag = Options.within,
    where: flags.WhereFlag = None,
    forms: Annotated[
        bool | None,
        Option(help="List the forms that one word matched.", show_default="the first few"),
    ] = None,
    output: flags.FormatFlag = Format.TABLE,
    json: flags.JsonFlag = False,
) -> None:
    """Count the passages of a pair of words, or of a query."""
    if forms is None:
        is_plain = first is not None and not {"*", "?"} & {*first}
        context_.params["forms"] = is_plain and not json and output is Format.TABLE
    answer = ask(requests.Count, folder, context_)
    if shown_as_json(answer, json, output):
        return
    if forms and "forms" in answer:
        print_records(["count", "word"], answer["forms"], output)
        return
    if forms:
        tell("note: Only a query of one word or token has forms. `searchd phrases` lists others.")
    print_records(["count", "a_first", "b_first"], [answer], output)
    counted = answer.get("forms", [])
    if counted[1:] or any(form["word"].lower() not in (first or "").lower() for form in counted):
        shown = [f"{form['word']} {form['count']:,}" for form in counted[:_FORMS_SHOWN]]
        more = ", … (--forms lists them)" * (len(counted) > _FORMS_SHOWN)
        tell(f"forms: {', '.join(shown)}{more}")


def phrases(
    context_: typer.Context,
    folder: flags.IndexFolder,
    first: flags.First = None,
    second: flags.Second = None,
    cql: flags.Cql = None,
    min_gap: flags.MinGap = Options.min_gap,
    max_gap: flags.MaxGap = Options.max_gap,
    match: flags.MatchFlag = Options.match,
    accents: flags.AccentsFlag = Options.accents,
    within: flags.WithinFlag = Options.within,
    where: flags.WhereFlag = None,
    by: flags.ByAttribute = None,
    dispersion: flags.Dispersion = False,
    limit: flags.Limit = 100,
    offset: flags.Offset = 0,
    group_mib: flags.GroupMib = Allowance.group_bytes >> 20,
    output: flags.FormatFlag = Format.TABLE,
    json: flags.JsonFlag = False,
) -> None:
    """List the phrases that join a pair of words, or that a query finds."""
    answer = ask(requests.Phrases, folder, context_)
    if shown_as_json(answer, json, output):
        return
    rows = answer["phrases"]
    if output is Format.TABLE or match == "written":
        rows = [row | {"text": row.get("written", row["text"])} for row in rows]
    print_records(["count", "order", "text", *SPREAD * dispersion], rows, output)
    tell(f"{len(rows):,} of {answer['distinct']:,} phrases; {answer['count']:,} passages")


def passages(
    context_: typer.Context,
    folder: flags.IndexFolder,
    first: flags.First = None,
    second: flags.Second = None,
    cql: flags.Cql = None,
    min_gap: flags.MinGap = Options.min_gap,
    max_gap: flags.MaxGap = Options.max_gap,
    match: flags.MatchFlag = Options.match,
    accents: flags.AccentsFlag = Options.accents,
    within: flags.WithinFlag = Options.within,
    where: flags.WhereFlag = None,
    limit: Annotated[
        int | None, Option(metavar="N", help="Rows to list.", show_default="20, or the sample")
    ] = None,
    offset: flags.Offset = 0,
    sort: Annotated[
        Order | None,
        Option(help="By the words on one side, or the match.", show_default="corpus order"),
    ] = None,
    collocate: Annotated[
        str | None, Option(metavar="WORD", help="Only the passages behind this row of collocates.")
    ] = None,
    window: Annotated[
        int | None, Option(metavar="N", help="With --collocate: as for collocates.")
    ] = None,
    side: Annotated[Side | None, Option(help="With --collocate: as for collocates.")] = None,
    phrase: Annotated[
        str | None,
        Option(metavar="TEXT", help="With --cql: only the passages behind this row of phrases."),
    ] = None,
    by: flags.ByAttribute = None,
    show: Annotated[
        str | None,
        Option(metavar="ATTRIBUTES", help="With --cql: show these of each token, as in lemma,pos."),
    ] = None,
    context: Annotated[
        str, Option(metavar="N|sentence", help="Words on each side, or the whole sentence.")
    ] = "10",
    sample: Annotated[int | None, Option(metavar="N", help="Draw this many at random.")] = None,
    seed: Annotated[
        int | None, Option(metavar="N", help="The same seed draws the same sample.")
    ] = None,
    fields: Annotated[bool, Option("--fields", help="Give the fields in JSON too.")] = False,
    output: flags.FormatFlag = Format.TABLE,
    json: flags.JsonFlag = False,
) -> None:
    """Show the passages of a pair or a query in their context."""
    as_json = json or output is Format.JSON
    answer = ask(requests.Passages, folder, context_, fields=fields or not as_json)
    if shown_as_json(answer, json, output):
        return
    found = [passage | passage["document"] | _with_tags(passage) for passage in answer["passages"]]
    if output is Format.CSV:
        print_records(["left", "match", "right", *SOURCE], found, output)
    else:
        room = max(shutil.get_terminal_size((200, 0)).columns // 2 - 28, 12)
        if context == "sentence":
            room = limits.TEXT_CHARACTERS
        print_table(
            {"left": "right", "match": "left", "right": "left", "source": "left"},
            [
                [tail(p["left"], room), p["match"], head(p["right"], room), source_name(p)]
                for p in found
            ],
        )
    tell(f"{len(found):,} of {answer['count']:,} passages")


def _with_tags(passage: dict[str, Any]) -> dict[str, str]:
    """Its three parts as word/TAG, if it has `tokens`."""
    sides = passage.get("tokens", {})
    return {side: " ".join("/".join(token.values()) for token in sides[side]) for side in sides}


def source_name(source: dict[str, Any]) -> str:
    """A long one loses its middle, since its end often tells it from its neighbours."""
    name: str = source["title"] or source["id"]
    if len(name) > _SOURCE_START + _SOURCE_END + 1:
        name = f"{name[:_SOURCE_START]}…{name[-_SOURCE_END:]}"
    page = source.get("fields", {}).get("page")
    return f"{name}, p. {page}" if isinstance(page, str) else name


def info(folder: flags.IndexFolder, json: flags.JsonFlag = False) -> None:
    """Say what an index holds."""
    facts = describe(Index.open(folder).manifest)
    if json:
        return print_json(facts)
    for name, fact in facts.items():
        shown = ("no", "yes")[fact] if isinstance(fact, bool) else fact
        if isinstance(fact, list):
            shown = printable(", ".join(fact)) or "none"
        print(f"{name:15} {shown:,}" if isinstance(shown, int) else f"{name:15} {shown}")
    return None


def verify(folder: flags.IndexFolder) -> None:
    """Check every file of an index against its checksum."""
    manifest = read_manifest(folder)
    faults = manifest.faults(folder, read_all=True)
    for fault in faults:
        tell(f"{folder}: {fault}")
    if faults:
        tell("Restore these from a copy, or build again with --overwrite: sound shards are reused.")
        raise typer.Exit(1)
    print(f"{folder}: all {len(manifest.shards):,} shards are sound ({manifest.size:,} bytes)")
