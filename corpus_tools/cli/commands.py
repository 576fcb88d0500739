"""The subcommands. Each parses, calls and prints."""

import contextlib
import gc
import signal
import sys
from collections.abc import Callable, Generator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from corpus_tools import flags
from corpus_tools.cli.progress import byte_progress
from corpus_tools.cli.writing import check_output, write_documents
from corpus_tools.document import Document
from corpus_tools.errors import EXIT_DAMAGED, EXIT_STATUSES, CorpusError
from corpus_tools.files.sources import find_sources
from corpus_tools.hygiene.cleaner import Cleaner
from corpus_tools.options import Format, HygieneOptions, Markup, ParagraphMode, ReadOptions
from corpus_tools.reading.pipeline import read_outcomes, tally_outcomes
from corpus_tools.report import Report
from lra_frontend.cores import usable_cores
from lra_frontend.terminal.program import new_program, run
from lra_frontend.terminal.text import printable

if TYPE_CHECKING:
    from corpus_tools.download.fetcher import Fetcher, RemoteFile

app = new_program("Get text corpora, and turn crawls and dumps into JSON Lines.")
download = typer.Typer(help="Fetch a public corpus, or go on fetching it.", no_args_is_help=True)
app.add_typer(download, name="download")

Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where to save.")]
BaseUrl = Annotated[str, typer.Option(metavar="URL", help="The server, or a mirror of it.")]
Contact = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Your e-mail address or URL, for the User-Agent header."),
]
Retries = Annotated[int, typer.Option(min=0, help="Give up after so many retries in a row.")]
_RETRIES = 30


@app.command()
def extract(
    paths: Annotated[
        list[str],
        typer.Argument(metavar="SOURCE", help="Files, folders, or - for standard input."),
    ],
    output: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .jsonl file, perhaps ending .zst, .gz, .bz2 or .xz; - for standard output.",
        ),
    ],
    workers: Annotated[
        int | None,
        typer.Option(min=1, help="Processes that parse pages.", show_default="one a core"),
    ] = None,
    file_format: flags.FileFormat = Format.AUTO,
    text_field: flags.TextField = None,
    columns: flags.TokenColumns = None,
    keep_fields: flags.KeepFields = None,
    path_fields: flags.PathFields = None,
    metadata: flags.Metadata = None,
    paragraphs: flags.Paragraphs = ParagraphMode.AUTO,
    markup: flags.FieldMarkup = Markup.AUTO,
    join_hyphens: flags.JoinHyphens = False,
    encoding: flags.Encoding = None,
    all_text: flags.AllText = False,
    strict: flags.Strict = False,
    drop_duplicate_documents: flags.DropDuplicateDocuments = False,
    drop_duplicate_paragraphs: flags.DropDuplicateParagraphs = False,
    language: flags.Language = None,
) -> None:
    """Write the text of crawls and other files as JSON Lines: id, url, title, text, fields."""
    options = ReadOptions(
        text_field=text_field,
        paragraphs=paragraphs,
        encoding=encoding,
        all_text=all_text,
        strict=strict,
        keep_fields=tuple(keep_fields or ()),
        format=file_format,
        markup=markup,
        join_hyphens=join_hyphens,
        path_fields=path_fields,
        metadata=metadata,
        columns=columns,
    )
    hygiene = HygieneOptions(drop_duplicate_documents, drop_duplicate_paragraphs, language)
    sources = find_sources(paths)
    check_output(output, sources)
    sizes = [source.size for source in sources if source.size is not None]
    total = sum(sizes) if len(sizes) == len(sources) else None
    report = Report()

    def documents() -> Generator[Document, None, None]:
        with Cleaner(hygiene, report) as cleaner, byte_progress("Reading", output != "-") as show:
            as_json = not (cleaner.language or cleaner.active_deduplication)
            parsers = workers or usable_cores()
            outcomes = read_outcomes(sources, options, report, parsers, as_json=as_json)
            for _, document in tally_outcomes(outcomes, sources, options, report):
                show(report.bytes_read, total)
                if cleaned := cleaner.clean(document):
                    yield cleaned
        if not report.kept:
            raise CorpusError(
                "\n".join(["no document is left. Check --language.", *report.lines()])
            )

    with contextlib.closing(documents()) as stream:
        write_documents(stream, output)
    print(*report.lines(), sep="\n", file=sys.stderr)
    if report.damaged:
        raise typer.Exit(EXIT_DAMAGED)


@download.command()
def wikipedia(
    name: Annotated[str, typer.Argument(help="Such as simplewiki, enwiki or dewiktionary.")],
    output: Folder = Path(),
    date: Annotated[
        str | None,
        typer.Option(metavar="YYYYMMDD", help="Which dump.", show_default="the newest finished"),
    ] = None,
    base_url: BaseUrl = "https://dumps.wikimedia.org",
    contact: Contact = None,
    retries: Retries = _RETRIES,
) -> None:
    """Fetch the articles of a Wikipedia, and check them against the published checksums."""
    from corpus_tools.download.wikipedia import find_dump

    _fetch(lambda fetcher: find_dump(fetcher, base_url, name, date), output, contact, retries)


@download.command()
def commoncrawl(
    crawl: Annotated[str, typer.Argument(help="Such as CC-MAIN-2024-10.")],
    output: Folder = Path(),
    files: Annotated[int, typer.Option(min=1, metavar="N", help="How many WET files.")] = 1,
    base_url: BaseUrl = "https://data.commoncrawl.org",
    contact: Contact = None,
    retries: Retries = _RETRIES,
) -> None:
    """Fetch the first WET (plain text) files of a Common Crawl crawl, and check them."""
    from corpus_tools.download.commoncrawl import find_wet_files

    _fetch(
        lambda fetcher: find_wet_files(fetcher, base_url, crawl, files), output, contact, retries
    )


def _fetch(
    find: Callable[["Fetcher"], list["RemoteFile"]], folder: Path, contact: str | None, retries: int
) -> None:
    from corpus_tools.download.fetcher import Fetcher  # httpx would slow down every `extract`.

    def announce(message: str) -> None:
        print(printable(message), file=sys.stderr)

    with contextlib.closing(Fetcher(contact, retries, announce)) as fetcher:
        files = find(fetcher)
        folder.mkdir(parents=True, exist_ok=True)
        for number, file in enumerate(files, 1):
            announce(f"File {number} of {len(files)}: {file.name}")
            with byte_progress("Fetching") as show:
                path = fetcher.save(file, folder, show)
            print(printable(str(path)), flush=True)


def main() -> None:
    gc.freeze()  # What is imported lasts until the exit, where a search for garbage would be slow.
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that partial output is removed.
    run(app, EXIT_STATUSES)
