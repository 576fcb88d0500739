"""Running heads, running feet and page numbers.

They stand apart from the text, at a height where most pages repeat either some words or a number
that counts the pages.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import filterfalse, groupby, islice
from operator import attrgetter

from corpus_tools.formats.office.pdf.lines import Line

_MOST_ROWS = 3
_APART = 1.3  # Times the leading of the text.
_HEADING = 1.25  # Times the size of the text. Chapters open at one height, in larger type.
_NEAR_PAGES = 4  # A head recurs on the next page, or on the next that faces the same way.

_ROMAN = {
    f"{'x' * tens}{unit}": 10 * tens + value
    for tens in range(4)
    for value, unit in enumerate(("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"))
}
_NUMBER = re.compile(r"(?<![\w.])(?:[0-9]{1,5}|[ivx]{1,7})(?!\w|\.[0-9])")
_PAGE_NUMBER = re.compile(r"\W*(?:page |p\. ?)?[0-9]{1,4}(?: ?(?:of|/) ?[0-9]{1,4})?\W*")


@dataclass(slots=True)
class _Row:
    """What stands at one height near the top or the bottom of a page."""

    lines: list[Line]
    apart: bool
    """Whether a gap sets it off from the text."""
    recurs: bool = False

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines).lower()


def without_running_heads(pages: list[list[Line]], size: float, leading: float) -> list[list[Line]]:
    """`size` and `leading` are those of the main text."""
    dropped: dict[int, list[Line]] = defaultdict(list)
    for from_bottom in (False, True):
        rows = [row for lines in pages for row in _outer_rows(lines, from_bottom, leading)]
        _mark_recurring(rows)
        for level in _by_height(rows):
            for row in _heads(level, size, len(pages)):
                dropped[row.lines[0].page] += row.lines
    return [_without(lines, dropped[lines[0].page]) for lines in pages if lines]


def _without(lines: list[Line], dropped: list[Line]) -> list[Line]:
    return [*filterfalse(set(dropped).__contains__, lines)] if dropped else lines


def _outer_rows(lines: list[Line], from_bottom: bool, leading: float) -> list[_Row]:
    """The few rows outside the first gap, or else the outermost."""
    if not lines:
        return []
    turns = lines[len(lines) // 2].turns
    ordered = sorted(lines, key=attrgetter("baseline"), reverse=from_bottom)
    upright = (line for line in ordered if line.turns == turns)
    levels = groupby(upright, key=lambda line: round(line.baseline))
    rows = [list(row) for _, row in islice(levels, _MOST_ROWS + 1)]
    for count in range(1, len(rows)):
        if abs(rows[count][0].baseline - rows[count - 1][0].baseline) > _APART * leading:
            return [_Row(row, apart=True) for row in rows[:count]]
    return [_Row(rows[0], apart=len(rows) == 1)]


def _mark_recurring(rows: list[_Row]) -> None:
    last: dict[Hashable, _Row] = {}
    for row in rows:
        for key in _signatures(row):
            other = last.get(key)
            if other and 0 < row.lines[0].page - other.lines[0].page <= _NEAR_PAGES:
                row.recurs = other.recurs = True
            last[key] = row


def _signatures(row: _Row) -> Iterator[Hashable]:
    """What a head shares with the next: its words, or how far its number is from the page's."""
    if any(line.starts_note for line in row.lines):
        return
    text = row.text
    page = row.lines[0].page
    yield text
    for number in _NUMBER.finditer(text):
        if value := int(number[0]) if number[0].isdigit() else _ROMAN.get(number[0]):
            yield value - page, text[: number.start()], text[number.end() :]
            if row.apart and (number.start() == 0 or number.end() == len(text)):
                yield value - page


def _by_height(rows: list[_Row]) -> Iterator[list[_Row]]:
    levels: dict[int, list[_Row]] = defaultdict(list)
    for row in rows:
        height = round(row.lines[0].baseline)
        near = (level for level in (height, height - 1, height + 1) if level in levels)
        levels[next(near, height)].append(row)
    return iter(levels.values())


def _heads(level: list[_Row], size: float, pages: int) -> list[_Row]:
    """Those of the rows at one height that are no part of the text."""
    recurring = Counter(row.recurs for row in level)
    on_most_pages = 2 * recurring[True] > pages
    if recurring[True] < recurring[False] or not (on_most_pages or any(r.apart for r in level)):
        return [row for row in level if row.apart and _PAGE_NUMBER.fullmatch(row.text)]
    return [
        row
        for row in level
        if (row.recurs and on_most_pages)
        or (row.apart and max(line.size for line in row.lines) < _HEADING * size)
    ]
