"""An open thesaurus: the vectors of words, and their nearest neighbours."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64
from indexer.text import split_words, stem_words
from indexer.thesaurus.arrays import F32, unit
from indexer.thesaurus.stored import read_thesaurus

# Only this many of the most frequent forms are offered as neighbours: rarer ones have noisy
# vectors, and too few passages to serve as alternates.
CANDIDATES = 40_000
# Vectors of this length with whole coordinates have dot products below 2**24, which single
# precision adds exactly in any order. So no score depends on how BLAS splits a batch.
_GRID = 4_000
_WORDS_A_PRODUCT = 512


class Neighbour(NamedTuple):
    word: str
    score: float


class Thesaurus:
    """A member may be any text. An unseen form stands for the most frequent form of its stem, and
    several words for their mean, in which rarer words weigh more."""

    def __init__(self, path: Path) -> None:
        self._stored = read_thesaurus(path)
        self._ids = {form: i for i, form in enumerate(self._stored.forms)}
        spaces = self._stored.spaces
        self.spaces = {space.name: space.vectors.shape[1] for space in spaces}
        self.singular_values = {space.name: space.singular_values for space in spaces}

    def vectors(self, words: Sequence[str]) -> F32:
        """A row for each word: the spaces side by side, each of length one. Zeros if unknown."""
        return self._member_vectors([self._forms(word) for word in words])

    def similar(self, words: Sequence[str], limit: int) -> list[list[Neighbour]]:
        """Each word's neighbours by cosine, best first; the more frequent of two equals first.

        A stem appears once, as its nearest form, and never a stem of the word itself.
        """
        found: list[list[Neighbour]] = []
        for start in range(0, len(words), _WORDS_A_PRODUCT):
            members = [self._forms(word) for word in words[start : start + _WORDS_A_PRODUCT]]
            products = _on_grid(self._member_vectors(members)) @ self._candidate_vectors.T
            found += [self._best(*each, limit) for each in zip(products, members, strict=True)]
        return found

    def _best(self, products: F32, member: list[int], limit: int) -> list[Neighbour]:
        forms, stems = self._stored.forms, self._stored.stems
        depth = 4 * limit + 8
        while True:
            floor = np.partition(products, -depth)[-depth] if depth < len(products) else 0
            near = np.flatnonzero(products >= max(floor, 1))
            near = near[np.argsort(-products[near], kind="stable")]
            ids, taken = self._candidates[near], set(stems[member].tolist())
            best: list[Neighbour] = []
            for i, stem, product in zip(
                ids.tolist(), stems[ids].tolist(), products[near].tolist(), strict=True
            ):
                if len(best) == limit:
                    return best
                if stem not in taken:
                    taken.add(stem)
                    best.append(Neighbour(forms[i], min(round(product / _GRID**2, 4), 1.0)))
            if floor <= 0:
                return best
            depth *= 4

    def _forms(self, member: str) -> list[int]:
        """The forms that stand for a member's words; none if any word is unknown."""
        words = split_words(member)
        forms = [
            self._ids[word] if word in self._ids else self._heads.get(stem_words([word])[0], -1)
            for word in words
        ]
        return [] if -1 in forms else forms

    def _member_vectors(self, members: list[list[int]]) -> F32:
        vectors = np.zeros((len(members), sum(self.spaces.values())), np.float32)
        known = [i for i, member in enumerate(members) if member]
        vectors[known] = self._form_vectors(np.array([members[i][0] for i in known], np.int64))
        for i in known:
            if len(members[i]) > 1:
                forms = np.array(members[i])
                weights = self._stored.counts[forms, None] ** -0.25
                vectors[i] = (weights * self._form_vectors(forms)).sum(axis=0)
        for start, stop in pairwise(accumulate(self.spaces.values(), initial=0)):
            vectors[:, start:stop] = unit(vectors[:, start:stop])
        return vectors

    def _form_vectors(self, forms: I64) -> F32:
        stems = self._stored.stems[forms]
        parts = [
            unit(space.vectors[stems if space.by_stem else forms].astype(np.float32))
            for space in self._stored.spaces
        ]
        return np.hstack([np.zeros((len(forms), 0), np.float32), *parts])

    @cached_property
    def _heads(self) -> dict[str, int]:
        """The most frequent form of each stem, by today's stemmer rather than the builder's."""
        forms = self._stored.forms
        firsts = np.flatnonzero(np.diff(self._stored.stems, prepend=-1))[::-1].tolist()
        return dict(zip(stem_words([forms[i] for i in firsts]), firsts, strict=True))

    @cached_property
    def _candidates(self) -> I64:
        return np.argsort(-self._stored.counts, kind="stable")[:CANDIDATES]

    @cached_property
    def _candidate_vectors(self) -> F32:
        return _on_grid(self._form_vectors(self._candidates))


def _on_grid(vectors: F32) -> F32:
    return np.rint(unit(vectors) * np.float32(_GRID))
