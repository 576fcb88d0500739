"""Unicode at fixed versions, so that words are the same under every Python and every `regex`.

What is a letter, a number, a mark or a symbol is read from `ranges.json`, and follows Unicode 18.0.
Normalisation and letter case follow Unicode 14.0, the oldest that a supported Python has. Later
versions leave both as they were for the characters of 14.0, so it is enough to keep the newer
characters away from the interpreter's functions.
"""

import json
import re
import unicodedata
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Literal

RANGES_FILE = Path(__file__).with_name("ranges.json")

Property = Literal["letter", "number", "mark", "symbol", "newer", "lower", "upper"]
"""A character is `newer` if Unicode 14.0 lacks it."""

Form = Literal["NFC", "NFD", "NFKC", "NFKD"]

_LAST_OF_BASIC_PLANE = 0xFFFF


@cache
def ranges(name: Property) -> list[range]:
    """The code points that have a property."""
    spans = (span.split("-") for span in json.loads(RANGES_FILE.read_bytes())[name].split())
    return [range(int(first, 16), int(last, 16) + 1) for first, last in spans]


def _listed(spans: list[range]) -> str:
    return "".join(f"{re.escape(chr(span[0]))}-{re.escape(chr(span[-1]))}" for span in spans)


def characters(*names: Property) -> str:
    """The characters with any of the properties, to go between the brackets of a pattern."""
    return "".join(_listed(ranges(name)) for name in names)


@cache
def _pattern_of(name: Property) -> re.Pattern[str]:
    return re.compile(f"[{characters(name)}]")


def has(name: Property, character: str) -> bool:
    return _pattern_of(name).match(character) is not None


@cache
def _newer_runs() -> re.Pattern[str]:
    """`re` tries the ranges past the basic plane one by one, so a quick test comes first."""
    basic = [span for span in ranges("newer") if span[-1] <= _LAST_OF_BASIC_PLANE]
    suspects = f"{_listed(basic)}\U00010000-\U0010ffff"
    return re.compile(f"([{suspects}](?<=[{characters('newer')}]))")


def _but_for_newer(change: Callable[[str], str], text: str) -> str:
    """Change the text between its newer characters."""
    changed = change(text)
    if changed == text or text.isascii():
        return changed
    pieces = _newer_runs().split(text)
    if len(pieces) == 1:
        return changed
    pieces[::2] = map(change, pieces[::2])
    return "".join(pieces)


def normalize(form: Form, text: str) -> str:
    return _but_for_newer(partial(unicodedata.normalize, form), text)


def casefold(text: str) -> str:
    return _but_for_newer(str.casefold, text)


def lower(text: str) -> str:
    return _but_for_newer(str.lower, text)


def combining(character: str) -> int:
    """The canonical combining class."""
    return 0 if has("newer", character) else unicodedata.combining(character)
