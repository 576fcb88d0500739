"""The lines of a page, and where they stand.

A call into PDFium for every glyph would take several times as long as parsing the page. So only
the ends and the middle of each line are measured, and the digits that may be a footnote's mark.
"""

import ctypes
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import pypdfium2
from pypdfium2 import raw

BROKEN = "\ufffe"
"""PDFium writes this for a hyphen at the end of a line, and no line break after it."""

# Lengths are in ems: multiples of the size of the type.
_SAME_LINE = 0.6  # Raised and lowered type is within this of its baseline, and the next line not.
_RAISED = 0.2  # TeX raises a mark by 0.36, and word processors by 0.33 or more.
_MEAN_GLYPH = 0.5  # The width of a letter, in the common faces.
_GUTTER = 0.9  # LaTeX's columns are 1 apart. A space is 0.3, and seldom stretches so far.
_SMALLEST_POINTS = 1.0

_RUN = re.compile(rf"[^ \t\xa0\r\n{BROKEN}][^\r\n{BROKEN}]*{BROKEN}?")
# Numbers that cling to a word, to punctuation or to a year.
_NUMBER = re.compile(
    r"[0-9](?:(?<![\s0-9(\[/–-].)|(?<=\b[12][0-9]{4}))[0-9]{0,2}(?:[,–-][0-9]{1,3})*\b"
)
_OPENING_NUMBER = re.compile(r"[0-9]{1,3}(?![0-9.,)])|[*∗†‡§]")
_POWER = re.compile(r"\b(?:[^\W\d_]|[cdkm]m|ft|mi|[0-9]{1,2})\Z")
# TeX's bitmap fonts do not say what their glyphs mean. These are the codes of their ligatures.
_LIGATURES = {"\x1b": "ff", "\x1c": "fi", "\x1d": "fl", "\x1e": "ffi", "\x1f": "ffl"}
_SPACE = re.compile(r" +")


@dataclass(slots=True)
class Line:
    """Lengths are in points, measured as if the page were turned to make the line upright."""

    text: str
    page: int
    left: float
    right: float
    baseline: float
    """Grows down the page."""
    size: float
    turns: int
    """Quarter turns from the horizontal."""
    starts_note: bool = False
    """Whether it begins with a raised mark, as a footnote does."""
    span: tuple[int, int] = (0, 0)
    """Where it is in the page's text."""


def _unchecked(function: Any) -> Callable[..., Any]:
    """`function` without the conversion of its arguments, which is most of the time of a call."""
    return ctypes.CFUNCTYPE(function.restype)(ctypes.cast(function, ctypes.c_void_p).value or 0)


_get_origin = _unchecked(raw.FPDFText_GetCharOrigin)
_get_matrix = _unchecked(raw.FPDFText_GetMatrix)
_get_font_size = _unchecked(raw.FPDFText_GetFontSize)


class PageText:
    """The text of one page. Places are indexes into `text`."""

    def __init__(self, page: pypdfium2.PdfTextPage, number: int, keep_marks: bool) -> None:
        self._page = page
        self._handle = page.raw
        self._number = number
        self._keep_marks = keep_marks
        self._x = ctypes.c_double()
        self._y = ctypes.c_double()
        self._matrix = raw.FS_MATRIX()
        self._to_x = ctypes.byref(self._x)
        self._to_y = ctypes.byref(self._y)
        self._to_matrix = ctypes.byref(self._matrix)
        self.text: str = page.get_text_range(errors="replace")
        self._glyph = self._numbering()
        self._has_ligature_codes = any(code in self.text for code in _LIGATURES)
        self._marks: dict[str, float] = {}
        """The footnote marks so far, each with the size of the line that has it."""

    def _numbering(self) -> Callable[[int], int]:
        """PDFium's text is in UTF-16, and leaves out some glyphs that it numbers."""
        if len(self.text) == self._page.count_chars():
            return int
        units = [0, *accumulate(1 + (character > "\uffff") for character in self.text)]
        return lambda place: int(raw.FPDFText_GetCharIndexFromTextIndex(self._handle, units[place]))

    def _origin(self, place: int, turns: int) -> tuple[float, float]:
        """How far along its line a glyph starts, and how far down the page."""
        _get_origin(self._handle, self._glyph(place), self._to_x, self._to_y)
        x = self._x.value
        y = self._y.value
        return (x, -y) if not turns else ((y, x), (-x, y), (-y, -x))[turns - 1]

    def _type(self, place: int) -> tuple[float, int]:
        """A glyph's size and quarter turns."""
        glyph = self._glyph(place - (self.text[place] == " "))
        _get_matrix(self._handle, glyph, self._to_matrix)
        matrix = self._matrix
        size = abs(_get_font_size(self._handle, glyph)) * math.hypot(matrix.c, matrix.d)
        turns = round(math.atan2(matrix.b, matrix.a) * 2 / math.pi) % 4 if matrix.a <= 0.5 else 0
        return max(_SMALLEST_POINTS, round(size, 1)), turns

    def lines(self) -> list[Line]:
        """In the order in which the page draws them."""
        lines: list[Line] = []
        size = 0.0
        for run in _RUN.finditer(self.text):
            line = self._line(run.start(), run.start() + len(run[0].rstrip(" ")), size)
            if lines and _is_same_line(lines[-1], line):
                self._extend(lines[-1], line)
            else:
                lines.append(line)
            size = lines[-1].size
        return lines

    def _line(self, start: int, end: int, likely_size: float) -> Line:
        size, turns = self._type((start + end) // 2)
        if size != likely_size:  # The middle may be a symbol, or a word in another face.
            quarter = (end - start) // 4
            others = (self._type(place)[0] for place in (start + quarter, end - 1 - quarter))
            size = sorted((size, *others))[1]
        left, first = self._origin(start, turns)
        right, last = self._origin(end - 1, turns)
        if right < left:
            left, right = right, left
        text = self.text[start:end]
        baseline = first if first > last else last
        right += _MEAN_GLYPH * size
        line = Line(text, self._number, left, right, baseline, size, turns, False, (start, end))
        if _NUMBER.search(text):
            line.text = _NUMBER.sub(lambda number: self._unless_raised(number, line), text)
        if self._has_ligature_codes:
            line.text = line.text.translate(str.maketrans(_LIGATURES))
        raised = baseline - first > _RAISED * size
        if (raised or self._marks) and (mark := _OPENING_NUMBER.match(text)):
            line.starts_note = raised or self._marks.get(mark[0], 0) > size
            if line.starts_note and (note := line.text[mark.end() :].strip()):
                line.text = f"{mark[0]} {note}" if self._keep_marks else note
        return line

    def _unless_raised(self, number: re.Match[str], line: Line) -> str:
        """What stands for a number that clings to a word."""
        if not number.start():
            return number[0]
        height = line.baseline - self._origin(line.span[0] + number.start(), line.turns)[1]
        if height < _RAISED * line.size:
            return number[0]
        return self._raised(number[0], number.string[: number.start()], line.size)

    def _raised(self, number: str, before: str, size: float) -> str:
        """A raised number is a word of its own if it is a power, and otherwise a note's mark."""
        self._marks[number] = size
        return f" {number}" if self._keep_marks or _POWER.search(before[-3:]) else ""

    def _extend(self, line: Line, rest: Line) -> None:
        """PDFium breaks a line where its type is raised or lowered."""
        rise = (line.baseline - rest.baseline) / max(line.size, rest.size)
        if rise < -_RAISED and _OPENING_NUMBER.fullmatch(line.text):
            line.starts_note = True
            line.text = f"{line.text * self._keep_marks} {rest.text}".strip()
        elif rise > _RAISED and _NUMBER.fullmatch(rest.text):
            line.text += self._raised(rest.text, line.text, line.size)
        else:
            line.text += " " * (rest.text[:1] not in ".,;:!?)") + rest.text
        if rest.right - rest.left > line.right - line.left:
            line.baseline = rest.baseline
            line.size = rest.size
        line.right = max(line.right, rest.right)
        line.span = (line.span[0], rest.span[1])

    def pieces(self, line: Line) -> list[Line]:
        """`line`, cut at each gap that is too wide for a space. This measures every word."""
        start, end = line.span
        cuts = [start, *(place for gap in self._gaps(line) for place in gap.span()), end]
        spans = list(pairwise(cuts))[::2]
        return [self._line(*span, line.size) for span in spans] if len(spans) > 1 else [line]

    def _gaps(self, line: Line) -> Iterator[re.Match[str]]:
        for space in _SPACE.finditer(self.text, *line.span):
            before = self._origin(space.start() - 1, line.turns)[0] + _MEAN_GLYPH * line.size
            if self._origin(space.end(), line.turns)[0] - before > _GUTTER * line.size:
                yield space


def _is_same_line(line: Line, rest: Line) -> bool:
    em = line.size if line.size > rest.size else rest.size
    return (
        abs(rest.baseline - line.baseline) < _SAME_LINE * em
        and line.turns == rest.turns
        and -em < rest.left - line.right < _GUTTER * em
        and not line.text.endswith(BROKEN)
    )
