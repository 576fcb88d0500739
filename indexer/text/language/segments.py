"""Finding the words of scripts that have no spaces, with ICU's dictionaries."""

import re
from functools import cache

import xxhash

from lra_frontend import unicode

BOUND = "\u2060"
"""Stands between two words that touch. Composing removes this character, so no text holds one."""

_BLOCKS = (
    "\u0e01-\u0e4e\u0e81-\u0ece\u0edc-\u0edf"  # Thai and Lao, without their digits
    "\u1000-\u103f\u1050-\u108f\u1780-\u17dd"  # Myanmar and Khmer
    "\u3005-\u3007\u3041-\u30ff\u31f0-\u31ff"  # Kana, and the signs that repeat a character
    "\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"  # Han
)
UNSPACED = re.compile(f"[{_BLOCKS}]")

# NFKC takes these apart, and the dictionaries know them only whole.
_WHOLE_LETTERS = {
    "\u0e4d\u0e32": "\u0e33",
    "\u0ecd\u0eb2": "\u0eb3",
    "\u0eab\u0e99": "\u0edc",
    "\u0eab\u0ea1": "\u0edd",
}

_PROBE = "他们在北京大学研究生命的起源 東京の図書館で本を読みました ฉันดื่มน้ำก่อนไปทำงาน"


@cache
def runs() -> re.Pattern[str]:
    """An unbroken run of letters of these scripts, with their marks, as one group."""
    letter = f"[{_BLOCKS}](?<=[{unicode.characters('letter', 'number')}])"
    mark = f"(?!\u0345)[{unicode.characters('mark')}]"  # That one folds to a Greek letter.
    return re.compile(f"((?:{letter}(?:{mark})*)+)")


@cache
def _word_character() -> re.Pattern[str]:
    return re.compile(f"[{unicode.characters('letter', 'number', 'mark')}]")


@cache
def _bound_before_mark() -> re.Pattern[str]:
    return re.compile(f"{BOUND}(?=[{unicode.characters('mark')}])")


def _cut_lines(lines: list[str]) -> list[str]:
    """ICU cuts each line by itself, so a run is cut alike in a text and in a query."""
    from icu4py.breakers import WordBreaker  # Most indexes never need its 40 MB.

    text = "\n".join(lines)
    for apart, whole in _WHOLE_LETTERS.items():
        text = text.replace(apart, whole)
    text = BOUND.join(WordBreaker(text, "und"))
    for apart, whole in _WHOLE_LETTERS.items():
        text = text.replace(whole, apart)
    return _bound_before_mark().sub("", text).split(f"{BOUND}\n{BOUND}")


def _cut_runs(found: list[str]) -> list[str]:
    """Each word is cut again until it is one when it stands alone, as it does in a query."""
    cut = _cut_lines(found)
    words = [*{word for run in cut if BOUND in run for word in run.split(BOUND) if len(word) > 1}]
    again = zip(words, _cut_runs(words) if words else (), strict=True)
    changed = {word: pieces for word, pieces in again if pieces != word}
    if not changed:
        return cut
    return [BOUND.join([changed.get(word, word) for word in run.split(BOUND)]) for run in cut]


def segment(composed: str) -> str:
    """The text with `BOUND` between the words of each run, and between a run and other letters."""
    pieces = [composed] if composed.isascii() else runs().split(composed)
    if len(pieces) == 1:
        return composed
    touches = _word_character().match
    for at, run in zip(range(1, len(pieces), 2), _cut_runs(pieces[1::2]), strict=True):
        before = BOUND if touches(pieces[at - 1][-1:]) else ""
        after = BOUND if touches(pieces[at + 1]) else ""
        pieces[at] = before + run + after
    return "".join(pieces)


@cache
def segmenter_identity() -> str:
    """A name that changes when the installed ICU may cut differently."""
    import icu4py

    major = icu4py.icu_version_info[0]
    return f"icu-{major}-{xxhash.xxh32_hexdigest(segment(_PROBE).encode())}"
