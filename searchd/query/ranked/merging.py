"""The best paragraphs for many bags of rare words at once, by merging their postings.

Such a bag takes less time to score in full than tantivy takes to be asked. Unless all matches
are to be counted, a paragraph is passed over if it holds only stems that together weigh too little
to bring it among the best (MaxScore: Turtle and Flood, 1995).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64, U32, as_int, tight_kernel
from indexer.shard.positions import MAX_POSITIONS, Postings, next_position
from indexer.shard.reader import Shard
from searchd.query.ranked.bm25 import K1, Scores, term_score
from searchd.query.ranked.occurrences import paragraph_of, will_walk

_AT, _STOP, _POSITION = range(3)


class Bags(NamedTuple):
    """Bag `b` has the `stems` and `weights` from `starts[b]` up to `stops[b]`.

    It wants no paragraph that scores less than `floors[b]`.
    """

    stems: I64
    weights: Scores
    starts: I64
    stops: I64
    floors: Scores
    mean_length: float
    counted: bool


class Units(NamedTuple):
    """What is listed and counted. Either array is empty if it does not apply."""

    passing: NDArray[np.bool_]
    """Whether each paragraph passes the filter."""
    document_firsts: U32
    """The first paragraph of each document, if only a document's best is wanted."""


class Best(NamedTuple):
    """For each bag, its best in no order, filled up with -inf, and any count of its matches."""

    scores: Scores
    paragraphs: I64
    totals: I64


@tight_kernel
def _seek(postings: Postings, cursors: I64, term: int, least: int) -> int:
    """Move to the term's first position from `least` on, and say over how many that passed."""
    at = cursors[term, _AT]
    position = cursors[term, _POSITION]
    passed = 0
    while position < least:
        passed += 1
        if at < cursors[term, _STOP]:
            at, position = next_position(postings.gaps, at, position)
        else:
            position = MAX_POSITIONS
    cursors[term, _AT] = at
    cursors[term, _POSITION] = position
    return passed


@tight_kernel
def _is_worse(score: float, paragraph: int, other_score: float, other_paragraph: int) -> bool:
    return score < other_score or (score == other_score and paragraph > other_paragraph)


@tight_kernel
def _replace_worst(scores: Scores, paragraphs: I64, score: float, paragraph: int) -> None:
    """The arrays are a heap with the worst on top."""
    at = as_int(0)
    while 2 * at + 1 < len(scores):
        child = 2 * at + 1
        right = min(child + 1, len(scores) - 1)
        if _is_worse(scores[right], paragraphs[right], scores[child], paragraphs[child]):
            child = right
        if not _is_worse(scores[child], paragraphs[child], score, paragraph):
            break
        scores[at] = scores[child]
        paragraphs[at] = paragraphs[child]
        at = child
    scores[at] = score
    paragraphs[at] = paragraph


@tight_kernel
def _idle_weight(weights: Scores, floor: float) -> float:
    """The greatest weight such that all the stems up to it cannot together reach the floor."""
    idle = 0.0
    for weight in weights:
        together = 0.0
        for other in weights:
            together += other if other <= weight else 0.0
        if together * (K1 + 1) < floor:
            idle = max(idle, weight)
    return idle


@tight_kernel
def _merge(
    postings: Postings, starts: U32, bags: Bags, units: Units, cursors: I64, best: Best
) -> None:
    """Paragraphs come in order. The best of a unit is held back until the next unit begins."""
    for bag in range(len(bags.starts)):
        terms = range(bags.starts[bag], bags.stops[bag])
        weights = bags.weights[bags.starts[bag] : bags.stops[bag]]
        idle = 0.0 if bags.counted else _idle_weight(weights, bags.floors[bag])
        position = MAX_POSITIONS
        for term in terms:
            cursors[term, _AT] = postings.gap_offsets[bags.stems[term]]
            cursors[term, _STOP] = postings.gap_offsets[bags.stems[term] + 1]
            cursors[term, _POSITION] = 0
            _seek(postings, cursors, term, 1)
            position = min(position, cursors[term, _POSITION])
        paragraph = 0
        document = 0
        held_score = -1.0
        held_paragraph = 0
        unit_stop = 0
        while True:
            is_done = position == MAX_POSITIONS
            if not is_done:
                paragraph = paragraph_of(starts, position, paragraph)
            if held_score >= 0 and (is_done or paragraph >= unit_stop):
                best.totals[bag] += 1
                is_wanted = best.scores.shape[1] > 0 and held_score >= bags.floors[bag]
                if is_wanted and held_score > best.scores[bag, 0]:
                    _replace_worst(
                        best.scores[bag], best.paragraphs[bag], held_score, held_paragraph
                    )
                    if not bags.counted and best.scores[bag, 0] > 0:
                        idle = _idle_weight(weights, best.scores[bag, 0])
                held_score = -1.0
            if is_done:
                break
            start = as_int(starts[paragraph])
            beyond = as_int(starts[paragraph + 1])
            score = 0.0
            position = MAX_POSITIONS
            for term in terms:
                _seek(postings, cursors, term, start)
                count = _seek(postings, cursors, term, beyond)
                if count:
                    weight = bags.weights[term]
                    score += term_score(
                        starts, np.uint64(paragraph), count, weight, bags.mean_length
                    )
                if bags.weights[term] > idle:
                    position = min(position, cursors[term, _POSITION])
            if score > held_score and (not len(units.passing) or units.passing[paragraph]):
                held_score = score
                held_paragraph = paragraph
                unit_stop = paragraph + 1
                if len(units.document_firsts):
                    document = paragraph_of(units.document_firsts, paragraph, document)
                    unit_stop = as_int(units.document_firsts[document + 1])


def best_of_bags(shard: Shard, bags: Bags, units: Units, wanted: int) -> Best:
    if not shard.loaded:
        for start, stop in zip(bags.starts.tolist(), bags.stops.tolist(), strict=True):
            for stem in bags.stems[start:stop].tolist():
                will_walk(shard, stem)
    shape = len(bags.starts), min(wanted, shard.paragraph_count)
    best = Best(np.full(shape, -np.inf), np.zeros(shape, np.int64), np.zeros(shape[0], np.int64))
    cursors = np.empty((len(bags.stems), 3), np.int64)
    _merge(shard.postings, shard.outline.paragraph_starts, bags, units, cursors, best)
    return best
