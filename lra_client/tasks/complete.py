"""The missing word of A:B::C:?. The ranker makes a shortlist, and the measure has its say."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lra_client.data.pairs import Pair, Words
from lra_client.data.vectors import Scores
from lra_client.files.gaps import Analogy
from lra_client.measures.base import Measure
from lra_client.suggestions.ranker import chances, shipped_ranker
from lra_client.suggestions.suggester import Gap, Proposals, Suggester
from lra_client.tasks.evidence import lacking, warn_of_unseen_form

SHORTLIST = 20
"""The ranker's best words, which the method then scores. That is most of a search's time."""
# The measure does not overturn log odds this far behind those of the last word that is wanted.
_HOPELESS = 4.0
_GAPS_AT_ONCE = 50
_UNLIKELY = 0.05

log = logging.getLogger(__name__)

Ranked = list[tuple[str, float]]


@dataclass(frozen=True)
class Completer:
    """`turned` asks for first members: gaps come mirrored, and the measure judges them as asked."""

    measure: Measure
    method: str
    suggester: Suggester
    turned: bool = False

    def complete(self, gaps: Sequence[Gap], limit: int) -> list[Ranked]:
        """For each gap, its best words, each with the chance that it is the one."""
        ranked = []
        for start in range(0, len(gaps), _GAPS_AT_ONCE):
            batch = gaps[start : start + _GAPS_AT_ONCE]
            proposals = self.suggester.describe(batch, self.suggester.gather(batch))
            lists = [shortlist(own, limit) for own in proposals]
            for (words, _), odds in zip(lists, self.judged(batch, lists), strict=True):
                scored = zip(words, chances(odds).round(6).tolist(), strict=True)
                ranked.append(sorted(scored, key=lambda one: (-one[1], one[0]))[:limit])
        return ranked

    def judged(
        self, gaps: Sequence[Gap], lists: Sequence[tuple[list[str], Scores]]
    ) -> list[Scores]:
        """The log odds of each gap's words, once the measure has had its say."""
        blended = shipped_ranker().blended
        strengths = self.strengths(gaps, [words for words, _ in lists])
        return [
            blended(odds, own, self.method) for (_, odds), own in zip(lists, strengths, strict=True)
        ]

    def strengths(self, gaps: Sequence[Gap], lists: Sequence[Sequence[str]]) -> list[Scores]:
        """Each word's mean likeness to its gap's examples."""
        both = [
            (self.pair(example), pair)
            for gap, words in zip(gaps, lists, strict=True)
            for pair in (self.pair((gap.given, word)) for word in words)
            for example in gap.examples
        ]
        scores = self.measure.score(*zip(*both, strict=True)) if both else np.zeros(0)
        sizes = [len(words) * len(gap.examples) for gap, words in zip(gaps, lists, strict=True)]
        parts = np.split(self.measure.strengths(scores), np.cumsum(sizes)[:-1])
        return [
            part.reshape(-1, len(gap.examples)).mean(axis=1)
            for gap, part in zip(gaps, parts, strict=True)
        ]

    def usable(self, examples: Sequence[Pair], missing: set[str]) -> tuple[Words, ...]:
        """The examples as a gap holds them, without those that have a missing word."""
        found = {self.pair(pair.words).words for pair in examples if missing.isdisjoint(pair.words)}
        return tuple(sorted(found))

    def pair(self, words: Words) -> Pair:
        return Pair(*words[:: -1 if self.turned else 1])


def complete_analogies(
    completer: Completer, analogies: Sequence[Analogy], limit: int
) -> list[Ranked]:
    """Nothing is offered for a word that the corpus lacks, or by examples that it all lacks."""
    members = (m for one in analogies for p in one.examples for m in (*p.words, one.given))
    missing = lacking(completer.measure.corpus, members)
    ranked = dict[Analogy, Ranked]()
    for turned in (False, True):
        own = replace(completer, turned=turned)
        gaps = {
            one: Gap(examples, one.given)
            for one in analogies
            if one.turned == turned and one.given not in missing
            if (examples := own.usable(one.examples, missing))
        }
        ranked.update(zip(gaps, own.complete([*gaps.values()], limit), strict=True))
    if len(analogies) == 1 and (words := ranked.get(analogies[0])) and words[0][1] < _UNLIKELY:
        warn_of_unseen_form(completer.measure.corpus, analogies[0].given)
        log.warning("No word fits well, so the answer is probably not among these.")
    return [ranked.get(one, []) for one in analogies]


def shortlist(proposals: Proposals, limit: int) -> tuple[list[str], Scores]:
    """The words that may end among the first `limit`, best first, with the ranker's log odds."""
    odds = shipped_ranker().log_odds(proposals.features)
    best = np.argsort(-odds, kind="stable")[: max(SHORTLIST, limit)]
    best = best[odds[best] >= odds[best[:limit]].min(initial=np.inf) - _HOPELESS]
    return [proposals.words[place] for place in best], odds[best]
