"""What `find` is asked, and what it gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

from lra_client.data.pairs import (
    MAX_RELATED,
    Pair,
    PairLike,
    as_examples,
    checked_member,
)
from lra_client.data.responses import MatchOptions, Passage
from lra_client.errors import InputError
from lra_client.inventory.relations import Relation

MAX_LIMIT = 200
_FROM_INVENTORY = 8
"""More examples take longer, and a relation's later pairs are its less typical ones."""

Origin = Literal["corpus", "inventory", "wordnet", "spelling", "thesaurus"]


@dataclass(frozen=True)
class Found:
    pair: Pair
    score: float
    count: int
    passage: Passage
    counted: MatchOptions = field(default_factory=MatchOptions, compare=False, repr=False)
    attested: bool = True
    """Whether `passage` is evidence for the pair. If not, it only has both members."""
    known_from: Origin = "corpus"


@dataclass(frozen=True)
class Search:
    """`first` or `second` fixes that member of every result."""

    examples: Sequence[Pair]
    counter_examples: Sequence[Pair] = ()
    first: str | None = None
    second: str | None = None
    limit: int = 20

    @property
    def fixed(self) -> str | None:
        return self.first or self.second

    @classmethod
    def of(
        cls,
        examples: PairLike | Iterable[PairLike],
        counter_examples: PairLike | Iterable[PairLike],
        relation: Relation | None,
        first: str | None,
        second: str | None,
        limit: int,
    ) -> Self:
        """A relation lends its first few pairs, which are its plainest, as examples."""
        against = as_examples(counter_examples)
        lent = [Pair(a, b) for a, b in relation.pairs] if relation else []
        lent = [pair for pair in lent if pair not in against][:_FROM_INVENTORY]
        first, second = (None if word is None else checked_member(word) for word in (first, second))
        return cls([*as_examples(examples), *lent], against, first, second, limit)

    def __post_init__(self) -> None:
        if not 1 <= len(self.examples) <= MAX_RELATED or len(self.counter_examples) > MAX_RELATED:
            raise InputError(
                f"give from 1 to {MAX_RELATED} examples such as france:paris, or a relation's "
                "name, and at most as many counter-examples"
            )
        if self.first and self.second:
            raise InputError("both members are fixed, which leaves nothing to find; fix one")
        if not 1 <= self.limit <= MAX_LIMIT:
            raise InputError(f"the limit is {self.limit}; give from 1 to {MAX_LIMIT}")
        if both := {p.words for p in self.examples} & {p.words for p in self.counter_examples}:
            raise InputError(f"{Pair(*min(both))} is an example and a counter-example; choose one")
