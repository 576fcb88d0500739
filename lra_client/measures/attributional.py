"""Analogy by attributional similarity: the mean of sim(A, C) and sim(B, D) (equation 1)."""

import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from lra_client.data.explanation import Explanation
from lra_client.data.pairs import Pair, tagged_members
from lra_client.data.vectors import Scores, Vectors, paired_dots, settled, unit
from lra_client.measures.base import Measure

NEAR = 10
"""PMI-IR counts words that are at most this many positions apart, as AltaVista's NEAR did."""

Member = tuple[str, str]


class Attributional(Measure):
    @abstractmethod
    def likeness(self, left: Sequence[Member], right: Sequence[Member]) -> Scores:
        """The similarity of each left word, with its part of speech, to the one beside it."""

    def _halves(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        ours, theirs = (
            [m for pair in side for m in tagged_members(pair)] for side in (left, right)
        )
        with self.clock("compare words"):
            return self.likeness(ours, theirs).reshape(-1, 2) / 2

    def score(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        return settled(self._halves(left, right).sum(axis=1))

    def explain(self, left: Pair, right: Pair, patterns: int) -> Explanation:
        [halves] = self._halves([left], [right])
        names = f"first words: {left.a}, {right.a}", f"second words: {left.b}, {right.b}"
        parts = dict(zip(names, halves.tolist(), strict=True))
        return Explanation(left=left, right=right, score=float(settled(halves.sum())), parts=parts)


class VectorCosine(Attributional):
    """The cosine of two words' vectors in the index's thesaurus."""

    def _directions(self, words: Sequence[str]) -> Vectors:
        return unit(self.corpus.vectors(words).astype(np.float64))

    def likeness(self, left: Sequence[Member], right: Sequence[Member]) -> Scores:
        row = {w: place for place, w in enumerate(dict.fromkeys(w for w, _ in [*left, *right]))}
        vectors = self._directions(list(row))
        return paired_dots(vectors, [row[w] for w, _ in left], [row[w] for w, _ in right])

    def transform(self, pairs: Sequence[Pair]) -> Vectors:
        """Both words' vectors side by side, scaled so that a dot product is the score."""
        vectors = self._directions([word for pair in pairs for word in pair.words])
        return vectors.reshape(len(pairs), -1) * math.sqrt(0.5)

    def screen(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        return settled(self.transform(left) @ self.transform(right).T)


class PmiIr(Attributional):
    """Pointwise mutual information in bits, floored at 0 so that no evidence scores 0."""

    def likeness(self, left: Sequence[Member], right: Sequence[Member]) -> Scores:
        pairs = [(x, y) for (x, _), (y, _) in zip(left, right, strict=True)]
        together = np.array(self.corpus.counts(pairs, 0, NEAR - 1), float)
        alone = np.array(self.corpus.frequencies([w for pair in pairs for w in pair]), float)
        # Two words can meet on either side; a word's meeting with itself is counted once.
        positions = np.array(
            [
                NEAR if self.corpus.language.stem(x) == self.corpus.language.stem(y) else 2 * NEAR
                for x, y in pairs
            ]
        )
        expected = alone[::2] * alone[1::2] * positions / max(self.corpus.info["words"], 1)
        bits: Scores = np.log2(np.maximum(together / np.where(expected > 0, expected, 1), 1))
        return bits
