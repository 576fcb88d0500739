"""The twelve steps in order. Every variant of the paper's section 6 is a setting."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from lra_client.data.clock import Clock
from lra_client.data.pairs import Pair, Words
from lra_client.data.settings import Settings
from lra_client.data.vectors import Scores
from lra_client.measures.lra.alternates import filter_alternates, find_alternates
from lra_client.measures.lra.cosines import calculate_similarity, evaluate_alternates
from lra_client.measures.lra.patterns import (
    Matrix,
    find_patterns,
    find_phrases,
    generate_matrix,
    map_pairs_to_rows,
    map_patterns_to_columns,
)
from lra_client.measures.lra.space import Space, apply_svd, calculate_entropy, project, weigh
from lra_client.measures.thesaurus import Thesaurus
from lra_client.remote.corpus import Corpus
from lra_client.storage.archive import State

_CELLS_AT_ONCE = 1 << 23


@dataclass(frozen=True)
class Analysis:
    """A space, and the pairs that can be compared in it. `counts` has a row for each of `rows`."""

    space: Space
    versions: dict[Pair, list[Words]]
    rows: list[Words]
    counts: Matrix

    @cached_property
    def _row_of(self) -> dict[Words, int]:
        return {words: row for row, words in enumerate(self.rows)}

    def version_rows(self, pairs: Sequence[Pair], width: int) -> NDArray[np.intp]:
        """The rows of each pair's first `width` versions, padded with -1."""
        rows = np.full((len(pairs), width), -1)
        for place, pair in enumerate(pairs):
            versions = self.versions[pair][:width]
            rows[place, : len(versions)] = [self._row_of[words] for words in versions]
        return rows

    def counts_of(self, rows: NDArray[np.intp]) -> Matrix:
        """These rows of the matrix; row -1 is empty."""
        return csr_array(self.counts[rows].multiply((rows >= 0)[:, None]))

    def joined(self, other: Self) -> Self:
        """This with the pairs of another analysis in the same space."""
        counts = csr_array(vstack([self.counts, other.counts], format="csr"))
        return type(self)(
            self.space, self.versions | other.versions, self.rows + other.rows, counts
        )

    def state(self) -> State:
        return self.space.state() | {
            "versions": [[p.a, p.b, p.pos, found] for p, found in self.versions.items()],
            "rows": self.rows,
            "counts": self.counts.data,
            "count_columns": self.counts.indices,
            "count_starts": self.counts.indptr,
        }

    @classmethod
    def restore(cls, state: State) -> Self:
        space = Space.restore(state)
        rows = [(a, b) for a, b in state["rows"]]
        versions = {
            Pair(a, b, pos): [(x, y) for x, y in found] for a, b, pos, found in state["versions"]
        }
        cells = state["counts"], state["count_columns"], state["count_starts"]
        counts = csr_array(cells, shape=(len(rows), len(space.columns)))
        counts.check_format()
        if not set(chain.from_iterable(versions.values())) <= set(rows):
            raise ValueError("a version has no row")
        return cls(space, versions, rows, counts)


def analyse(
    pairs: Sequence[Pair],
    corpus: Corpus,
    thesaurus: Thesaurus,
    settings: Settings,
    clock: Clock,
    space: Space | None = None,
) -> Analysis:
    """Steps 1 to 9. Given a space, the pairs are placed in it and nothing is learnt."""
    symmetry = settings.symmetry
    with clock("1 find alternates"):
        wanted = settings.synonyms and settings.num_sim and settings.num_filter
        alternates = (
            find_alternates(pairs, thesaurus, settings.num_sim, corpus.language)
            if wanted
            else {pair: [] for pair in pairs}
        )
    with clock("2 filter alternates"):
        versions = filter_alternates(alternates, corpus, settings.max_gap, settings.num_filter)
    with clock("3 find phrases"):
        every = chain.from_iterable(versions.values())
        phrases = find_phrases(every, corpus, settings.max_gap, symmetry)
    with clock("4 find patterns"):
        patterns = [] if space else find_patterns(phrases, settings.num_patterns, symmetry)
    with clock("5 map pairs to rows"):
        rows = map_pairs_to_rows(phrases.pairs, symmetry)
    with clock("6 map patterns to columns"):
        columns = space.columns if space else map_patterns_to_columns(patterns, symmetry)
    with clock("7 generate the matrix"):
        counts = generate_matrix(phrases, columns, symmetry)
    if space is None:
        with clock("8 calculate entropy"):
            weights = calculate_entropy(counts, symmetry)
        with clock("9 apply SVD"):
            basis = (
                apply_svd(weigh(counts, weights), settings.k, symmetry) if settings.svd else None
            )
        space = Space(columns, weights, basis)
    return Analysis(space, versions, rows, counts)


def compare(
    analysis: Analysis,
    left: Sequence[Pair],
    right: Sequence[Pair],
    settings: Settings,
    clock: Clock,
) -> Scores:
    """Steps 10 to 12 for each left pair with the right pair beside it."""
    space = analysis.space
    width = settings.num_filter + 1
    dimensions = len(space.columns)
    if space.basis is not None and settings.top_n is None:
        dimensions = space.basis.shape[1]
    step = max(1, _CELLS_AT_ONCE // (width * max(dimensions, width) * 2))
    scores = np.zeros(len(left))
    for start in range(0, len(left), step):
        part = slice(start, start + step)
        with clock("10 project"):
            sides = np.stack([analysis.version_rows(side[part], width) for side in (left, right)])
            rows, places = np.unique(sides, return_inverse=True)
            vectors = project(analysis.counts_of(rows), space, settings.top_n)
        with clock("11 evaluate alternates"):
            cosines = evaluate_alternates(vectors, *places.reshape(sides.shape))
        with clock("12 calculate similarity"):
            scores[part] = calculate_similarity(cosines, settings.combine)
    return scores
