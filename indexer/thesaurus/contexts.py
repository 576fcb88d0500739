"""What counts as a word's context in each space, and how much each context weighs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from indexer.compiled import F32, I32, I64, U16, inner_kernel, kernel
from indexer.thesaurus.lexicon import Lexicon
from indexer.thesaurus.sparse import SparseRows
from indexer.thesaurus.windows import EDGE, RARE, form_codes

# These bound the matrix. Rarer contexts add memory and time, and little evidence.
MOST_CONTEXTS_A_ROW = 2_500
_CONTEXT_FORMS = 12_000
_CONTEXT_STEMS = 20_000
_CONJUNCTION = 1
_ARTICLE = 2


@dataclass(frozen=True)
class Recipe:
    """One kind of context.

    `weights` are those of the words at distance 1, 2 and so on. `positional` contexts are exact
    forms, told apart by side and distance; the others are stems, wherever they stand. With
    `conjuncts`, only the word joined by "and" or "or" is a context. A context counts when its
    pointwise mutual information passes `threshold`, and then by `gain` times the excess.
    """

    weights: tuple[float, ...] = ()
    positional: bool = False
    conjuncts: bool = False
    threshold: float = 0.0
    gain: float = 1.0


class Contexts(NamedTuple):
    """A recipe as tables. A code's column is `columns[code] + offsets[side, distance - 1]`."""

    columns: I32
    offsets: I32
    weights: F32
    roles: I32
    conjuncts: bool
    chances: F32
    threshold: float
    gain: float


def tabulate(recipe: Recipe, lexicon: Lexicon) -> Contexts:
    codes = form_codes(lexicon)
    reach = len(recipe.weights)
    columns = np.full(RARE + 1, -1, np.int32)
    if recipe.positional:
        columns[codes] = np.where(codes < _CONTEXT_FORMS, codes.astype(np.int32), -1)
        columns[EDGE] = EDGE
    else:
        columns[codes] = np.where(lexicon.stems < _CONTEXT_STEMS, lexicon.stems, -1)
    columns[RARE] = -1

    known = columns[codes] >= 0
    counts = np.bincount(columns[codes][known], lexicon.counts[known], minlength=1)
    places = np.zeros((2, reach), np.int32)
    if recipe.positional:
        counts[EDGE] = sum(shard.paragraph_count for shard in lexicon.shards)
        places = np.arange(2 * reach, dtype=np.int32).reshape(2, reach)
    chances = np.tile(counts, places.max(initial=0) + 1)

    roles = np.zeros(RARE + 1, np.int32)
    for role, words in (
        (_CONJUNCTION, lexicon.language.conjunctions.split()),
        (_ARTICLE, lexicon.language.articles.split()),
    ):
        roles[codes[[i for i, form in enumerate(lexicon.forms) if form in words]]] = role
    roles[RARE] = 0
    return Contexts(
        columns,
        places * np.int32(len(counts)),
        np.array(recipe.weights, np.float32),
        roles,
        recipe.conjuncts,
        (chances / max(chances.sum(), 1)).astype(np.float32),
        recipe.threshold,
        recipe.gain,
    )


def weigh_contexts(windows: U16, starts: I64, contexts: Contexts) -> SparseRows:
    """A row of weighted contexts for the windows between each two neighbouring `starts`."""
    most = np.diff(starts) * 2 * max(len(contexts.weights), 1)
    room = int(np.minimum(most, MOST_CONTEXTS_A_ROW).sum())
    out = SparseRows(
        np.zeros(len(starts), np.int64), np.empty(room, np.uint16), np.empty(room, np.float32)
    )
    _weigh(windows, starts, contexts, MOST_CONTEXTS_A_ROW, out)
    size = out.starts[-1]
    return SparseRows(out.starts, out.columns[:size].copy(), out.values[:size].copy())


@inner_kernel
def _tally_near(windows: U16, contexts: Contexts, tally: F32) -> None:
    columns = contexts.columns
    offsets = contexts.offsets
    weights = contexts.weights
    for window in range(len(windows)):
        for side in range(2):
            for distance in range(len(weights)):
                code = windows[window, side, distance]
                if columns[code] >= 0:
                    tally[np.uint64(columns[code] + offsets[side, distance])] += weights[distance]
                if code == EDGE:
                    break


@inner_kernel
def _tally_conjuncts(windows: U16, contexts: Contexts, tally: F32) -> None:
    columns = contexts.columns
    roles = contexts.roles
    for window in range(len(windows)):
        for side in range(2):
            at = int(roles[windows[window, side, 0]] == _ARTICLE)
            if roles[windows[window, side, at]] == _CONJUNCTION:
                at += 1 + int(roles[windows[window, side, at + 1]] == _ARTICLE)
                column = columns[windows[window, side, at]]
                if column >= 0:
                    tally[column] += 1


@inner_kernel
def _highest_left_out(values: F32, kept: int, spare: F32) -> float:
    """The value that follows the `kept` highest, by Hoare's selection. Numba's own sort would
    take longer to compile than the rest of this module."""
    for i in range(len(values)):
        spare[i] = values[i]
    first = 0
    last = len(values) - 1
    while first < last:
        pivot = spare[kept]
        i = first
        j = last
        while i <= j:
            while spare[i] > pivot:
                i += 1
            while spare[j] < pivot:
                j -= 1
            if i <= j:
                spare[i], spare[j] = spare[j], spare[i]
                i += 1
                j -= 1
        first = i if j < kept else first
        last = j if kept < i else last
    return float(spare[kept])


@kernel
def _weigh(windows: U16, starts: I64, contexts: Contexts, most: int, out: SparseRows) -> None:
    chances = contexts.chances
    tally = np.zeros_like(chances)
    evidence = np.empty_like(chances)
    seen = np.empty(len(chances) + 1, np.int32)
    values = np.empty_like(chances)
    spare = np.empty_like(chances)
    size = 0
    for row in range(len(starts) - 1):
        if contexts.conjuncts:
            _tally_conjuncts(windows[starts[row] : starts[row + 1]], contexts, tally)
        else:
            _tally_near(windows[starts[row] : starts[row + 1]], contexts, tally)
        distinct = 0
        for column in range(len(tally)):
            seen[np.uint64(distinct)] = column
            distinct += int(tally[column] > 0)
        total = 0.0
        for i in range(distinct):
            total += tally[seen[i]]

        bar = total * np.exp(contexts.threshold)
        kept = 0
        for i in range(distinct):
            column = seen[i]
            ratio = tally[column] / (bar * chances[column])
            if ratio > 1:
                seen[kept] = column
                values[kept] = np.log(ratio)
                evidence[kept] = tally[column] * values[kept]
                kept += 1
            tally[column] = 0

        # The highest values belong to rare contexts seen once, so a long row is cut by evidence.
        least = _highest_left_out(evidence[:kept], most, spare) if kept > most else 0.0
        for i in range(kept):
            if evidence[i] > least:
                out.columns[size] = seen[i]
                out.values[size] = contexts.gain * values[i]
                size += 1
        out.starts[row + 1] = size
