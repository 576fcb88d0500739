"""The patterns part: one vector from the LRA rows of a pair and its alternates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lra_client.data.explanation import Occurrence, PatternShare
from lra_client.data.pairs import Pair
from lra_client.data.vectors import Vectors
from lra_client.measures.base import leading
from lra_client.measures.lra.analysis import Analysis
from lra_client.measures.lra.space import project, weigh

# How many alternates it takes to outvote the pair itself.
_OWN_VOTES = 6
# Evidence is counted in matches of a pattern. This much gives a vector half its full length.
_HALF_EVIDENCE = 5
# Alternates are guesses: their matches count for less, and only up to a limit.
_BORROWED_SHARE = 0.25
_MOST_BORROWED = 20


@dataclass(frozen=True)
class Pooled:
    """`vectors[i]` is the sum of the projected rows of pair i's versions, each by its factor."""

    vectors: Vectors
    factors: Vectors


def pool_patterns(pairs: Sequence[Pair], analysis: Analysis, width: int) -> Pooled:
    """Pool each pair's first `width` versions. The less evidence, the shorter the vector."""
    rows = analysis.version_rows(pairs, width)
    counts = analysis.counts_of(rows.ravel())
    projected = project(counts, analysis.space).reshape(*rows.shape, -1)
    factors = _reciprocal(np.linalg.norm(projected, axis=2))
    factors[:, 0] *= _OWN_VOTES
    summed = (projected * factors[:, :, None]).sum(axis=1)
    # The first singular vector is what all pairs share, and so says only that a pair is common.
    if analysis.space.basis is not None:
        summed[:, :1] = 0

    matches = counts.sum(axis=1).reshape(rows.shape)
    borrowed = np.minimum(matches[:, 1:].sum(axis=1), _MOST_BORROWED)
    evidence = matches[:, 0] + _BORROWED_SHARE * borrowed
    scales = _reciprocal(np.linalg.norm(summed, axis=1)) * evidence / (evidence + _HALF_EVIDENCE)
    return Pooled(summed * scales[:, None], factors * scales[:, None])


def leading_patterns(
    left: Pair, right: Pair, analysis: Analysis, width: int, total: float, count: int
) -> tuple[PatternShare, ...]:
    """The patterns with the largest shares of the two pairs' dot product, scaled to `total`."""
    pairs = [left, right]
    space = analysis.space
    pooled = pool_patterns(pairs, analysis, width)
    counts = [analysis.counts_of(rows) for rows in analysis.version_rows(pairs, width)]
    weighted = np.array(
        [f @ weigh(own, space.weights) for f, own in zip(pooled.factors, counts, strict=True)]
    )
    smoothed = pooled.vectors if space.basis is None else pooled.vectors @ space.basis.T
    shares = (weighted * smoothed[::-1]).mean(axis=0)
    shares *= total / (shares.sum() or 1)
    seen = [own.toarray() for own in counts]

    def occurrences(column: int) -> tuple[Occurrence, ...]:
        return tuple(
            Occurrence(pair=Pair(*analysis.versions[pair][first]), count=int(own[first, column]))
            for pair, own in zip(pairs, seen, strict=True)
            for first in np.flatnonzero(own[:, column])[:1]
        )

    return tuple(
        PatternShare(pattern=space.columns[c], share=float(shares[c]), occurrences=occurrences(c))
        for c in leading(shares, space.columns, count)
    )


def _reciprocal(lengths: Vectors) -> Vectors:
    return 1 / np.where(lengths > 0, lengths, np.inf)
