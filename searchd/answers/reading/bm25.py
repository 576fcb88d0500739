"""The BM25 score of each paragraph of a shard, from the postings of the query's stems."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64, U16, U32, as_int, tight_kernel
from indexer.shard.arrayfile import will_read
from indexer.shard.positions import Postings, next_position
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import STEM, last_not_above
from indexer.text.strings import Strings
from searchd.limits import Budget

Scores = NDArray[np.float64]

# As in Lucene and tantivy.
_K1 = 1.2
_B = 0.75

# A stem with a posting for every second paragraph is walked once, and then kept as a number for
# each paragraph. A shard has about a dozen, and they are most of the postings of a sentence.
_tallies: WeakKeyDictionary[Shard, dict[int, U16]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Weights:
    """From the statistics of the whole index."""

    stems: Strings
    idf: Scores
    mean_length: float


@tight_kernel
def _walk_paragraphs(postings: Postings, stem: int, starts: U32, out: I64) -> int:
    """Write a row for each paragraph that holds the stem: its number, and how often it does."""
    at = as_int(postings.gap_offsets[stem])
    stop = as_int(postings.gap_offsets[stem + 1])
    position = 0
    paragraph = 0
    beyond = 0
    n = 0
    while at < stop:
        at, position = next_position(postings.gaps, at, position)
        if position >= beyond:
            step = 1
            while paragraph + step < len(starts) and starts[paragraph + step] <= position:
                paragraph = paragraph + step
                step = 2 * step
            paragraph += last_not_above(starts[paragraph : paragraph + step], position)
            out[n, 0] = paragraph
            out[n, 1] = 0
            n = n + 1
            beyond = as_int(starts[paragraph + 1])
        out[n - 1, 1] += 1
    return n


def _occurrences(shard: Shard, stem: int) -> tuple[I64, U16]:
    """The rows of `_walk_paragraphs`, or a number for each paragraph. The other is empty."""
    kept = _tallies.setdefault(shard, {})
    no_rows = np.zeros((0, 2), np.int64)
    if stem in kept:
        return no_rows, kept[stem]
    postings = shard.postings
    starts = shard.outline.paragraph_starts
    count = int(postings.stem_counts[stem])
    will_read(postings.gaps[slice(*postings.gap_offsets[stem : stem + 2])])
    rows = np.empty((min(count, shard.paragraph_count), 2), np.int64)
    rows = rows[: _walk_paragraphs(postings, stem, starts, rows)]
    if 2 * count <= shard.paragraph_count or rows[:, 1].max() > np.iinfo(np.uint16).max:
        return rows, np.zeros(0, np.uint16)
    tally = np.zeros(shard.paragraph_count, np.uint16)
    tally[rows[:, 0]] = rows[:, 1]
    return no_rows, kept.setdefault(stem, tally)


def paragraphs_with(shard: Shard, stem: int) -> int:
    rows, tally = _occurrences(shard, stem)
    return len(rows) + int(np.count_nonzero(tally))


@tight_kernel
def _term_score(
    starts: U32, paragraph: np.uint64, frequency: int, idf: float, mean: float
) -> float:
    length = as_int(starts[paragraph + np.uint64(1)]) - 1 - as_int(starts[paragraph])
    return idf * (_K1 + 1) * frequency / (frequency + _K1 * (1 - _B + _B * length / mean))


@tight_kernel
def _add_scores(rows: I64, tally: U16, starts: U32, idf: float, mean: float, out: Scores) -> None:
    for r in range(len(rows)):
        out[rows[r, 0]] += _term_score(starts, np.uint64(rows[r, 0]), rows[r, 1], idf, mean)
    for p in range(len(tally)):
        out[p] += _term_score(starts, np.uint64(p), as_int(tally[p]), idf, mean)


def score_paragraphs(shard: Shard, weights: Weights, budget: Budget) -> tuple[I64, Scores]:
    """The paragraphs that hold any of the stems, ascending, and their scores."""
    scores = np.zeros(shard.paragraph_count)
    starts = shard.outline.paragraph_starts
    stems = shard.terms(weights.stems, exact=False)[:, STEM]
    for stem, idf in zip(stems[stems > 0].tolist(), weights.idf[stems > 0].tolist(), strict=True):
        budget.check()
        _add_scores(*_occurrences(shard, stem), starts, idf, weights.mean_length, scores)
    paragraphs = np.flatnonzero(scores > 0)
    return paragraphs, scores[paragraphs]
