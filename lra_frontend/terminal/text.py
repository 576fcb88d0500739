"""Users' text, made safe for a terminal or a spreadsheet, and laid out in columns."""

import re
from collections.abc import Mapping, Sequence

from rich.cells import cell_len

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
# Line separators, and the marks that reverse the direction of a line.
_LAYOUT = re.compile(r"[\u2028-\u202e\u2066-\u2069]")
_BREAKS = re.compile(r"[\t-\r\x85]")
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that a terminal cannot act on them."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], _LAYOUT.sub(" ", text))


def one_line(text: str) -> str:
    """`printable`, with spaces for tabs and line breaks."""
    return printable(_BREAKS.sub(" ", text))


def spreadsheet_cell(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    cell = one_line(text)
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell


def aligned(
    rows: Sequence[Sequence[str]], to_the_right: Sequence[bool], widest: int | None = None
) -> list[str]:
    """A line for each row. A cell past `widest` pushes on its own row, and pads no other."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    if widest:
        widths = [min(width, widest) for width in widths]
    lines = []
    for row in rows:
        cells = []
        for text, width, right in zip(row, widths, to_the_right, strict=True):
            padding = " " * (width - cell_len(text))
            cells.append(padding + text if right else text + padding)
        lines.append("  ".join(cells).rstrip())
    return lines


def field_columns(
    header: Sequence[str], fields: Sequence[Mapping[str, str | Sequence[str]]]
) -> dict[str, list[str]]:
    """Each row's fields, as the columns to put after `header` in an export.

    Several values have semicolons between them. A name that is taken gets `field_` before it.
    """
    names = sorted({name for own in fields for name in own})
    columns = {}
    for name in names:
        heading = name
        while heading in header or (heading != name and heading in names):
            heading = f"field_{heading}"
        values = (own.get(name, "") for own in fields)
        columns[heading] = [one if isinstance(one, str) else "; ".join(one) for one in values]
    return columns
