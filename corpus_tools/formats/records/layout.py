"""Telling whether a file is a table, and finding its delimiter and header."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from corpus_tools import limits
from corpus_tools.errors import NotACorpusError
from corpus_tools.files.items import Context
from corpus_tools.formats.records.fields import find_columns, missing_text_field
from corpus_tools.options import Format

DELIMITERS = "\t,;|"
LINES_ABOVE_HEADER = 20
_SAMPLE_ROWS = 20
_WHOLE_FILE_CHARACTERS = 1 << 14
_TITLE_LINES = 3
_PROSE_SHARE = 0.02
_SENTENCE = re.compile(r"(?:\S++\s++){3}.*[.!?]$|(?:\S++\s++){12}")
_RULE = re.compile(r"(?=.*--)[-=|:+\s]+")
_COLUMN_NAME = re.compile(r"(\w[\w.:/() -]{0,40})?")


@dataclass(frozen=True, slots=True)
class Layout:
    delimiter: str
    columns: tuple[str, ...]
    first_line: int
    """The number of the first line below the header."""
    guessed: bool
    """Neither the file's name nor the user has said that it is a table."""


def find_layout(head: str, context: Context) -> Layout | None:
    """The layout of the table that starts with `head`; None if it is no table.

    A line of prose can hold commas and the word "text", and one column looks like a list, so in
    doubt the file's name decides. Raises `NotACorpusError` for a table without a text column.
    """
    wanted = context.options.text_fields
    chosen = context.options.format
    named = chosen != Format.AUTO or context.source.suffix in ("csv", "tsv", "tab")
    delimiters = "\t" if chosen == Format.TSV else DELIMITERS
    lines = [line + "\n" for line in head.split("\n")]
    if len(head) > _WHOLE_FILE_CHARACTERS and len(lines) > 2:
        lines.pop()  # It may be cut.
    delimiter, width = _widest(lines, delimiters)
    if wanted and all(name.isdecimal() and 0 < int(name) <= width for name in wanted):
        return Layout(delimiter, tuple(str(column + 1) for column in range(width)), 1, False)
    for layout in _headers(lines, delimiters, wanted):
        alone = len(layout.columns) == 1 and layout.first_line > 2 and (width > 1 or not named)
        if _is_evident(lines, layout) or ((named or wanted) and not alone):
            if named:
                return layout
            if _fits(lines, layout):
                _note_title(lines, layout, context)
                return replace(layout, guessed=True)
            context.note_once(
                "table",
                f"line {layout.first_line - 1} is like a table's header, but the file has prose "
                "too, so all of it was read as text. For the table alone, pass --format csv.",
            )
            return None
    rows = _sample(lines, delimiter)
    if rows and (named or _is_evident_table(lines, delimiter)):
        error = missing_text_field(next(row for row in rows if len(row) == width), wanted)
        remedy = f"{error.remedy} If the table has no header, give the column's number."
        remedy += " If it describes the other files, pass it as --metadata."
        raise NotACorpusError(error.reason, remedy)
    return None


def _headers(lines: list[str], delimiters: str, wanted: tuple[str, ...]) -> Iterator[Layout]:
    """A layout for each way in which one of the first lines names a text column."""
    for number, line in enumerate(lines[:LINES_ABOVE_HEADER], 1):
        # Splitting at the wrong delimiter gives fewer columns.
        splits = [(_sample([line], delimiter), delimiter) for delimiter in delimiters]
        headers = [(rows[0], delimiter) for rows, delimiter in splits if rows]
        for columns, delimiter in sorted(headers, key=lambda header: -len(header[0])):
            if find_columns(tuple(columns), wanted).text is not None:
                yield Layout(delimiter, tuple(columns), number + 1, False)


def _is_evident(lines: list[str], layout: Layout) -> bool:
    """Whether the header has several columns, and the first rows have as many."""
    above = layout.first_line - 2
    width = len(layout.columns)
    rows = _sample(lines[above + 1 :], layout.delimiter)
    return (
        width > 1
        and 2 * sum(len(row) == width for row in rows) >= len(rows)
        and (above == 0 or len(rows) > 1)
        and not _is_prose(lines[above], layout.columns, layout.delimiter)
    )


def _fits(lines: list[str], layout: Layout) -> bool:
    """Whether reading `lines` as this table would lose no prose, above it or among its rows."""
    above = [line.strip() for line in lines[: layout.first_line - 2] if line.strip()]
    if len(above) > _TITLE_LINES or any(map(_SENTENCE.match, above)):
        return False
    below = lines[layout.first_line - 1 :]
    if below and _RULE.fullmatch(below[0]):
        return False  # A table drawn for the eye.
    rows = csv.reader(below, delimiter=layout.delimiter)
    prose = sum(len("".join(row)) for row in rows if _is_prose_row(row, layout))
    return prose <= _PROSE_SHARE * sum(map(len, below))


def _is_prose_row(row: list[str], layout: Layout) -> bool:
    filled = [cell for cell in row if cell.strip()]
    if len(layout.columns) == 1 or not filled or len(filled[0].split()) < 3:
        return False
    if len(filled) == 1:  # A line without a delimiter, or one that is only indented.
        return len(row) == 1 or (layout.delimiter == "\t" and not row[0])
    return layout.delimiter in ",;" and all(cell[:1] in ' "' for cell in row[1:]) and row[1] != ""


def _note_title(lines: list[str], layout: Layout, context: Context) -> None:
    if any(line.strip() and line[:4] != "sep=" for line in lines[: layout.first_line - 2]):
        context.note_once(
            "title",
            f"the file was read as a table, without what stands above line {layout.first_line - 1}"
            ". If it is prose, pass --format text.",
        )


def _is_prose(line: str, columns: Sequence[str], delimiter: str) -> bool:
    """Whether the delimiter is punctuation, as in "good for mind, body, and soul"."""
    if delimiter not in ",;" or line.count(delimiter) != line.count(f"{delimiter} "):
        return False
    return line.rstrip().endswith((".", "!", "?")) or any(len(name.split()) > 2 for name in columns)


def _widest(lines: list[str], delimiters: str) -> tuple[str, int]:
    """The delimiter that gives most rows the most columns, and how many that is."""

    def width(delimiter: str) -> int:
        widths = sorted(map(len, _sample(lines, delimiter)))
        return widths[len(widths) // 2] if widths else 0

    best = max(delimiters, key=width)
    return best, width(best)


def _is_evident_table(lines: list[str], delimiter: str) -> bool:
    rows = _sample(lines, delimiter, len(lines))
    return (
        len(rows) > 2
        and len(rows[0]) > 1
        and f"{delimiter} " not in lines[0]
        and all(_COLUMN_NAME.fullmatch(name) and name.count(" ") < 3 for name in rows[0])
        and not any(name.isdecimal() for name in rows[0])
        and all(len(row) == len(rows[0]) for row in rows[:-1])
        and _fits(lines, Layout(delimiter, tuple(rows[0]), 2, True))
    )


def _sample(lines: list[str], delimiter: str, most: int = _SAMPLE_ROWS) -> list[list[str]]:
    csv.field_size_limit(limits.RECORD_BYTES)
    rows = []
    for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
        if any(map(str.strip, row)):
            rows.append(row)
            if len(rows) == most:
                break
    return rows
