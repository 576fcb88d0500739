"""A parsed query: tests of one token, and patterns of tokens."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum


@dataclass(frozen=True)
class Value:
    """The attribute's whole value matches the regular expression."""

    attribute: str
    expression: str
    ignore_case: bool = False
    ignore_accents: bool = False


@dataclass(frozen=True)
class Not:
    test: "Test"


@dataclass(frozen=True)
class AllOf:
    """With no tests, any token passes."""

    tests: tuple["Test", ...]


@dataclass(frozen=True)
class AnyOf:
    tests: tuple["Test", ...]


Test = Value | Not | AllOf | AnyOf


@dataclass(frozen=True)
class OneToken:
    test: Test


class Boundary(Enum):
    SENTENCE_START = "<s>"
    SENTENCE_END = "</s>"


@dataclass(frozen=True)
class Lookahead:
    """Whether the paragraph goes on with a token that passes. Like a boundary, it takes none."""

    test: Test
    wanted: bool


Step = OneToken | Boundary | Lookahead


@dataclass(frozen=True)
class Series:
    parts: tuple["Pattern", ...]


@dataclass(frozen=True)
class Choice:
    parts: tuple["Pattern", ...]


@dataclass(frozen=True)
class Repeat:
    part: "Pattern"
    least: int
    most: int | None


Pattern = Step | Series | Choice | Repeat


@dataclass(frozen=True)
class Cql:
    pattern: Pattern
    within_sentence: bool = False
    target: int | None = None
    """The place in every passage of the token marked `@`. As in a list, -1 is the last."""


def values_in(node: Pattern | Test) -> Iterator[Value]:
    match node:
        case Value():
            yield node
        case Not(inner) | OneToken(inner) | Lookahead(inner) | Repeat(inner):
            yield from values_in(inner)
        case AllOf(several) | AnyOf(several) | Series(several) | Choice(several):
            for each in several:
                yield from values_in(each)


def width(pattern: Pattern) -> int | None:
    """How many tokens every match has, if all have as many."""
    match pattern:
        case OneToken():
            return 1
        case Boundary() | Lookahead():
            return 0
        case Series(parts):
            widths = [*map(width, parts)]
            return None if None in widths else sum(filter(None, widths))
        case Choice(parts):
            first, *others = set(map(width, parts))
            return None if others else first
        case Repeat(part, least, most):
            each = width(part)
            return each * least if each is not None and least == most else None


def size(pattern: Pattern) -> int:
    """How many steps it has with every repetition written out."""
    match pattern:
        case OneToken() | Boundary() | Lookahead():
            return 1
        case Series(parts) | Choice(parts):
            return sum(map(size, parts))
        case Repeat(part, least, most):
            return size(part) * max(least, most or 1)
