"""The rows of CSV and TSV files."""

import csv
from collections import deque
from collections.abc import Iterator

from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.records.documents import begin_records, to_document
from corpus_tools.formats.records.fields import find_columns
from corpus_tools.formats.records.layout import Layout


class _Lines:
    """Feeds the CSV parser, and can take back the lines that a stray quote swallowed."""

    def __init__(self, decoder: Decoder) -> None:
        self._lines = decoder.lines()
        self._returned: deque[tuple[int, str]] = deque()
        self.row: list[tuple[int, str]] = []
        """The numbered lines of the row being parsed."""

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        self.row.append(self._returned.popleft() if self._returned else next(self._lines))
        return self.row[-1][1] + "\n"

    def take_back(self) -> None:
        """Make the row's first line the whole row."""
        self._returned.extendleft(reversed(self.row[1:]))


def read_table(decoder: Decoder, head: str, layout: Layout, context: Context) -> Iterator[Record]:
    begin_records("TSV" if layout.delimiter == "\t" else "CSV", head, context)
    columns = layout.columns
    text_column = find_columns(columns, context.options.text_fields).text
    needed = columns.index(text_column or "") + 1
    number = 0
    for line, row in _rows(_Lines(decoder), layout):
        if row is not None and _is_filler(row, columns):
            continue
        number += 1
        if row is None:
            cause = 'a quote is not closed, or not doubled inside a field. Write it as "".'
            yield context.damage(f"line {line}", cause)
        elif len(row) < needed or any(map(str.strip, row[len(columns) :])):
            yield context.damage(
                f"line {line}",
                f"the row has {len(row)} fields and the header {len(columns)}. Put quotes around "
                f"a field that holds {layout.delimiter!r} or a line break.",
            )
        else:
            if layout.guessed and len(row) < len(columns):
                context.note_once(
                    "short row",
                    f"line {line} has fewer fields than the header. If the file is prose with a "
                    "table in it, pass --format text.",
                )
            # Reversed, so that the first of two columns with one name wins.
            cells = reversed(list(zip(columns, map(str.strip, row), strict=False)))
            yield to_document(dict(cells), number, context)


def _is_filler(row: list[str], columns: tuple[str, ...]) -> bool:
    """An empty row, the end of a Markdown fence, or the header again where tables were joined."""
    return not any(map(str.strip, row)) or row == ["```"] or tuple(row) == columns


def _rows(lines: _Lines, layout: Layout) -> Iterator[tuple[int, list[str] | None]]:
    """The rows below the header, each with its line number. None is a row with broken quoting."""
    for _ in range(layout.first_line - 1):
        next(lines, None)
    tabs = len(layout.columns) - 1 if layout.delimiter == "\t" else None
    reader = csv.reader(lines, delimiter=layout.delimiter, skipinitialspace=True, strict=True)
    while True:
        lines.row = []
        try:
            row: list[str] | None = next(reader)
        except StopIteration:
            return
        except csv.Error:
            row = None
        line, text = lines.row[0]
        # Many TSV files know no quoting: a quote there is only a quote.
        swallowed = tabs and len(lines.row) > 1 and all(t.count("\t") == tabs for _, t in lines.row)
        if row is None or swallowed:
            lines.take_back()
            row = None if tabs is None else text.split("\t")
        yield line, row
