"""Subtitles and captions: the speech alone, each word once, as one document."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise

from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.gathering import SPEAKER, Gatherer
from corpus_tools.formats.guesses import note_labels
from corpus_tools.formats.prose.cues import TIMING, Cue, Line, read_cues

_START = re.compile(rf"\s*(?:WEBVTT\b|\d+[ \t]*\n{TIMING.pattern})")
_NUMBERED = re.compile(r"speaker[ _]?(?:\d+|[A-Z])", re.IGNORECASE)
_CUES_AMONG_BLOCKS = 0.9
_NEW_TURN = re.compile(r"(?:[-–—]+|>>+)\s*")
_LABEL = re.compile(
    r"\[(?P<bracketed>[^\[\]]{1,40})\]\s*:\s*"
    r"|[\[(](?P<numbered>(?i:speaker)[ _]?\w{1,10})[\])]:?\s*"
    r"|(?P<plain>[^\W\d][\w.'’#@&-]*(?:,? [\w.'’#@&()/|-]+){0,5}) ?(?::(?:\s+|$)|：\s*)"
)
_SENTENCE_ENDS = (".", "!", "?", "。", "]", ")", "♪")
_PAUSE_SECONDS = 4
"""A longer silence ends a paragraph."""
_ROLL_SECONDS = 1
"""A caption that rolls up stays on the screen, or leaves it for less than this."""
_SURE_WORDS = 4
"""A speaker may well say fewer words twice in a row, at the end of a cue and the next's start."""
_SCREEN_WORDS = 100
_ROLLING_SHARE = 1 / 3
"""Of the cues. YouTube's have new words in every second one, and others in each."""
_LABELLED_SHARE = 1 / 2
"""Where this many cues have a name that recurs, it is a meeting's transcript, and all have one."""
_RECURRING = 3
"""One capitalised word and a colon, as in "Listen:", is a name if it starts this many lines."""


def is_subtitles(head: str, suffix: str) -> bool:
    if suffix in ("srt", "vtt"):
        return "-->" in head
    if suffix == "sbv":
        return bool(TIMING.match(head))
    blocks = [block for block in head.split("\n\n") if block.strip()] if _START.match(head) else []
    cues = sum("-->" in block for block in blocks)
    return cues > 0 and (head.startswith("WEBVTT") or cues >= _CUES_AMONG_BLOCKS * len(blocks))


class _Labels:
    """Tells "Ann: we go" from "Listen: we go", by how the first cues of the file begin."""

    def __init__(self, sample: list[Cue]) -> None:
        found = (_LABEL.match(_without_turn(line.text)) for cue in sample for line in cue.lines)
        self._counts = Counter(label[label.lastgroup or 0] for label in found if label)
        names = {name: n for name, n in self._counts.items() if _is_name(name) or n >= _RECURRING}
        recurring = sum(count for count in names.values() if count > 1)
        self._everywhere = len(sample) > 1 and (
            recurring >= _LABELLED_SHARE * len(sample) or sum(names.values()) >= len(sample)
        )

    def split(self, cue: Cue) -> Cue:
        lines: list[Line] = []
        for line in cue.lines:
            follows_label = bool(lines) and not lines[-1].text
            lines.append(line if follows_label else self._split(line))
        return cue._replace(lines=lines)

    def _split(self, line: Line) -> Line:
        """`line` with its label, if it has one, as its voice."""
        label = None if line.voice else _LABEL.match(_without_turn(line.text))
        if not label:
            return line
        name = label[label.lastgroup or 0]
        recurs = self._counts[name] >= _RECURRING - (" " in name) and _is_name(name)
        is_evident = (
            label.lastgroup != "plain"
            or (name.isupper() and len(name) > 1)
            or _NUMBERED.fullmatch(name)
            or (line.text.startswith(">>") and _is_name(name))
        )
        is_usual = self._everywhere and (_is_name(name) or name in self._counts or name.islower())
        if is_evident or recurs or is_usual:
            return Line(label.string[label.end() :], name)
        return line


def _without_turn(text: str) -> str:
    turn = _NEW_TURN.match(text)
    return text[turn.end() :] if turn else text


def _is_name(label: str) -> bool:
    words = label.partition("(")[0].split()
    return not (words[0][0].islower() or words[-1][0].islower()) if words else False


def _words(cue: Cue) -> list[str]:
    return [word for line in cue.lines for word in line.text.split()]


def _shown_again(last: Cue, cue: Cue) -> int:
    """How many words at the start of `cue` are those that `last` ends with."""
    if not last.start <= cue.start < last.end + _ROLL_SECONDS:
        return 0
    voices = {line.voice for line in (*last.lines[-1:], *cue.lines[:1])} - {""}
    if len(voices) > 1 and cue.lines[0].voice not in (line.voice for line in last.lines):
        return 0
    before = _words(last)[-_SCREEN_WORDS:]
    words = _words(cue)
    whole_lines = set(accumulate(len(line.text.split()) for line in reversed(last.lines)))
    for count in range(min(len(before), len(words)), 0, -1):
        if (count in whole_lines or count >= _SURE_WORDS - 1) and before[-count:] == words[:count]:
            return count
    return 0


def _is_rolling(sample: list[Cue]) -> bool:
    """Whether cues show the last lines again above the new ones, as live captions do."""
    repeats = [
        count
        for last, cue in pairwise(sample)
        if 0 < (count := _shown_again(last, cue)) < len(_words(cue))
    ]
    is_no_chance = len(repeats) > 1 or sum(repeats) >= _SURE_WORDS - 1
    return is_no_chance and len(repeats) >= _ROLLING_SHARE * (len(sample) - 1)


def _new_lines(last: Cue, cue: Cue, rolling: bool) -> list[Line]:
    count = _shown_again(last, cue)
    if not rolling:
        # Captions that light up each word in turn differ only in their markup.
        is_restyled = cue.lines == last.lines and cue.marked_up != last.marked_up
        is_rolled = count >= _SURE_WORDS and cue.lines[0] in last.lines and count < len(_words(cue))
        if not (is_restyled or is_rolled):
            return cue.lines
    lines = []
    for line in cue.lines:
        words = line.text.split()
        if count < len(words) or not count:
            lines.append(Line(" ".join(words[count:]), line.voice))
        count = max(0, count - len(words))
    return lines


class _Speech:
    """A sentence runs on from cue to cue, unless there is a pause or another speaker."""

    def __init__(self, text: Gatherer) -> None:
        self._text = text
        self._speaker = ""

    def add(self, line: Line) -> None:
        if _NEW_TURN.match(line.text) or line.voice not in ("", self._speaker):
            self.end_paragraph()
        self._speaker = line.voice or self._speaker
        self._text.start_part(((SPEAKER, self._speaker),) if self._speaker else ())
        self._text.add(f"{line.text} ")

    def end_paragraph(self) -> None:
        """Who speaks next is not known, unless a label says so again."""
        self._text.end_paragraph()
        self._speaker = ""


def read_subtitles(decoder: Decoder, head: str, context: Context) -> Iterator[Record]:
    context.read_as("subtitles", "all_text")
    web = head.startswith("WEBVTT")
    sample = [*read_cues(head.split("\n"), web)]
    labels = _Labels(sample)

    def unlabelled(cue: Cue) -> Cue:
        split = cue if context.options.all_text else labels.split(cue)
        if split != cue:
            note_labels(context)
        return split

    rolling = _is_rolling([*map(unlabelled, sample)])
    text = Gatherer(context)
    speech = _Speech(text)
    last = Cue(0, 0, [], [])
    for cue in map(unlabelled, read_cues((line for _, line in decoder.lines()), web)):
        if cue.start - last.end > _PAUSE_SECONDS:
            speech.end_paragraph()
        lines = _new_lines(last, cue, rolling)
        if lines != cue.lines:
            context.note_once("rolling", "words that rolling captions show again were read once.")
        for line in lines:
            speech.add(line)
        if lines and lines[-1].text.endswith(_SENTENCE_ENDS) and lines[-1].text[-3:] != "...":
            speech.end_paragraph()
        last = cue if cue.lines else last._replace(end=cue.end)
        yield from text.overflow()
    yield from text.end_document()
