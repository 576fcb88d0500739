"""What a clause matches in one shard: every paragraph with its score, or one paragraph's words."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U32, tight_kernel
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import HIGH, LOW, STEM
from indexer.text.strings import Strings
from searchd.limits import Budget
from searchd.query.ranked.bm25 import NO_MATCHES, Bag, Matches, Scores, score_term
from searchd.query.ranked.clauses import (
    Boosted,
    Clause,
    Expansion,
    Group,
    Leaf,
    Phrase,
    Word,
    as_bag,
    stems_of,
)
from searchd.query.ranked.expansions import expand, expansion_frequencies
from searchd.query.ranked.nearness import phrase_frequencies, phrase_words
from searchd.query.ranked.occurrences import occurrences


class WeightedStems(NamedTuple):
    """A bag of words for any shard: rows of `Weights.stems`, and the weight of each."""

    rows: I64
    weights: Scores


class Prepared(NamedTuple):
    """A query, and the same as a bag if it only adds up words."""

    clause: Clause
    bag: WeightedStems | None


@dataclass(frozen=True)
class Weights:
    """The statistics of the whole index, for the terms of a batch of queries.

    `rows` gives a term's place in `holding`, the number of paragraphs that hold it, and in `idf`.
    The stems come first, in alphabetical order, and have the same places in `stems`.
    """

    stems: Strings
    rows: dict[str | Expansion, int]
    holding: I64
    idf: Scores
    paragraphs: int
    mean_length: float

    def of(self, leaf: Leaf) -> float:
        """As in Lucene, a phrase weighs as much as its words together."""
        if isinstance(leaf, Expansion):
            return float(self.idf[self.rows[leaf]])
        return float(sum(self.idf[self.rows[stem]] for stem in stems_of(leaf)))

    def prepare(self, clause: Clause) -> Prepared:
        if (boosts := as_bag(clause)) is None:
            return Prepared(clause, None)
        stems = sorted(boosts)
        rows = np.array([self.rows[stem] for stem in stems])
        weights = self.idf[rows] * [boosts[stem] for stem in stems]
        return Prepared(clause, WeightedStems(rows, weights))


class Marked(NamedTuple):
    """The words of a paragraph, counted from its first, that one term matched, and its weight."""

    words: I64
    weight: float


@tight_kernel
def _merge(
    left: Matches, right: Matches, left_alone: bool, right_alone: bool, both: bool, out: Matches
) -> int:
    """Keep the paragraphs that are in the left alone, the right alone or both. Scores add up."""
    i = j = n = 0
    while i < len(left.paragraphs) or j < len(right.paragraphs):
        in_left = j == len(right.paragraphs) or (
            i < len(left.paragraphs) and left.paragraphs[i] <= right.paragraphs[j]
        )
        in_right = not in_left or (
            j < len(right.paragraphs) and left.paragraphs[i] == right.paragraphs[j]
        )
        out.paragraphs[n] = left.paragraphs[i] if in_left else right.paragraphs[j]
        out.scores[n] = (left.scores[i] if in_left else 0) + (right.scores[j] if in_right else 0)
        n += both if in_left and in_right else left_alone if in_left else right_alone
        i += in_left
        j += in_right
    return n


def _merged(
    left: Matches,
    right: Matches,
    *,
    left_alone: bool = False,
    right_alone: bool = False,
    both: bool = False,
) -> Matches:
    room = len(left.paragraphs) + len(right.paragraphs)
    out = Matches(np.empty(room, np.int64), np.empty(room))
    size = _merge(left, right, left_alone, right_alone, both, out)
    return Matches(out.paragraphs[:size], out.scores[:size])


class Matcher:
    """One shard, with the terms of a batch looked up in it."""

    def __init__(self, shard: Shard, weights: Weights, budget: Budget) -> None:
        self.shard = shard
        self._weights = weights
        self._budget = budget
        self.terms = shard.terms(weights.stems, exact=False)

    def bag(self, stems: WeightedStems) -> Bag:
        return Bag(self.terms[stems.rows], stems.weights, self._weights.mean_length)

    def _terms_of(self, leaf: Word | Phrase) -> I64:
        return self.terms[[self._weights.rows[stem] for stem in stems_of(leaf)]]

    def matches(self, clause: Clause) -> Matches:
        self._budget.check()
        if isinstance(clause, Group):
            return self._group_matches(clause)
        if isinstance(clause, Boosted):
            inner = self.matches(clause.clause)
            return Matches(inner.paragraphs, inner.scores * clause.factor)
        weight = self._weights.of(clause)
        return score_term(self.shard, self._frequencies(clause), weight, self._weights.mean_length)

    def _group_matches(self, group: Group) -> Matches:
        found = self.matches(group.must[0]) if group.must else NO_MATCHES
        for clause in group.must[1:]:
            if len(found.paragraphs):
                found = _merged(found, self.matches(clause), both=True)
        for clause in group.should:
            if len(found.paragraphs) or not group.must:
                more = self.matches(clause)
                found = _merged(found, more, left_alone=True, right_alone=not group.must, both=True)
        for clause in group.must_not:
            if len(found.paragraphs):
                found = _merged(found, self.matches(clause), left_alone=True)
        return found

    def _frequencies(self, leaf: Leaf) -> Matches:
        if isinstance(leaf, Expansion):
            return expansion_frequencies(self.shard, leaf, self._budget)
        terms = self._terms_of(leaf)
        if isinstance(leaf, Phrase):
            return phrase_frequencies(self.shard, terms, leaf.slop, self._budget)
        rows, tally = occurrences(self.shard, int(terms[0, STEM]))
        if not len(tally):
            return Matches(rows[:, 0].copy(), rows[:, 1].astype(np.float64))
        paragraphs = np.flatnonzero(tally > 0)
        return Matches(paragraphs, tally[paragraphs].astype(np.float64))

    def marked(self, clause: Clause, start: int, ids: U32) -> list[Marked]:
        """What made a paragraph match: the words of each term that added to its score.

        The paragraph has the words `ids`, from position `start`. It gives [] if it does not match.
        """
        if isinstance(clause, Boosted):
            inner = self.marked(clause.clause, start, ids)
            return [Marked(words, weight * clause.factor) for words, weight in inner]
        if isinstance(clause, Group):
            must = [self.marked(member, start, ids) for member in clause.must]
            if not all(must) or any(self.marked(member, start, ids) for member in clause.must_not):
                return []
            should = (self.marked(member, start, ids) for member in clause.should)
            return [marked for each in (*must, *should) for marked in each]
        self._budget.check()
        words = self._words(clause, start, ids)
        return [Marked(words, self._weights.of(clause))] if len(words) else []

    def _words(self, leaf: Leaf, start: int, ids: U32) -> I64:
        if isinstance(leaf, Expansion):
            wanted = expand(self.shard, leaf).ids
            return np.flatnonzero(wanted.searchsorted(ids, "right") > wanted.searchsorted(ids))
        terms = self._terms_of(leaf)
        if isinstance(leaf, Phrase):
            return phrase_words(self.shard, terms, leaf.slop, start, start + len(ids))
        return np.flatnonzero((ids >= terms[0, LOW]) & (ids < terms[0, HIGH]))
