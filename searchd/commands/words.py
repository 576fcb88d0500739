"""The commands that list words or rates: `collocates`, `similar`, `frequency` and `keywords`."""

from typing import Annotated

import typer
from typer import Argument, Option

from searchd.answers.statistics.collocates import Side, Sort
from searchd.answers.statistics.frequency import GroupOrder
from searchd.answers.statistics.keywords import Measure
from searchd.asking import requests, statistics, thesaurus
from searchd.commands import flags
from searchd.commands.output import Format, print_records
from searchd.commands.progress import tell
from searchd.commands.querying import ask, shown_as_json
from searchd.limits import Allowance
from searchd.query.preparing import Options

Word = Annotated[str | None, Argument(metavar="WORD", help="A word, or several in quotes.")]


def collocates(
    context_: typer.Context,
    folder: flags.IndexFolder,
    word: Word = None,
    cql: flags.Cql = None,
    by: flags.ByAttribute = None,
    window: Annotated[int, Option(metavar="N", help="Words on each side.")] = 5,
    side: Annotated[Side, Option(help="Where a collocate may stand.")] = "both",
    sort: Annotated[Sort, Option(help="The measure to sort by.")] = "log_dice",
    min_count: flags.MinCount = 1,
    match: flags.MatchFlag = Options.match,
    within: flags.WithinFlag = Options.within,
    where: flags.WhereFlag = None,
    limit: flags.Limit = 20,
    offset: flags.Offset = 0,
    group_mib: flags.GroupMib = Allowance.group_bytes >> 20,
    output: flags.FormatFlag = Format.TABLE,
    json: flags.JsonFlag = False,
) -> None:
    """List the words that stand near a word."""
    answer = ask(requests.Collocates, folder, context_)
    if not shown_as_json(answer, json, output):
        rows = answer["collocates"]
        print_records(["word", "count", "frequency", "pmi", "log_dice"], rows, output)
        tell(f"{len(rows):,} of {answer['distinct']:,} words near {answer['frequency']:,} matches")


def similar(
    context_: typer.Context,
    folder: flags.IndexFolder,
    word: Annotated[str, Argument(metavar="WORD", help="With a capital, it stands for the name.")],
    limit: flags.Limit = 10,
    output: flags.FormatFlag = Format.TABLE,
    json: flags.JsonFlag = False,
) -> None:
    """List the words that are used most like a word."""
    answer = ask(thesaurus.Similar, folder, context_)
    if not shown_as_json(answer, json, output):
        rows = [row | {"kind": "name" if "name" in row else "word"} for row in answer["similar"]]
        print_records(["word", "score", "kind"], rows, output)
        if limit and not rows:
            tell(f"The thesaurus has nothing like {word!r}. It leaves out the rarest words.")


def frequency(
    context_: typer.Context,
    folder: flags.IndexFolder,
    first: flags.First = None,
    second: flags.Second = None,
    cql: flags.Cql = None,
    by: Annotated[
        str | None, Option(metavar="FIELD", help="Give a row to each value of this field.")
    ] = None,
    sort: Annotated[GroupOrder, Option(help="The order of the rows.")] = "value",
    min_gap: flags.MinGap = Options.min_gap,
    max_gap: flags.MaxGap = Options.max_gap,
    match: flags.MatchFlag = Options.match,
    within: flags.WithinFlag = Options.within,
    where: flags.WhereFlag = None,
    limit: Annotated[
        int | None, Option(metavar="N", help="Rows to list.", show_default="all")
    ] = None,
    offset: flags.Offset = 0,
    group_mib: flags.GroupMib = Allowance.group_bytes >> 20,
    output: flags.FormatFlag = Format.TABLE,
    json: flags.JsonFlag = False,
) -> None:
    """Count a pair or a query per million words and in documents, in all or by a field."""
    answer = ask(statistics.Frequency, folder, context_)
    if shown_as_json(answer, json, output):
        return
    rates = ["count", "documents", "words", "per_million"]
    if by is None:
        print_records(rates, [answer], output)
        return
    groups = answer["groups"]
    if output is Format.TABLE:
        groups = [group | {"value": group["value"] or "(none)"} for group in groups]
    print_records(["value", *rates], groups, output)
    tell(
        f"{len(answer['groups']):,} of {answer['distinct']:,} values; {answer['count']:,} passages "
        f"in {answer['documents']:,} documents, {answer['per_million']:,.2f} per million words"
    )


def keywords(
    context_: typer.Context,
    folder: flags.IndexFolder,
    where: flags.WhereFlag = None,
    measure: Annotated[
        Measure, Option(help="simple_maths favours rarer words.")
    ] = "log_likelihood",
    min_count: flags.MinCount = 1,
    limit: flags.Limit = 20,
    offset: flags.Offset = 0,
    group_mib: flags.GroupMib = Allowance.group_bytes >> 20,
    output: flags.FormatFlag = Format.TABLE,
    json: flags.JsonFlag = False,
) -> None:
    """List the words that mark the documents of --where off from the rest."""
    answer = ask(statistics.Keywords, folder, context_)
    if not shown_as_json(answer, json, output):
        print_records(["word", "count", "other_count", "score"], answer["keywords"], output)
        tell(
            f"{len(answer['keywords']):,} of {answer['distinct']:,} keywords; {answer['words']:,} "
            f"words compared with {answer['other_words']:,}"
        )
