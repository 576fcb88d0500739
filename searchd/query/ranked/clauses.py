"""A ranked query as a tree. `docs/ranking.md` defines what each kind matches and scores."""

from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Word:
    """Matches the paragraphs that hold any form of the stem."""

    stem: str


@dataclass(frozen=True)
class Phrase:
    """Matches where the stems stand in a row, or would after being moved `slop` places apart."""

    stems: tuple[str, ...]
    slop: int = 0


@dataclass(frozen=True)
class Wildcard:
    """Matches the words that fit a pattern, in which `*` is any letters and `?` is one."""

    pattern: str

    def __str__(self) -> str:
        return self.pattern


@dataclass(frozen=True)
class Fuzzy:
    """Matches the words that at most `edits` edits turn into `word`."""

    word: str
    edits: int

    def __str__(self) -> str:
        return f"{self.word}~{self.edits}"


@dataclass(frozen=True)
class Boosted:
    """Matches what `clause` does, with `factor` times its score."""

    clause: "Clause"
    factor: float


@dataclass(frozen=True)
class Group:
    """Matches where all of `must` do and none of `must_not`. With no `must`, one `should` has to.

    The score is the sum over those of `must` and `should` that match.
    """

    must: tuple["Clause", ...] = ()
    should: tuple["Clause", ...] = ()
    must_not: tuple["Clause", ...] = ()


Expansion = Wildcard | Fuzzy
Leaf = Word | Phrase | Expansion
Clause = Leaf | Boosted | Group


def leaves(clause: Clause) -> Iterator[Leaf]:
    if isinstance(clause, Boosted):
        yield from leaves(clause.clause)
    elif isinstance(clause, Group):
        for member in (*clause.must, *clause.should, *clause.must_not):
            yield from leaves(member)
    else:
        yield clause


def stems_of(leaf: Leaf) -> tuple[str, ...]:
    if isinstance(leaf, Word):
        return (leaf.stem,)
    return leaf.stems if isinstance(leaf, Phrase) else ()


def as_bag(clause: Clause) -> dict[str, float] | None:
    """Each stem's boost, if the clause only adds up words. Otherwise None."""
    if isinstance(clause, Word):
        return {clause.stem: 1.0}
    if isinstance(clause, Boosted) and clause.factor > 0:
        inner = as_bag(clause.clause)
        return inner and {stem: boost * clause.factor for stem, boost in inner.items()}
    if not isinstance(clause, Group) or clause.must or clause.must_not:
        return None
    boosts: dict[str, float] = {}
    for bag in map(as_bag, clause.should):
        if bag is None:
            return None
        for stem, boost in bag.items():
            boosts[stem] = boosts.get(stem, 0.0) + boost
    return boosts
