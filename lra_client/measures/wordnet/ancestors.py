"""The lexicon measures of the paper's section 2.3 that go by two words' shared ancestors.

Two words are as alike as their most alike senses. Trying every two senses is too slow for
classification, so each word is reduced once to its nearest sense under each of its ancestors.
The tests hold the values to those of NLTK's functions.
"""

import logging
import math
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lra_client.data.settings import Settings
from lra_client.data.vectors import Scores
from lra_client.measures.attributional import Attributional, Member
from lra_client.remote.corpus import Corpus
from lra_client.storage.archive import State
from lra_client.storage.cache import cached
from lra_client.wordnet.copies import load_wordnet
from lra_client.wordnet.database import BROADER, Key, Synset

COUNTED_WORDS = 30_000
# Jiang and Conrath's distance is 0 between synonyms, and its inverse must stay finite.
SHORTEST_DISTANCE = 0.01
# Only these have a hierarchy. Each letter is also the key of a root above all of its synsets.
_PARTS = ("n", "v")


log = logging.getLogger(__name__)


class Lexical(Attributional):
    reads = ("wordnet",)
    needs_server = False

    def __init__(self, corpus: Corpus, settings: Settings) -> None:
        super().__init__(corpus, settings)
        self.wordnet = load_wordnet(settings.wordnet)
        self._above: dict[Key, dict[Key, int]] = {}

    @abstractmethod
    def remoteness(self, sense: Synset, steps: int) -> float:
        """How far a sense is from an ancestor so many steps up. The least is the best."""

    @abstractmethod
    def through(self, ancestor: Key, one: float, other: float) -> float:
        """The similarity of two senses with this ancestor, given the remoteness of each."""

    def likeness(self, left: Sequence[Member], right: Sequence[Member]) -> Scores:
        profiles = {member: self._profile(member) for member in {*left, *right}}
        scores = np.zeros(len(left))
        for place, (x, y) in enumerate(zip(left, right, strict=True)):
            one = profiles[x]
            other = profiles[y]
            shared = one.keys() & other.keys()
            scores[place] = max((self.through(n, one[n], other[n]) for n in shared), default=0)
        return scores

    def _profile(self, member: Member) -> dict[Key, float]:
        profile: dict[Key, float] = {}
        for sense in self.wordnet.senses(*member):
            if sense.pos in _PARTS:
                for node, steps in self.ancestors(sense).items():
                    profile[node] = min(profile.get(node, math.inf), self.remoteness(sense, steps))
        return profile

    def ancestors(self, sense: Synset) -> dict[Key, int]:
        """The sense and all above it, with the fewest steps to each."""
        if sense.key not in self._above:
            steps: dict[Key, int] = {}
            level = {sense.key}
            depth = 0
            while level := level - steps.keys():
                steps |= dict.fromkeys(level, depth)
                level = {up for key in level for up in self.wordnet.synset(key).targets(*BROADER)}
                depth += 1
            self._above[sense.key] = steps | {sense.pos: depth}
        return self._above[sense.key]


class LeacockChodorow(Lexical):
    """-log(path length / twice the depth of the hierarchy)."""

    @cached_property
    def _depths(self) -> dict[str, int]:
        # Verbs have no common root of their own, so the added one is a level.
        return {pos: self.wordnet.depth(pos) + (pos == "v") for pos in _PARTS}

    def remoteness(self, sense: Synset, steps: int) -> float:
        return steps

    def through(self, ancestor: Key, one: float, other: float) -> float:
        return -math.log((one + other + 1) / (2 * self._depths[ancestor[0]]))


class Resnik(Lexical):
    """The information content of the most informative shared ancestor."""

    @cached_property
    def counts(self) -> dict[Key, float]:
        """Each word's corpus count, shared among its senses and added to all above them."""

        def build() -> State:
            log.info("Counting WordNet's concepts in the corpus, once for this index")
            weights: dict[Synset, float] = defaultdict(float)
            for word, frequency in self.corpus.commonest(COUNTED_WORDS).items():
                senses = self.wordnet.senses(word)
                for sense in senses:
                    weights[sense] += frequency / len(senses)
            totals: dict[Key, float] = defaultdict(float)
            for sense, weight in weights.items():
                for node in self.ancestors(sense) if sense.pos in _PARTS else ():
                    totals[node] += weight
            return {"counts": totals}

        key = "wordnet concepts", COUNTED_WORDS, self.wordnet.edition, self.corpus.identity
        return dict(cached(key, build)["counts"])

    def content(self, node: Key) -> float:
        """-log of the concept's probability, with one added to every count."""
        return math.log((self.counts.get(node[0], 0) + 1) / (self.counts.get(node, 0) + 1))

    def remoteness(self, sense: Synset, steps: int) -> float:
        return self.content(sense.key)

    def through(self, ancestor: Key, one: float, other: float) -> float:
        return self.content(ancestor)


class JiangConrath(Resnik):
    """1 / the information that the two senses do not share."""

    def through(self, ancestor: Key, one: float, other: float) -> float:
        return 1 / max(one + other - 2 * self.content(ancestor), SHORTEST_DISTANCE)


class Lin(Resnik):
    """The share of the two senses' information that they have in common."""

    def through(self, ancestor: Key, one: float, other: float) -> float:
        return 2 * self.content(ancestor) / (one + other) if one + other else 0.0
