"""Why a measure gave two pairs the score that it did."""

import re
from dataclasses import dataclass, field

from lra_client.data.display import Displayed
from lra_client.data.pairs import Pair
from lra_client.data.responses import Passage


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """One version of each pair. `cosine` is None where either has no vector."""

    left: Pair
    right: Pair
    cosine: float | None
    counted: bool


@dataclass(frozen=True, kw_only=True)
class Occurrence:
    """A pair, or one of its alternates, seen `count` times in a pattern."""

    pair: Pair
    count: int
    passages: tuple[Passage, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PatternShare:
    """A pattern such as "X of * Y", its share of the score, and its best phrase on each side."""

    pattern: str
    share: float
    occurrences: tuple[Occurrence, ...]


@dataclass(frozen=True, kw_only=True)
class NamedRelation:
    """How well a pair fits one of the inventory's relations, and the examples nearest to it.

    If `reversed`, it is B:A that fits the description, and the examples are turned round too.
    """

    name: str
    family: str
    description: str
    reversed: bool
    score: float
    examples: tuple[Pair, ...]


@dataclass(frozen=True, kw_only=True)
class Definition:
    """WordNet's definition of `word`, one member of the pair, which links it to the other."""

    pair: Pair
    word: str
    text: str


@dataclass(frozen=True, kw_only=True)
class Joining:
    """A phrase that joins a pair's members, as the corpus spells it."""

    pair: Pair
    text: str
    count: int


@dataclass(frozen=True, kw_only=True)
class Explanation(Displayed):
    """`parts` add up to `score`. A measure without alternates or patterns leaves those empty."""

    left: Pair
    right: Pair
    score: float
    parts: dict[str, float] = field(default_factory=dict)
    comparisons: tuple[Comparison, ...] = ()
    patterns: tuple[PatternShare, ...] = ()
    relations: dict[Pair, NamedRelation] = field(default_factory=dict)
    definitions: tuple[Definition, ...] = ()
    phrases: tuple[Joining, ...] = ()


def readable(words: str) -> str:
    """A pattern or its phrase with the apostrophe put back: "X s Y" is "X's Y"."""
    return re.sub(r" s(?= |$)", "'s", words)


def fill(pattern: str, pair: Pair) -> str:
    """The phrase that a pattern makes of a pair."""
    return " ".join({"X": pair.a, "Y": pair.b}.get(word, word) for word in pattern.split(" "))
