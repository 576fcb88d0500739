"""Where TEI's elements put a space, which shows only once the text around them is known."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from corpus_tools.document import Fields
from corpus_tools.formats.gathering import Paragraph, Run, is_one_word
from corpus_tools.pages.hyphens import HYPHENS
from corpus_tools.tokens import Token

# Even a text full of clitics has a space after one word in three.
_TIGHT_PER_SPACED = 2


class Mark(Enum):
    """What the start or the end of an element says about the text around it."""

    WORD_START = auto()
    WORD_END = auto()
    NAME_START = auto()
    NAME_END = auto()
    """Around a part of a name or an address. Two such parts side by side are two words."""
    JOIN = auto()
    """There is no space here, however the file is laid out."""
    BREAK_IN_WORD = auto()
    """A line ends here inside a word, so a hyphen before it goes too."""
    LINE_END = auto()
    APART = auto()
    """A word that follows is a new one; punctuation stays close."""
    DIVIDER = auto()
    """A space that an element implies, as opposed to one that the file spells out."""
    PARAGRAPH_END = auto()


Piece = Run | Mark | Token
"""A token follows its text."""


class _Stretch(NamedTuple):
    """A run that may consist of `<w>` elements with nothing at all between them."""

    words: list[list[str]]
    """The strings between each two such places."""
    fields: Fields


@dataclass(slots=True)
class _Gap:
    """All that stands between two visible characters."""

    white_space: str = ""
    marks: list[Mark] = field(default_factory=list)

    def lies_between(self, end: Mark, start: Mark) -> bool:
        return end in self.marks and start in self.marks[self.marks.index(end) :]


class Spacing:
    """Paragraphs that wait for the rest of their document.

    Words in `<w>` get spaces between them, unless the document has spaces of its own there.
    """

    def __init__(self) -> None:
        self._paragraphs: list[list[_Stretch]] = []
        self._tokens: list[list[Token]] = []
        self._tight = 0
        self._spaced = 0

    def add(self, pieces: Iterable[Piece]) -> None:
        """Add a paragraph, or several."""
        for is_end, group in groupby(pieces, lambda piece: piece is Mark.PARAGRAPH_END):
            paragraph = [*group]
            if not is_end and (stretches := self._stretches(paragraph)):
                self._paragraphs.append(stretches)
                self._tokens.append([piece for piece in paragraph if isinstance(piece, Token)])

    def paragraphs(self) -> list[Paragraph]:
        between = " " if self._tight > _TIGHT_PER_SPACED * self._spaced else ""
        runs = (
            [Run(between.join(map("".join, words)), fields) for words, fields in paragraph]
            for paragraph in self._paragraphs
        )
        return [*map(Paragraph, runs, self._tokens)]

    def _stretches(self, pieces: Iterable[Piece]) -> list[_Stretch]:
        stretches: list[_Stretch] = []
        for gap, run in _visible_runs(pieces):
            if stretches:
                self._close(gap, stretches[-1].words, run.text)
            if not stretches or stretches[-1].fields != run.fields:
                stretches.append(_Stretch([[]], run.fields))
            stretches[-1].words[-1].append(run.text)
        return stretches

    def _close(self, gap: _Gap, words: list[list[str]], after: str) -> None:
        """Add to `words` what `gap` stands for."""
        strings = words[-1]
        before = strings[-1]
        marks = gap.marks
        between_words = gap.lies_between(Mark.WORD_END, Mark.WORD_START)
        if Mark.BREAK_IN_WORD in marks:
            strings[-1] = before.rstrip(f"{HYPHENS}\xad")
        elif Mark.JOIN in marks:
            pass
        elif Mark.LINE_END in marks:
            strings.append("\n")
        elif Mark.DIVIDER in marks:
            strings.append(" ")
        elif between_words and is_one_word(before, after):
            pass
        elif gap.white_space:
            # A line end between words is the layout of the XML, and tells nothing of the text's.
            self._spaced += between_words and not gap.white_space.strip(" ")
            strings.append(gap.white_space)
        elif _parts_words(gap, before, after):
            strings.append(" ")
        elif between_words:
            self._tight += 1
            words.append([])


def _parts_words(gap: _Gap, before: str, after: str) -> bool:
    if gap.lies_between(Mark.NAME_END, Mark.NAME_START):
        return not before.endswith(("'", "’", "-"))
    return Mark.APART in gap.marks and after[0].isalnum()


def _visible_runs(pieces: Iterable[Piece]) -> Iterator[tuple[_Gap, Run]]:
    """Each run without the white space at its ends, and the gap before it."""
    gap = _Gap()
    for piece in pieces:
        if isinstance(piece, Mark):
            gap.marks.append(piece)
        elif isinstance(piece, Token):
            continue
        elif visible := piece.text.strip():
            leading, _, trailing = piece.text.partition(visible)
            gap.white_space += leading
            yield gap, Run(visible, piece.fields)
            gap = _Gap(trailing)
        else:
            gap.white_space += piece.text


def as_line(pieces: Iterable[Piece]) -> str:
    """The text of a few pieces that stand by themselves."""
    spacing = Spacing()
    spacing.add(pieces)
    paragraphs = ("".join(run.text for run in runs) for runs, _ in spacing.paragraphs())
    return " ".join(" ".join(paragraphs).split())
