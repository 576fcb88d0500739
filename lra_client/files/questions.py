"""Question files: a JSON array, JSON Lines, a table, or the text format of the SAT set."""

import json
import logging
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import regex

from lra_client.data.pairs import Pair, as_pair
from lra_client.data.questions import Question
from lra_client.errors import InputError, fault_at, quoted
from lra_client.files.question_table import is_question_table, table_questions
from lra_client.files.text import read_text

MAX_QUESTIONS = 100_000
MAX_CHOICES = 1_000

_COMMENT = r"(?:#|//)[^\n]*+"
_SPACE = regex.compile(rf"(?:\s|{_COMMENT})*+")
_JSON_START = re.compile(r"\{|\[\s*+(?:[{\]\[\"]|#|//|$)")
_WRAPPER = re.compile(r'\{\s*"questions"\s*:\s*(?=\[)', re.IGNORECASE)
_LETTER = re.compile(r"\(?([a-z])[).]?", re.IGNORECASE)
_ANSWER = re.compile(rf"(?:answer\s*:\s+)?({_LETTER.pattern})", re.IGNORECASE)
_ITEM = re.compile(r"\(?([a-z]|\d+)[).]\s+", re.IGNORECASE)
# A source's name may have a colon too, but as in "Set: easy", "type:4" or an address.
_COLON_PAIR = re.compile(r"[^:/]*[^\s:/](?::| +: +)(?!\d+$)[^\s:/][^:/]*")
_TAGGED = re.compile(r"(\S+)\s+(\S+)\s+([a-z]):([a-z])", re.IGNORECASE)
_TAGGED_LINE = re.compile(r"^[^\S\n]*+\S++[^\S\n]++\S++[^\S\n]++[a-z]:[a-z][^\S\n]*+$", re.I | re.M)
_BARE_PAIR = re.compile(r"[a-z]+\s+[a-z]+")
_PADDING = ("no", "choice")

Line = tuple[int, str]

log = logging.getLogger(__name__)


def read_questions(path: str | Path, *, encoding: str | None = None) -> list[Question]:
    """The questions of a file, in order."""
    return parse_questions(Path(path), read_text(Path(path), encoding))


def holds_questions(path: Path, text: str) -> bool:
    marked = _json_start(text) is not None or _TAGGED_LINE.search(text)
    return bool(marked) or is_question_table(path, text)


def parse_questions(path: Path, text: str) -> list[Question]:
    questions: list[Question] = []
    if (start := _json_start(text)) is not None:
        found = _from_json(path, text, start)
    else:
        found = (_from_table if is_question_table(path, text) else _from_blocks)(path, text)
    for line, question in found:
        if len(questions) == MAX_QUESTIONS:
            raise fault_at(path, line, f"over {MAX_QUESTIONS:,} questions; split the file")
        questions.append(question)
    if not questions:
        raise InputError(f"{path}: there is no question in it; docs/client.md shows the formats")
    return questions


def _skip(text: str, position: int) -> int:
    space = _SPACE.match(text, position)
    return space.end() if space else position


def _json_start(text: str) -> int | None:
    """Where the JSON begins, after comments and at most one line of title."""
    start = _skip(text, 0)
    below_title = _skip(text, text.find("\n", start) + 1)
    # A line with a brace or a bracket is a damaged question, and must not be lost as a title.
    starts = [start] if re.search(r"[][{}]", text[start:below_title]) else [start, below_title]
    return next((at for at in starts if _JSON_START.match(text, at)), None)


def _from_json(path: Path, text: str, start: int) -> Iterator[tuple[int, Question]]:
    """Decodes one question at a time, to know the line of each."""
    decoder = json.JSONDecoder(object_pairs_hook=_fields)
    position = start
    closers = ""
    if wrapper := _WRAPPER.match(text, position):
        position = wrapper.end()
        closers = "}"
    if text.startswith("[", position):
        position = position + 1
        closers = "]" + closers
    line = 1
    counted = 0
    while (position := _skip(text, position)) < len(text):
        line = line + text.count("\n", counted, position)
        counted = position
        if closers and text[position] == closers[0]:
            position = position + 1
            closers = closers[1:]
            continue
        try:
            record, position = decoder.raw_decode(text, position)
            yield line, _from_record(record)
        except InputError as error:
            raise fault_at(path, line, error) from error
        except json.JSONDecodeError as error:
            problem = f"not JSON at column {error.colno} ({error.msg}); correct the line"
            raise fault_at(path, error.lineno, problem) from error
        except (RecursionError, ValueError) as error:
            problem = "nested too deeply, or a number is too long; correct the line"
            raise fault_at(path, line, problem) from error
        position = _skip(text, position)
        position += text.startswith(",", position)
    if closers:
        raise fault_at(path, line, f"the file ends before its {closers[0]}; get the whole file")


def _fields(items: list[tuple[str, object]]) -> dict[str, object]:
    fields: dict[str, object] = {}
    for key, value in items:
        name = key.strip().casefold()
        name = "choices" if name == "choice" else name
        if name in fields and fields[name] != value and name in ("stem", "choices", "answer"):
            raise InputError(f'"{name}" is given twice, differently; keep one')
        fields.setdefault(name, value)
    return fields


def _from_record(record: object) -> Question:
    if not isinstance(record, dict) or "stem" not in record or "choices" not in record:
        raise InputError(
            f'{quoted(record)} is not a question; give an object with "stem" and "choices"'
        )
    choices = record["choices"]
    if not isinstance(choices, list) or len(choices) > MAX_CHOICES:
        raise InputError(f'"choices" is {quoted(choices)}; give a list of 2 to {MAX_CHOICES} pairs')
    stem, *listed = map(as_pair, [record["stem"], *choices])
    return _unpadded(stem, listed, _answer(record.get("answer")))


def _answer(value: object) -> int | None:
    if isinstance(value, str):
        value = value.strip()
        if letter := _LETTER.fullmatch(value):
            return ord(letter[1].lower()[0]) - ord("a")
        if value.isdecimal() and len(value) < 10:
            return int(value)
    if value is None or value == "":
        return None
    if type(value) is int or (type(value) is float and value.is_integer()):
        return int(value)
    raise InputError(
        f"the answer is {'NaN' if value != value else quoted(value)}; give a letter, or a number "
        "counted from 0, or leave it out if it is not known"
    )


def _from_table(path: Path, text: str) -> Iterator[tuple[int, Question]]:
    for row in table_questions(path, text, MAX_QUESTIONS + 1):
        try:
            if not 0 < len(row.pairs) <= MAX_CHOICES + 1:
                raise InputError(f"give a stem and 2 to {MAX_CHOICES} choices")
            stem, *listed = (_pair(p) if isinstance(p, str) else as_pair(p) for p in row.pairs)
            spelled = _pair(row.answer) if ":" in row.answer else None
            answer = listed.index(spelled) if spelled and spelled in listed else _answer(row.answer)
            yield row.line, _unpadded(stem, listed, answer)
        except InputError as error:
            raise fault_at(path, row.line, error) from error


def _from_blocks(path: Path, text: str) -> Iterator[tuple[int, Question]]:
    numbered = ((number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    lines = (line for line in numbered if not line[1].startswith("#"))
    blocks = (list(run) for filled, run in groupby(lines, lambda line: bool(line[1])) if filled)
    for place, block in enumerate(blocks):
        is_title = place == 0 and len(block) == 1 and not _TAGGED.fullmatch(block[0][1])
        if not is_title:
            yield block[0][0], _from_block(path, block)


def _from_block(path: Path, block: list[Line]) -> Question:
    """A source line, the stem, the choices and the answer. The first and last are optional."""
    at = block[0][0]
    try:
        if len(block) > MAX_CHOICES:
            raise InputError(f"over {MAX_CHOICES} lines; put a blank line between questions")
        last = block[-1]
        answer = _answer(given[1]) if (given := _ANSWER.fullmatch(last[1])) else None
        source_lines = _source_lines(block)
        if source_lines and _BARE_PAIR.fullmatch(block[0][1]):
            log.warning("%s, line %d is taken for the question's source, not its stem", path, at)
        lines = block[source_lines : None if answer is None else -1]
        pairs = []
        for place, (number, line) in enumerate(lines):
            at = number
            pairs.append(_pair(_without_item(line, place)))
        at = last[0]
        if not pairs:
            raise InputError("the question has no stem; docs/client.md shows the formats")
        return _unpadded(pairs[0], pairs[1:], answer)
    except InputError as error:
        raise fault_at(path, at, error) from error


def _unpadded(stem: Pair, listed: list[Pair], answer: int | None) -> Question:
    if answer is not None and 0 <= answer < len(listed):
        if listed[answer].words == _PADDING:
            raise InputError('the answer is the "no choice" padding; correct the letter')
        answer -= sum(pair.words == _PADDING for pair in listed[:answer])
    return Question(stem, [pair for pair in listed if pair.words != _PADDING], answer)


def _source_lines(block: list[Line]) -> int:
    """1 if the block starts with the name of its source, 0 if it starts with the stem."""
    first = block[0][1]
    if _TAGGED.fullmatch(first) or re.fullmatch(r"[^\s:/]+:[^\s:/]+", first):
        return 0
    second = block[1][1] if len(block) > 1 else ""
    untagged = ":" in second and not _TAGGED.fullmatch(_without_item(second, 1))
    if untagged and _COLON_PAIR.fullmatch(first):
        return 0
    alike = len(first.split()) == len(second.split()) and (":" in first) == (":" in second)
    if alike and not _TAGGED.fullmatch(second) and not re.search(r"\d", first):
        raise InputError(
            f"{quoted(first)} could name the source or be the stem; write each pair as "
            "`mason stone n:n` or `mason:stone`, or see the formats in docs/client.md"
        )
    return 1


def _without_item(line: str, place: int) -> str:
    """Without the number before a stem, whose place is 0, or a choice's own letter or number."""
    if item := _ITEM.match(line):
        mark = item[1].lower()
        if mark.isdecimal() if place == 0 else mark in (str(place), chr(ord("a") + place - 1)):
            return line[item.end() :]
    return line


def _pair(line: str) -> Pair:
    if tagged := _TAGGED.fullmatch(line):
        return Pair(tagged[1], tagged[2], (tagged[3] + tagged[4]).lower())
    if len(words := line.split()) == 2 and ":" not in line:
        return Pair(*words)
    if line.count(":") == 1 and not re.search(r"\s[a-z]:[a-z]$", line, re.IGNORECASE):
        return as_pair(line)
    raise InputError(
        f"{quoted(line)} is not a pair; write `mason stone n:n`, with a blank line between "
        "questions and the answer as one letter"
    )
