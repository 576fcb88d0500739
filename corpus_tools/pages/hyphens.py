"""Words that are broken at the end of a line."""

import re

_SOFT_HYPHEN = "\xad"
HYPHENS = "-‐¬⸗"
"""Transcriptions and OCR write the last two for the hyphen at the end of a line."""

_LETTER = r"[^\W\d_]"
# In "pre- and post-war" the hyphen stands for the part that two compounds share. A conjunction
# that is also a common last syllable (col-or, hab-en) needs the second compound to show that.
CONJUNCTION = (
    r"(?:and|und|oder|sowie|bzw|och|eller)\b(?!-)"
    rf"|(?:n?or|to|bis|en|of|og|et|ou)\s++{_LETTER}++[-‐]"
)
_SOFT_BREAK = re.compile(rf"{_SOFT_HYPHEN}[^\S\n]*\n\s*(?={_LETTER})")
_BREAK = re.compile(rf"[{HYPHENS}](?<={_LETTER}.)[^\S\n]*+\n\s*+(?!{CONJUNCTION})({_LETTER}+)")
_LAST_WORD = re.compile(rf"(?<!{_LETTER}){_LETTER}+\Z")
_COMPOUND = re.compile(rf"(?<!{_LETTER})({_LETTER}++)[-‐](?=({_LETTER}+))")
_LONGEST_WORD = 60


def broken_words(text: str) -> int:
    """How many words of `text` seem to be hyphenated at the end of a line."""
    return sum(rest[0].islower() for rest in _BREAK.findall(text))


def compounds_in(text: str) -> set[tuple[str, str]]:
    """The two sides of each hyphen inside a line, in lower case."""
    return set(_COMPOUND.findall(text.lower()))


def join_broken(
    text: str, join_hyphens: bool, compounds: set[tuple[str, str]] | None = None
) -> str:
    """`text` with words joined at soft hyphens, and with `join_hyphens` at the others too.

    A hyphen stays before a capital, and in `compounds`, which by default are those of `text`.
    """
    if _SOFT_HYPHEN in text:
        text = _SOFT_BREAK.sub("", text)
    if not (join_hyphens and _BREAK.search(text)):
        return text
    kept = compounds_in(text) if compounds is None else compounds

    def join(match: re.Match[str]) -> str:
        first = _LAST_WORD.search(text[max(0, match.start() - _LONGEST_WORD) : match.start()])
        left = first[0] if first else ""
        right = match[1]
        proper = right[0].isupper() and not (left + right).isupper()
        return f"-{right}" if proper or (left.lower(), right.lower()) in kept else right

    return _BREAK.sub(join, text)
