"""An open thesaurus: the vectors of words, and their nearest neighbours."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indexer.compiled import F32, I64
from indexer.text.model import MODEL, TextModel
from indexer.thesaurus.stored import byte_products, read_thesaurus, unit
from lra_frontend import unicode

# Only this many of the most frequent forms are offered as neighbours: rarer ones have noisy
# vectors, and too few passages to serve as alternates.
CANDIDATES = 40_000
# Vectors of this length with whole coordinates have dot products below 2**24, which single
# precision adds exactly in any order. So no score depends on how BLAS splits a batch.
_GRID = 4_000
_WORDS_A_PRODUCT = 512
_SAMPLE_STRIDE = 16

_ByUse = tuple[dict[str, int], dict[str, int]]
"""The forms that are words, and those that are names."""
_RARITY_POWER = 0.25
"""In a phrase's vector, a word that is 16 times rarer counts twice as much."""


class Neighbour(NamedTuple):
    word: str
    score: float
    name: bool = False


class Thesaurus:
    """A member may be any text. An unseen form stands for the most frequent form of its stem, and
    several words for their mean, in which rarer words weigh more. Of a word that is also a name,
    the name is meant when it is asked for with a capital."""

    def __init__(self, path: Path, model: TextModel = MODEL) -> None:
        self._stored = read_thesaurus(path)
        self._model = model
        self._ids = self._by_use(self._stored.forms, range(len(self._stored.forms)))
        spaces = self._stored.spaces
        self.spaces = {space.name: space.vectors.shape[1] for space in spaces}
        self.spaces["polarity"] = self._stored.polarity_axes.shape[1]
        self.singular_values = {space.name: space.singular_values for space in spaces}

    def vectors(self, words: Sequence[str]) -> F32:
        """A row for each word: the spaces side by side, or zeros if the word is unknown.

        Each space has length one, except polarity, which is shorter the more neutral the word.
        """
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

    def nearest_sums(
        self, sums: Sequence[tuple[Sequence[str], Sequence[str]]], limit: int
    ) -> list[list[Neighbour]]:
        """For words to add and words to subtract, the forms nearest the result, best first.

        Every form takes part but the given ones, and the cosine is over all spaces but polarity.
        A sum with an unknown word has no neighbours.
        """
        stored = self._stored
        targets = np.zeros((len(sums), len(stored.polarity_axes)), np.float32)
        given = []
        for target, (added, subtracted) in zip(targets, sums, strict=True):
            members = [self._forms(word) for word in (*added, *subtracted)]
            singles = (stored.forms[member[0]] for member in members if len(member) == 1)
            given.append([ids[word] for word in singles for ids in self._ids if word in ids])
            if all(members):
                vectors = self._member_vectors(members)[:, : len(target)]
                target[:] = vectors[: len(added)].sum(axis=0) - vectors[len(added) :].sum(axis=0)
        found = []
        for cosines, own in zip(self._cosines(targets), given, strict=True):
            cosines[own] = 0
            # A word that is also a name is listed once, as the nearer of the two.
            words, names = self._twins
            cosines[np.where(cosines[words] < cosines[names], words, names)] = 0
            floor = np.partition(cosines, -limit)[-limit] if 0 < limit < len(cosines) else 0
            near = np.flatnonzero((cosines >= floor) & (cosines > 0))
            near = near[np.lexsort((-stored.counts[near], -cosines[near]))][:limit]
            scores = (min(round(cosine, 4), 1.0) for cosine in cosines[near].tolist())
            forms = (stored.forms[i] for i in near)
            found.append(list(map(Neighbour, forms, scores, stored.names[near].tolist())))
        return found

    def _cosines(self, targets: F32) -> F32:
        """Each target's cosine with every form."""
        stored = self._stored
        targets = _on_grid(targets)
        cosines = np.zeros((len(targets), len(stored.forms)), np.float32)
        for space, lengths in zip(stored.spaces, self._stored_lengths, strict=True):
            own, targets = np.hsplit(targets, [space.vectors.shape[1]])
            products = np.empty((len(own), len(lengths)), np.float32)
            byte_products(own.astype(np.int16, order="C"), space.vectors, products)
            products /= lengths * np.float32(_GRID * len(stored.spaces) ** 0.5)
            cosines += products[:, stored.stems] if space.by_stem else products
        return cosines

    @cached_property
    def _stored_lengths(self) -> list[F32]:
        rows = (space.vectors for space in self._stored.spaces)
        squares = (np.einsum("ij,ij->i", each, each, dtype=np.int32) for each in rows)
        return [np.sqrt(np.maximum(each, 1), dtype=np.float32) for each in squares]

    def _best(self, products: F32, member: list[int], limit: int) -> list[Neighbour]:
        forms = self._stored.forms
        names = self._stored.names
        stems = self._families
        # Only the scores above a floor are sorted. It is guessed from a sample, and lowered if
        # too few stems pass it.
        sample = products[::_SAMPLE_STRIDE]
        depth = 4 * limit // _SAMPLE_STRIDE + 2
        while True:
            floor = np.partition(sample, -depth)[-depth] if depth < len(sample) else 0
            near = np.flatnonzero(products >= max(floor, 1))
            near = near[np.argsort(-products[near], kind="stable")]
            ids = self._candidates[near]
            taken = set(stems[member].tolist())
            best: list[Neighbour] = []
            for i, stem, product in zip(
                ids.tolist(), stems[ids].tolist(), products[near].tolist(), strict=True
            ):
                if len(best) == limit:
                    return best
                if stem not in taken:
                    taken.add(stem)
                    score = min(round(product / _GRID**2, 4), 1.0)
                    best.append(Neighbour(forms[i], score, bool(names[i])))
            if floor <= 0:
                return best
            depth *= 4

    def _forms(self, member: str) -> list[int]:
        """The forms that stand for a member's words; none if any word is unknown."""
        model = self._model
        forms = [
            self._form(model.fold(spelt), spelt != unicode.lower(spelt))
            for spelt in model.word.findall(model.segment(model.compose(member)))
        ]
        return [] if -1 in forms else forms

    def _form(self, word: str, capital: bool) -> int:
        for ids in (self._ids[capital], self._ids[not capital]):
            if word in ids:
                return ids[word]
        [stem] = self._model.stems([word])
        return self._heads[capital].get(stem, self._heads[not capital].get(stem, -1))

    def _by_use(self, keys: Sequence[str], forms: Sequence[int]) -> _ByUse:
        found: _ByUse = {}, {}
        names = self._stored.names.tolist()
        for key, form in zip(keys, forms, strict=True):
            found[names[form]].setdefault(key, form)
        return found

    def _member_vectors(self, members: list[list[int]]) -> F32:
        stored = self._stored
        vectors = np.zeros((len(members), len(stored.polarity_axes)), np.float32)
        single = [i for i, member in enumerate(members) if len(member) == 1]
        vectors[single] = stored.form_vectors(np.array([members[i][0] for i in single], np.int64))
        bounds = list(accumulate(space.vectors.shape[1] for space in stored.spaces))
        for vector, member in zip(vectors, members, strict=True):
            if len(member) > 1:
                weights = stored.counts[member, None] ** -_RARITY_POWER
                rows = stored.form_vectors(np.array(member)) * weights
                parts = np.hsplit(rows.sum(axis=0, keepdims=True), bounds)
                vector[:] = np.hstack([unit(part) for part in parts])
        return self._with_polarity(vectors)

    def _with_polarity(self, vectors: F32) -> F32:
        # Not BLAS, whose rounding would make a word's vector depend on its batch.
        axes = np.ascontiguousarray(self._stored.polarity_axes.T)
        polarity = np.einsum("ij,kj->ik", unit(vectors), axes)
        polarity /= np.sqrt(1 + np.square(polarity).sum(axis=1, keepdims=True))
        return np.hstack([vectors, polarity])

    @cached_property
    def _heads(self) -> _ByUse:
        """The most frequent form of each stem, by today's stemmer rather than the builder's."""
        forms = self._stored.forms
        firsts = np.flatnonzero(np.diff(self._stored.stems, prepend=-1)).tolist()
        return self._by_use(self._model.stems([forms[i] for i in firsts]), firsts)

    @cached_property
    def _families(self) -> I64:
        """Each form's stem, with a name's stem and a word's as one where they are spelt alike."""
        stems = self._stored.stems
        (words, names) = self._heads
        joined = np.arange(len(stems))
        for stem in words.keys() & names.keys():
            joined[stems[names[stem]]] = stems[words[stem]]
        return joined[stems]

    @cached_property
    def _twins(self) -> I64:
        """Two rows: the words that are also names, and those names."""
        words, names = self._ids
        both = [(words[word], name) for word, name in names.items() if word in words]
        return np.array(both, np.int64).reshape(-1, 2).T

    @cached_property
    def _candidates(self) -> I64:
        return np.argsort(-self._stored.counts, kind="stable")[:CANDIDATES]

    @cached_property
    def _candidate_vectors(self) -> F32:
        vectors = np.empty((len(self._candidates), sum(self.spaces.values())), np.float32)
        for start in range(0, len(vectors), _WORDS_A_PRODUCT):  # In runs that stay in the cache.
            run = slice(start, start + _WORDS_A_PRODUCT)
            plain = self._stored.form_vectors(self._candidates[run])
            vectors[run] = _on_grid(self._with_polarity(plain))
        return vectors


def _on_grid(vectors: F32) -> F32:
    return np.asarray(np.rint(unit(vectors) * _GRID), np.float32)
