"""The parser. `docs/cql.md` gives the language."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple, NoReturn, TypeVar

import regex

from corpus_tools.tokens import ATTRIBUTES
from searchd import limits
from searchd.errors import Refusal
from searchd.limits import check_limit
from searchd.query.cql.expressions import BadExpression, read_expression
from searchd.query.cql.tree import (
    AllOf,
    AnyOf,
    Boundary,
    Choice,
    Cql,
    Lookahead,
    Not,
    OneToken,
    Pattern,
    Repeat,
    Series,
    Test,
    Value,
    size,
    width,
)
from searchd.query.syntax import syntax_error

_Node = TypeVar("_Node")

_SYMBOL = re.compile(
    r"""(?s)"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|</?\s*\w+\s*/?>|\(\?[=!]|!==|[!=]=|%\w*|\w+|\S"""
)
_QUOTES = "\"'"
_REPEATS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_UNITS = {f"{a}{unit}{b}": unit for unit in "sp" for a, b in (("", ""), ("<", ">"), ("<", "/>"))}
_BOUNDARIES = tuple(boundary.value for boundary in Boundary)
_LOOKAHEADS = ("(?=", "(?!")
_OPENERS = ("[", "(", "@", "!", *_BOUNDARIES, *_LOOKAHEADS)
_NOT_HERE = ("containing", "meet", "union", "expand", "cut")


class Symbol(NamedTuple):
    text: str
    start: int


class Attribute(NamedTuple):
    name: str
    lower_case: bool = False


def attribute_named(name: str, available: Collection[str]) -> Attribute:
    """The attribute that an index has under this name, which may be one of Sketch Engine's."""
    others = {
        "upos": Attribute("pos"),
        "tag": Attribute("xpos" if "xpos" in available else "pos"),
        "lc": Attribute("word", lower_case=True),
        "lemma_lc": Attribute("lemma", lower_case=True),
    }
    attribute = others.get(name, Attribute(name))
    if attribute.name not in available:
        known = ", ".join(each for each in ATTRIBUTES if each in available)
        raise Refusal(f"The tokens of this index have no {name[:80]!r}. They have {known}.")
    return attribute


def symbols_of(text: str) -> list[Symbol]:
    """The last is empty, and stands at the end."""
    symbols = [Symbol(found[0], found.start()) for found in _SYMBOL.finditer(text)]
    tidy = [s._replace(text="".join(s.text.split())) if s.text[0] == "<" else s for s in symbols]
    return [*tidy, Symbol("", len(text))]


def quoted(value: str) -> str:
    """The value of a test that this text alone passes."""
    return '"' + re.sub(r"""[\\"^$.|?*+()\[\]{}]""", r"\\\g<0>", value) + '"'


def parse_cql(text: str, attributes: Collection[str]) -> Cql:
    """`attributes` are those that the index has."""
    check_limit("query_length", len(text), limits.QUERY_LENGTH, "characters in a query")
    return _Parser(text, attributes).query()


class _Parser:
    def __init__(self, text: str, attributes: Collection[str]) -> None:
        self._text = text
        self._symbols = symbols_of(text)[::-1]
        self._attributes = attributes
        self._depth = 0
        self._target: tuple[Symbol, OneToken] | None = None

    @property
    def _next(self) -> Symbol:
        return self._symbols[-1]

    def _take(self, *texts: str) -> str:
        """The next symbol if it is one of `texts`, and otherwise ""."""
        return self._symbols.pop().text if self._next.text in texts else ""

    def _fail(self, cause: str, at: int | None = None) -> NoReturn:
        raise syntax_error(self._text, self._next.start if at is None else at, cause)

    def _expected(self, wanted: str) -> NoReturn:
        found = self._next.text
        if found in ('"', "'"):
            self._fail("this quotation mark is never closed.")
        if found in _NOT_HERE:
            self._fail(f"`{found}` is not supported.")
        if found[:1] == "<" and found not in _BOUNDARIES:
            self._fail("the only structures are <s> and </s>. To choose documents, use `where`.")
        if found.isalnum() and self._symbols[-2].text == ":":
            self._fail("labels are for sketch grammars. To list one token, put @ before it.")
        if found == ":" == self._symbols[-2].text:
            self._fail("conditions after :: are not supported. To choose documents, use `where`.")
        if found in ("“", "”", "„"):
            self._fail('values go in straight quotation marks: ".')
        self._fail(f"expected {wanted}, but found {repr(found[:40]) if found else 'the end'}.")

    def _require(self, text: str) -> None:
        if not self._take(text):
            self._expected(text)

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        check_limit("query_depth", self._depth, limits.QUERY_DEPTH, "levels of brackets")
        yield
        self._depth -= 1

    def _several(
        self, one: Callable[[], _Node], sign: str, join: Callable[[tuple[_Node, ...]], _Node]
    ) -> _Node:
        parts = [one()]
        while self._take(sign):
            parts.append(one())
        return join(tuple(parts)) if parts[1:] else parts[0]

    def query(self) -> Cql:
        pattern = self._several(self._series, "|", Choice)
        units = set()
        while self._take("within"):
            if self._next.text not in _UNITS:
                self._fail("`within` takes <s/> or <p/>. To choose documents, use `where`.")
            units.add(_UNITS[self._symbols.pop().text])
        self._take(";")
        if self._next.text:
            self._expected("a token or the end")
        what = "tokens in a query, with its repetitions written out"
        check_limit("cql_tokens", size(pattern), limits.CQL_TOKENS, what)
        return Cql(pattern, "s" in units, self._place(pattern))

    def _place(self, pattern: Pattern) -> int | None:
        if self._target is None:
            return None
        mark, target = self._target
        parts = pattern.parts if isinstance(pattern, Series) else ()
        for place in (place for place, part in enumerate(parts) if part is target):
            if (before := width(Series(parts[:place]))) is not None:
                return before
            if (after := width(Series(parts[place + 1 :]))) is not None:
                return -1 - after
        cause = "the token to list must be at a fixed distance from one end of the query."
        raise syntax_error(self._text, mark.start, cause)

    def _series(self) -> Pattern:
        parts = [self._repeat()]
        while self._next.text in _OPENERS or self._at_string():
            parts.append(self._repeat())
        return Series(tuple(parts))

    def _at_string(self) -> bool:
        return len(self._next.text) > 1 and self._next.text[0] in _QUOTES

    def _repeat(self) -> Pattern:
        if boundary := self._take(*_BOUNDARIES):
            return Boundary(boundary)
        if opening := self._take(*_LOOKAHEADS):
            lookahead = Lookahead(self._token().test, wanted=opening == "(?=")
            self._require(")")
            return lookahead
        part = self._group() if self._take("(") else self._token()
        if sign := self._take(*_REPEATS):
            return Repeat(part, *_REPEATS[sign])
        brace = self._next.start
        if not self._take("{"):
            return part
        least = 0 if self._next.text == "," else self._number()
        most: int | None = least
        if self._take(","):
            most = None if self._next.text == "}" else self._number()
        self._require("}")
        if most is not None and most < least:
            self._fail(f"{{{least},{most}}} ends before it starts.", brace)
        return Repeat(part, least, most)

    def _number(self) -> int:
        if not (self._next.text.isascii() and self._next.text.isdigit()):
            self._expected("a number")
        return int(self._symbols.pop().text)

    def _group(self) -> Pattern:
        with self._nested():
            pattern = self._several(self._series, "|", Choice)
        self._require(")")
        return pattern

    def _token(self) -> OneToken:
        mark = self._next
        marked = self._take("@")
        if self._at_string():
            token = OneToken(self._value(Attribute("word"), literal=False))
        elif self._take("["):
            token = OneToken(AllOf(()) if self._next.text == "]" else self._test())
            self._require("]")
        elif self._take("!"):
            with self._nested():
                token = OneToken(Not(self._token().test))
        else:
            self._expected('a token, such as "tea" or [pos="NOUN"]')
        if marked and self._target:
            self._fail("only one token can be marked with @.", mark.start)
        if marked:
            self._target = mark, token
        return token

    def _test(self) -> Test:
        return self._several(lambda: self._several(self._simple_test, "&", AllOf), "|", AnyOf)

    def _simple_test(self) -> Test:
        if self._take("!"):
            with self._nested():
                return Not(self._simple_test())
        if self._take("("):
            with self._nested():
                test = self._test()
            self._require(")")
            return test
        if not self._next.text.isidentifier():
            self._expected("an attribute, such as lemma")
        try:
            attribute = attribute_named(self._next.text, self._attributes)
        except Refusal as refusal:
            self._fail(refusal.detail)
        self._symbols.pop()
        relation = self._take("=", "!=", "==", "!==") or self._expected("= or !=")
        if not self._at_string():
            self._expected("a value in quotation marks")
        value = self._value(attribute, literal=relation.endswith("=="))
        return Not(value) if relation[0] == "!" else value

    def _value(self, attribute: Attribute, *, literal: bool) -> Value:
        string = self._symbols.pop()
        flags = ""
        while self._next.text[:1] == "%":
            if not re.fullmatch("%[cdl]+", self._next.text):
                self._fail("the flags are %c, %d and %l.")
            flags += self._symbols.pop().text
        expression = unicodedata.normalize("NFC", string.text[1:-1])
        if literal or "l" in flags:
            expression = regex.escape(re.sub(r"""\\(["'\\])""", r"\1", expression))
        value = Value(
            attribute.name, expression, attribute.lower_case or "c" in flags, "d" in flags
        )
        try:
            read_expression(value)
        except BadExpression as error:
            self._fail(error.cause, string.start + min(1 + error.position, len(string.text) - 1))
        return value
