"""From scored mentions to facts: each once, whatever its spellings, with all that states it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from math import prod
from typing import Any

from lra_client.data.display import Displayed
from lra_client.data.pairs import Words, normalise, stem
from lra_client.data.responses import Source
from lra_client.extraction.encoding.tokens import Span
from lra_client.extraction.relation import Relation, Statement

_IDLE = frozenset(["a", "an", "and", "the", "of", "s", "inc", "corp", "corporation", "co", "ltd"])
# Each further sentence counts for this share of the one before. They repeat each other's faults.
_REPETITION = 0.4
_STATING_SHARE = 0.25  # A sentence states a fact if it scores this share of the fact's best.
_SUREST = 0.99  # Only a mark makes a fact certain.


@dataclass(frozen=True, slots=True)
class Mention:
    """`start` is the number of the sentence's first word in the index."""

    text: str
    first: Span
    second: Span
    score: float
    document: Source
    start: int
    fields: dict[str, str] = field(default_factory=dict)

    @property
    def pair(self) -> Words:
        return self.text[slice(*self.first)], self.text[slice(*self.second)]

    @property
    def statement(self) -> Statement:
        return Statement(self.text, self.first, self.second)


@dataclass(frozen=True)
class Fact:
    """`score` estimates the chance that it is right. Its mentions come best first."""

    pair: Words
    score: float
    mentions: tuple[Mention, ...]
    marked: bool = False

    @property
    def count(self) -> int:
        return len(self.mentions)


@dataclass(frozen=True)
class Extraction(Displayed, Sequence[Fact]):
    """The facts, best first, from reading `words_read` of the corpus's `words`."""

    results: tuple[Fact, ...]
    words_read: int
    words: int
    relation: Relation
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, place: Any) -> Any:
        return self.results[place]


@dataclass(frozen=True)
class _Name:
    stems: frozenset[str]
    initials: str
    is_acronym: bool

    @property
    def keys(self) -> set[str]:
        """Any other spelling shares one of these."""
        return {*self.stems, self.initials} - {""}

    def is_spelling_of(self, other: "_Name") -> bool:
        """One is the other with more words, or its initials."""
        return (
            self.stems <= other.stems
            or other.stems <= self.stems
            or (self.is_acronym != other.is_acronym and self.initials == other.initials != "")
        )


@lru_cache(maxsize=1 << 16)
def _name(member: str) -> _Name:
    words = normalise(member).split()
    if is_acronym := member.isupper() and (len(words) == 1 or max(map(len, words), default=0) == 1):
        words = ["".join(words)]
    words = [word for word in words if word not in _IDLE] or words or [member]
    initials = "".join(word[0] for word in words) if len(words) > 1 else ""
    return _Name(frozenset(map(stem, words)), words[0] if is_acronym else initials, is_acronym)


class Spellings:
    """Numbers pairs so that the spellings of one fact get the number of the first."""

    def __init__(self) -> None:
        self._pairs: list[tuple[_Name, _Name]] = []
        self._sharing: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._seen: dict[Words, int] = {}

    def number(self, pair: Words) -> int:
        if pair not in self._seen:
            self._seen[pair] = self._place(_name(pair[0]), _name(pair[1]))
        return self._seen[pair]

    def _place(self, first: _Name, second: _Name) -> int:
        keys = [*product(first.keys, second.keys)]
        for number in sorted({number for key in keys for number in self._sharing.get(key, ())}):
            known_first, known_second = self._pairs[number]
            if first.is_spelling_of(known_first) and second.is_spelling_of(known_second):
                return number
        for key in keys:
            self._sharing[key].append(len(self._pairs))
        self._pairs.append((first, second))
        return len(self._pairs) - 1


def best_first(mentions: Iterable[Mention]) -> list[Mention]:
    return sorted(mentions, key=lambda one: (-one.score, one.start, one.first, one.second))


def _fact(mentions: list[Mention]) -> Fact:
    best = mentions[0]
    by_sentence: dict[int, Mention] = {}
    for mention in mentions:
        if mention.score >= _STATING_SHARE * min(best.score, 0.5):
            by_sentence.setdefault(mention.start, mention)
    scores = {one.text: one.score for one in by_sentence.values()}.values()  # Copies count once.
    chance = 1 - prod(1 - score * _REPETITION**rank for rank, score in enumerate(scores))
    marked = best.score == 1
    score = 1.0 if marked else round(min(chance, _SUREST), 4)
    return Fact(best.pair, score, tuple(by_sentence.values()), marked)


def facts_of(mentions: Iterable[Mention], relation: Relation) -> list[Fact]:
    """Best first. Examples are left out, in either order, and so is what was marked wrong.

    A mention with the score 1 is one that was marked right.
    """
    spellings = Spellings()
    refused = [one.pair for one in relation.counter_examples]
    refused += [mark.statement.pair for mark in relation.marks if not mark.right]
    taught = [pair for one in relation.examples for pair in (one.pair, one.pair[::-1])]
    hidden = set(map(spellings.number, taught))
    wrong = set(map(spellings.number, refused))
    groups: dict[int, list[Mention]] = defaultdict(list)
    for mention in best_first(mentions):
        first, second = pair = mention.pair
        if _name(first).stems != _name(second).stems:
            groups[spellings.number(pair)].append(mention)
    facts = [
        _fact(own)
        for number, own in groups.items()
        if number not in hidden and (number not in wrong or own[0].score == 1)
    ]
    return sorted(facts, key=lambda fact: -fact.score)
