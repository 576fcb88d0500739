"""Learn the vector spaces: weigh contexts, find a basis on common words, project every word."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from indexer.compiled import F32, I8
from indexer.shard.reader import Shard
from indexer.thesaurus.contexts import Recipe, tabulate, weigh_contexts
from indexer.thesaurus.lexicon import Lexicon, read_lexicon
from indexer.thesaurus.polarity import find_polarity_axes
from indexer.thesaurus.sparse import Blocks, SparseRows, project, singular_basis
from indexer.thesaurus.stored import Space, Stored, as_bytes, unit, write_thesaurus
from indexer.thesaurus.windows import gather_windows, window_starts
from lra_frontend.cores import usable_cores

BASIS_ROWS = 20_000
"""The commonest stems, whose contexts are the surest, decide the dimensions for all."""
# These bound the memory of a pass over the text. Smaller ones mean more passes.
WINDOWS_A_PASS = 6_000_000
_STEMS_A_PASS = 30_000
_MOST_THREADS = 3
_SINGULAR_VALUE_POWER = 0.25
"""At 1 the first dimensions, which say least about a word, decide its neighbours. At 0, noise."""


@dataclass(frozen=True)
class _Design:
    name: str
    by_stem: bool
    dimensions: int
    recipes: tuple[Recipe, ...]
    name_handicap: int = 1
    """A name helps to choose the basis only if it would at this many times its rank."""


_DESIGNS = (
    _Design(
        "function",
        False,
        256,
        (Recipe((1, 0.5), positional=True, threshold=-0.5), Recipe(conjuncts=True, gain=1.5)),
    ),
    _Design(
        "kind", True, 256, (Recipe((1, 0.5), threshold=-0.5), Recipe(conjuncts=True, gain=2.0))
    ),
    # Each name is a narrow topic of its own, and thousands of them would use up the dimensions.
    _Design(
        "domain", True, 256, (Recipe((1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3), threshold=0.7),), 3
    ),
)


class _Learner:
    """One space while it is learnt."""

    def __init__(self, design: _Design, lexicon: Lexicon) -> None:
        self.design = design
        self.contexts = [tabulate(recipe, lexicon) for recipe in design.recipes]
        ranks = np.arange(lexicon.stem_count) if design.by_stem else lexicon.ranks
        names = lexicon.names[lexicon.first_forms[:-1]] if design.by_stem else lexicon.names
        self._ranks = np.where(names, ranks * design.name_handicap, ranks)

    def fit(self, blocks: Blocks) -> list[I8]:
        """Find the basis on the common words among the first rows, and embed all those rows."""
        bounds = np.cumsum([0, *(pieces[0].height for pieces in blocks)])
        common = self._ranks[: bounds[-1]] < BASIS_ROWS
        matrix = [
            [piece if common[a:b].all() else piece.only(common[a:b]) for piece in pieces]
            for pieces, (a, b) in zip(blocks, pairwise(bounds), strict=True)
        ]
        widths = [len(contexts.chances) for contexts in self.contexts]
        basis, self.singular_values = singular_basis(matrix, widths, self.design.dimensions)
        self._basis = [part * self.singular_values ** (_SINGULAR_VALUE_POWER - 1) for part in basis]
        directions = [unit(project(pieces, self._basis)) for pieces in blocks]
        self._centre = np.vstack(directions)[common].sum(axis=0) / max(common.sum(), 1)
        return [self._centred(rows) for rows in directions]

    def embed(self, pieces: Sequence[SparseRows]) -> I8:
        return self._centred(unit(project(pieces, self._basis)))

    def _centred(self, directions: F32) -> I8:
        # A word with no context must not become the opposite of the average word.
        has_context = directions.any(axis=1, keepdims=True)
        return as_bytes(np.asarray((directions - self._centre) * has_context, np.float32))


def build_thesaurus(shards: Sequence[Shard], path: Path, progress: Callable[[str], None]) -> None:
    """Write the thesaurus of a corpus. The same text gives the same file, however it is sharded."""
    progress("Thesaurus: choosing words")
    lexicon = read_lexicon(shards)
    # BLAS has little to do here, and its sums depend on its number of threads.
    with threadpool_limits(1):
        spaces = _learn_spaces(lexicon, progress) if lexicon.forms else []
        stored = Stored(
            lexicon.forms,
            lexicon.names,
            lexicon.counts,
            lexicon.stems,
            spaces,
            np.zeros(0, np.float32),
        )
        write_thesaurus(
            path, replace(stored, polarity_axes=find_polarity_axes(stored, lexicon.language))
        )


def _learn_spaces(lexicon: Lexicon, progress: Callable[[str], None]) -> list[Space]:
    learners = [_Learner(design, lexicon) for design in _DESIGNS]
    common = min(BASIS_ROWS, lexicon.stem_count)

    def weigh(stems: range) -> list[list[SparseRows]]:
        forms = lexicon.first_forms[stems.start : stems.stop + 1]
        windows = gather_windows(lexicon, forms[0], forms[-1])
        by_form = window_starts(lexicon.counts[forms[0] : forms[-1]])
        starts = {False: by_form, True: by_form[forms - forms[0]]}
        return [
            [weigh_contexts(windows, starts[learner.design.by_stem], c) for c in learner.contexts]
            for learner in learners
        ]

    def embed(stems: range) -> list[I8]:
        return list(map(_Learner.embed, learners, weigh(stems)))

    with ThreadPoolExecutor(min(usable_cores(), _MOST_THREADS)) as pool:
        progress("Thesaurus: counting the contexts of common words")
        blocks = list(zip(*pool.map(weigh, _passes(lexicon, 0, common)), strict=True))
        progress("Thesaurus: finding the dimensions")
        vectors = list(pool.map(_Learner.fit, learners, blocks))
        del blocks
        progress("Thesaurus: placing rare words")
        for embedded in pool.map(embed, _passes(lexicon, common, lexicon.stem_count)):
            for own, rows in zip(vectors, embedded, strict=True):
                own.append(rows)
    return [
        Space(learner.design.name, learner.design.by_stem, np.vstack(own), learner.singular_values)
        for learner, own in zip(learners, vectors, strict=True)
    ]


def _passes(lexicon: Lexicon, first: int, stop: int) -> list[range]:
    """Split a range of stems into runs whose windows and contexts fit in memory."""
    starts = window_starts(lexicon.counts)[lexicon.first_forms]
    passes = []
    while first < stop:
        fitting = int(np.searchsorted(starts, starts[first] + WINDOWS_A_PASS))
        passes.append(range(first, min(fitting, first + _STEMS_A_PASS, stop)))
        first = passes[-1].stop
    return passes
