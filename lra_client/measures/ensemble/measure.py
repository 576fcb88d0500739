"""The parts' likenesses, weighed as log odds that two pairs hold the same relation."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.special import expit, logit, softmax

from lra_client.data.explanation import Explanation
from lra_client.data.pairs import Pair, Words
from lra_client.data.settings import Settings
from lra_client.data.vectors import Scores, Vectors, paired_dots, settled
from lra_client.inventory.relations import Relation
from lra_client.measures.base import Measure
from lra_client.measures.ensemble.evidence import EvidenceSource
from lra_client.measures.ensemble.profiles import Profiler, batched
from lra_client.measures.hybrid.members import member_parts, warn_of_unknown
from lra_client.measures.hybrid.patterns import leading_patterns
from lra_client.measures.wordnet.links import open_linker
from lra_client.measures.wordnet.paths import COLUMNS, folded
from lra_client.remote.corpus import Corpus
from lra_client.storage.archive import State
from lra_client.storage.memo import Memo

# Fitted by `python -m fitting.weights ensemble`.
WEIGHTS = {
    "relations": 6.148,
    "WordNet": 6.721,
    "patterns": 2.277,
    "offset": 1.636,
    "second members": 0.996,
    "polarity": 0.538,
    "spelling": 4.071,
    "association": 2.259,
}
PRIOR = -5.13
"""The log odds of two pairs with nothing in common."""

_PAIRS_KEPT = 25_000
# For `map` and `ridge`: what a member's topic and its WordNet classes count, beside its vector.
# More favours words of one subject or class over words that are used alike.
_DOMAIN_SHARE = 0.5
_FIELDS_SHARE = 0.4


class _Row(NamedTuple):
    dense: dict[str, Vectors]
    link_columns: NDArray[np.int32]
    link_values: Vectors


class Ensemble(Measure):
    reads = ("max_phrase", "num_patterns", "k", "wordnet", "inventory")

    def __init__(self, corpus: Corpus, settings: Settings) -> None:
        super().__init__(corpus, settings)
        self.weights = dict(WEIGHTS)
        self.prior = PRIOR
        self.linker = open_linker(settings.wordnet)
        self._rows = Memo(self._compute_rows, _PAIRS_KEPT)

    @cached_property
    def profiler(self) -> Profiler:
        self.corpus.language.require_english("the ensemble", "use --method hybrid or lra")
        source = EvidenceSource(self.corpus, self.settings, self.linker, self.clock)
        return Profiler(source, self.inventory)

    def fit(self, pairs: Sequence[Pair]) -> None:
        """Nothing is learnt from the input, so no score depends on what else was asked."""
        members = sorted({member for pair in pairs for member in pair.words})
        strange = [member for member in members if not self.linker.ranked_senses(member)]
        if strange:
            warn_of_unknown(strange, self.corpus.vectors(strange))

    def _compute_rows(self, words: list[Words]) -> Iterator[_Row]:
        for batch in batched(words):
            found = self.profiler.evidence(batch)
            with self.clock("name the relations"):
                profiles = self.profiler.directions(found)
            a, b = ((one.vector, one.polarity) for one in (found.first, found.second))
            parts = {"relations": profiles, "patterns": found.patterns}
            parts |= member_parts(a, b, found.spelling, found.association)
            known = found.known
            links = found.links
            parts = {name: (own * known[:, None]).astype(np.float32) for name, own in parts.items()}
            for row in range(len(batch)):
                cells = slice(*links.indptr[row : row + 2])
                dense = {name: own[row] for name, own in parts.items()}
                yield _Row(dense, links.indices[cells], links.data[cells])

    def _parts(self, pairs: Sequence[Pair]) -> tuple[dict[str, Vectors], csr_array]:
        """The dense parts, and WordNet's. All are zero for a pair without evidence."""
        dense, columns, values = zip(*self._rows([p.words for p in pairs]), strict=True)
        cells = np.concatenate(values), np.concatenate(columns), np.cumsum([0, *map(len, values)])
        parts = {name: np.array([own[name] for own in dense]) for name in dense[0]}
        return parts, csr_array(cells, shape=(len(pairs), COLUMNS))

    def likenesses(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        """A row for each left pair with the right pair beside it; a column for each part."""
        row = {pair: place for place, pair in enumerate(dict.fromkeys([*left, *right]))}
        ours = [row[pair] for pair in left]
        theirs = [row[pair] for pair in right]
        dense, links = self._parts(list(row))
        parts: dict[str, Vectors | csr_array] = {**dense, "WordNet": links}
        return np.column_stack([paired_dots(parts[name], ours, theirs) for name in self.weights])

    def _contributions(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        return self.likenesses(left, right) * np.fromiter(self.weights.values(), np.float64)

    def _calibrated(self, sums: Scores) -> Scores:
        """A sum of exactly 0 is a pair without evidence."""
        return np.where(sums == 0, 0, expit(settled(sums) + self.prior))

    def score(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        return self._calibrated(self._contributions(left, right).sum(axis=1))

    def strengths(self, scores: Scores) -> Scores:
        """Log odds."""
        return np.where(scores == 0, self.prior, logit(scores.clip(1e-12, 1 - 1e-12)))

    def probabilities(self, scores: Scores) -> Scores:
        return np.asarray(softmax(self.strengths(scores)))

    def _scaled(self, pairs: Sequence[Pair]) -> tuple[Vectors, csr_array]:
        dense, links = self._parts(pairs)
        scaled = np.hstack([own * self.weights[name] ** 0.5 for name, own in dense.items()])
        return scaled, links * self.weights["WordNet"] ** 0.5

    def screen(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        (ours, our_links) = self._scaled(left)
        (theirs, their_links) = self._scaled(right)
        return self._calibrated(ours @ theirs.T + (our_links @ their_links.T).toarray())

    def transform(self, pairs: Sequence[Pair]) -> Vectors:
        """The parts side by side, scaled so that a dot product is close to the log odds' gain."""
        dense, links = self._scaled(pairs)
        return np.hstack([dense, folded(links)])

    def member_vectors(self, members: Sequence[str]) -> Vectors:
        known = self.profiler.source.lexicon(members)
        return np.hstack(
            [known.informed, _DOMAIN_SHARE * known.domain, _FIELDS_SHARE * known.fields]
        )

    def explain(self, left: Pair, right: Pair, patterns: int) -> Explanation:
        [contributions] = self._contributions([left], [right])
        [score] = self.score([left], [right])
        # Each part gets its share of the rise from the score of pairs with nothing in common.
        total = contributions.sum()
        base = float(expit(self.prior)) if score else 0.0
        shares = contributions * ((score - base) / total if total else 0)
        parts = dict(zip(self.weights, settled(shares).tolist(), strict=True))
        profiler = self.profiler
        analysis = profiler.source.analysis([left, right], profiler.learnt.space)
        named = profiler.name([left.words, right.words], 1)
        return Explanation(
            left=left,
            right=right,
            score=float(score),
            parts=parts | {"any two pairs": base},
            patterns=leading_patterns(left, right, analysis, 1, parts["patterns"], patterns),
            relations={p: own[0] for p, own in zip((left, right), named, strict=True) if own},
            definitions=self.linker.definitions(left, right),
        )

    def state(self) -> State:
        inventory = [astuple(relation) for relation in self.inventory]
        return {"part_weights": self.weights, "prior": self.prior, "inventory": inventory}

    def restore(self, state: State) -> None:
        self.weights = {name: float(state["part_weights"][name]) for name in WEIGHTS}
        self.prior = float(state["prior"])
        self.inventory = [
            Relation(name, family, description, symmetric, tuple(Pair(*p).words for p in pairs))
            for name, family, description, symmetric, pairs in state["inventory"]
        ]
