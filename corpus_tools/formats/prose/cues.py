"""The cues of SubRip (SRT), WebVTT and SBV files: their times, and their lines without markup."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from corpus_tools.pages.fragments import unescape

_TIME = r"((?:\d{1,3}:)?\d\d?:\d\d?)(?:[.,](\d{1,9}))?"
TIMING = re.compile(rf"\s*{_TIME}(?:\s*-->\s*|(?<=\.\d\d\d),){_TIME}")

_STYLE = re.compile(r"</?[A-Za-z\d][^<>]*>|\{(?:\\|[A-Za-z]:)[^{}]*\}|\{/?[biu]\}")
# What is printed above a word to show how it is said. Its end tag may be left out.
_RUBY_TEXT = re.compile(r"<r[tp]\b[^<>]*>(?:[^<]|<(?!/?r[tpu])[^<>]*>)*", re.IGNORECASE)
# Files converted from SubStation Alpha and SubViewer keep those formats' line breaks.
# In broadcast captions >> starts a turn, even in the middle of a line.
_LINE_BREAK = re.compile(r"\\[Nn]|\[br\]|<br ?/?>|(?=<v[ .])| (?=>>|&gt;&gt;)", re.IGNORECASE)
_HARD_SPACE = "\\h"
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s([^<>]*)>")


class Line(NamedTuple):
    text: str
    voice: str
    """Who says it, where WebVTT's `<v>` tells."""


class Cue(NamedTuple):
    start: float
    end: float
    """In seconds."""
    lines: list[Line]
    marked_up: list[str]


def read_cues(lines: Iterable[str], web: bool) -> Iterator[Cue]:
    end = 0.0
    # A line of spaces may stand inside a WebVTT cue.
    for filled, group in groupby(lines if web else map(str.strip, lines), bool):
        block = [line.strip() for line in group] if filled else []
        timings = [(at, found) for at, line in enumerate(block) if (found := TIMING.match(line))]
        if block and not timings and not web and end:
            yield _cue(end, end, block)  # Speech with a blank line in it.
        for (at, timing), following in zip(timings, [*timings[1:], None], strict=False):
            end = _seconds(timing[3], timing[4])
            own = block[at + 1 : following[0] if following else None]
            # Where the blank line is missing, the next cue's number ends this one.
            if following and own and own[-1].isdecimal():
                own.pop()
            yield _cue(_seconds(timing[1], timing[2]), end, own)


def _cue(start: float, end: float, marked_up: list[str]) -> Cue:
    lines = []
    voice = ""
    for line in (line for whole in marked_up for line in _LINE_BREAK.split(whole)):
        if named := _VOICE.match(line):
            voice = " ".join(unescape(named[1]).split())
        plain = _STYLE.sub("", _RUBY_TEXT.sub("", line)).replace(_HARD_SPACE, " ")
        if text := " ".join(unescape(plain).split()):
            lines.append(Line(text, voice))
        if "</v>" in line:
            voice = ""
    return Cue(start, end, lines, marked_up)


def _seconds(time: str, fraction: str | None) -> float:
    whole = sum(int(part) * 60**place for place, part in enumerate(reversed(time.split(":"))))
    return float(f"{whole}.{fraction or 0}")
