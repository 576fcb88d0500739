"""Grouping lines into paragraphs, within a column and then across columns and pages.

Lengths are in ems, multiples of the size of the type, unless they are said to be shares.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter

from corpus_tools.formats.office.pdf.lines import BROKEN, Line

_SAME_SIZE = 0.06  # A share. Footnotes and captions are at least a tenth smaller than the text.
_LEADINGS = (0.7, 3.0)  # From lines set solid to double spacing.
_USUAL_LEADING = 1.2
_SPACED = 1.12  # Times the leading. Word processors put at least a third of a line more.
_WIDELY_SPACED = 1.6  # Times the leading. A formula in a line pushes the next down by less.
_INDENT = 0.6  # Paragraphs are indented by one or more.
_SLACK = 1.5  # The error in a line's right end, and in the width of a word.
_RAGGED = 0.7  # The share of its column that a line fills even where the breaks are uneven.
_NARROWEST_COLUMN = 8.0
_SAMPLE_LINES = 400
_MOST_BETWEEN = 40  # Paragraphs: the footnotes of one column, and a table at the top of the next.

_LEFT = attrgetter("left")
_RIGHT = attrgetter("right")
_SENTENCE_END = re.compile(r"""[.!?:…。！？]["'”’»)\]」]*\Z""")
_ITEM = re.compile(r"[•◦▪‣●○■□∙·\uf000-\uf0ff]|(?:[-–*]|\(?[0-9]{1,2}[.)]|\(?[a-z]\)|\[\d+\]) ")
_BULLET = re.compile(r"[•◦▪‣●○■□\uf000-\uf0ff]")
_LEADER_DOTS = 4  # An ellipsis has three.
_LEADER = re.compile(rf"(?:\. ?){{{_LEADER_DOTS}}} *\w+\Z")
_LEADER_CHARACTERS = 16  # Room for those dots and a page number.
_FIRST_WORD = re.compile(rf"[^\s{BROKEN}⺀-鿿-]*.?")


class Typography:
    """The size of a document's main text, and the leading of each size."""

    def __init__(self, pages: list[list[Line]]) -> None:
        sizes: dict[float, int] = defaultdict(int)
        steps: dict[float, Counter[int]] = defaultdict(Counter)
        least, most = _LEADINGS
        stride = 1 + sum(map(len, pages)) // _SAMPLE_LINES
        for lines in pages:
            for line, below in zip(
                lines[::stride], (lines[1:] + lines[-1:])[::stride], strict=True
            ):
                sizes[line.size] += len(line.text)
                step = below.baseline - line.baseline
                # Only a sentence that goes on shows that no space between paragraphs is included.
                if least < step / line.size < most and _runs_on(line, below):
                    steps[line.size][round(4 * step)] += 1
        self.size = max(sizes, key=sizes.__getitem__, default=0.0)
        self._leadings = {size: own.most_common(1)[0][0] / 4 for size, own in steps.items()}

    def leading(self, size: float) -> float:
        return self._leadings.get(size) or _USUAL_LEADING * size


@dataclass(slots=True)
class _Column:
    """Lines of one size, each below the last."""

    lines: list[Line]
    left: float
    right: float


@dataclass(slots=True)
class _Paragraph:
    lines: list[Line]
    first_column: _Column
    last_column: _Column


def paragraphs_of(pages: list[list[Line]], typography: Typography) -> list[list[Line]]:
    """The lines of each paragraph. A note or a caption follows the paragraph that it interrupts."""
    paragraphs: list[_Paragraph] = []
    for lines in pages:
        for column in _columns(lines, typography):
            for paragraph in _split(column, typography):
                if begun := _continued(paragraph, paragraphs, typography.size):
                    begun.lines += paragraph.lines
                    begun.last_column = column
                else:
                    paragraphs.append(paragraph)
    return [paragraph.lines for paragraph in paragraphs]


def _columns(lines: list[Line], typography: Typography) -> list[_Column]:
    starts = [
        at
        for at, (line, below) in enumerate(pairwise(lines), 1)
        if not (
            (line.left == below.left and line.size == below.size and line.baseline < below.baseline)
            or _is_below(line, below)
        )
    ]
    runs = [lines[start:end] for start, end in pairwise([0, *starts, len(lines)]) if end]
    columns = [_Column(run, min(map(_LEFT, run)), _margin(run)) for run in runs]
    # A few short lines, such as those between two headings, do not show where the margin is.
    widest: dict[int, float] = defaultdict(float)
    for column in columns:
        if len(column.lines) > 2:
            widest[round(column.left)] = max(widest[round(column.left)], column.right)
    for column in columns:
        if not any(map(_runs_on, column.lines, column.lines[1:])):
            column.right = max(column.right, widest[round(column.left)])
    return columns


def _margin(lines: list[Line]) -> float:
    """One line in ten may stick out."""
    return float(sorted(map(_RIGHT, lines))[-1 - len(lines) // 10])


def _is_below(line: Line, below: Line) -> bool:
    return (
        below.baseline - line.baseline > _LEADINGS[0] * line.size
        and below.left < line.right + _NARROWEST_COLUMN * line.size
        and below.right > line.left - _NARROWEST_COLUMN * line.size
        and _same_type(line, below)
    )


def _same_type(one: Line, other: Line) -> bool:
    return one.turns == other.turns and abs(one.size - other.size) <= _SAME_SIZE * one.size


def _split(column: _Column, typography: Typography) -> Iterator[_Paragraph]:
    lines = column.lines
    size = lines[0].size
    leading = typography.leading(size)
    close = _SPACED * leading
    nearly_full = column.left + max(
        _RAGGED * (column.right - column.left), _NARROWEST_COLUMN * size
    )
    # Most lines go on with a sentence that fills the line before.
    doubtful = [
        at
        for at, (line, below) in enumerate(pairwise(lines), 1)
        if line.right <= nearly_full
        or below.baseline - line.baseline >= close
        or line.text[-1:] in ".:;"
        or not below.text[:1].islower()
    ]
    start = 0
    for at in doubtful:
        if _starts_paragraph(lines[at], lines[at - 1], at - start == 1, column, leading):
            yield _Paragraph(lines[start:at], column, column)
            start = at
    yield _Paragraph(lines[start:], column, column)


def _starts_paragraph(
    below: Line, line: Line, is_first: bool, column: _Column, leading: float
) -> bool:
    """`is_first` tells whether `line`, the one above, starts a paragraph itself."""
    spacing = (below.baseline - line.baseline) / leading
    if _runs_on(line, below):
        if spacing > _WIDELY_SPACED:
            return not (line.text.endswith(BROKEN) or _is_full(line, below, column))
        return not (_is_nearly_full(line, column) or _is_full(line, below, column))
    if below.starts_note or _BULLET.match(below.text) or _has_leader(line):
        return True
    ended = _ends_sentence(line)
    if spacing > (_SPACED if ended else _WIDELY_SPACED):
        return True
    if not _is_full(line, below, column):
        wraps = not ended and not is_first and spacing < _SPACED
        return not (wraps and _is_nearly_full(line, column))
    indent = (below.left - line.left) / line.size
    if ended and _ITEM.match(below.text):
        return True
    if is_first:  # The first line is indented, or hangs.
        return ended and abs(indent) < _INDENT and _is_indented(line, column) and _indents(column)
    return indent < -_INDENT or (ended and indent > _INDENT)


def _indents(column: _Column) -> bool:
    """Whether most lines are flush, so that one that is not begins a paragraph."""
    middle = len(column.lines) // 2
    return not all(_is_indented(line, column) for line in column.lines[middle : middle + 4])


def _is_indented(line: Line, column: _Column) -> bool:
    return line.left - column.left > _INDENT * line.size


def _ends_sentence(line: Line) -> bool:
    return not line.text[-1:].isalnum() and bool(_SENTENCE_END.search(line.text[-4:]))


def _has_leader(line: Line) -> bool:
    """Whether it ends as an entry of a table of contents does."""
    ending = line.text[-_LEADER_CHARACTERS:]
    return ending.count(".") >= _LEADER_DOTS and bool(_LEADER.search(ending))


def _runs_on(line: Line, following: Line) -> bool:
    """Whether the words themselves show that the sentence goes on."""
    last = line.text[-1:]
    return last == BROKEN or (following.text[:1].islower() and last not in ".:;")


def _is_nearly_full(line: Line, column: _Column) -> bool:
    width = column.right - column.left
    wide = width > _NARROWEST_COLUMN * line.size and line.right - column.left > _RAGGED * width
    return wide or line.text.endswith(BROKEN)


def _is_full(line: Line, following: Line, column: _Column) -> bool:
    """Whether `line` was broken because the next word had no room on it."""
    if column.right - column.left <= _NARROWEST_COLUMN * line.size:
        return False
    room = column.right - line.right - _SLACK * line.size
    if room < 0:
        return True
    word = _FIRST_WORD.match(following.text)
    share = word.end() / max(1, len(following.text)) if word else 0
    return share * (following.right - following.left) > room


def _continued(paragraph: _Paragraph, earlier: list[_Paragraph], size: float) -> _Paragraph | None:
    """The one of `earlier` that a column's end cut off, and that `paragraph` goes on with.

    `size` is that of the main text.
    """
    first = paragraph.lines[0]
    at_top = first is paragraph.first_column.lines[0]
    if first.starts_note or not (at_top or first.text[:1].islower()):
        return None
    nearest = True
    for begun in earlier[: -_MOST_BETWEEN - 1 : -1]:
        last = begun.lines[-1]
        if last.page < first.page - 2:
            return None
        if not _same_type(last, first):
            nearest = nearest and last.size < first.size  # Notes interrupt, but a heading ends.
            continue
        is_heading = len(begun.lines) == 1 and last.size > (1 + _SAME_SIZE) * size
        moved_on = last.page < first.page or first.left > last.right - _SLACK * last.size
        if moved_on and not is_heading and not _is_beside(last, first):
            goes_on = _runs_on(last, first) or (nearest and at_top and _may_go_on(begun, paragraph))
            if goes_on and _is_cut_off(begun, first):
                return begun
        if not first.text[:1].islower() or len(begun.lines) > 3:
            return None  # Only captions, cells and notes are passed over.
        nearest = False
    return None


def _is_beside(line: Line, other: Line) -> bool:
    """As two cells of a table are."""
    return line.page == other.page and abs(line.baseline - other.baseline) < 1


def _is_cut_off(paragraph: _Paragraph, following: Line) -> bool:
    last = paragraph.lines[-1]
    column = paragraph.last_column
    if last.text.count(" ") < 2 and last.text.isascii() and len(paragraph.lines) == 1:
        return False
    loose = not _ends_sentence(last) and _is_nearly_full(last, column)
    return (loose or _is_full(last, following, column)) and not _has_leader(last)


def _may_go_on(begun: _Paragraph, paragraph: _Paragraph) -> bool:
    """For a paragraph at the top of a column that begins with a capital, or has no case."""
    first = paragraph.lines[0]
    last = begun.lines[-1]
    if _ITEM.match(first.text):
        return False
    if not _ends_sentence(last):
        return len(begun.lines) > 1 or len(paragraph.lines) > 1
    column = paragraph.first_column
    is_heading = len(paragraph.lines) == 1 and not _ends_sentence(first)
    if is_heading or _is_indented(first, column):
        return False
    # Where paragraphs are not indented, only a line that reaches the very margin tells.
    indented = begun.lines[0].left > begun.lines[-1].left + _INDENT * last.size
    return indented or last.right > begun.last_column.right - _INDENT * last.size
