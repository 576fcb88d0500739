"""Steps 3 to 7: from the phrases of each pair to the pair-pattern frequency matrix.

A pattern is text such as "X of * Y", where X and Y stand for a pair's first and second member.
Corpus words are case-folded letters and digits, so none can be taken for X, Y or *.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from lra_client.data.pairs import Words
from lra_client.remote.corpus import Corpus, canonical

Integers = NDArray[np.int64]
Matrix = csr_array


@dataclass(frozen=True)
class Phrases:
    """The phrases of `pairs`, one to an element of each array."""

    pairs: Sequence[Words]
    pair: Integers
    count: Integers
    backward: Integers
    between: Integers
    vocabulary: dict[str, int]

    def by_gap(self) -> dict[int, NDArray[np.intp]]:
        gaps = np.count_nonzero(self.between, axis=1)
        return {gap: np.flatnonzero(gaps == gap) for gap in range(1, self.between.shape[1] + 1)}


def find_phrases(pairs: Iterable[Words], corpus: Corpus, max_gap: int, symmetry: bool) -> Phrases:
    """Step 3: every phrase that starts with one member and ends with the other."""
    # Sorted, so that nothing downstream depends on the order of the input.
    distinct = sorted({canonical(words) if symmetry else words for words in pairs})
    tables = corpus.phrases(distinct, max_gap)
    table = np.concatenate([np.empty((0, 2 + max_gap), np.int64), *tables])
    pair = np.repeat(np.arange(len(distinct)), np.array([len(t) for t in tables], int))
    table[:, 1] ^= np.array([words != canonical(words) for words in distinct], bool)[pair]
    # Where the members match the same words, each phrase reads in both directions.
    twice = np.array(
        [corpus.language.stem(a) == corpus.language.stem(b) for a, b in distinct], bool
    )[pair]
    turned = table[twice]
    turned[:, 1] ^= 1
    table = np.concatenate([table, turned])
    pair = np.concatenate([pair, pair[twice]])
    return Phrases(distinct, pair, table[:, 0], table[:, 1], table[:, 2:], corpus.vocabulary)


def find_patterns(phrases: Phrases, num_patterns: int, symmetry: bool) -> list[str]:
    """Step 4: the patterns that the most pairs have, ties by text.

    Without symmetry the two directions of a pattern compete apart, for twice the places.
    """
    places = num_patterns if symmetry else 2 * num_patterns
    backward = phrases.backward * (not symmetry)
    shapes = []
    # The lowest count that can still win a place. It only rises, which bounds what is kept.
    cut = 0
    counts = np.empty(0, np.int64)
    for gap, chosen in phrases.by_gap().items():
        table = np.column_stack([backward[chosen], phrases.between[chosen, :gap]])
        for literal in product((False, True), repeat=gap):
            example, pairs = _pairs_per_row(table[:, [True, *literal]], phrases.pair[chosen])
            counts = np.concatenate([counts[counts >= cut], pairs])
            cut = int(np.partition(counts, -places)[-places]) if len(counts) >= places else 0
            kept = pairs >= cut
            shapes.append((literal, table[example[kept]], pairs[kept]))

    words = list(phrases.vocabulary)
    ranked = []
    for literal, table, pairs in shapes:
        kept = pairs >= cut
        for (turned, *numbers), n in zip(table[kept].tolist(), pairs[kept].tolist(), strict=True):
            middle = " ".join(words[w] if s else "*" for w, s in zip(numbers, literal, strict=True))
            ranked.append((-n, f"Y {middle} X" if turned else f"X {middle} Y"))
    return [pattern for _, pattern in heapq.nsmallest(places, ranked)]


def map_pairs_to_rows(pairs: Sequence[Words], symmetry: bool) -> list[Words]:
    """Step 5: a row for each A:B, then one for each B:A."""
    return [*pairs, *((b, a) for a, b in pairs if symmetry)]


def map_patterns_to_columns(patterns: Sequence[str], symmetry: bool) -> list[str]:
    """Step 6: a column for each "X P Y", then one for each "Y P X"."""
    return [*patterns, *(f"Y{pattern[1:-1]}X" for pattern in patterns if symmetry)]


def generate_matrix(phrases: Phrases, columns: Sequence[str], symmetry: bool) -> Matrix:
    """Step 7: how often each row's pair occurs in each column's pattern."""
    words, shapes = _parse_patterns(tuple(columns))
    # A word that no phrase has gets the padding's number, which matches nothing.
    numbers = np.array([phrases.vocabulary.get(word, 0) for word in words], np.int64)
    by_gap = phrases.by_gap()
    table = np.column_stack([phrases.backward, phrases.between])
    cells = [np.empty((3, 0), np.int64)]
    for literal, listed in shapes.items():
        wanted = np.hstack([listed[:, :2], numbers[listed[:, 2:]]])
        chosen = by_gap[len(literal)]
        found = table[chosen, : 1 + len(literal)][:, [True, *literal]]
        place = _find_rows(found, wanted[:, 1:])
        hits = chosen[place >= 0]
        place = place[place >= 0]
        cells.append(np.stack([phrases.count[hits], phrases.pair[hits], wanted[place, 0]]))
    count, row, column_of = np.concatenate(cells, axis=1)
    shape = len(phrases.pairs), len(columns)
    matrix = csr_array((count.astype(np.float64), (row, column_of)), shape=shape)
    if symmetry:
        mirror = matrix[:, np.roll(np.arange(len(columns)), len(columns) // 2)]
        matrix = csr_array(vstack([matrix, mirror], format="csr"))
    matrix.sort_indices()
    return matrix


@lru_cache(4)
def _parse_patterns(columns: tuple[str, ...]) -> tuple[list[str], dict[tuple[bool, ...], Integers]]:
    """The patterns' words; and for each layout of wildcards a row for each pattern, with its
    column, 1 if Y comes first, and the places of its words in that list."""
    words: dict[str, int] = {}
    shapes: dict[tuple[bool, ...], list[list[int]]] = defaultdict(list)
    for column, pattern in enumerate(columns):
        first, *middle, _ = pattern.split(" ")
        places = [words.setdefault(word, len(words)) for word in middle if word != "*"]
        shapes[tuple(word != "*" for word in middle)].append([column, first == "Y", *places])
    return list(words), {literal: np.array(rows, np.int64) for literal, rows in shapes.items()}


def _keys(table: Integers) -> Integers:
    """A number for each row, in the rows' own order, and equal only for equal rows."""
    keys = np.zeros(len(table), np.int64)
    bound = 1
    for column in table.T:
        radix = int(column.max(initial=0)) + 1
        if bound * radix >= 1 << 63:
            keys = np.unique(keys, return_inverse=True)[1]
            bound = len(table)
        keys = keys * radix + column
        bound = bound * radix
    return keys


def _pairs_per_row(table: Integers, pair: Integers) -> tuple[NDArray[np.intp], Integers]:
    """For each distinct row: one place where it stands, and how many pairs have it."""
    keys = _keys(np.column_stack([table, pair]))
    order = np.argsort(keys)
    new_pair = np.diff(keys[order], prepend=-1) != 0
    starts = np.flatnonzero(np.diff(_keys(table)[order], prepend=-1))
    return order[starts], np.add.reduceat(new_pair, starts, dtype=np.int64)


def _find_rows(rows: Integers, table: Integers) -> NDArray[np.intp]:
    """Where each row stands in the table, or -1."""
    known, keys = np.split(_keys(np.concatenate([table, rows])), [len(table)])
    order = np.argsort(known)
    place = order[np.searchsorted(known[order], keys).clip(max=len(table) - 1)]
    return np.where(known[place] == keys, place, -1)
