"""BM25, and the score that it gives each paragraph of a shard for a bag of stems.

Every score, however its paragraph was found, is a sum of `term_score` in the order of the bag. So
it is the same to the last bit at any sharding, with a ranking or without.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64, U16, U32, Bytes, as_int, tight_kernel
from indexer.shard.positions import Forward, word_at
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import HIGH, LOW, STEM
from searchd.limits import Budget
from searchd.query.ranked.occurrences import occurrences

Scores = NDArray[np.float64]

# As in Lucene and tantivy.
K1 = 1.2
B = 0.75


class Matches(NamedTuple):
    """Paragraphs of one shard, ascending, and their scores."""

    paragraphs: I64
    scores: Scores

    def take(self, chosen: I64 | NDArray[np.bool_]) -> "Matches":
        return Matches(self.paragraphs[chosen], self.scores[chosen])


NO_MATCHES = Matches(np.zeros(0, np.int64), np.zeros(0))


class Bag(NamedTuple):
    """Rows of `Shard.terms`, and the weight of each: its idf, times any boost."""

    terms: I64
    weights: Scores
    mean_length: float


def inverse_frequency(holding: I64, paragraphs: int) -> Scores:
    idf: Scores = np.log1p((paragraphs - holding + 0.5) / (holding + 0.5))
    return idf


@tight_kernel
def term_score(
    starts: U32, paragraph: np.uint64, frequency: float, weight: float, mean: float
) -> float:
    """Always less than `weight * (K1 + 1)`."""
    length = as_int(starts[paragraph + np.uint64(1)]) - 1 - as_int(starts[paragraph])
    return weight * (K1 + 1) * frequency / (frequency + K1 * (1 - B + B * length / mean))


@tight_kernel
def _add_scores(
    rows: I64, tally: U16, starts: U32, weight: float, mean: float, out: Scores
) -> None:
    for r in range(len(rows)):
        out[rows[r, 0]] += term_score(starts, np.uint64(rows[r, 0]), rows[r, 1], weight, mean)
    for p in range(len(tally)):
        out[p] += term_score(starts, np.uint64(p), as_int(tally[p]), weight, mean)


def score_all(shard: Shard, bag: Bag, budget: Budget) -> Matches:
    """Every paragraph that holds any of the stems, from their postings."""
    scores = np.zeros(shard.paragraph_count)
    starts = shard.outline.paragraph_starts
    for stem, weight in zip(bag.terms[:, STEM].tolist(), bag.weights.tolist(), strict=True):
        if stem:
            budget.check()
            _add_scores(*occurrences(shard, stem), starts, weight, bag.mean_length, scores)
    paragraphs = np.flatnonzero(scores > 0)
    return Matches(paragraphs, scores[paragraphs])


@tight_kernel
def _score_text(
    forward: Forward, starts: U32, bag: Bag, places: Bytes, counts: I64, out: Matches
) -> None:
    """`places` is all zeros before and after. In between it has each word's row of `counts`."""
    for term in range(len(bag.terms)):
        places[bag.terms[term, LOW] : bag.terms[term, HIGH]] = term + 1
    for row in range(len(out.paragraphs)):
        paragraph = np.uint64(out.paragraphs[row])
        counts[:] = 0
        for position in range(as_int(starts[paragraph]), as_int(starts[out.paragraphs[row] + 1])):
            place = places[np.uint64(word_at(forward, position))]
            if place:
                counts[place] += 1
        score = 0.0
        for term in range(len(bag.terms)):
            count = counts[term + 1]
            if count:
                score += term_score(starts, paragraph, count, bag.weights[term], bag.mean_length)
        out.scores[row] = score
    for term in range(len(bag.terms)):
        places[bag.terms[term, LOW] : bag.terms[term, HIGH]] = 0


class TextScorer:
    """Scores chosen paragraphs by reading their words. It serves one thread."""

    def __init__(self, shard: Shard) -> None:
        self._shard = shard
        self._places = np.zeros(len(shard.word_counts), np.uint8)  # A bag has under 255 stems.

    def score(self, bag: Bag, paragraphs: I64) -> Matches:
        """One that holds none of the stems scores 0."""
        matches = Matches(paragraphs, np.empty(len(paragraphs)))
        counts = np.empty(len(bag.terms) + 1, np.int64)
        starts = self._shard.outline.paragraph_starts
        _score_text(self._shard.forward, starts, bag, self._places, counts, matches)
        return matches


@tight_kernel
def _score_frequencies(starts: U32, weight: float, mean: float, out: Matches) -> None:
    for row in range(len(out.paragraphs)):
        paragraph = np.uint64(out.paragraphs[row])
        out.scores[row] = term_score(starts, paragraph, out.scores[row], weight, mean)


def score_term(shard: Shard, frequencies: Matches, weight: float, mean_length: float) -> Matches:
    """For one term, from `Matches` that have its frequencies in place of scores."""
    matches = Matches(frequencies.paragraphs, frequencies.scores.copy())
    _score_frequencies(shard.outline.paragraph_starts, weight, mean_length, matches)
    return matches
