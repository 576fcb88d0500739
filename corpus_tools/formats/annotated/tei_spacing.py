"""Where TEI's elements put a space, which shows only once the text around them is known.

The reader leaves marks in the text. They are control characters, which XML cannot hold.
"""

import re

from corpus_tools.pages.hyphens import HYPHENS

WORD_START = "\x01"
WORD_END = "\x02"
PART_START = "\x03"
PART_END = "\x04"
"""Around a part of a name or an address. Two parts side by side are two words."""
JOIN = "\x05"
"""There is no space here, however the file is laid out."""
BREAK_IN_WORD = "\x06"
"""A line ends here inside a word, so a hyphen before it goes too."""
APART = "\x07"
"""A word that follows is a new one; punctuation stays close."""
DIVIDER = "\t"
"""A space that an element implies, as opposed to one that the file spells out."""

_PADDING = f" \t\r\n{WORD_START}{WORD_END}"
_BETWEEN_PARTS = re.compile(f"{PART_END}(?<!['’-].){PART_START}")
_BEFORE_WORD = re.compile(rf"{APART}(?={WORD_START}?\w)")
_BETWEEN_WORDS = WORD_END + WORD_START
# A line end between words is the layout of the XML, and tells nothing of the text's spacing.
_SPACED = re.compile(f"{WORD_END}(?:(?<= .){WORD_START}| ++{WORD_START}|{WORD_START} )")
# Even a text full of clitics has a space after one word in three.
_TIGHT_PER_SPACED = 2


def separate_parts(text: str) -> str:
    return _BETWEEN_PARTS.sub(DIVIDER, text).replace(PART_START, "").replace(PART_END, "")


def resolve(text: str) -> str:
    """A document without its marks. Words in `<w>` get spaces, unless it has its own."""
    text = _close_up(separate_parts(text), BREAK_IN_WORD, f"{HYPHENS}\xad")
    text = _close_up(_BEFORE_WORD.sub(DIVIDER, text).replace(APART, ""), JOIN)
    spaced = _SPACED.findall(text)
    tight = text.count(_BETWEEN_WORDS) - sum(_BETWEEN_WORDS in gap for gap in spaced)
    if tight > _TIGHT_PER_SPACED * len(spaced):
        text = text.replace(_BETWEEN_WORDS, " ")
    return text.replace(WORD_START, "").replace(WORD_END, "")


def _close_up(text: str, mark: str, hyphens: str = "") -> str:
    *pieces, last = text.split(mark)
    joined = (piece.strip(_PADDING).rstrip(hyphens) for piece in pieces)
    return "".join(joined) + last.lstrip(_PADDING)
