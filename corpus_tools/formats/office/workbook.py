"""Workbooks: .xlsx, .xlsb, .xls and .ods. Each sheet is read as a CSV file is."""

import io
from collections.abc import Iterator
from datetime import datetime, time
from itertools import chain, count, islice
from typing import NamedTuple

import orjson
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from corpus_tools.document import Document
from corpus_tools.errors import NotACorpusError
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.office.kinds import locked
from corpus_tools.formats.records.documents import begin_records, to_document
from corpus_tools.formats.records.fields import as_line, find_columns, missing_text_field
from corpus_tools.formats.records.layout import LINES_ABOVE_HEADER
from corpus_tools.pages.plain import SAMPLE_CHARACTERS

_SAMPLE_ROWS = 200
_MIDNIGHT = time()
_IF_METADATA = "pass it as --metadata if it describes the other files"


class _Table(NamedTuple):
    columns: tuple[str, ...]
    first_row: int
    """How many rows that hold something stand above the records."""


def read_workbook(body: bytes, context: Context) -> Iterator[Record]:
    numbers = count(1)
    refused: dict[str, NotACorpusError] = {}
    for sheet in _sheets(body, context):
        rows = (row for row in _rows(sheet, context) if any(row))
        head = list(islice(rows, _SAMPLE_ROWS))
        try:
            table = _find_table(head, context.options.text_fields)
        except NotACorpusError as error:
            refused[sheet.name] = error
            continue
        begin_records("workbook", str(head)[:SAMPLE_CHARACTERS], context)
        for row in chain(head[table.first_row :], rows):
            if tuple(row) != table.columns:
                # Reversed, so that the first of two columns with one name wins.
                record = dict(reversed([*zip(table.columns, row, strict=True)]))
                yield to_document(
                    record | {"sheet": record.get("sheet", sheet.name)}, next(numbers), context
                )
    if refused and not context.formats:
        raise next(iter(refused.values()))
    for name, refusal in refused.items():
        context.note(f"the sheet {name!r} was left out: it has {refusal.reason}.")


def read_cells(body: bytes, context: Context) -> Iterator[Record]:
    """A document for each sheet, under its name, with each row as a JSON list of strings."""
    for sheet in _sheets(body, context):
        rows = tuple(orjson.dumps(row).decode() for row in _rows(sheet, context))
        yield Document(sheet.name, "", "", rows)


def _sheets(body: bytes, context: Context) -> Iterator[CalamineSheet]:
    """Those that are shown and hold something."""
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(body))
        for entry in workbook.sheets_metadata:
            if entry.visible != SheetVisibleEnum.Visible:
                context.note(f"the sheet {entry.name!r} is hidden, and was left out.")
            elif entry.typ == SheetTypeEnum.WorkSheet:
                sheet = workbook.get_sheet_by_name(entry.name)
                if sheet.start is not None:
                    yield sheet
    except PasswordError:
        raise locked() from None
    except CalamineError as error:
        raise ValueError(error) from None  # As the other libraries tell of a corrupt file.


def _rows(sheet: CalamineSheet, context: Context) -> Iterator[list[str]]:
    """Every row from the first. Each cell of a merged range down a column has the range's value."""
    margin = sheet.start[1] if sheet.start else 0
    merged = {(top, left - margin): end[0] for (top, left), end in sheet.merged_cell_ranges or ()}
    carried: dict[int, tuple[int, str]] = {}
    for number, values in enumerate(sheet.iter_rows()):
        if _MIDNIGHT in values:
            context.note_once(
                "midnight",
                f"row {number + 1} of {sheet.name!r} has a date before 1900, which Excel's formats "
                "do not tell from midnight. Such cells were left empty. Save it as .ods or CSV.",
            )
        row = [_cell(value) for value in values]
        for column in range(len(row)) if merged else ():
            if (number, column) in merged:
                carried[column] = (merged[number, column], row[column])
            last, value = carried.get(column, (-1, ""))
            if number <= last:
                row[column] = value
        yield row


def _cell(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if value == _MIDNIGHT:
        return ""
    if isinstance(value, datetime) and value.time() == _MIDNIGHT:
        return value.date().isoformat()
    # A spreadsheet shows 15 digits, so that 0.1 + 0.2 is 0.3.
    return as_line(float(f"{value:.15g}") if isinstance(value, float) else value)


def _find_table(head: list[list[str]], wanted: tuple[str, ...]) -> _Table:
    """Raises `NotACorpusError` if no row near the top names a text column."""
    width = len(head[0]) if head else 0
    if wanted and all(name.isdecimal() and 0 < int(name) <= width for name in wanted):
        return _Table(tuple(str(column + 1) for column in range(width)), 0)
    top = head[:LINES_ABOVE_HEADER]
    headers = [at for at, row in enumerate(top) if find_columns(tuple(row), wanted).text]
    if not headers:
        fullest = max(top, key=lambda row: sum(map(bool, row)), default=[])
        raise missing_text_field(filter(None, fullest), wanted, _IF_METADATA)
    # A title such as "Text" has fewer cells than the header below it.
    at = next((at for at in headers if sum(map(bool, head[at])) > 1), headers[0])
    return _Table(tuple(head[at]), at + 1)
