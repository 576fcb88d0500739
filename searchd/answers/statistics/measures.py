"""The formulas, on arrays of counts. `docs/statistics.md` states them, with their sources."""

from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64

Scores = NDArray[np.float64]

_Z_OF_95_PER_CENT = 1.959963984540054


def _g_squared(*cells: tuple[I64 | Scores, Scores]) -> Scores:
    """2 Σ O ln(O / E) over cells of observed and expected counts. An O of 0 adds nothing."""
    terms = (
        observed * np.log(np.maximum(observed, 1) / np.where(observed > 0, expected, 1))
        for observed, expected in cells
    )
    return np.asarray(2 * sum(terms))


class Comparison(NamedTuple):
    """Some words' counts in a text of `size` words, and in a reference."""

    counts: I64
    size: int
    other_counts: I64
    other_size: int

    def log_likelihood(self) -> Scores:
        """G² over a word's two counts, as Rayson and Garside (2000) compare corpora."""
        rate = (self.counts + self.other_counts) / (self.size + self.other_size)
        own = self.counts, rate * self.size
        return _g_squared(own, (self.other_counts, rate * self.other_size))

    def simple_maths(self) -> Scores:
        """The ratio of the rates per million, each with one added (Kilgarriff, 2009)."""
        rates = self.counts * (1e6 / self.size)
        return (rates + 1) / (self.other_counts * (1e6 / self.other_size) + 1)

    def log_ratio(self) -> Scores:
        """The binary logarithm of the ratio of the rates, with 0.5 for a 0 (Hardie, 2014)."""
        rates = np.maximum(self.counts, 0.5) / self.size
        return np.log2(rates / (np.maximum(self.other_counts, 0.5) / self.other_size))


class Association(NamedTuple):
    """For each collocate: how often it is near the node, and how often each of them is anywhere.

    `window_words` is how many words stand near the node in all, and `size` that of the corpus.
    """

    counts: I64
    frequencies: I64
    node_frequencies: I64
    window_words: I64
    size: int

    def expected(self) -> Scores:
        """How often it would be near the node by chance (Evert, 2008)."""
        return self.window_words * (self.frequencies / max(self.size, 1))

    def pmi(self) -> Scores:
        return np.log2(self.counts / (self.node_frequencies * 1.0 * self.frequencies) * self.size)

    def log_dice(self) -> Scores:
        return 14 + np.log2(2 * self.counts / (self.node_frequencies + self.frequencies))

    def t_score(self) -> Scores:
        return (self.counts - self.expected()) / np.sqrt(self.counts)

    def mi3(self) -> Scores:
        return np.log2(self.counts**3.0 / self.expected())

    def log_likelihood(self) -> Scores:
        """Dunning's (1993) G² over four cells, and negative for a word that is seen too seldom.

        A word in two windows counts twice, so the cells of the words outside them stop at 0.
        """
        near = self.counts.astype(np.float64)
        others_near = self.window_words - near
        away = np.maximum(self.frequencies - near, 0)
        others_away = np.maximum(self.size - self.window_words - away, 0)
        outside = away + others_away
        share = (near + away) / (self.window_words + outside)
        g_squared = _g_squared(
            (near, self.window_words * share),
            (others_near, self.window_words * (1 - share)),
            (away, outside * share),
            (others_away, outside * (1 - share)),
        )
        return np.where(near < self.expected(), -g_squared, g_squared)


def wilson_interval(count: int, words: int) -> tuple[float, float]:
    """The 95% confidence interval of `count / words` (Wilson, 1927).

    Passages can overlap, and so outnumber the words. The trials are then as many as they are.
    """
    if not words:
        return 0.0, 0.0
    trials = max(count, words)
    z = _Z_OF_95_PER_CENT
    middle = count + z * z / 2
    margin = z * sqrt(count * (1 - count / trials) + z * z / 4)
    scale = trials / words / (trials + z * z)
    return (middle - margin) * scale if count else 0.0, (middle + margin) * scale
