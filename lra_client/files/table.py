"""Delimited text as spreadsheets and people save it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from lra_client.errors import fault_at

_SEPARATORS = "\t,;|"
_SAMPLE_ROWS = 200
_RULE = re.compile(r"[-=:]{3,}")
_EXCEL_HINT = re.compile(r'"?sep=([^"\w\n])"?[^\S\n]*$', re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


def parse_rows(path: Path, text: str, spaces: bool = True) -> Iterator[Row]:
    """The rows that hold something, trimmed, without comments, rules or empty last cells.

    In a file with no other separator, `spaces` says whether they separate cells.
    """
    # Excel's hint. Its line stays, empty, so that line numbers are the file's.
    if hint := _EXCEL_HINT.match(text):
        return _rows(path, text[hint.end() :], hint[1])
    return _rows(path, text, _separator(path, text) or (" " if spaces else "\t"))


def has_separator(path: Path, text: str) -> bool:
    """Whether something other than spaces separates the cells."""
    return bool(_EXCEL_HINT.match(text) or _separator(path, text))


def _separator(path: Path, text: str) -> str | None:
    """The one that splits the most rows, and then the most evenly."""
    sample = text[:65536]

    def merit(separator: str) -> tuple[int, int]:
        rows = islice(_rows(path, sample, separator, strict=False), _SAMPLE_ROWS)
        widths = Counter(len(row.cells) for row in rows)
        single = widths.pop(1, 0)
        split = widths.total()
        return (split, max(widths.values())) if split > single // 4 else (0, 0)

    best = max(_SEPARATORS, key=merit)
    return best if merit(best)[0] else None


def _rows(path: Path, text: str, separator: str, strict: bool = True) -> Iterator[Row]:
    # Tab-separated files seldom quote, so there a stray quotation mark is part of a word.
    literal = separator in "\t " and not re.search(r'(?:^|\s)"[^"]*+"(?:\s|$)', text[:65536])
    reader = csv.reader(
        io.StringIO(text),
        delimiter=separator,
        skipinitialspace=True,
        quoting=csv.QUOTE_NONE if literal else csv.QUOTE_MINIMAL,
    )
    line = 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if strict and reader.line_num > line and not _closes(raw, separator):
                raise fault_at(path, line, "a quotation mark is not closed; close or remove it")
            if cells and not cells[0].startswith("#") and not _RULE.fullmatch("".join(cells)):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise fault_at(path, line, f"{error}; check the quotation marks") from error


def _closes(cells: list[str], separator: str) -> bool:
    """False if a cell of several lines seems to have swallowed the rows after it."""
    return not any(separator in cell.partition("\n")[2] for cell in cells)
