"""`extract`: what the documents say is related like the examples."""

import logging
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from lra_client.cli.options import MEASURE_FLAGS, Options, check_output, command
from lra_client.cli.searching import PairFile, Pairs
from lra_client.data.pairs import typed_members
from lra_client.errors import InputError, quoted
from lra_client.files.pairs import read_pairs

if TYPE_CHECKING:
    from lra_client.extraction.facts import Extraction

_FURTHER = 4  # Times what was read, as a suggestion.
_LEAST_FURTHER = 100_000
_AMOUNT = re.compile(r"([0-9]{1,15})([km]?)")
_UNITS = {"": 1, "k": 1_000, "m": 1_000_000}
_DOUBTFUL = 0.2  # If no pair scores this much, the user is told.

log = logging.getLogger(__name__)


def _amount(read: str | None) -> int | Literal["all"] | None:
    if read is None:
        return None
    if read.lower() == "all":
        return "all"
    if not (amount := _AMOUNT.fullmatch(re.sub("[,_]", "", read.lower()))):
        raise InputError(f"--read takes so many words, such as 200k, or all; not {quoted(read)}")
    return int(amount[1]) * _UNITS[amount[2]]


def _say_how_far(found: "Extraction", asked_about: bool) -> None:
    if found.words_read >= found.words:
        log.info("Read all %s words.", f"{found.words:,}")
    else:
        _say_how_to_read_more(found, asked_about)
    if not found.results or found.results[0].score < _DOUBTFUL:
        log.warning("No pair is likely to be right. More examples may help, if the text has any.")


def _say_how_to_read_more(found: "Extraction", asked_about: bool) -> None:
    further = max(_FURTHER * found.words_read, _LEAST_FURTHER)
    log.info(
        "Read %s of %s words, %s. For more, give %s--read all.",
        f"{found.words_read:,}",
        f"{found.words:,}",
        "from the sentences that name it" if asked_about else "the likeliest sentences",
        f"--read {further // 1000}k or " if further < found.words else "",
    )


@command(*MEASURE_FLAGS)
def extract(
    options: Options,
    examples: Pairs = None,
    like: Annotated[
        list[str] | None,
        typer.Option(metavar="SENTENCE", help="An example, as '[Disney] bought [Marvel]'."),
    ] = None,
    file: PairFile = None,
    against: Annotated[
        list[str] | None,
        typer.Option("--not", metavar="A:B", help="A counter-example. Repeat it for more."),
    ] = None,
    first: Annotated[str | None, typer.Option(metavar="NAME", help="Fix the first member.")] = None,
    second: Annotated[
        str | None, typer.Option(metavar="NAME", help="Fix the second member.")
    ] = None,
    limit: Annotated[
        int | None, typer.Option(min=1, help="How many to list.", show_default="20")
    ] = None,
    min_score: Annotated[
        float | None, typer.Option(metavar="S", help="List every pair from this score up.")
    ] = None,
    read: Annotated[
        str | None, typer.Option(metavar="WORDS|all", help="How much text to read.")
    ] = None,
    ray: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Spread --read all over a Ray cluster.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the relation as taught so far.")
    ] = None,
    load: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Go on from a saved relation.")
    ] = None,
    encoder: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="A folder with an encoder, or none for words alone."),
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.csv", help="Also save as CSV.")
    ] = None,
) -> None:
    """Find what your documents say is related like the examples: who bought whom, and so on."""
    from lra_client.extraction.extract import Request, extract
    from lra_client.extraction.relation import Given, Relation, Statement
    from lra_client.output import extractions

    if csv and options.json:
        raise InputError("both --csv and --json were given; give one, or save the CSV with -o")
    check_output(output, file, load)
    check_output(save, file)
    if save and output and save.resolve() == output.resolve():
        raise InputError(f"{save} was given for both --save and -o; give two files")
    relation = Relation.load(load, options.encoding) if load else Relation()
    listed = read_pairs(file, options.encoding) if file else []
    given: Given = [*typed_members(examples or ()), *listed, *map(Statement.parse, like or ())]
    relation = relation.with_examples(given, typed_members(against or ()))
    request = Request(relation, first, second, limit, min_score, _amount(read), ray, encoder)
    found = extract(options.client, options.settings().where, request)
    if save:
        found.relation.save(save)
    if output:
        # The mark is how a spreadsheet knows that the file is UTF-8.
        output.write_text(extractions.extraction_csv(found), encoding="utf-8-sig")
    if csv:
        sys.stdout.write(extractions.extraction_csv(found))
    else:
        table = extractions.extraction_table
        options.show(lambda: extractions.extraction_json(found), lambda: [table(found)])
    sys.stdout.flush()
    _say_how_far(found, asked_about=bool(first or second))


COMMANDS = (extract,)
