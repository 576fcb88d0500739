"""Which of an example's many sentences are the likeliest to state its relation."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lra_client.extraction.encoding.tokens import Span, Tokens, is_word
from lra_client.extraction.reading.lists import Lists
from lra_client.extraction.reading.readers import term_of
from lra_client.extraction.reading.spans import ANY_FUNCTION_WORDS
from lra_client.extraction.relation import MAX_SENTENCES_AN_EXAMPLE, Statement

_BEFORE_TOKENS = 3  # As in "the purchase of A by B".
_NEAR = 10  # Tokens between the members, beyond which a word says little of their relation.
_SHARED_WORD_TOKENS = 8  # A word that all other examples have makes up for so much distance.
_MOST_ALIKE = 2  # Sentences with the same words between the members.


@dataclass(frozen=True)
class Meeting:
    """Where an example's members stand in one sentence, in tokens."""

    tokens: Tokens
    first: Span
    second: Span

    @property
    def gap(self) -> int:
        """Below 0 if the members overlap."""
        return max(self.first[0], self.second[0]) - min(self.first[1], self.second[1])

    @property
    def statement(self) -> Statement:
        spans = map(self.tokens.characters, (self.first, self.second))
        return Statement(self.tokens.text, *spans)

    @cached_property
    def between(self) -> tuple[str, ...]:
        left, right = sorted([self.first, self.second])
        return tuple(self.tokens.words[left[1] : right[0]])

    @cached_property
    def terms(self) -> frozenset[int]:
        """Those that may name the relation."""
        start = min(self.first[0], self.second[0])
        before = self.tokens.words[max(start - _BEFORE_TOKENS, 0) : start]
        words = [*before, *self.between] if self.gap <= _NEAR else []
        return frozenset(
            term_of(word)
            for word in words
            if word.islower() and is_word(word) and word not in ANY_FUNCTION_WORDS
        )

    @property
    def is_list(self) -> bool:
        ranges = np.array([self.first]), np.array([self.second])
        return bool(Lists(self.tokens.words).hold(*ranges)[0])


def most_telling(examples: Sequence[Sequence[Meeting]]) -> list[tuple[Statement, ...]]:
    """For each example, close meetings with words that other examples have, and no mere lists.

    Two well-known names are most often closest in a list, which says nothing of how they relate.
    """
    own_terms = [{term for one in meetings for term in one.terms} for meetings in examples]
    holding = Counter(term for terms in own_terms for term in terms)
    others = max(len(examples) - 1, 1)

    def distance(meeting: Meeting) -> float:
        sharing = max((holding[term] - 1 for term in meeting.terms), default=0)
        return meeting.gap - _SHARED_WORD_TOKENS * sharing / others

    chosen = []
    for meetings in examples:
        stating = [one for one in meetings if not one.is_list]
        seen: Counter[tuple[str, ...]] = Counter()
        statements: dict[Statement, None] = {}
        for meeting in sorted(stating or meetings, key=distance):
            seen[meeting.between] += 1
            if seen[meeting.between] <= _MOST_ALIKE:
                statements[meeting.statement] = None
        chosen.append(tuple(statements)[:MAX_SENTENCES_AN_EXAMPLE])
    return chosen
