"""Latent Relational Analysis as a measure."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from lra_client.data.clock import Clock
from lra_client.data.explanation import Comparison, Explanation, Occurrence, PatternShare
from lra_client.data.pairs import Pair
from lra_client.data.settings import Settings
from lra_client.data.vectors import Scores, Vectors, settled, unit
from lra_client.measures.base import Measure, leading
from lra_client.measures.lra.analysis import Analysis, analyse, compare
from lra_client.measures.lra.background import FEW_PAIRS, background
from lra_client.measures.lra.cosines import (
    calculate_similarity,
    counted_cosines,
    evaluate_alternates,
)
from lra_client.measures.lra.shares import pattern_shares
from lra_client.measures.lra.space import Space, project
from lra_client.measures.thesaurus import Thesaurus, open_thesaurus
from lra_client.storage.archive import State

_ROWS_AT_ONCE = 2000


class Lra(Measure):
    reads = (
        *("num_sim", "max_phrase", "num_filter", "num_patterns", "k", "svd", "synonyms"),
        *("symmetry", "combine", "top_n", "background", "thesaurus"),
    )
    analysis: Analysis

    @cached_property
    def _thesaurus(self) -> Thesaurus:
        return open_thesaurus(self.corpus, self.settings)

    @cached_property
    def _background(self) -> Space | list[Pair]:
        with self.clock("background"):
            return background(self.corpus, self.settings)

    def _analyse(self, pairs: Sequence[Pair], space: Space | None) -> Analysis:
        return analyse(pairs, self.corpus, self._thesaurus, self.settings, self.clock, space)

    def fit(self, pairs: Sequence[Pair]) -> None:
        distinct = sorted(set(pairs))
        wanted = self.settings.background
        if not (len(distinct) < FEW_PAIRS if wanted is None else wanted):
            self.analysis = self._analyse(distinct, None)
        elif isinstance(self._background, Space):
            self.analysis = self._analyse(distinct, self._background)
        else:
            self.analysis = self._analyse(distinct + self._background, None)

    def add(self, pairs: Sequence[Pair]) -> None:
        if new := sorted({pair for pair in pairs if pair not in self.analysis.versions}):
            self.analysis = self.analysis.joined(self._analyse(new, self.analysis.space))

    def score(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        self.add([*left, *right])
        return compare(self.analysis, left, right, self.settings, self.clock)

    def transform(self, pairs: Sequence[Pair]) -> Vectors:
        """Each pair's own vector; for a pair without one, that of its first alternate with one."""
        self.add(pairs)
        rows = self.analysis.version_rows(pairs, self.settings.num_filter + 1)
        filled = (np.diff(self.analysis.counts.indptr)[rows] > 0) & (rows >= 0)
        chosen = rows[np.arange(len(pairs)), filled.argmax(axis=1)]
        return project(self.analysis.counts_of(chosen), self.analysis.space, self.settings.top_n)

    def screen(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        """Cosines that ignore the alternates, as in the paper's section 7.2."""
        self.add([*left, *right])
        ours = unit(self.transform(left))
        parts = (right[at : at + _ROWS_AT_ONCE] for at in range(0, len(right), _ROWS_AT_ONCE))
        return settled(np.hstack([ours @ unit(self.transform(part)).T for part in parts]))

    def explain(self, left: Pair, right: Pair, patterns: int) -> Explanation:
        self.add([left, right])
        analysis = self.analysis
        top_n = self.settings.top_n
        combine = self.settings.combine
        ours, theirs = ([Pair(*words) for words in analysis.versions[p]] for p in (left, right))
        versions = ours + theirs
        split = len(ours)
        rows = analysis.version_rows([left, right], self.settings.num_filter + 1)
        counts = analysis.counts_of(rows[rows >= 0])
        places = np.arange(len(versions))
        vectors = project(counts, analysis.space, top_n)
        cosines = evaluate_alternates(vectors, places[None, :split], places[None, split:])
        [counted] = counted_cosines(cosines, combine)
        comparisons = tuple(
            Comparison(
                left=ours[i],
                right=theirs[j],
                cosine=None if np.isnan(cosine) else float(cosine),
                counted=bool(counted[i, j]),
            )
            for (i, j), cosine in np.ndenumerate(cosines[0])
        )
        shares = pattern_shares(counts[:split], counts[split:], counted, analysis.space, top_n)
        used = np.concatenate([counted.any(axis=1), counted.any(axis=0)])
        seen = counts.toarray() * used[:, None]

        def occurrences(column: int) -> tuple[Occurrence, ...]:
            # The first version that has the pattern, so the original wherever it can be.
            sides = (side[seen[side, column] > 0][:1] for side in np.split(places, [split]))
            found = np.concatenate(list(sides))
            return tuple(Occurrence(pair=versions[v], count=int(seen[v, column])) for v in found)

        return Explanation(
            left=left,
            right=right,
            score=float(calculate_similarity(cosines, combine)[0]),
            comparisons=comparisons,
            patterns=tuple(
                PatternShare(
                    pattern=analysis.space.columns[column],
                    share=float(shares[column]),
                    occurrences=occurrences(column),
                )
                for column in leading(shares, analysis.space.columns, patterns)
            ),
        )

    def state(self) -> State:
        return self.analysis.state()

    def restore(self, state: State) -> None:
        self.analysis = Analysis.restore(state)

    def narrowed(self, settings: Settings) -> Self | None:
        """This fit under other settings, if they only use less of it or differ after step 9."""
        own = self.settings
        alike = replace(settings, k=own.k, svd=own.svd, combine=own.combine, top_n=own.top_n) == own
        if not alike or (settings.svd and (not own.svd or settings.k > own.k)):
            return None
        basis = self.analysis.space.basis
        basis = basis[:, : settings.k].copy() if settings.svd and basis is not None else None
        other = copy(self)
        other.settings = settings
        other.clock = Clock()
        other.analysis = replace(self.analysis, space=replace(self.analysis.space, basis=basis))
        return other
