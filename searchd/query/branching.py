"""Items whose words have several variants, as one walk for each choice of variants.

No word of the text has two variants, so no passage is found by two walks of an item, and counts add
up. The exception is a pair whose members share variants, which `_mirrors` deals with.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I64
from indexer.text.strings import Strings
from searchd import limits
from searchd.limits import check_limit
from searchd.query.algebra import FIRST_PATTERN
from searchd.query.regions import Program
from searchd.query.spelling import FORMS, NO_STRINGS
from searchd.query.variants import Variants
from searchd.query.walk import ANY_WORD, ITEM, ORDER, Walks

_WALKED_WORDS = "words in all the combinations of a batch's forms. Send a smaller batch"


class Branches(NamedTuple):
    """For each walk, its item, and whether passages in both orders have `a` first.

    `firsts` has each item's first walk.
    """

    items: I64
    mirrored: NDArray[np.bool_]
    firsts: I64

    def add_counts(self, of_walks: I64, of_items: I64) -> None:
        of_walks[self.mirrored, 0] += of_walks[self.mirrored, 1]
        of_walks[self.mirrored, 1] = 0
        of_items += np.add.reduceat(of_walks, self.firsts)

    def relabel(self, hits: I64) -> I64:
        """The hits of walks, as those of their items."""
        hits[:, ORDER] &= ~self.mirrored[hits[:, ITEM]]
        hits[:, ITEM] = self.items[hits[:, ITEM]]
        return hits


class Choices:
    """The variants of a batch's terms, numbered as the keys of its walks.

    Term `t` has `numbers[firsts[t]:][:sizes[t]]`. The last term is `ANY_WORD`, which has itself.
    """

    def __init__(self, variants: Sequence[Variants]) -> None:
        every = [*chain.from_iterable(variants)]
        numbered = dict(zip(dict.fromkeys(every), count(), strict=False))
        self._numbers = np.array([*map(numbered.__getitem__, every), ANY_WORD], np.int64)
        self._sizes = np.array([*map(len, variants), 1], np.int64)
        self._firsts = self._sizes.cumsum() - self._sizes
        keys, lemmas = zip(*numbered, strict=True) if numbered else ((), ())
        self._keys = Strings.of(keys)
        self._lemmas = Strings.of(lemmas) if any(lemmas) else NO_STRINGS

    def combinations(self, walks: Walks) -> I64:
        """How many walks each item would take, but at most one more than the limit."""
        logarithms = np.concatenate([[0], np.log2(self._sizes)[walks.slots].cumsum()])
        most = np.log2(limits.COMBINATIONS + 1)
        return np.asarray(
            np.exp2(np.diff(logarithms[walks.bounds[::2]]).clip(max=most)).round(), np.int64
        )

    def branch(self, walks: Walks) -> tuple[Walks, Branches]:
        """`walks` has an item's words as its slots."""
        sizes = self.combinations(walks)
        lengths = np.diff(walks.bounds[::2])
        check_limit("walked_words", int(sizes @ lengths), limits.WALKED_WORDS, _WALKED_WORDS)
        items = np.repeat(np.arange(len(sizes)), sizes)
        ordinals = np.arange(len(items)) - np.repeat(sizes.cumsum() - sizes, sizes)
        branched = self._walks(walks, items, ordinals)
        mirrored, repeated = _mirrors(branched, items)
        if repeated.any():
            items = items[~repeated]
            branched = self._walks(walks, items, ordinals[~repeated])
        firsts = np.flatnonzero(np.diff(items, prepend=-1))
        return branched, Branches(items, mirrored[~repeated], firsts)

    def _walks(self, walks: Walks, items: I64, ordinals: I64) -> Walks:
        """An ordinal is read as a digit for each slot of its item, which chooses the variant."""
        sides = np.diff(walks.bounds).reshape(-1, 2)[items]
        bounds = np.concatenate([[0], sides.cumsum()])
        lengths = np.diff(bounds[::2])
        origins = np.arange(bounds[-1]) + np.repeat(
            walks.bounds[2 * items] - bounds[:-1:2], lengths
        )
        terms = walks.slots[origins]
        chosen = self._firsts[terms]
        rows = np.flatnonzero(ordinals)
        rest = ordinals[rows]
        places = bounds[2 * rows]
        while len(places):
            rest, digits = np.divmod(rest, self._sizes[terms[places]])
            chosen[places] += digits
            places = places[rest > 0] + 1
            rest = rest[rest > 0]
        forms = walks.forms
        if len(forms.starts):
            rows = (FORMS * origins[:, None] + np.arange(FORMS)).ravel()
            forms = Strings.of(forms.take(rows).decode())
        slots = self._numbers[chosen]
        return walks._replace(
            keys=self._keys, lemmas=self._lemmas, slots=slots, bounds=bounds, forms=forms
        )

    def widen(self, program: Program) -> Program:
        """The program with each word that has several variants as a pattern of them."""

        def widened(choices: Sequence[int | str]) -> tuple[int | str, ...]:
            return tuple(chain.from_iterable(map(self._alternatives, choices)))

        patterns = [*map(widened, program.patterns)]
        slots = program.slots.copy()
        for place in np.flatnonzero(slots > ANY_WORD):
            alternatives = widened([int(slots[place])])
            if len(alternatives) == 1:
                slots[place] = alternatives[0]
            else:
                slots[place] = FIRST_PATTERN - len(patterns)
                patterns.append(alternatives)
        return replace(program, slots=slots, patterns=tuple(patterns))

    def _alternatives(self, choice: int | str) -> Sequence[int | str]:
        if isinstance(choice, str):
            return [choice]
        numbers: list[int] = self._numbers[self._firsts[choice] :][: self._sizes[choice]].tolist()
        return numbers


def _mirrors(walks: Walks, items: I64) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The first and the second of each two walks of an item that are x:y and y:x.

    Both find the same passages, and in each of those either member can be taken for `a`.
    """
    mirrored, repeated = np.zeros((2, len(items)), bool)
    starts = walks.bounds[:-1:2]
    middles = walks.bounds[1::2]
    lengths = middles - starts
    even = np.flatnonzero((lengths > 0) & (lengths == walks.bounds[2::2] - middles))
    overlapping = even[walks.slots[starts[even]] == walks.slots[middles[even]]]
    seen: dict[tuple[int, _Member, _Member], int] = {}
    for walk in np.flatnonzero(np.isin(items, items[overlapping])).tolist():
        a = _member(walks, 2 * walk)
        b = _member(walks, 2 * walk + 1)
        if (first := seen.get((items[walk], b, a))) is not None:
            mirrored[first] = repeated[walk] = True
        seen[items[walk], a, b] = walk
    return mirrored, repeated


_Member = tuple[int | str, ...]


def _member(walks: Walks, number: int) -> _Member:
    start, stop = walks.bounds[number : number + 2]
    written = len(walks.forms.starts) > 0
    forms = walks.forms.take(np.arange(FORMS * start, FORMS * stop)).decode() if written else ()
    return *walks.slots[start:stop].tolist(), *forms
