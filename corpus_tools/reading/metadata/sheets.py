"""The cells of a small table, such as one of metadata, however it was saved."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import islice
from typing import NamedTuple

import orjson

from corpus_tools import limits
from corpus_tools.document import Document
from corpus_tools.errors import CorpusError, NotACorpusError
from corpus_tools.files.compression import Expansion, decompress
from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Note, Skip
from corpus_tools.files.signatures import container_kind, is_binary
from corpus_tools.files.sources import Source
from corpus_tools.files.stream import Stream
from corpus_tools.formats.office.file import OfficeFile, Reader, read_office
from corpus_tools.formats.office.kinds import Kind, is_compound_file
from corpus_tools.formats.records.layout import DELIMITERS
from corpus_tools.options import ReadOptions
from corpus_tools.reading.pool import parse_pages
from corpus_tools.report import Damage

_SAMPLE_ROWS = 200
_EXCEL_HINT = re.compile(r'"?sep=([^"\w\n])"?[^\w\n]*$', re.IGNORECASE | re.MULTILINE)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x00\x1a]|\x1b\\[[0-9;]*m")
_RULE = re.compile(r"[-=:+]{3,}|```\w*")
_FORMS = "Give a CSV or TSV file, or an .xlsx, .xls or .ods workbook."


class Row(NamedTuple):
    place: str
    cells: list[str]


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    """Empty for a file of text."""
    rows: list[Row]
    """Those that hold something."""


class _Cells(OfficeFile):
    def reader(self) -> Reader:
        from corpus_tools.formats.office.workbook import read_cells

        return read_cells


def read_sheets(source: Source, encoding: str | None, notes: list[str]) -> list[Sheet]:
    """Those that hold something."""
    found = read_text_or_sheets(source, encoding, notes)
    sheets = [sheet_of_text(found, source)] if isinstance(found, str) else found
    return [sheet for sheet in sheets if sheet.rows]


def read_text_or_sheets(
    source: Source, encoding: str | None, notes: list[str]
) -> str | list[Sheet]:
    """A file of text whole, or a workbook's sheets. Damage is an error, as no row may be lost."""
    context = Context(source, ReadOptions())
    body = _body(context)
    found: str | list[Sheet]
    try:
        if is_compound_file(body) or container_kind(body[:512]):
            found = list(_of_workbook(body, context))
        else:
            context.options = ReadOptions(encoding=None if _is_utf8(body) else encoding)
            found = _INVISIBLE.sub("", "".join(Decoder(Stream(iter([body])), context).texts()))
    except NotACorpusError as error:
        raise CorpusError(f"{source.name}: {error.reason}. {_FORMS}") from None
    for remark in context.remarks:
        if isinstance(remark, Damage):
            raise CorpusError(str(remark))
        if isinstance(remark, Note):
            notes.append(remark.text)
    return found


def _body(context: Context) -> bytes:
    source = context.source
    assert source.path
    try:
        with source.path.open("rb") as file:
            raw = Stream(iter(lambda: file.read(1 << 20), b""))
            body = decompress(raw, context, Expansion(raw, context), 0).peek(
                limits.RECORD_BYTES + 1
            )
    except OSError as error:
        raise CorpusError(f"{source.name}: {error.strerror}. Check the path.") from None
    if len(body) > limits.RECORD_BYTES:
        raise CorpusError(f"{source.name}: {limits.OVERSIZED}, the limit. Leave out some columns.")
    return body


def _is_utf8(body: bytes) -> bool:
    try:
        codecs.utf_8_decode(body)
    except UnicodeDecodeError:
        return False
    return b"\0" not in body


def _of_workbook(body: bytes, context: Context) -> Iterator[Sheet]:
    file = next(read_office(Stream(iter([body])), context))
    if isinstance(file, Skip):
        return
    if file.kind != Kind.WORKBOOK:
        raise NotACorpusError(f"a {file.kind}, and no table", _FORMS)
    cells = _Cells(*(getattr(file, field.name) for field in fields(file)))
    for _, outcome in parse_pages([(None, cells)], workers=1):
        if isinstance(outcome, Document):
            numbered = enumerate(map(orjson.loads, outcome.paragraphs), 1)
            rows = (Row(f"row {number} of {outcome.id!r}", row) for number, row in numbered)
            yield Sheet(outcome.id, list(_cleaned(rows)))
        elif isinstance(outcome, Damage | Note):
            context.remarks.append(outcome)
        elif isinstance(outcome, Skip) and outcome.page:
            context.remarks.append(outcome.page)


def sheet_of_text(text: str, source: Source) -> Sheet:
    if is_binary(text) or text.lstrip().startswith(("%PDF-", "<?xml", "<html", '{"', "[{")):
        raise CorpusError(f"{source.name}: this is no table. {_FORMS}")
    csv.field_size_limit(limits.RECORD_BYTES)
    if hint := _EXCEL_HINT.match(text):
        delimiter = hint[1]
        text = text[hint.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda delimiter: _evenness(text[: 1 << 16], delimiter))
    return Sheet("", list(_cleaned(_rows(text, delimiter, source))))


def _evenness(sample: str, delimiter: str) -> tuple[int, int]:
    """How many rows `delimiter` splits into the commonest number of cells, and that number.

    Only a number that some row of names has counts: a header holds no list, and no decimal comma.
    """
    reader = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
    rows = [row for row in islice(reader, _SAMPLE_ROWS) if len(row) > 1]
    others = DELIMITERS.replace(delimiter, "")
    widths = Counter(len(row) for row in rows)
    plain = {len(row) for row in rows if not any(other in "".join(row) for other in others)}
    best = max(widths, key=lambda width: (width in plain, widths[width]), default=0)
    return len(rows) + widths[best] * (best in plain), best


def _rows(text: str, delimiter: str, source: Source) -> Iterator[Row]:
    # Many TSV files know no quoting: a quote there is only a quote.
    unquoted = delimiter == "\t" and re.search(r'(?m)(?:^|\t)"[^"\t\n]*"[^"\t\n]', text)
    reader = csv.reader(
        io.StringIO(text),
        delimiter=delimiter,
        skipinitialspace=True,
        quoting=csv.QUOTE_NONE if unquoted else csv.QUOTE_MINIMAL,
    )
    line = 1
    for cells in reader:
        if any(_has_swallowed_rows(cell, delimiter) for cell in cells):
            raise CorpusError(
                f"{source.name}, line {line}: a quote is not closed, or not doubled inside a "
                'cell. Write it as "".'
            )
        if not "".join(cells[:1]).startswith("# "):
            yield Row(f"line {line}", cells)
        line = reader.line_num + 1


def _has_swallowed_rows(cell: str, delimiter: str) -> bool:
    """Prose has a space after its commas, and a table seldom."""
    rest = cell.partition("\n")[2]
    return rest.count(delimiter) > rest.count(f"{delimiter} ")


def _cleaned(rows: Iterator[Row]) -> Iterator[Row]:
    for row in rows:
        cells = [" ".join(_INVISIBLE.sub("", cell).split()) for cell in row.cells]
        if not all(_RULE.fullmatch(cell) for cell in cells if cell):
            yield Row(row.place, [unicodedata.normalize("NFC", cell) for cell in cells])
