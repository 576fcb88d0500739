"""The vector space model of Turney and Littman (the paper's section 4.2)."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from lra_client.data.explanation import Explanation, Occurrence, PatternShare
from lra_client.data.pairs import Pair, Words
from lra_client.data.vectors import Scores, Vectors, unit
from lra_client.files.terms import read_terms
from lra_client.measures.base import VectorMeasure, leading
from lra_client.measures.lra.patterns import find_phrases
from lra_client.storage.archive import State

# Model-written: the original list of 64 is not in the paper, which names six of them.
JOINING_TERMS = (
    *("of", "for", "to", "in", "on", "at", "by", "with", "from", "into", "as", "like"),
    *("and", "or", "but", "not", "nor", "than", "without", "is", "are", "was", "has", "have"),
    *("s", "the", "a", "that", "which", "when", "such as", "of the", "not the", "of a", "in the"),
    *("in a", "on the", "to the", "for the", "from the", "by the", "with a", "with the"),
    *("at the", "and the", "is a", "is the", "as a", "and other", "rather than", "instead of"),
    *("to be", "or *", "and *", "of *", "* of", "* to", "* in", "* for", "is * of"),
    *("use*", "includ*", "caus*", "called"),
)


class Vsm(VectorMeasure):
    reads = ("joining_terms",)
    terms: Sequence[str]

    def fit(self, pairs: Sequence[Pair]) -> None:
        path = self.settings.joining_terms
        if not path:
            remedy = "give joining terms in that language with --joining-terms"
            self.corpus.language.require_english("vsm's list of joining terms", remedy)
        self.terms = read_terms(Path(path), self.settings.encoding) if path else JOINING_TERMS

    def transform(self, pairs: Sequence[Pair]) -> Vectors:
        """log(x + 1) of the count of "X term Y" for each term, and then of "Y term X"."""
        return np.log1p(self._counts(pairs))

    def _counts(self, pairs: Sequence[Pair]) -> Scores:
        terms = [term.split() for term in self.terms]
        with self.clock("find phrases"):
            longest = max(1, *map(len, terms))
            phrases = find_phrases((p.words for p in pairs), self.corpus, longest, symmetry=False)
        with self.clock("count joining terms"):
            counts = np.zeros((len(phrases.pairs), 2, len(terms)))
            by_gap = phrases.by_gap()
            for column, term in enumerate(terms):
                if not term:
                    counts[:, :, column] = self._adjacent(phrases.pairs)
                    continue
                hits = by_gap[len(term)]
                for place, word in enumerate(term):
                    if word != "*":
                        hits = hits[np.isin(phrases.between[hits, place], self._numbers(word))]
                cells = phrases.pair[hits], phrases.backward[hits]
                np.add.at(counts[:, :, column], cells, phrases.count[hits])
        row = {words: place for place, words in enumerate(phrases.pairs)}
        return counts.reshape(len(row), 2 * len(terms))[[row[pair.words] for pair in pairs]]

    def _numbers(self, word: str) -> list[int]:
        vocabulary = self.corpus.vocabulary
        if word.endswith("*"):
            return [number for known, number in vocabulary.items() if known.startswith(word[:-1])]
        return [vocabulary.get(word, 0)]

    def _adjacent(self, pairs: Sequence[Words]) -> Scores:
        answers = self.corpus.client.count(pairs, min_gap=0, max_gap=0)
        counts = [
            (
                answer["a_first"],
                answer[
                    "a_first"
                    if self.corpus.language.stem(a) == self.corpus.language.stem(b)
                    else "b_first"
                ],
            )
            for (a, b), answer in zip(pairs, answers, strict=True)
        ]
        return np.array(counts, float).reshape(-1, 2)

    def explain(self, left: Pair, right: Pair, patterns: int) -> Explanation:
        counts = self._counts([left, right])
        shares = unit(np.log1p(counts)).prod(axis=0)
        names = [" ".join([x, *t.split(), y]) for x, y in ("XY", "YX") for t in self.terms]
        found = tuple(
            PatternShare(
                pattern=names[column],
                share=float(shares[column]),
                occurrences=tuple(
                    Occurrence(pair=pair, count=int(count))
                    for pair, count in zip((left, right), counts[:, column], strict=True)
                ),
            )
            for column in leading(shares, names, patterns)
        )
        score = float(self.score([left], [right])[0])
        return Explanation(left=left, right=right, score=score, patterns=found)

    def state(self) -> State:
        return {"terms": self.terms}

    def restore(self, state: State) -> None:
        self.terms = [str(term) for term in state["terms"]]
