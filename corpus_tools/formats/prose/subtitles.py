"""Subtitles in SubRip (SRT) and WebVTT: the speech alone, as one document."""

import re
from collections.abc import Iterator
from itertools import groupby

from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.gathering import Gatherer
from corpus_tools.pages.fragments import unescape

_TIME = r"((?:\d{1,3}:)?\d\d?:\d\d?)[.,]\d+"
_TIMING = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}")
_START = re.compile(rf"\s*(?:WEBVTT\b|\d+[ \t]*\n{_TIMING.pattern})")
_STYLE = re.compile(r"</?[A-Za-z\d][^<>]*>|\{\\[^{}]*\}")
_SPEAKER = re.compile(r"(?:<[ib]>)?(?:[-–—]|<v[ .]|>>|&gt;&gt;)")
_PAUSE_SECONDS = 4


def is_subtitles(head: str, suffix: str) -> bool:
    if suffix in ("srt", "vtt"):
        return "-->" in head
    blocks = [block for block in head.split("\n\n") if block.strip()] if _START.match(head) else []
    cues = sum("-->" in block for block in blocks)
    return cues > 0 and (head.startswith("WEBVTT") or cues >= 0.9 * len(blocks))


def read_subtitles(decoder: Decoder, head: str, context: Context) -> Iterator[Record]:
    """A sentence runs on from cue to cue, unless there is a pause or another speaker."""
    context.read_as("subtitles")
    text = Gatherer(context)
    last_end = 0
    last_line = ""
    for start, end, lines in _cues(decoder, head.startswith("WEBVTT")):
        if start - last_end > _PAUSE_SECONDS:
            text.end_paragraph()
        for number, line in enumerate(lines):
            speech = unescape(_STYLE.sub("", line)).strip()
            # Rolling captions show the last line again above the new one.
            rolled = number == 0 and speech == last_line and start == last_end and "Kind: " in head
            if _SPEAKER.match(line):
                text.end_paragraph()
            if speech and not rolled:
                text.add(f"{speech} ")
            last_line = speech or last_line
        if last_line.endswith((".", "!", "?", "。", "]", ")", "♪")) and last_line[-3:] != "...":
            text.end_paragraph()
        last_end = end
        yield from text.full_parts()
    yield from text.end_document()


def _cues(decoder: Decoder, web: bool) -> Iterator[tuple[int, int, list[str]]]:
    """The start and end of each cue in seconds, and its lines."""
    start = end = 0
    # A line of spaces may stand inside a WebVTT cue.
    lines = (line if web else line.strip() for _, line in decoder.lines())
    for filled, group in groupby(lines, bool):
        block = [line.strip() for line in group] if filled else []
        timings = [(at, found) for at, line in enumerate(block) if (found := _TIMING.match(line))]
        if block and not timings and not web and end:
            yield end, end, block  # Speech with a blank line in it.
        for (at, timing), following in zip(timings, [*timings[1:], None], strict=False):
            start = _seconds(timing[1])
            end = _seconds(timing[2])
            cue = block[at + 1 : following[0] if following else None]
            # Where the blank line is missing, the next cue's number ends this one.
            yield start, end, cue[:-1] if following and cue and cue[-1].isdecimal() else cue


def _seconds(time: str) -> int:
    return sum(int(part) * 60**place for place, part in enumerate(reversed(time.split(":"))))
