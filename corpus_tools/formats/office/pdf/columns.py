"""Reading order.

Nearly every program draws one column after another, and then PDFium's order is right. A few draw
a page row by row, so that what PDFium takes for a line runs across the columns.
"""

from bisect import bisect
from itertools import groupby, pairwise
from statistics import median

from corpus_tools.formats.office.pdf.lines import Line, PageText

_FEWEST_ROWS = 6
# Columns of prose are wider than this many characters, and most cells of tables narrower.
_NARROWEST_COLUMN = 24


def in_reading_order(page: PageText) -> list[Line]:
    lines = page.lines()
    if not _may_cross_columns(page, lines):
        return lines
    rows = [
        [piece for line in row for piece in page.pieces(line)]
        for _, row in groupby(lines, key=lambda line: round(line.baseline))
    ]
    starts = _column_starts(rows)
    if not starts:
        return lines
    ordered: list[Line] = []
    # A title across the columns stays between what is above it and what is below.
    for across, run in groupby(rows, key=lambda row: _crosses(row, starts)):
        pieces = [piece for row in run for piece in _by_column(row, [] if across else starts)]
        ordered += pieces if across else sorted(pieces, key=lambda one: bisect(starts, one.left))
    return ordered


def _may_cross_columns(page: PageText, lines: list[Line]) -> bool:
    """A quick test, on two lines a third of the way down and two that are two thirds down."""
    if len(lines) < _FEWEST_ROWS:
        return False
    for at in (len(lines) // 3, 2 * len(lines) // 3):
        above, line, below = lines[at - 1 : at + 2]
        if min(abs(above.baseline - line.baseline), abs(below.baseline - line.baseline)) < 1:
            return True
        if all(page.has_gutter(one, _NARROWEST_COLUMN) for one in (line, below)):
            return True
    return False


def _column_starts(rows: list[list[Line]]) -> list[float]:
    """Just left of where a second column of prose starts, and any further ones."""
    lengths: dict[int, list[int]] = {}
    for row in rows:
        for before, piece in pairwise(row):
            lengths.setdefault(round(piece.left), []).append(min(len(before.text), len(piece.text)))
    enough = max(_FEWEST_ROWS, len(rows) // 3)
    return sorted(
        left - 1.0
        for left, own in lengths.items()
        if len(own) >= enough and median(own) >= _NARROWEST_COLUMN
    )


def _crosses(row: list[Line], starts: list[float]) -> bool:
    return any(piece.left < start < piece.right for piece in row for start in starts)


def _by_column(row: list[Line], starts: list[float]) -> list[Line]:
    """One line for each column, since a stretched space may have been taken for a gap."""
    lines = []
    for _, (line, *rest) in groupby(row, key=lambda piece: bisect(starts, piece.left)):
        for piece in rest:
            line.text += f" {piece.text}"
            line.right = piece.right
        lines.append(line)
    return lines
