"""Sources in, documents out, with every record accounted for."""

import contextlib
import sys
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path
from typing import IO

from corpus_tools.document import Document
from corpus_tools.errors import CorpusError, DamageError
from corpus_tools.files.items import Account, Context, InArchive, Item, Note, Outcome, Skip
from corpus_tools.files.sources import Source
from corpus_tools.files.stream import Stream
from corpus_tools.options import ReadOptions
from corpus_tools.reading.caveats import Caveats
from corpus_tools.reading.metadata import Metadata
from corpus_tools.reading.pool import parse_pages
from corpus_tools.reading.unpacking import read_file
from corpus_tools.report import Damage, Report

Outcomes = Generator[tuple[Source, Outcome], None, None]

_READ_BYTES = 1 << 18
_EXPLAINED_FILES = 5
_END_OF_SOURCE = Note("")
_METADATA = Skip("whole file: the table of metadata")


def read_documents(
    sources: Sequence[Source], options: ReadOptions, report: Report, workers: int
) -> Generator[tuple[Source, Document], None, None]:
    """The documents of `sources`, in an order that does not depend on `workers`.

    What is skipped or damaged goes into `report`. Raises `CorpusError` at the end if there was no
    text at all, and with `options.strict` at the first damage.
    """
    return tally_outcomes(
        read_outcomes(sources, options, report, workers), sources, options, report
    )


def read_outcomes(
    sources: Sequence[Source],
    options: ReadOptions,
    report: Report,
    workers: int,
    *,
    as_json: bool = False,
) -> Outcomes:
    """What became of each record. It can be pickled, so other machines can do this half."""
    items = ((source, item) for source in sources for item in _items(source, options, report))
    return parse_pages(items, max(1, workers), as_json=as_json)


def tally_outcomes(
    outcomes: Outcomes, sources: Sequence[Source], options: ReadOptions, report: Report
) -> Generator[tuple[Source, Document], None, None]:
    explanations: list[str] = []
    any_text = False
    tally = Report()
    caveats = Caveats(options)
    member: Source | None = None
    with contextlib.closing(outcomes):
        metadata = Metadata(options, sources)
        for source, outcome in outcomes:
            if isinstance(outcome, Document):
                outcome = metadata.describe(outcome, member or source)
                any_text = True
                tally.kept += 1
                report.kept += 1
                if caveats.unseen_fields:
                    caveats.unseen_fields -= outcome.field_names()
                yield source, outcome
            elif isinstance(outcome, InArchive):
                member = outcome.member
            elif isinstance(outcome, Account):
                report.formats.update(outcome.formats)
                report.truncated += outcome.truncated
                caveats.add_account(outcome)
            elif isinstance(outcome, Note) and outcome.subject:
                caveats.add(outcome)
            elif outcome != _END_OF_SOURCE:
                _account(outcome, options.strict, report, tally)
            else:
                if not tally.kept and len(explanations) < _EXPLAINED_FILES:
                    explanations.append(_explain(source, tally))
                if not (tally.kept or tally.damaged or source.in_folder):
                    report.add_note(_explain(source, tally))
                tally = Report()
                member = None
    if not any_text:
        if len(sources) > len(explanations):
            explanations.append(f"no text in {len(sources) - len(explanations):,} more files.")
        raise CorpusError("\n".join(explanations) or "no input was given.")
    for line in reversed(metadata.notes() + caveats.lines()):
        report.add_warning(line)


def _items(source: Source, options: ReadOptions, report: Report) -> Iterator[Item]:
    before = report.bytes_read
    try:
        if source.in_folder and _is_metadata(source, options):
            yield _METADATA
        else:
            with _open(source) as file:
                seekable = None if source.size is None else file
                stream = Stream(_chunks(file, report))
                yield from read_file(stream, seekable, Context(source, options))
    except OSError as error:
        raise CorpusError(f"{source.name}: cannot be read: {error.strerror or error}.") from None
    report.bytes_read = max(report.bytes_read, before + (source.size or 0))
    yield _END_OF_SOURCE


def _is_metadata(source: Source, options: ReadOptions) -> bool:
    table = options.metadata
    return bool(table and source.path and source.path.resolve() == Path(table).resolve())


def _open(source: Source) -> contextlib.AbstractContextManager[IO[bytes]]:
    return source.path.open("rb") if source.path else contextlib.nullcontext(sys.stdin.buffer)


def _chunks(file: IO[bytes], report: Report) -> Iterator[bytes]:
    while chunk := file.read(_READ_BYTES):
        report.bytes_read += len(chunk)
        yield chunk


def _account(outcome: Outcome, strict: bool, *reports: Report) -> None:
    fault = outcome.page if isinstance(outcome, Skip) else outcome
    if strict and isinstance(fault, Damage):
        raise DamageError(f"{str(fault).rstrip('.')}. Without --strict, the good records are kept.")
    for report in reports:
        match outcome:
            case Skip():
                report.skipped[outcome.reason] += 1
                if outcome.page:
                    report.add_note(f"{outcome.page}; it was skipped.")
            case Damage():
                report.add_damage(outcome)
            case Note():
                report.add_note(outcome.text)


def _explain(source: Source, tally: Report) -> str:
    """Why `source`, whose own account is `tally`, gave no document."""
    if tally.damaged:
        return f"no text in {tally.damage[0]}"
    if not tally.read:
        return f"no text in {source.name}: it holds no records. Check how it was made."
    reasons = ", ".join(f"{reason} ({count:,})" for reason, count in tally.skipped.most_common(5))
    if set(tally.skipped) - {"warcinfo record"} == {"metadata record"}:
        return (
            f"no text in {source.name}: it holds only metadata records, as a WAT file does. "
            "Give the WET or WARC file of the same crawl."
        )
    return " ".join([f"no text in {source.name}. Skipped: {reasons}.", *tally.notes[:1]])
