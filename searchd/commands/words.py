"""The commands that list a word's neighbours: `collocates` and `similar`."""

from typing import Annotated

import typer
from typer import Argument, Option

from searchd.answers.statistics.collocates import Side, Sort
from searchd.commands import flags
from searchd.commands.files import stop_words
from searchd.commands.output import Format, print_records
from searchd.commands.progress import tell
from searchd.commands.querying import ask, shown_as_json
from searchd.limits import Allowance
from searchd.query.preparing import Options
from searchd.requests import requests, thesaurus

_TESTS = ("t_score", "mi3", "log_likelihood")

Word = Annotated[str | None, Argument(metavar="WORD", help="A word, or several in quotes.")]
Partner = Annotated[str | None, Argument(metavar="[B]", help="With WORD, the members of a pair.")]


def collocates(
    context_: typer.Context,
    folder: flags.IndexFolder,
    word: Word = None,
    partner: Partner = None,
    query: Annotated[
        str | None, Option("--query", metavar="QUERY", help="A query, in place of WORD.")
    ] = None,
    cql: flags.Cql = None,
    by: flags.ByAttribute = None,
    window: Annotated[int, Option(metavar="N", help="Words on each side.")] = 5,
    side: Annotated[Side, Option(help="Where a collocate may stand.")] = "both",
    sort: Annotated[Sort, Option(help="The measure to sort by.")] = "log_dice",
    min_count: flags.MinCount = 1,
    stop: flags.Stop = None,
    stop_file: flags.StopFile = None,
    encoding: flags.Encoding = None,
    min_gap: flags.MinGap = Options.min_gap,
    max_gap: flags.MaxGap = Options.max_gap,
    match: flags.MatchFlag = Options.match,
    accents: flags.AccentsFlag = Options.accents,
    within: flags.WithinFlag = Options.within,
    where: flags.WhereFlag = None,
    limit: flags.Limit = 20,
    offset: flags.Offset = 0,
    group_mib: flags.GroupMib = Allowance.group_bytes >> 20,
    output: flags.FormatFlag = Format.TABLE,
    all_columns: flags.AllColumns = False,
    json: flags.JsonFlag = False,
) -> None:
    """List the words that stand near a word, or near the passages of a pair or a query."""
    if [word, query, cql].count(None) != 2:
        raise typer.BadParameter("give either a word, the two members of a pair, --query or --cql")
    context_.params |= {"q": query, "stop": stop_words(stop, stop_file, encoding)}
    if partner is not None:
        context_.params |= {"word": None, "a": word, "b": partner}
    answer = ask(requests.Collocates, folder, context_)
    if not shown_as_json(answer, json, output):
        rows = answer["collocates"]
        columns = ["word", "count", "frequency", "pmi", "log_dice"]
        shown_always = all_columns or output is Format.TABLE
        columns += [name for name in _TESTS if shown_always or name == sort]
        print_records(columns, rows, output)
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
