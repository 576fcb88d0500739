"""The lines of a page, and where they stand.

A call into PDFium for every glyph would take several times as long as parsing the page. So only
the ends and the middle of each line are measured, and the digits that may be a footnote's mark.
"""

import ctypes
import math
import re
import unicodedata
from bisect import bisect
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate, chain, pairwise, repeat
from operator import sub
from typing import Any

from pypdfium2 import raw

BROKEN = "\ufffe"
"""PDFium writes this for a hyphen at the end of a line, and no line break after it."""

# Lengths are in ems: multiples of the size of the type.
_SAME_LINE = 0.6  # Raised and lowered type is within this of its baseline, and the next line not.
_RAISED = 0.2  # TeX raises a mark by 0.36, and word processors by 0.33 or more.
_MEAN_GLYPH = 0.5  # The width of a letter, in the common faces.
_GUTTER = 0.9  # LaTeX's columns are 1 apart. A space is 0.3, and seldom stretches so far.
_THIN_SPACE = 0.13  # Kerning is less, and the narrowest space in a justified line more.
_SMALLEST_POINTS = 1.0
_POINTS_OFF = 0.15  # Programs round positions to a tenth of a point.

_SPACES = " \t\xa0\r\n"
# Numbers that cling to a word, to punctuation or to a year.
_NUMBER = re.compile(
    r"[0-9](?:(?<![\s0-9(\[/–-].)|(?<=\b[12][0-9]{4}))[0-9]{0,2}(?:[,–-][0-9]{1,3})*\b"
)
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_CLINGING_ZERO = re.compile(rb"0(?:(?<![\s0(\[/-].)|(?<=0{5}))")  # Wherever `_NUMBER` can match.
_OPENING_NUMBER = re.compile(r"[0-9]{1,3}(?![0-9.,)])|[*∗†‡§]")
_POWER = re.compile(r"\b(?:[^\W\d_]|[cdkm]m|ft|mi|[0-9]{1,2})\Z")
# TeX's bitmap fonts do not say what their glyphs mean. These are the codes of their ligatures.
_LIGATURES = {"\x1b": "ff", "\x1c": "fi", "\x1d": "fl", "\x1e": "ffi", "\x1f": "ffl"}
_SUPERSCRIPT = re.compile(r"[⁰¹²³⁴-⁹]+")
_FINAL_NUMBER = re.compile(r" ([0-9]{1,3})\Z")
_SPACE = re.compile(r" +")
_GLYPH = re.compile(r" *([\r\n][\r\n ]*)?[^\r\n ]")


TextPage = Any
"""PDFium's handle for the text of a page."""
Span = tuple[int, int]
_Ends = tuple[Span, float, float, float, float]


@dataclass(slots=True, eq=False)
class Line:
    """Lengths are in points, measured as if the page were turned to make the line upright."""

    text: str
    page: int
    left: float
    right: float
    baseline: float
    """Grows down the page."""
    size: float
    span: Span
    """Where it is in the page's text."""
    turns: int = 0
    """Quarter turns from the horizontal."""
    starts_note: bool = False
    """Whether it begins with a raised mark, as a footnote does."""


def _unchecked(function: Any) -> Callable[..., Any]:
    """`function` without the conversion of its arguments, which is most of the time of a call."""
    return ctypes.PYFUNCTYPE(function.restype)(ctypes.cast(function, ctypes.c_void_p).value or 0)


_get_origin = _unchecked(raw.FPDFText_GetCharOrigin)
_get_matrix = _unchecked(raw.FPDFText_GetMatrix)
_get_box = _unchecked(raw.FPDFText_GetLooseCharBox)
_get_font_size = _unchecked(raw.FPDFText_GetFontSize)


@cache
def _buffer(points: int) -> tuple[Any, list[Any], list[Any]]:
    """Room for the x and y of so many points, and a pointer to each x and to each y."""
    numbers = (ctypes.c_double * (2 * points))()
    width = ctypes.sizeof(ctypes.c_double)
    pointers = [ctypes.byref(numbers, width * at) for at in range(len(numbers))]
    return memoryview(numbers).cast("B").cast("d"), pointers[::2], pointers[1::2]


def _text_of(handle: TextPage, glyph_count: int) -> str:
    """A glyph takes two units of UTF-16 at most, and a zero ends the text."""
    room = bytearray(2 * (2 * glyph_count + 1))
    start = ctypes.byref(ctypes.c_ushort.from_buffer(room))
    units = raw.FPDFText_GetText(handle, 0, glyph_count, start)
    return room[: 2 * max(units - 1, 0)].decode("utf-16-le", "replace")


class PageText:
    """The text of one page. Places are indexes into `text`."""

    def __init__(self, handle: TextPage, number: int, keep_marks: bool) -> None:
        self._handle = handle
        self._number = number
        self._keep_marks = keep_marks
        self._x = ctypes.c_double()
        self._y = ctypes.c_double()
        self._matrix = raw.FS_MATRIX()
        self._to_x = ctypes.byref(self._x)
        self._to_y = ctypes.byref(self._y)
        self._to_matrix = ctypes.byref(self._matrix)
        glyph_count = max(raw.FPDFText_CountChars(handle), 0)
        self.text = _text_of(handle, glyph_count)
        self._glyph: Callable[[int], int] = (
            int if len(self.text) == glyph_count else self._numbering()
        )
        self._has_ligature_codes = any(code in self.text for code in _LIGATURES)
        self._has_superscripts = any(digit in self.text for digit in "⁰¹²³⁴⁵⁶⁷⁸⁹")
        self._marks: dict[str, float] = {}
        """The footnote marks so far, each with the size of the line that has it."""

    def _numbering(self) -> Callable[[int], int]:
        """PDFium's text is in UTF-16, and leaves out some glyphs that it numbers."""
        units = [0, *accumulate(1 + (character > "\uffff") for character in self.text)]
        return lambda place: int(raw.FPDFText_GetCharIndexFromTextIndex(self._handle, units[place]))

    def respace(self) -> None:
        """Put spaces where the gaps are, by measuring every glyph.

        groff writes some gaps as wide letter spacing, and some kerning as spaces of no width.
        """
        box = raw.FS_RECTF()
        to_box = ctypes.byref(box)
        characters: list[str] = []
        glyphs: list[int] = []
        right = math.inf
        for match in _GLYPH.finditer(self.text):
            glyph = self._glyph(match.end() - 1)
            _get_box(self._handle, glyph, to_box)
            gap = (box.left - right) / max(_SMALLEST_POINTS, box.top - box.bottom)
            between = (
                " " * (gap > _THIN_SPACE) if gap > -_THIN_SPACE and not match[1] else match[0][:-1]
            )
            characters += [*between, match[0][-1]]
            glyphs += [glyph] * (len(between) + 1)
            right = box.right
        self.text = "".join(characters)
        self._glyph = glyphs.__getitem__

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
        # To a tenth of a point. `round` with digits would go through a decimal string.
        return max(_SMALLEST_POINTS, round(10 * size) / 10), turns

    def lines(self) -> list[Line]:
        """In the order in which the page draws them.

        Most lines are level, and one leading below the last. They are in its type, which need not
        be measured again.
        """
        text = self.text
        page = self._number
        spans = self._spans()
        marked = self._perhaps_marked(spans)
        lines: list[Line] = []
        size = last_glyph = 0.0
        last_y = leading = math.nan
        for span, left, y, right, right_y in self._ends(spans):
            step = last_y - y
            last_y = y
            if y != right_y or left >= right:
                line = self._line(*span, size)
            else:
                own = text[span[0] : span[1]]
                line = Line(own, page, left, right + last_glyph, -y, size, span)
                follows = -_POINTS_OFF < step - leading < _POINTS_OFF
                if not follows:
                    line.size = self._main_type(*span, size)[0]
                    line.right = right + _MEAN_GLYPH * line.size
                if span in marked or (self._marks and own[0].isdigit()):
                    self._read_marks(line, starts_raised=False, ends_raised=False)
                if follows:
                    lines.append(line)
                    continue
            if lines and _is_same_line(lines[-1], line):
                self._extend(lines[-1], line)
            else:
                lines.append(line)
            if lines[-1].size != size or line.turns:
                size = lines[-1].size
                last_glyph = _MEAN_GLYPH * size
                leading = math.nan
            elif size < step and not leading < step:
                leading = step
        return lines

    def _perhaps_marked(self, spans: list[Span]) -> set[Span]:
        """The lines that may hold a mark, or else need more than their text as it stands."""
        if self._has_ligature_codes or self._has_superscripts:
            return set(spans)
        # The search for one byte passes over text several times as fast as that for a class.
        zeroed = self.text.encode("latin-1", "replace").translate(_DIGITS_AS_ZEROS)
        places = [number.start() for number in _CLINGING_ZERO.finditer(zeroed)]
        return {spans[bisect(spans, (place, len(zeroed))) - 1] for place in places}

    def _spans(self) -> list[Span]:
        """Where each of PDFium's lines starts and ends, without spaces."""
        runs = self.text.replace(BROKEN, f"{BROKEN}\r\n").split("\r\n")
        find = self.text.find
        spans = []
        end = 0
        for text in filter(None, map(str.strip, runs, repeat(_SPACES))):
            start = find(text[0], end)
            end = start + len(text)
            spans.append((start, end))
        return spans

    def _ends(self, spans: list[Span]) -> Iterator[_Ends]:
        """Each span, with the x and y of its first glyph and of its last."""
        numbers, to_xs, to_ys = _buffer(1 << (2 * len(spans)).bit_length())
        places = [*chain.from_iterable(spans)]
        places[1::2] = map(sub, places[1::2], repeat(1))
        glyphs = places if self._glyph is int else map(self._glyph, places)
        # An empty queue makes the calls without a loop in Python.
        deque(map(_get_origin, repeat(self._handle), glyphs, to_xs, to_ys), maxlen=0)
        values = iter(numbers[: 4 * len(spans)].tolist())
        return zip(spans, values, values, values, values, strict=True)

    def _main_type(self, start: int, end: int, likely_size: float) -> tuple[float, int]:
        """A line's size and quarter turns."""
        size, turns = self._type((start + end) // 2)
        if size != likely_size:  # The middle may be a symbol, or a word in another face.
            quarter = (end - start) // 4
            sizes = size, self._type(start + quarter)[0], self._type(end - 1 - quarter)[0]
            size = sorted(sizes)[1]
        return size, turns

    def _line(self, start: int, end: int, likely_size: float) -> Line:
        """One that may be turned, or have an end that is raised."""
        size, turns = self._main_type(start, end, likely_size)
        left, first = self._origin(start, turns)
        right, last = self._origin(end - 1, turns)
        if right < left:
            left, right = right, left
        text = self.text[start:end]
        baseline = first if first > last else last
        right += _MEAN_GLYPH * size
        line = Line(text, self._number, left, right, baseline, size, (start, end), turns)
        highest = baseline - _RAISED * size
        self._read_marks(line, starts_raised=first < highest, ends_raised=last < highest)
        return line

    def _read_marks(self, line: Line, *, starts_raised: bool, ends_raised: bool) -> None:
        """Drop a line's marks or set them apart, and see whether it starts a note."""
        text = line.text
        size = line.size
        line.text = _NUMBER.sub(partial(self._unless_raised, line), text)
        if ends_raised and (mark := _FINAL_NUMBER.search(line.text)):
            line.text = line.text[: mark.start()] + self._raised(mark[1], "", size)
        if self._has_ligature_codes:
            line.text = line.text.translate(str.maketrans(_LIGATURES))
        if self._has_superscripts:
            line.starts_note = bool(_SUPERSCRIPT.match(text))
            line.text = _SUPERSCRIPT.sub(partial(self._superscript, size), line.text).strip(" ")
        if (starts_raised or self._marks) and (mark := _OPENING_NUMBER.match(text)):
            line.starts_note = starts_raised or self._marks.get(mark[0], 0) > size
            if line.starts_note and (note := line.text[mark.end() :].strip()):
                line.text = f"{mark[0]} {note}" if self._keep_marks else note

    def _superscript(self, size: float, digits: re.Match[str]) -> str:
        number = unicodedata.normalize("NFKC", digits[0])
        kept = self._raised(number, digits.string[: digits.start()], size)
        return kept + " " * digits.string[digits.end() :][:1].isalpha()

    def _unless_raised(self, line: Line, number: re.Match[str]) -> str:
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

    def has_gutter(self, line: Line, margin: int) -> bool:
        """Whether `line` has a wide gap, at least `margin` characters from either end."""
        return any(self._gaps(line, margin))

    def pieces(self, line: Line) -> list[Line]:
        """`line`, cut at each gap that is too wide for a space. This measures every word."""
        start, end = line.span
        cuts = [start, *(place for gap in self._gaps(line, 0) for place in gap.span()), end]
        spans = list(pairwise(cuts))[::2]
        return [self._line(*span, line.size) for span in spans] if len(spans) > 1 else [line]

    def _gaps(self, line: Line, margin: int) -> Iterator[re.Match[str]]:
        for space in _SPACE.finditer(self.text, line.span[0] + margin, line.span[1] - margin):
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
