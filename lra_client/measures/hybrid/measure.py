"""A weighted sum of several kinds of likeness, of which LRA's patterns are one."""

from collections.abc import Sequence

import numpy as np

from lra_client.data.explanation import Explanation
from lra_client.data.pairs import Pair, Words
from lra_client.data.settings import Settings
from lra_client.data.vectors import Scores, Vectors, paired_dots, settled
from lra_client.measures.base import Measure
from lra_client.measures.hybrid.members import (
    association,
    member_parts,
    spelling_change,
    warn_of_unknown,
    word_vectors,
)
from lra_client.measures.hybrid.patterns import leading_patterns, pool_patterns
from lra_client.measures.lra.measure import Lra
from lra_client.remote.corpus import Corpus
from lra_client.storage.archive import State

# Fitted by `python -m fitting.weights hybrid`. The largest is one, so no score is outside -1 to 1.
WEIGHTS = {
    "patterns": 0.373,
    "offset": 0.318,
    "second members": 0.205,
    "polarity": 0.28,
    "spelling": 1.0,
    "association": 0.286,
}
_PAIRS_AT_ONCE = 1000


class Hybrid(Measure):
    reads = tuple(name for name in Lra.reads if name not in ("combine", "top_n"))

    def __init__(self, corpus: Corpus, settings: Settings) -> None:
        super().__init__(corpus, settings)
        self.weights = dict(WEIGHTS)
        self._lra = Lra(corpus, settings)
        self._lra.clock = self.clock
        self._width = settings.num_filter + 1
        self._index = ""
        self._words: dict[str, tuple[Vectors, Vectors]] = {}
        self._associations: dict[Words, float] = {}
        self._parts: dict[Pair, dict[str, Vectors]] = {}

    def fit(self, pairs: Sequence[Pair]) -> None:
        self._words = {}
        self._associations = {}
        self._parts = {}
        self._fetch(pairs)
        self._lra.fit(pairs)

    def add(self, pairs: Sequence[Pair]) -> None:
        self._fetch(pairs)
        self._lra.add(pairs)

    def _fetch(self, pairs: Sequence[Pair]) -> None:
        if not (new := sorted({pair.words for pair in pairs} - self._associations.keys())):
            return
        with self.clock("fetch word vectors"):
            wanted = {word for words in new for word in words}.union(self._words)
            # Vectors from two thesauruses cannot be compared, so a saved model's are replaced.
            if self._index != self.corpus.info["id"]:
                self._index = self.corpus.info["id"]
                self._words = {}
                self._parts = {}
            if members := sorted(wanted - self._words.keys()):
                found = word_vectors(self.corpus.spaces(members), self.corpus.singular_values)
                self._words.update(zip(members, zip(*found, strict=True), strict=True))
                warn_of_unknown(members, found[0])
        with self.clock("count meetings"):
            self._associations.update(zip(new, association(new, self.corpus).tolist(), strict=True))

    def _compute_parts(self, pairs: Sequence[Pair]) -> dict[str, Vectors]:
        words = [pair.words for pair in pairs]
        (a, a_polarity), (b, b_polarity) = (
            map(np.array, zip(*(self._words[both[side]] for both in words), strict=True))
            for side in (0, 1)
        )
        bonds = np.array([self._associations[both] for both in words])
        parts = {"patterns": pool_patterns(pairs, self._lra.analysis, self._width).vectors}
        parts |= member_parts((a, a_polarity), (b, b_polarity), spelling_change(words), bonds)
        # Unscaled, a pair that is strong in every part would be everyone's nearest neighbour.
        lengths = np.sqrt(np.maximum(sum(np.square(v).sum(axis=1) for v in parts.values()), 1))
        return {name: vectors / lengths[:, None] for name, vectors in parts.items()}

    def _part_vectors(self, pairs: Sequence[Pair]) -> dict[str, Vectors]:
        self.add(pairs)
        new = [pair for pair in dict.fromkeys(pairs) if pair not in self._parts]
        with self.clock("build the parts"):
            for start in range(0, len(new), _PAIRS_AT_ONCE):
                batch = new[start : start + _PAIRS_AT_ONCE]
                parts = {n: v.astype(np.float32) for n, v in self._compute_parts(batch).items()}
                for row, pair in enumerate(batch):
                    self._parts[pair] = {name: vectors[row] for name, vectors in parts.items()}
            held = [self._parts[pair] for pair in pairs]
            return {name: np.array([own[name] for own in held]) for name in self.weights}

    def likenesses(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        """A row for each left pair with the right pair beside it; a column for each part."""
        row = {pair: place for place, pair in enumerate(dict.fromkeys([*left, *right]))}
        ours = [row[pair] for pair in left]
        theirs = [row[pair] for pair in right]
        parts = self._part_vectors(list(row)).values()
        return np.column_stack([paired_dots(vectors, ours, theirs) for vectors in parts])

    def _contributions(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        return self.likenesses(left, right) * np.fromiter(self.weights.values(), np.float64)

    def score(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        return settled(self._contributions(left, right).sum(axis=1))

    def transform(self, pairs: Sequence[Pair]) -> Vectors:
        """The parts side by side, scaled so that a dot product is the score."""
        parts = self._part_vectors(pairs)
        return np.hstack([parts[name] * weight**0.5 for name, weight in self.weights.items()])

    def screen(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        return settled(self.transform(left) @ self.transform(right).T)

    def explain(self, left: Pair, right: Pair, patterns: int) -> Explanation:
        [contributions] = self._contributions([left], [right])
        parts = dict(zip(self.weights, settled(contributions).tolist(), strict=True))
        analysis = self._lra.analysis
        total = parts["patterns"]
        return Explanation(
            left=left,
            right=right,
            score=float(self.score([left], [right])[0]),
            parts=parts,
            patterns=leading_patterns(left, right, analysis, self._width, total, patterns),
        )

    def state(self) -> State:
        return self._lra.state() | {
            "part_weights": self.weights,
            "index": self._index,
            "members": list(self._words),
            "vectors": np.array([vector for vector, _ in self._words.values()]),
            "polarity": np.array([polarity for _, polarity in self._words.values()]),
            "associations": [[*words, strength] for words, strength in self._associations.items()],
        }

    def restore(self, state: State) -> None:
        self._lra.restore(state)
        self.weights = {name: float(state["part_weights"][name]) for name in WEIGHTS}
        vectors = zip(state["vectors"], state["polarity"], strict=True)
        self._index = state["index"]
        self._words = dict(zip(state["members"], vectors, strict=True))
        self._associations = {(a, b): float(strength) for a, b, strength in state["associations"]}
        if not all(word in self._words for words in self._associations for word in words):
            raise ValueError("a member has no vector")
