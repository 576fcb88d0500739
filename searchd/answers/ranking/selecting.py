"""Selecting each query's best paragraphs, exactly, in at most two rounds over the shards.

In the first, each shard with a ranking has it propose paragraphs for a bag of words, and scores
them. It reports a ceiling on the scores of all the others. The page's lowest score so far is the
*floor*. In the second round, a shard whose ceiling is above the floor asks for more proposals
until it is not. Bags of rare words, other queries and other shards score every match, and need no
second round.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice, repeat
from math import inf
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64, Bytes
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import STEM
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.ranked.bm25 import Bag, Matches, Scores, TextScorer, score_all
from searchd.query.ranked.matching import Matcher, Prepared, Weights
from searchd.query.ranked.merging import Bags, Units, best_of_bags
from searchd.query.ranked.occurrences import holding_any
from searchd.query.ranked.proposals import has_ranking, propose, stretch
from searchd.query.where import Where

Unit = Literal["paragraph", "document"]

# The first proposals of a shard: a few, and several times its share of the page. They are more
# where its ceiling is loose. With these, XQuAD's questions need a second round in one shard of 30.
_LEAST_PROPOSALS = 24
_PROPOSALS_A_HIT = 6
_STRETCH_POWER = 4
_GROWTH = 8

# A proposal costs as much as about this many postings. Past that, every match is scored instead.
_POSTINGS_A_PROPOSAL = 32
_ALWAYS_AFFORDABLE = 1024

# Up to this many postings in a shard, merging a bag's own is quicker than asking tantivy, as timed
# on XQuAD's questions and their longest words. Counting all matches makes a posting cost more.
_FEW_POSTINGS = 60_000
_COST_OF_COUNTING = 8
_BAGS_A_CALL = 64


class Ranked(NamedTuple):
    """These sort into rank order: by falling score, and then in the order of the corpus."""

    negated_score: float
    shard: int
    paragraph: int
    document: int


class _Attempt(NamedTuple):
    """How many proposals a shard asked for, and the ceiling that they gave."""

    proposals: int
    ceiling: float


class _AllBags(NamedTuple):
    """The queries that are bags, by their `items` in the batch, with their terms in a row."""

    items: I64
    rows: I64
    weights: Scores
    starts: I64
    stops: I64


@dataclass(frozen=True)
class Goal:
    """The `wanted` best of each query, and with `total` the number of its matches."""

    queries: Sequence[Prepared]
    weights: Weights
    where: Where
    unit: Unit
    wanted: int
    total: bool

    @cached_property
    def bags(self) -> _AllBags:
        own = {item: query.bag for item, query in enumerate(self.queries) if query.bag}
        sizes = np.array([len(bag.rows) for bag in own.values()], np.int64)
        return _AllBags(
            np.array([*own], np.int64),
            np.concatenate([sizes[:0], *(bag.rows for bag in own.values())]),
            np.concatenate([np.zeros(0), *(bag.weights for bag in own.values())]),
            sizes.cumsum() - sizes,
            sizes.cumsum(),
        )


@dataclass
class Leaders:
    """One query's best so far, in order, and its matches in the shards that were searched."""

    best: list[Ranked] = field(default_factory=list)
    floor: float = -inf
    total: int = 0
    attempts: dict[int, _Attempt] = field(default_factory=dict)

    def add(self, more: Iterable[Ranked], goal: Goal) -> None:
        best = sorted({*self.best, *more})
        if goal.unit == "document":
            firsts = {(one.shard, one.document): one for one in reversed(best)}
            best = sorted(firsts.values())
        self.best = best[: goal.wanted]
        if 0 < goal.wanted <= len(best):
            self.floor = max(self.floor, -self.best[-1].negated_score)

    def unsettled(self) -> dict[int, _Attempt]:
        """The shards that may have a paragraph for the page which they have not proposed."""
        return {shard: one for shard, one in self.attempts.items() if one.ceiling > self.floor}


class _ShardSearch:
    def __init__(self, number: int, shard: Shard, goal: Goal, budget: Budget) -> None:
        self._number = number
        self._shard = shard
        self._goal = goal
        self._budget = budget
        self._matcher = Matcher(shard, goal.weights, budget)
        self._passing: NDArray[np.bool_] | None = None
        self.passing_words = shard.size
        if goal.where:
            starts = shard.outline.paragraph_starts
            edges = starts.searchsorted(goal.where.edges(shard).astype(np.uint32))
            lengths = np.diff(edges, prepend=0, append=shard.paragraph_count)
            self._passing = np.repeat(np.arange(len(lengths)) % 2 == 1, lengths)
            self.passing_words = int(np.diff(starts[edges].astype(np.int64))[::2].sum())

    @cached_property
    def _scorer(self) -> TextScorer:
        return TextScorer(self._shard)

    @cached_property
    def _first_count(self) -> int:
        weights = self._goal.weights
        share = self._shard.paragraph_count / weights.paragraphs
        count = _LEAST_PROPOSALS + _PROPOSALS_A_HIT * self._goal.wanted * share
        count *= stretch(self._shard, weights.mean_length) ** _STRETCH_POWER
        return int(count * max(self._shard.size / self.passing_words, 1))

    def begin(self, found: Sequence[Leaders]) -> None:
        """The first round."""
        bags = self._goal.bags
        stems = self._matcher.terms[bags.rows, STEM]
        postings = np.insert(self._shard.postings.stem_counts[stems], 0, 0).cumsum(dtype=np.int64)
        few = _FEW_POSTINGS // (_COST_OF_COUNTING if self._goal.total else 1)
        rare = np.flatnonzero(postings[bags.stops] - postings[bags.starts] <= few)
        for at in range(0, len(rare), _BAGS_A_CALL):
            self._merge(stems, rare[at : at + _BAGS_A_CALL], found)
        merged = set(bags.items[rare].tolist())
        for item, query in enumerate(self._goal.queries):
            if item not in merged:
                self._begin_one(query, found[item])

    def _merge(self, stems: I64, chosen: I64, found: Sequence[Leaders]) -> None:
        self._budget.check()
        goal = self._goal
        each = [found[item] for item in goal.bags.items[chosen].tolist()]
        floors = np.array([leaders.floor for leaders in each])
        bounds = goal.bags.starts[chosen], goal.bags.stops[chosen]
        bags = Bags(stems, goal.bags.weights, *bounds, floors, goal.weights.mean_length, goal.total)
        firsts = self._shard.outline.document_first_paragraph
        units = Units(
            np.zeros(0, np.bool_) if self._passing is None else self._passing,
            firsts if goal.unit == "document" else firsts[:0],
        )
        best = best_of_bags(self._shard, bags, units, goal.wanted)
        held = best.scores > -inf
        rows = iter(self._ranked(Matches(best.paragraphs[held], best.scores[held])))
        counts = held.sum(axis=1).tolist()
        for leaders, count, total in zip(each, counts, best.totals.tolist(), strict=True):
            leaders.total += total
            if count:
                leaders.add(islice(rows, count), goal)

    def _begin_one(self, query: Prepared, leaders: Leaders) -> None:
        self._budget.check()
        if query.bag is None:
            return self._enter_all(self._matcher.matches(query.clause), leaders)
        bag = self._matcher.bag(query.bag)
        if not self._can_propose(bag, self._first_count):
            return self._enter_all(self._score_all(bag), leaders)
        if self._goal.total:
            holding = holding_any(self._shard, bag.terms[:, STEM].tolist(), self._budget)
            leaders.total += self._count(holding)
        if self._goal.wanted:
            # Until a floor is known, a likely one is what one mention of the rarest stem scores.
            likely = leaders.floor if leaders.floor > 0 else float(bag.weights.max())
            self._propose(bag, self._first_count, likely, leaders)
        return None

    def settle(self, query: Prepared, leaders: Leaders) -> None:
        """The second round."""
        assert query.bag is not None
        bag = self._matcher.bag(query.bag)
        while (last := leaders.attempts[self._number]).ceiling > leaders.floor:
            self._budget.check()
            if not self._can_propose(bag, _GROWTH * last.proposals):
                return self._enter(self._score_all(bag), leaders)
            self._propose(bag, _GROWTH * last.proposals, leaders.floor, leaders)
        return None

    def _postings(self, bag: Bag) -> int:
        return int(self._shard.postings.stem_counts[bag.terms[:, STEM]].sum())

    def _is_shorter_than_postings(self, bag: Bag) -> bool:
        """Whether the filter leaves so little text that it is quickest to read it all."""
        return self._passing is not None and self.passing_words < self._postings(bag)

    def _can_propose(self, bag: Bag, count: int) -> bool:
        if not has_ranking(self._shard) or self._is_shorter_than_postings(bag):
            return False
        return count <= _ALWAYS_AFFORDABLE or count * _POSTINGS_A_PROPOSAL < self._postings(bag)

    def _propose(self, bag: Bag, count: int, floor: float, leaders: Leaders) -> None:
        paragraphs, ceiling = propose(self._shard, bag, count, floor)
        if self._passing is not None:
            paragraphs = paragraphs[self._passing[paragraphs]]
        self._enter(self._scorer.score(bag, paragraphs), leaders)
        leaders.attempts[self._number] = _Attempt(count, ceiling)

    def _score_all(self, bag: Bag) -> Matches:
        if self._passing is None or not self._is_shorter_than_postings(bag):
            return score_all(self._shard, bag, self._budget)
        scored = self._scorer.score(bag, np.flatnonzero(self._passing))
        return scored.take(scored.scores > 0)

    def _count(self, matching: Bytes) -> int:
        """`matching` has a 1 for each paragraph that matches, whether or not it passes."""
        if self._passing is not None:
            matching = matching & self._passing
        if self._goal.unit == "paragraph":
            return int(np.count_nonzero(matching))
        before = np.insert(matching.cumsum(dtype=np.uint32), 0, 0)
        return int(np.count_nonzero(np.diff(before[self._shard.outline.document_first_paragraph])))

    def _enter_all(self, matches: Matches, leaders: Leaders) -> None:
        if self._goal.total:
            matching = np.zeros(self._shard.paragraph_count, np.uint8)
            matching[matches.paragraphs] = 1
            leaders.total += self._count(matching)
        self._enter(matches, leaders)

    def _documents(self, paragraphs: I64) -> I64:
        firsts = self._shard.outline.document_first_paragraph
        return firsts.searchsorted(paragraphs.astype(np.uint32), "right") - 1

    def _enter(self, matches: Matches, leaders: Leaders) -> None:
        """Add those that can reach the page."""
        wanted = self._goal.wanted
        reaching = matches.scores >= leaders.floor
        if self._passing is not None:
            reaching &= self._passing[matches.paragraphs]
        matches = matches.take(reaching)
        if not wanted or not len(matches.paragraphs):
            return
        if self._goal.unit == "document":
            matches = _best_of_each(matches, self._documents(matches.paragraphs))
        if wanted < len(matches.scores):
            matches = matches.take(matches.scores >= np.partition(matches.scores, -wanted)[-wanted])
            matches = matches.take(np.argsort(-matches.scores, kind="stable")[:wanted])
        leaders.add(self._ranked(matches), self._goal)

    def _ranked(self, matches: Matches) -> Iterable[Ranked]:
        negated = (-matches.scores).tolist()
        documents = self._documents(matches.paragraphs).tolist()
        return map(Ranked, negated, repeat(self._number), matches.paragraphs.tolist(), documents)


def _best_of_each(matches: Matches, documents: I64) -> Matches:
    """Each document's best paragraph, and of equals the first."""
    firsts = np.flatnonzero(np.diff(documents, prepend=-1))
    highest = np.maximum.reduceat(matches.scores, firsts)
    tops = np.flatnonzero(matches.scores == highest.repeat(np.diff(firsts, append=len(documents))))
    return matches.take(tops[np.diff(documents[tops], prepend=-1) > 0])


def _first_round(goal: Goal, share: Share, budget: Budget) -> list[Leaders]:
    found = [Leaders() for _ in goal.queries]
    for number, shard in share:
        search = _ShardSearch(number, shard, goal, budget)
        if search.passing_words:
            search.begin(found)
    return found


def _second_round(
    goal: Goal, unsettled: dict[int, Leaders], share: Share, budget: Budget
) -> dict[int, Leaders]:
    found = {
        item: replace(leaders, attempts={**leaders.attempts}) for item, leaders in unsettled.items()
    }
    for number, shard in share:
        search = _ShardSearch(number, shard, goal, budget)
        for item, leaders in found.items():
            if number in leaders.attempts:
                search.settle(goal.queries[item], leaders)
    return found


def select_best(snapshot: Snapshot, goal: Goal, budget: Budget) -> list[Leaders]:
    run = snapshot.executor.run
    heavy = len(goal.queries) > 1
    found = [Leaders() for _ in goal.queries]
    for part in run(partial(_first_round, goal), budget, heavy=heavy):
        for leaders, own in zip(found, part, strict=True):
            leaders.add(own.best, goal)
            leaders.total += own.total
            leaders.attempts |= own.attempts
    for leaders in found:
        leaders.attempts = leaders.unsettled()
    if unsettled := {item: leaders for item, leaders in enumerate(found) if leaders.attempts}:
        shards = sorted({shard for leaders in unsettled.values() for shard in leaders.attempts})
        for more in run(partial(_second_round, goal, unsettled), budget, shards, heavy=heavy):
            for item, own in more.items():
                found[item].add(own.best, goal)
    return found


def compile_for_frequent_words(shard: Shard, budget: Budget) -> None:
    """Call the kernels that no search of a tiny shard reaches."""
    bag = Bag(shard.terms(shard.stem_strings(np.array([1])), exact=False), np.ones(1), 1.0)
    TextScorer(shard).score(bag, score_all(shard, bag, budget).paragraphs)
    holding_any(shard, [1], budget)
