"""Letting tantivy propose a shard's best paragraphs for a bag of words, and bounding the rest.

tantivy's scores are not ours. Three differences are allowed for, so that its last proposal gives a
*ceiling*: a score of ours that no paragraph which it did not propose can reach.

- Its idf is the shard's. A boost on each stem turns that into the index's.
- Its mean length is the shard's. Where that is the shorter, our score is larger by at most the
  ratio of the two. It rounds each length down, which only raises its own scores.
- It is not told of the lightest stems, which have most of the postings. Each adds less than
  `weight * (K1 + 1)`. That is MaxScore (Turtle and Flood 1995), and it is done here because
  tantivy's Python binding visits every match, even when it is not asked to count them.
"""

from math import inf, log1p
from typing import NamedTuple
from weakref import WeakSet

import numpy as np

from indexer.compiled import I64
from indexer.shard.reader import Shard
from indexer.shard.vocabulary import STEM
from searchd.query.ranked.bm25 import K1, Bag

# The stems that tantivy is not told of may add up to this share of the score to be reached. More
# saves postings and costs proposals. It was the fastest of 0.1 to 0.4 on XQuAD's questions.
_LEFT_OUT_SHARE = 0.25

# tantivy computes in 32 bits. That is good to a part in 10^4, but for an idf that is next to 0,
# or a weight that is next to nothing beside the largest.
_ROUNDING = 1.001
_LEAST_IDF = 1e-3
_LEAST_WEIGHT = 1e-12

# tantivy's binding keeps a sleeping thread for each open index, and panics if it cannot start one.
# Containers often allow 1,024 threads. This many shards of the default size hold 4 billion words.
_MOST_OPEN = 512
_opened: WeakSet[Shard] = WeakSet()


def has_ranking(shard: Shard) -> bool:
    """Whether the shard can propose. This opens its ranking, unless too many are open."""
    if shard not in _opened and len(_opened) >= _MOST_OPEN:
        return False
    _opened.add(shard)
    return shard.ranking is not None


class Proposed(NamedTuple):
    """Paragraphs, ascending. Every other match scores less than `ceiling`, or -inf if none is."""

    paragraphs: I64
    ceiling: float


def stretch(shard: Shard, mean_length: float) -> float:
    """By how much our score can exceed tantivy's because of the mean lengths."""
    return max(1.0, mean_length * shard.paragraph_count / max(shard.size, 1))


def propose(shard: Shard, bag: Bag, count: int, floor: float) -> Proposed:
    """Up to `count` paragraphs. `floor` is about the score to be reached, and only guides cost."""
    assert shard.paragraph_counts is not None
    assert shard.ranking is not None
    stems = bag.terms[:, STEM]
    columns = bag.weights.tolist(), stems.tolist(), shard.paragraph_counts[stems].tolist()
    present = sorted(term for term in zip(*columns, strict=True) if term[1])
    left_out = 0.0
    asked = []
    boosts = []
    unit = present[-1][0] if present else 1.0  # Boosts near 1 cannot overflow.
    for weight, stem, holding in present:
        own_idf = log1p((shard.paragraph_count - holding + 0.5) / (holding + 0.5))
        most = weight * (K1 + 1)
        negligible = own_idf < _LEAST_IDF or weight < unit * _LEAST_WEIGHT
        if negligible or left_out + most < _LEFT_OUT_SHARE * floor:
            left_out += most
        else:
            asked.append(stem)
            boosts.append(weight / unit / own_idf)
    paragraphs, last_score = shard.ranking.best(asked, boosts, count)
    ceiling = (last_score * unit * stretch(shard, bag.mean_length) + left_out) * _ROUNDING
    return Proposed(np.array(sorted(paragraphs), np.int64), ceiling or -inf)
