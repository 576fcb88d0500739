"""The query language, from text to a tree. `docs/queries.md` defines what a tree matches."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cache

from indexer.text.language.segments import BOUND
from indexer.text.model import MARKS, TextModel
from searchd import limits
from searchd.errors import Refusal
from searchd.limits import check_limit


class Operator(IntEnum):
    PHRASE = 0
    WINDOW = 1
    SENTENCE = 2
    PARAGRAPH = 3
    FOLLOWED_BY = 4
    SOME_OF = 5
    INSIDE = 6
    CONTAINING = 7
    NOT_INSIDE = 8
    NOT_CONTAINING = 9


WILDCARD = "*"
OR = "|"


@dataclass(frozen=True)
class Query:
    """`number` is a window's width, or how many operands `SOME_OF` needs.

    A phrase's `slots` are words in their own letter case, patterns, and `*` alone. Its `gaps` are
    what was typed before, between and after them.
    """

    operator: Operator
    operands: tuple["Query", ...] = ()
    number: int = 0
    slots: tuple[str, ...] = ()
    gaps: tuple[str, ...] = ()

    def phrases(self) -> Iterator["Query"]:
        if self.slots:
            yield self
        for operand in self.operands:
            yield from operand.phrases()


def is_pattern(slot: str) -> bool:
    """Whether a slot has alternatives or unknown letters, and is not `*` alone."""
    return slot != WILDCARD and ("*" in slot or "?" in slot or OR in slot)


_BINARY = {
    "..": (Operator.FOLLOWED_BY, 0),
    "^": (Operator.SOME_OF, 2),
    "+": (Operator.SOME_OF, 1),
    "<": (Operator.INSIDE, 0),
    ">": (Operator.CONTAINING, 0),
    "/<": (Operator.NOT_INSIDE, 0),
    "/>": (Operator.NOT_CONTAINING, 0),
}
_OPERATOR = re.compile(r"\.\.|/<|/>|[<>^+]")
_PHRASE = re.compile(r'["“„]([^"“”„]*)["”“]')
_WINDOW = re.compile(r"\[\s*([0-9]+)\s*\]")
_UNIT = re.compile(r"<\s*(?:(sentence)|paragraph)\s*>", re.IGNORECASE)
_SOME_OF = re.compile(r"([0-9]+)\s*of\s*\(", re.IGNORECASE)
_OPEN, _CLOSE, _COMMA = (re.compile(re.escape(mark)) for mark in "(),")
_SPACE = re.compile(r"\s*")
_CQL_TOKEN = re.compile(r"\[[\s!(]*\w+\s*!?=|\[\s*\]")
_TWO_STARS = re.compile(r"\*\*")

# Composing would make this a plain question mark, but it is never one letter of a word.
_WIDE_QUESTION_MARK = "\uff1f"

# Punctuation in a bare phrase only separates words. These marks show that the algebra was meant,
# and reading `a .. b` as the phrase `a b` would give a wrong count in silence.
_ALGEBRA = re.compile(
    r'["“”„]|[<>^]|(?<!\.)\.\.(?!\.)|(?<!\S)(?:\+|…|\.\.\.)(?!\S)|\[\s*[0-9]+\s*\]|^[\s(]*[0-9]+\s*of\s*\(',
    re.IGNORECASE,
)


@cache
def _slot_pattern(model: TextModel) -> re.Pattern[str]:
    """A `?` belongs to a word only if more of the word follows."""
    opener = f"[{model.openers}*]"
    one = rf"(?:{opener}|(?<!\?)\?+(?:{opener}|[{MARKS}]))[{MARKS}]*"
    return re.compile(rf"((?:{one})+(?:\|(?:{one})+)*)")


def parse_member(text: str, model: TextModel) -> Query:
    """One side of a pair. It is plain text, in which `*`, `?` and `|` are punctuation."""
    check_limit("query_length", len(text), limits.QUERY_LENGTH, "characters in a member")
    if text.isascii() and text.isalnum():
        return Query(Operator.PHRASE, slots=(text,), gaps=("", ""))
    composed = model.segment(model.compose(text))
    words = model.word.findall(composed)
    if not words:
        raise Refusal(f"{text!r} holds no word: a word is a run of letters or digits.")
    check_limit("member_words", len(words), limits.MEMBER_WORDS, "words in a member")
    gaps = tuple(gap.replace(BOUND, "") for gap in model.word.split(composed))
    return Query(Operator.PHRASE, slots=tuple(words), gaps=gaps)


def _segmented(parts: list[str], model: TextModel) -> Iterator[str]:
    """`parts` are gaps and slots in turn. A pattern is one word, and other slots are cut."""
    yield parts[0]
    for slot, gap in zip(parts[1::2], parts[2::2], strict=True):
        *words, last = [slot] if is_pattern(slot) else model.segment(slot).split(BOUND)
        for word in words:
            yield from (word, "")
        yield from (last, gap)


def parse(text: str, model: TextModel) -> Query:
    check_limit("query_length", len(text), limits.QUERY_LENGTH, "characters in a query")
    parser = _Parser(text, model)
    if not _ALGEBRA.search(text):
        return parser.phrase(0, len(text))
    query = parser.expression(1)
    if parser.at < len(text):
        raise parser.error("expected an operator (.. ^ + < > /< />) or the end of the query")
    return query


def syntax_error(text: str, at: int, problem: str) -> Refusal:
    start = max(at - 40, 0)
    shown = "".join(c if c.isprintable() else " " for c in text[start : at + 40])
    return Refusal(
        f"Syntax error at character {at + 1}: {problem}\n{shown}\n{' ' * (at - start)}^",
        {"position": at},
    )


class _Parser:
    def __init__(self, text: str, model: TextModel) -> None:
        self.text = text
        self.at = 0
        self._operands = 0
        self._model = model

    def error(self, problem: str, at: int | None = None) -> Refusal:
        if _CQL_TOKEN.search(self.text):
            problem += ". If this is CQL, give it as `cql`, or in a terminal with --cql."
        return syntax_error(self.text, self.at if at is None else at, problem)

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if space := _SPACE.match(self.text, self.at):
            self.at = space.end()
        if found := pattern.match(self.text, self.at):
            self.at = found.end()
        return found

    def phrase(self, start: int, end: int) -> Query:
        pieces = self.text[start:end].split(_WIDE_QUESTION_MARK)
        composed = _WIDE_QUESTION_MARK.join(map(self._model.compose, pieces))
        if stars := _TWO_STARS.search(composed):
            as_typed = _TWO_STARS.search(self.text, start, end)
            at = as_typed.start() if as_typed else min(start + stars.start(), end)
            raise self.error("one * stands for any letters; for two words, write * *", at)
        parts = _slot_pattern(self._model).split(composed)
        if self._model.language.unspaced:
            parts = [*_segmented(parts, self._model)]
        slots = tuple(parts[1::2])
        if not slots:
            raise self.error("a phrase needs at least one word", start)
        check_limit("phrase_words", len(slots), limits.PHRASE_WORDS, "words in a phrase")
        most = 1 + max(slot.count(OR) for slot in slots)
        check_limit("alternatives", most, limits.ALTERNATIVES, "alternatives for one word")
        gaps = tuple(gap.replace(_WIDE_QUESTION_MARK, "?") for gap in parts[::2])
        return Query(Operator.PHRASE, slots=slots, gaps=gaps)

    def expression(self, depth: int) -> Query:
        check_limit("query_depth", depth, limits.QUERY_DEPTH, "levels of brackets")
        query = self.operand(depth)
        while found := self.take(_OPERATOR):
            operator, number = _BINARY[found[0]]
            query = Query(operator, (query, self.operand(depth)), number)
        return query

    def operand(self, depth: int) -> Query:
        self._operands += 1
        check_limit("query_operands", self._operands, limits.QUERY_OPERANDS, "operands in a query")
        if found := self.take(_PHRASE):
            return self.phrase(*found.span(1))
        if found := self.take(_WINDOW):
            if int(found[1]) < 1:
                raise self.error("a window holds at least one word", found.start(1))
            check_limit("window", int(found[1]), limits.WINDOW, "words in a window")
            return Query(Operator.WINDOW, number=int(found[1]))
        if found := self.take(_UNIT):
            return Query(Operator.SENTENCE if found[1] else Operator.PARAGRAPH)
        if found := self.take(_SOME_OF):
            operands = [self.expression(depth + 1)]
            while self.take(_COMMA):
                operands.append(self.expression(depth + 1))
            if not self.take(_CLOSE):
                raise self.error("expected an operator, a comma or )")
            if not 1 <= int(found[1]) <= len(operands):
                raise self.error(f"expected a number from 1 to {len(operands)}", found.start())
            return Query(Operator.SOME_OF, tuple(operands), int(found[1]))
        if self.take(_OPEN):
            query = self.expression(depth + 1)
            if not self.take(_CLOSE):
                raise self.error("expected an operator or )")
            return query
        if self.text[self.at : self.at + 1] in tuple('"“„'):
            raise self.error("this quotation mark is never closed")
        if self._model.word.match(self.text, self.at):
            raise self.error('beside an operator, words go in quotes, as in "quart" .. "volume"')
        raise self.error('expected a "phrase", a [window], <sentence>, <paragraph> or (')
