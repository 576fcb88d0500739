"""What a measure is. Only `score` has to be written; the rest has defaults."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from lra_client.data.clock import Clock
from lra_client.data.explanation import Explanation
from lra_client.data.pairs import Pair
from lra_client.data.settings import Settings
from lra_client.data.vectors import Scores, Vectors, paired_dots, settled, unit
from lra_client.errors import InputError
from lra_client.inventory.relations import Inventory, load_inventory
from lra_client.measures.hybrid.members import word_vectors
from lra_client.remote.corpus import Corpus
from lra_client.storage.archive import State

_SCORES_AT_ONCE = 200_000


class Measure(ABC):
    """Every method accepts pairs that `fit` did not see, and none depends on their order."""

    reads: ClassVar[tuple[str, ...]] = ()
    """The settings that have an effect on it."""
    needs_server: ClassVar[bool] = True

    def __init__(self, corpus: Corpus, settings: Settings) -> None:
        self.corpus = corpus
        self.settings = settings
        self.clock = Clock()

    @cached_property
    def inventory(self) -> Inventory:
        return load_inventory(self.settings)

    def require_inventory(self) -> None:
        """Fails if the inventory's examples cannot be in the language of the corpus."""
        if self.settings.inventory is None:
            remedy = "give relations in that language with --inventory"
            self.corpus.language.require_english("the built-in inventory of relations", remedy)

    def fit(self, pairs: Sequence[Pair]) -> None:  # noqa: B027
        """Learn from the input pairs, forgetting any earlier ones. Called before the rest."""

    def add(self, pairs: Sequence[Pair]) -> None:  # noqa: B027
        """Fetch what `state` should hold of these pairs, without learning from them."""

    @abstractmethod
    def score(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        """The similarity of each left pair to the right pair beside it: finite, 0 if unknown."""

    def screen(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        """A score for every left pair with every right one, good enough to make a shortlist."""
        step = max(1, _SCORES_AT_ONCE // len(right))
        parts = (left[start : start + step] for start in range(0, len(left), step))
        scores = [
            self.score([p for p in part for _ in right], [*right] * len(part)) for part in parts
        ]
        return np.concatenate(scores).reshape(len(left), len(right))

    def transform(self, pairs: Sequence[Pair]) -> Vectors:
        """A row for each pair."""
        raise InputError("this method has no vectors; use ensemble, hybrid or lra")

    def member_vectors(self, members: Sequence[str]) -> Vectors:
        """A row for each word, to compare words themselves by. Empty without a thesaurus."""
        if not self.corpus.info["thesaurus"]:
            return np.zeros((len(members), 0))
        return word_vectors(self.corpus.spaces(members), self.corpus.singular_values)[0]

    def strengths(self, scores: Scores) -> Scores:
        """The scores on a scale where they can be added up."""
        return scores

    def probabilities(self, scores: Scores) -> Scores | None:
        """The chance that each of a question's choices is right, if the scores are calibrated."""
        return None

    def explain(self, left: Pair, right: Pair, patterns: int) -> Explanation:
        """The score and its reasons, with at most so many patterns."""
        return Explanation(left=left, right=right, score=float(self.score([left], [right])[0]))

    def state(self) -> State:
        """What a saved model keeps. A key, once released, must be read by `restore` forever."""
        return {}

    def restore(self, state: State) -> None:  # noqa: B027
        """Stands in for `fit` when a model is loaded."""


class VectorMeasure(Measure):
    """The cosine of the rows that `transform` gives."""

    def score(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        row = {pair: place for place, pair in enumerate(dict.fromkeys([*left, *right]))}
        vectors = unit(self.transform(list(row)))
        return paired_dots(vectors, [row[p] for p in left], [row[p] for p in right])

    def screen(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        return settled(unit(self.transform(left)) @ unit(self.transform(right)).T)


def leading(shares: Scores, patterns: Sequence[str], count: int) -> list[int]:
    """The places of the largest positive shares, those of patterns without a word last."""
    positive = np.flatnonzero(shares > 0).tolist()
    positive.sort(key=lambda at: (set(patterns[at].split()) == {"X", "*", "Y"}, -shares[at]))
    return list(positive[:count])
