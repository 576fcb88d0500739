"""`searchd sketch`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from lra_frontend.terminal.text import printable
from searchd.commands import flags
from searchd.commands.output import Format, print_records
from searchd.commands.progress import tell
from searchd.commands.querying import answered, request_of, shown_as_json
from searchd.errors import Refusal
from searchd.inputs.tables import UsersFile
from searchd.requests.sketch import Sketch, SketchOrder


def grammar_in(path: Path | None, encoding: str | None = None) -> str | None:
    """The text of a grammar file, once it is known to be well formed."""
    if path is None:
        return None
    from searchd.query.cql.grammar import check_grammar

    file = UsersFile.read(path, encoding)
    try:
        check_grammar(file.text)
    except Refusal as refusal:
        raise file.fault(refusal.detail) from None
    return file.text


def _show_grammar(wanted: bool) -> None:
    if wanted:
        from searchd.query.cql.grammar import built_in_grammar

        print(built_in_grammar(), end="")
        raise typer.Exit


def sketch(
    context_: typer.Context,
    folder: flags.IndexFolder,
    lemma: Annotated[str, Argument(metavar="LEMMA", help="A word as a dictionary has it.")],
    pos: Annotated[
        str | None,
        Option(metavar="TAG", help="Such as NOUN or VERB.", show_default="its commonest"),
    ] = None,
    sort: Annotated[SketchOrder, Option(help="By logDice, or by count.")] = "score",
    min_count: flags.MinCount = 1,
    where: flags.WhereFlag = None,
    limit: Annotated[int, Option(metavar="N", help="Words for each relation.")] = 10,
    grammar: flags.Grammar = None,
    encoding: flags.Encoding = None,
    show_grammar: Annotated[
        bool,
        Option(
            "--show-grammar",
            help="Print the built-in grammar, to start your own from.",
            callback=_show_grammar,
            is_eager=True,
        ),
    ] = False,
    output: flags.FormatFlag = Format.TABLE,
    json: flags.JsonFlag = False,
) -> None:
    """List a word's modifiers, objects, subjects, coordinates and prepositions."""
    request = request_of(Sketch, context_, grammar=grammar_in(grammar, encoding))
    answer = answered(folder, request.answer)
    if shown_as_json(answer, json, output):
        return
    rows = [
        word | {"relation": relation["name"] if output is Format.CSV or not place else ""}
        for relation in answer["relations"]
        for place, word in enumerate(relation["words"])
    ]
    columns = ["relation", "lemma", "count", "score"]
    print_records([*columns, "cql"] if output is Format.CSV else columns, rows, output)
    if tags := ", ".join(f"{tag['pos']} {tag['frequency']:,}" for tag in answer["tags"]):
        tell(printable(f"{lemma} as {answer['pos']}; it is tagged {tags}"))
