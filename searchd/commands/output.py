"""An answer on standard output: as a table for people, or as JSON or CSV for programs."""

import csv
import io
import sys
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Any, Literal

import orjson

from lra_frontend.terminal.text import aligned, field_columns, printable, spreadsheet_cell

Cell = str | int | float
Alignment = Literal["left", "right"]


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


def head(text: str, width: int) -> str:
    """The start of a text, cut between words where it has any, with a mark if it was cut."""
    return text if len(text) <= width else text[:width].rsplit(" ", 1)[0] + "…"


def tail(text: str, width: int) -> str:
    return head(text[-width - 1 :][::-1], width)[::-1]


def print_json(answer: Mapping[str, Any]) -> None:
    sys.stdout.buffer.write(orjson.dumps(answer, option=orjson.OPT_APPEND_NEWLINE))


def print_utf8(texts: Iterable[str]) -> None:
    sys.stdout.buffer.writelines(text.encode() for text in texts)


def print_csv(header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    # Quoting all text keeps a cell whole where the spreadsheet splits at semicolons.
    writer = csv.writer(sys.stdout, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    csv.writer(sys.stdout, lineterminator="\n").writerow(map(spreadsheet_cell, header))
    for row in rows:
        writer.writerow(spreadsheet_cell(cell) if isinstance(cell, str) else cell for cell in row)


def print_table(columns: Mapping[str, Alignment], rows: Sequence[Sequence[Cell]]) -> None:
    lines = [list(columns), *([_shown(cell) for cell in row] for row in rows)]
    print(*aligned(lines, [side == "right" for side in columns.values()]), sep="\n")


def print_records(
    keys: Sequence[str], records: Sequence[Mapping[str, Any]], output: Format
) -> None:
    """As CSV, with any `fields` last, or as a table with numbers on the right."""
    rows = [["" if record[key] is None else record[key] for key in keys] for record in records]
    if output is Format.CSV:
        fields = field_columns(keys, [record.get("fields", {}) for record in records])
        for row, *cells in zip(rows, *fields.values(), strict=True):
            row += cells
        return print_csv([*keys, *fields], rows)
    texts = [isinstance(cell, str) for cell in (rows[0] if rows else keys)]
    return print_table(
        {k: "left" if text else "right" for k, text in zip(keys, texts, strict=True)}, rows
    )


def _shown(cell: Cell) -> str:
    if isinstance(cell, str):
        return printable(" ".join(cell.split()))
    return f"{cell:.2f}" if isinstance(cell, float) else f"{cell:,}"
