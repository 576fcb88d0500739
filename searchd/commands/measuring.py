"""The commands that weigh counts: `frequency`, `dispersion` and `keywords`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from searchd.answers.statistics.frequency import GroupOrder
from searchd.answers.statistics.keywords import Direction, Measure
from searchd.commands import flags
from searchd.commands.files import read_with, stop_words
from searchd.commands.output import Format, print_csv, print_records
from searchd.commands.progress import tell
from searchd.commands.querying import SOURCE, SPREAD, ask, shown_as_json, source_name
from searchd.commands.references import list_of_index, list_of_server
from searchd.inputs.word_lists import read_frequency_list
from searchd.limits import Allowance
from searchd.query.preparing import Options
from searchd.requests import statistics

_BLOCKS = "·▁▂▃▄▅▆▇█"


def _spread(spread: dict[str, Any], parts: str) -> str:
    dp = "" if spread["dp"] is None else f", DP {spread['dp']:.3f}"
    return f"in {spread['range']:,} of {spread['parts']:,} {parts}{dp}"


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
    min_count: Annotated[
        int, Option(metavar="N", help="Leave out values with fewer passages than this.")
    ] = 0,
    dispersion: flags.Dispersion = False,
    min_gap: flags.MinGap = Options.min_gap,
    max_gap: flags.MaxGap = Options.max_gap,
    match: flags.MatchFlag = Options.match,
    accents: flags.AccentsFlag = Options.accents,
    within: flags.WithinFlag = Options.within,
    where: flags.WhereFlag = None,
    limit: Annotated[
        int | None, Option(metavar="N", help="Rows to list.", show_default="all")
    ] = None,
    offset: flags.Offset = 0,
    group_mib: flags.GroupMib = Allowance.group_bytes >> 20,
    output: flags.FormatFlag = Format.TABLE,
    all_columns: flags.AllColumns = False,
    json: flags.JsonFlag = False,
) -> None:
    """Count a pair or a query per million words and in documents, in all or by a field."""
    answer = ask(statistics.Frequency, folder, context_)
    if shown_as_json(answer, json, output):
        return
    rates = ["count", "documents", "words", "per_million"]
    if all_columns or output is Format.TABLE:
        rates += ["per_million_low", "per_million_high"]
    if by is None:
        print_records(rates + ["parts", *SPREAD] * dispersion, [answer], output)
        return
    groups = answer["groups"]
    if output is Format.TABLE:
        groups = [group | {"value": group["value"] or "(none)"} for group in groups]
    print_records(["value", *rates], groups, output)
    tell(
        f"{len(answer['groups']):,} of {answer['distinct']:,} values; {answer['count']:,} passages "
        f"in {answer['documents']:,} documents, {answer['per_million']:,.2f} per million words"
    )
    if dispersion:
        tell(f"{_spread(answer, 'documents')}; {_spread(answer['across_groups'], 'values')}")


def _drawn(bins: Sequence[int]) -> str:
    """Any passage gives at least the lowest block."""
    most = max(*bins, 1)
    return "".join(_BLOCKS[-(-count * (len(_BLOCKS) - 1) // most)] for count in bins)


def dispersion(
    context_: typer.Context,
    folder: flags.IndexFolder,
    first: flags.First = None,
    second: flags.Second = None,
    cql: flags.Cql = None,
    bins: Annotated[int, Option(metavar="N", help="Into how many slices a text is cut.")] = 50,
    min_gap: flags.MinGap = Options.min_gap,
    max_gap: flags.MaxGap = Options.max_gap,
    match: flags.MatchFlag = Options.match,
    accents: flags.AccentsFlag = Options.accents,
    within: flags.WithinFlag = Options.within,
    where: flags.WhereFlag = None,
    limit: Annotated[int, Option(metavar="N", help="Documents to list.")] = 10,
    offset: flags.Offset = 0,
    output: flags.FormatFlag = Format.TABLE,
    json: flags.JsonFlag = False,
) -> None:
    """Plot where the passages fall: in all the text, and in the documents that have the most."""
    answer = ask(statistics.Plot, folder, context_)
    if shown_as_json(answer, json, output):
        return
    rows = [row | row["document"] for row in answer["documents"]]
    if output is Format.CSV:
        columns = [*SOURCE, "count", "words"]
        header = [*columns, *(f"bin_{number + 1}" for number in range(bins))]
        print_csv(header, [[*(row[key] for key in columns), *row["bins"]] for row in rows])
    else:
        rows = [answer | {"source": "(all)"}, *(row | {"source": source_name(row)} for row in rows)]
        drawn = [row | {"plot": _drawn(row["bins"])} for row in rows]
        print_records(["source", "count", "words", "plot"], drawn, output)
    tell(f"{answer['count']:,} passages {_spread(answer, 'documents')}")


def keywords(
    context_: typer.Context,
    folder: flags.IndexFolder,
    where: flags.WhereFlag = None,
    reference: Annotated[
        list[str] | None,
        Option(
            metavar="FIELD:VALUE",
            help="Compare with this text, of this index or of the other. Repeatable.",
            show_default="all other text",
        ),
    ] = None,
    reference_index: Annotated[
        Path | None, Option(metavar="DIR", help="Compare with another index.")
    ] = None,
    reference_server: Annotated[
        str | None, Option(metavar="URL", help="Compare with the index of a server.")
    ] = None,
    reference_token_file: Annotated[
        Path | None, Option(metavar="FILE", help="Holds that server's token.")
    ] = None,
    reference_list: Annotated[
        Path | None, Option(metavar="FILE", help="Compare with a list of words and their counts.")
    ] = None,
    reference_words: Annotated[
        int | None, Option(metavar="N", help="The size of that list's corpus, if it lacks words.")
    ] = None,
    measure: Annotated[
        Measure, Option(help="simple_maths favours rarer words, and log_ratio the rarest.")
    ] = "log_likelihood",
    direction: Annotated[
        Direction, Option(help="negative lists the words that the reference has more of.")
    ] = "positive",
    min_count: flags.MinCount = 1,
    stop: flags.Stop = None,
    stop_file: flags.StopFile = None,
    encoding: flags.Encoding = None,
    dispersion: flags.Dispersion = False,
    limit: flags.Limit = 20,
    offset: flags.Offset = 0,
    group_mib: flags.GroupMib = Allowance.group_bytes >> 20,
    output: flags.FormatFlag = Format.TABLE,
    all_columns: flags.AllColumns = False,
    json: flags.JsonFlag = False,
) -> None:
    """List the words that mark the documents of --where off from the rest, or from a reference."""
    if sum(map(bool, (reference_index, reference_server, reference_list))) > 1:
        raise typer.BadParameter("give only one of --reference-index, -server and -list")
    context_.params["stop"] = stop_words(stop, stop_file, encoding)
    if reference_list:
        counts, stated_size = read_with(read_frequency_list, reference_list, encoding)
        context_.params |= {
            "frequencies": counts,
            "reference_words": reference_words or stated_size,
        }
    elif reference_index or reference_server:
        if reference_index:
            counts = list_of_index(reference_index, reference or ())
        else:
            counts = list_of_server(reference_server or "", reference_token_file, reference or ())
        size = sum(counts.values()) or None
        context_.params |= {"frequencies": counts, "reference_words": size, "reference": None}
    answer = ask(statistics.KeywordsAgainstList, folder, context_)
    if not shown_as_json(answer, json, output):
        columns = ["word", "count", "other_count", "score"]
        columns += ["log_ratio"] * (all_columns or output is Format.TABLE) + SPREAD * dispersion
        print_records(columns, answer["keywords"], output)
        tell(
            f"{len(answer['keywords']):,} of {answer['distinct']:,} keywords; {answer['words']:,} "
            f"words compared with {answer['other_words']:,}"
        )
